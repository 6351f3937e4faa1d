"""The README's H-function, by foxrel, by Arb's integrator and by SciPy's."""

import cmath
import math
import tempfile
from typing import Any

import mpmath
from flint import acb, arb, ctx
from scipy.integrate import quad
from scipy.special import loggamma
from timing import measured, report, timed
from worker import RELEASE, Worker, agrees, number

CALL = "foxh(2, 2, [(0, 1), (-2.31, 0.363)], [(0, 0.363), (2.17, 1)], {})"
MANY = 1_000_000


def by_arb(digits: int) -> Any:
    """Integrate along Re s = 1/2, using the symmetry, up to where the integrand is negligible."""
    ctx.dps = digits + 3
    scale, left, right, log_z = arb("0.363"), arb("2.17"), arb("3.31"), arb("0.7").log()

    def integrand(t: Any, _analytic: bool) -> Any:
        s = acb(0.5) + acb(0, 1) * t
        gammas = (scale * s).gamma() * (left + s).gamma() * (1 - s).gamma() * (right - scale * s).gamma()
        return gammas * (-s * log_z).exp()

    height = math.ceil((digits * math.log(10) + 4.5 * math.log(digits)) / (1.363 * math.pi)) + 2
    return acb.integral(integrand, 0, height).real / arb.pi()


def by_scipy(z: float) -> float:
    """Integrate along the same line, to the accuracy that `--double` promises."""
    log_z = math.log(z)

    def integrand(t: float) -> float:
        s = complex(0.5, t)
        logs = loggamma(0.363 * s) + loggamma(2.17 + s) + loggamma(1 - s) + loggamma(3.31 - 0.363 * s)
        return cmath.exp(logs - s * log_z).real

    return float(quad(integrand, 0, math.inf, epsabs=0, epsrel=1e-12, limit=200)[0] / math.pi)


def check(condition: bool, what: str) -> None:
    """Stop if the two sides do not compute the same thing."""
    if not condition:
        raise SystemExit(f"{what}: the values differ")


def precise(worker: Worker, digits: int) -> None:
    """Compare one value at many digits."""
    mpmath.mp.dps = digits + 10
    theirs, seconds = timed(lambda: by_arb(digits), 2)
    ours = worker.ask(expr=CALL.format(0.7), digits=digits, seconds=2)
    check(agrees(number(ours["value"]), number(theirs.mid().str(digits + 3, radius=False)), digits), f"{digits} digits")
    report(f"example, {digits} digits", ours["seconds"], "Arb", seconds, 10)
    proved = worker.ask(expr=CALL.format(0.7), digits=digits, seconds=2, prove=True)
    check(proved["value"] == ours["value"], f"{digits} proved digits")
    report("  the same, proved", proved["seconds"], "Arb", seconds, 20)


def command_line() -> tuple[float, float, float]:
    """Write a million values as CSV. Return the time, the peak memory in MB, and the last value."""
    words = ["eval", "--double", "--threads", "1", "--format", "csv", "--for", f"z=logspace(-3, 3, {MANY})"]
    with tempfile.TemporaryFile() as output:
        status, seconds, peak = measured([RELEASE / "foxrel", *words, CALL.format("z")], output)
        output.seek(0)
        rows = output.read().splitlines()
    check(status == 0 and len(rows) == MANY + 1, "the command line")
    return seconds, peak, float(rows[-1].split(b",")[1])


def doubles(worker: Worker) -> None:
    """Compare one double, and a million."""
    theirs, seconds = timed(lambda: by_scipy(0.7), 2)
    ours = worker.ask(example=1, seconds=2)
    check(math.isclose(float(ours["value"]), theirs, rel_tol=1e-12), "one double")
    report("example, one double", ours["seconds"], "SciPy", seconds, 50)

    one, two = (worker.ask(example=MANY, threads=threads, seconds=2) for threads in (1, 2))
    check(math.isclose(float(one["value"]), by_scipy(1000), rel_tol=1e-11), "the plan")
    report("a million arguments, each: library", one["seconds"] / MANY, "SciPy", seconds, 5000)
    report("the same on two threads", two["seconds"] / MANY, "one thread", one["seconds"] / MANY, 1.6)

    total, megabytes, last = sorted(command_line() for _ in range(5))[2]
    check(math.isclose(last, by_scipy(1000), rel_tol=1e-11), "the command line")
    report("a million arguments, each: CSV", total / MANY, "SciPy", seconds, 1000)
    print(f"the command's peak memory: {megabytes:.0f} MB  (target 100{'' if megabytes < 100 else ', MISSED'})")
