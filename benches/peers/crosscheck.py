"""Checks foxrel against mpmath on a file of calls: `crosscheck.py FILE [COUNT]`.

The test `hard_regions` writes such a file. This stops once COUNT calls have been compared.
mpmath is sometimes the one that is wrong, so a disagreement is tried again at a higher precision,
and one that remains is printed, to be settled by a third route.
"""

import math
import sys
from collections import Counter
from fractions import Fraction
from pathlib import Path
from typing import Any

import mpmath
from in_mpmath import FUNCTIONS, attempt, parse, prepare
from worker import Worker, agrees, number

DIGITS = 25
# For the other functions mpmath has only general summation and quadrature.
SERIES = ("foxwright", "mittag_leffler", "kratzel")


def by_mpmath(call: str, digits: int, seconds: float) -> Any:
    """Return mpmath's value at a working precision, or None."""
    mpmath.mp.dps = digits
    value = attempt(prepare(call), seconds)
    return value if value is not None and mpmath.isfinite(value) else None


def by_right_loop(name: str, arguments: list[Any]) -> Any:
    """Return the sum of the right poles' residues where Delta = 0 and |z| > beta, or None elsewhere.

    There mpmath continues the left poles' series instead. The inversion formula turns one loop into the other.
    """
    if name not in ("foxh", "meijerg"):
        return None
    m, n, *lists, z = arguments
    a, b = ([item if name == "foxh" else [item, Fraction(1)] for item in items] for items in lists)
    beta = math.prod(s**s for _, s in b) / math.prod(s**s for _, s in a)
    if sum(s for _, s in a) != sum(s for _, s in b) or abs(z) <= beta:
        return None
    mpmath.mp.dps = 200
    # The inverse of a point on the cut lies just below it.
    inverse = mpmath.mpc(1, "1e-150" if z.imag == 0 and z.real < 0 else 0) / z
    upper, lower = ([(1 - value, scale) for value, scale in pairs] for pairs in (b, a))
    return attempt(lambda: FUNCTIONS["foxh"](n, m, upper, lower, inverse), 10)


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
    right = by_right_loop(name, arguments)
    if right is not None and agrees(number(ours["value"]), right, DIGITS):
        return f"{name} agrees on the right loop"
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
