"""Checks foxrel against mpmath on a file of calls: `crosscheck.py FILE [COUNT]`.

The test `hard_regions` writes such a file. This stops once COUNT calls have been compared.
mpmath is sometimes the one that is wrong, so a disagreement is tried again at a higher precision,
and one that remains is printed, to be settled by a third route.
"""

import sys
from collections import Counter
from pathlib import Path
from typing import Any

import mpmath
from in_mpmath import attempt, parse, prepare
from worker import Worker, agrees, number

DIGITS = 25
# For the other functions mpmath has only general summation and quadrature.
SERIES = ("foxwright", "mittag_leffler", "kratzel")


def by_mpmath(call: str, digits: int, seconds: float) -> Any:
    """Return mpmath's value at a working precision, or None."""
    mpmath.mp.dps = digits
    value = attempt(prepare(call), seconds)
    return value if value is not None and mpmath.isfinite(value) else None


def compare(worker: Worker, call: str) -> str:
    """Return what came of one call."""
    name, arguments = parse(call)
    if name.startswith(SERIES) or (name == "foxh" and any(s.denominator > 10 for _, s in arguments[2] + arguments[3])):
        return "skipped"
    ours = worker.ask(expr=call, digits=DIGITS, max_work=2)
    if "fault" in ours:
        print(f"{ours['fault']}: {call}")
        return str(ours["fault"])
    theirs = by_mpmath(call, 90, 0.5) if "value" in ours else None
    if theirs is None:
        return "skipped"
    if agrees(number(ours["value"]), theirs, DIGITS):
        return f"{name} agrees"
    theirs = by_mpmath(call, 400, 10)
    if theirs is not None and agrees(number(ours["value"]), theirs, DIGITS):
        return f"{name} agrees"
    print(f"{call}\n  foxrel {ours['value']}\n  mpmath {theirs and mpmath.nstr(theirs, DIGITS)}", flush=True)
    return f"{name} differs"


def main(path: str, count: str = "2000") -> None:
    """Compare calls until enough of `foxh`, `meijerg` and `hyper` have been."""
    worker, outcomes = Worker(), Counter[str]()
    for call in Path(path).read_text().splitlines():
        outcomes[compare(worker, call)] += 1
        if sum(n for outcome, n in outcomes.items() if outcome.startswith(("foxh", "meijerg", "hyper"))) >= int(count):
            break
    print(dict(sorted(outcomes.items())))


if __name__ == "__main__":
    main(*sys.argv[1:])
