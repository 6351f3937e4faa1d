"""The reference cases of the special functions at 50 digits, by foxrel and by mpmath."""

import statistics

import mpmath
from in_mpmath import attempt, prepare
from timing import duration, report, timed
from worker import Worker, agrees, number, reference_cases

DIGITS = 50


def special_functions(worker: Worker) -> None:
    """Time every case, and compare on those that mpmath gets right."""
    if mpmath.libmp.BACKEND != "gmpy":
        raise SystemExit("mpmath is not using gmpy2")
    mpmath.mp.dps = DIGITS
    times, pairs = {}, {}
    for case in reference_cases("specfun"):
        times[case["id"]] = worker.ask(expr=case["expr"], digits=DIGITS, seconds=0.1)["seconds"]
        work = prepare(case["expr"])
        # The first call fills mpmath's caches. It is excused its last three digits.
        value = attempt(work, 5) if case["mpmath"] == "right" else None
        if value is not None and agrees(value, number(case["value"]), DIGITS - 3):
            pairs[case["id"]] = (times[case["id"]], timed(work, 0.1)[1])
    ours, theirs = (statistics.geometric_mean(side) for side in zip(*pairs.values(), strict=True))
    report(f"{len(pairs)} reference cases, geometric mean", ours, "mpmath", theirs, 20)
    ranked = sorted(pairs, key=lambda name: pairs[name][1] / pairs[name][0])
    for name in [name for place, name in enumerate(ranked) if place < 3 or pairs[name][0] > pairs[name][1]]:
        report(f"  {name}", pairs[name][0], "mpmath", pairs[name][1], 1)
    slowest = max(times, key=lambda name: times[name])
    print(f"the slowest of all {len(times)}: {slowest}, {duration(times[slowest])}  (target 1 s)")
