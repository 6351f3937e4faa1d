"""Laws made of laws: long sums, fading channels beside mpmath, and fits of laws whose densities are integrals."""

from typing import Any

import mpmath
from example import check
from timing import duration, limit, report, timed
from worker import ROOT, Worker, agrees, command, number

DIGITS = 30
FITTED = ["GammaWeibull", "Kratzel", "product(Gamma(a, s), Gamma(b, 1))", "FoxH(1, 1, [(a, 1)], [(b, 1)], s)"]


def standby(worker: Worker) -> None:
    """Time the survival of unlike Weibulls in cold standby at 15 digits, with the building of their laws."""

    def slowest(n: int) -> float:
        spares = ", ".join(
            f"Weibull({0.8 + (7 * i % n) * 2.2 / n:.3f}, {0.7 + (3 * i % n) * 1.3 / n:.3f})" for i in range(n)
        )
        models = [f"sf(cold_standby({spares}), {share * n})" for share in (0.8, 1.2, 2)]
        return max(float(worker.ask(expr=model, digits=15, seconds=1)["seconds"]) for model in models)

    ten, hundred = slowest(10), slowest(100)
    limit("10 unlike components in cold standby", ten, 0.2)
    print(f"{'100 of them':<40} {duration(hundred):>9}  {hundred / ten:.1f} times that  (target 15)", flush=True)


def capacity() -> Any:
    """Integrate log2(1 + 100 g) against the density of a product of two gamma variables with mean 1."""
    a, b = mpmath.mpf("4.2"), mpmath.mpf("1.4")
    constant = 2 * (a * b) ** ((a + b) / 2) / (mpmath.gamma(a) * mpmath.gamma(b) * mpmath.log(2))

    def integrand(g: Any) -> Any:
        return mpmath.log1p(100 * g) * g ** ((a + b) / 2 - 1) * mpmath.besselk(a - b, 2 * mpmath.sqrt(a * b * g))

    return constant * mpmath.quad(integrand, [0, 1, mpmath.inf])


def three_ratios() -> Any:
    """Invert the Laplace transform of the cdf of a sum of three beta-prime variables, on Talbot's contour."""
    a, b = mpmath.mpf("2.5"), mpmath.mpf("3.5")
    constant = mpmath.gamma(a + b) / mpmath.gamma(b)
    return mpmath.invertlaplace(lambda s: (constant * mpmath.hyperu(a, 1 - b, s)) ** 3 / s, 1, method="talbot")


def channels(worker: Worker) -> None:
    """Compare two quantities of fading channels with mpmath at 30 digits."""
    cases = [
        (
            "gamma-gamma capacity",
            "expect(product(Gamma(4.2, 1 / 4.2), Gamma(1.4, 1 / 1.4)), g -> log2(1 + 100 * g))",
            capacity,
        ),
        (
            "sum of three F variates",
            "cdf(cold_standby(copies(ratio(Gamma(2.5, 1), Gamma(3.5, 1)), 3)), 1)",
            three_ratios,
        ),
    ]
    for name, model, peer in cases:
        mpmath.mp.dps = DIGITS
        # The first call fills mpmath's tables of nodes.
        peer()
        (theirs, seconds), ours = timed(peer, 2), worker.ask(expr=model, digits=DIGITS, seconds=2)
        check(agrees(number(ours["value"]), theirs, DIGITS - 3), name)
        report(f"{name}, {DIGITS} digits", ours["seconds"], "mpmath", seconds, 10)


def fits(_: Worker) -> None:
    """Time the command for a fit to 128 rows."""
    for model in FITTED:
        limit(model, command("fit", ROOT / "examples" / "princy_table2.csv", "--model", model)[1], 0.3)
