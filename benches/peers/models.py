"""Quantities of models, by foxrel and by quadrature of their defining integrals."""

import math
import statistics
import warnings

import mpmath
from example import check
from integrals import Integrals
from timing import duration, limit, report, timed
from worker import Worker, number, reference_cases

KINDS = ["pathway-pair", "series-moment", "gamma-weibull"]
DIGITS = 35


def compare(worker: Worker, digits: int | None, peer: str, target: float) -> None:
    """Time the reference cases. foxrel must be right, and a case that the peer gets wrong is named."""
    mpmath.mp.dps = DIGITS
    integrals, times, short = Integrals(digits is not None), {}, []
    for case in (case for case in reference_cases("models") if case["kind"] in KINDS):
        work, right = integrals.prepare(case["expr"]), number(case["value"])
        # The first call fills mpmath's tables of nodes.
        error = abs(work() / right - 1)
        ours = worker.ask(expr=case["expr"], digits=digits, seconds=0.2)
        tolerance = 10.0 ** (1 - digits) if digits else 1e-12
        check(abs(number(ours["value"]) / right - 1) < tolerance, case["id"])
        short += [f"{case['id']} ({float(error):.0e})"] if error > 100 * tolerance else []
        times[case["id"]] = (case["kind"], ours["seconds"], timed(work, 0.2)[1])
    for kind in [None, *KINDS]:
        chosen = [pair for own, *pair in times.values() if kind in (None, own)]
        mine, theirs = (statistics.geometric_mean(side) for side in zip(*chosen, strict=True))
        task = f"  {kind}" if kind else f"{len(chosen)} models, {f'{digits} digits' if digits else 'doubles'}"
        report(task, mine, peer, theirs, target)
    closest = min(times, key=lambda name: times[name][2] / times[name][1])
    report(f"  the closest, {closest}", times[closest][1], peer, times[closest][2], 1)
    print(f"  {peer} lost more than two digits on: {', '.join(short) or 'none'}")


def precise(worker: Worker) -> None:
    """Compare with mpmath at 35 digits."""
    compare(worker, DIGITS, "mpmath", 30)


def doubles(worker: Worker) -> None:
    """Compare with SciPy in doubles."""
    with warnings.catch_warnings(action="ignore"):
        compare(worker, None, "SciPy", 25)


def systems(worker: Worker) -> None:
    """Time large systems in doubles, with the building of their laws."""

    def seconds(model: str) -> float:
        return float(worker.ask(expr=model, seconds=1)["seconds"])

    def voting(n: int) -> float:
        laws = ", ".join(f"Weibull({1 + i / n:.4f}, {1 + i % 7 / 10})" for i in range(n))
        return seconds(f"sf(k_out_of_n({n // 2}, {laws}), 1)")

    times = {n: voting(n) for n in (500, 1000, 2000, 4000)}
    limit("500 out of 1000 unlike components", times[1000], 0.02)
    growth = math.log(times[2000] / times[500], 4)
    print(f"  500 take {duration(times[500])} and 2000 {duration(times[2000])}: n^{growth:.2f}  (target n^2)")
    print(f"  4000, which doubles cannot give to 1e-12: {duration(times[4000])}")
    rates, shapes = [round(0.5 + i / 10, 1) for i in range(16)], [round(1 + i / 20, 2) for i in range(16)]
    crowder = f"parallel(Crowder({rates}, {shapes}, 0.5, 0.7))"
    limit(
        "16 Crowder components in parallel, slowest", max(seconds(f"hazard({crowder}, {t})") for t in (0.01, 1, 5)), 1
    )
