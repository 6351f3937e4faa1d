"""What a user types: integrals beside SciPy's and Arb's, and laws beside the same law built in."""

import json
import math
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import mpmath
from example import check
from fits import write_sample
from flint import acb, arb, ctx
from scipy.integrate import quad
from timing import duration, limit, report, timed
from worker import ROOT, Worker, agrees, command, number

INTEGRAL = "integral(t -> t^1.5 * exp(-a * t - t^1.3) / (1 + t^2), 0, inf)"
# The place and width of each peak, and the end of its range.
PEAKS = [("0.37", "0.0001", 1), ("25.9", "0.05", 100), ("3.7", "0.000001", 10)]
SWEPT = 10_000
# Each with the most times as long as the built-in Weibull that it should take.
TWINS = {
    "scale(Weibull(k, 1), b)": 2,
    "FromSurvival(t -> exp(-(t / b)^k))": 3,
    "FromDensity(t -> t^(k - 1) * exp(-(t / b)^k))": 10,
    "FromHazard(t -> k / b * (t / b)^(k - 1))": 10,
}
GENERATED = {
    "Marshall-Olkin Weibull": "FromSurvival(t -> p * exp(-(t / s)^c) / (1 - (1 - p) * exp(-(t / s)^c)))",
    "alpha-power Weibull": "FromCdf(t -> (a^cdf(Weibull(c, s), t) - 1) / (a - 1))",
    "Kumaraswamy Lindley": "FromCdf(t -> 1 - (1 - cdf(Lindley(r), t)^a)^b)",
    "Burr XII by its density": "FromDensity(t -> t^(c - 1) * (1 + (t / s)^c)^(-k - 1))",
    "a hazard of three terms": "FromHazard(t -> a + b * t^c)",
}


def integral(_: Worker) -> None:
    """Sweep a typed integral in doubles. The command's time includes its start and its output."""

    def by_scipy(a: float) -> Any:
        def integrand(t: float) -> Any:
            return t**1.5 * math.exp(-a * t - t**1.3) / (1 + t**2)

        return quad(integrand, 0, math.inf, epsabs=0, epsrel=1e-12)[0]

    text, ours = command("eval", "--double", INTEGRAL, "--for", f"a=logspace(-1, 1, {SWEPT})", "--format", "csv")
    rows = [[float(cell) for cell in line.split(",")] for line in text.splitlines()[1::20]]
    values, theirs = timed(lambda: [by_scipy(a) for a, _ in rows], 2)
    check(all(abs(value / row[1] - 1) < 1e-11 for value, row in zip(values, rows, strict=True)), "the integral")
    report("typed integral, each value of a sweep", ours / SWEPT, "SciPy", theirs / len(rows), 5)


def peak(worker: Worker) -> None:
    """Prove 30 digits of the integral of a narrow peak on a smooth background."""
    ctx.dps, mpmath.mp.dps = 33, 40
    for place, width, end in PEAKS:
        middle, spread = arb(place), arb(width)

        def integrand(x: Any, _analytic: bool, middle: Any = middle, spread: Any = spread) -> Any:
            return (-x).exp() + (-(((x - middle) / spread) ** 2)).exp()

        theirs, seconds = timed(partial(acb.integral, integrand, 0, end), 2)
        model = f"integral(x -> exp(-x) + exp(-((x - {place}) / {width})^2), 0, {end})"
        ours = worker.ask(expr=model, digits=30, seconds=2, prove=True)
        check(agrees(number(ours["value"]), number(theirs.real.mid().str(33, radius=False)), 30), model)
        report(f"proved peak of width {width}, 30 digits", ours["seconds"], "Arb", seconds, 1)


def bootstrap(_: Worker) -> None:
    """Time the command for a fit to 2000 censored lives with 100 bootstrap fits."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "sample.csv"
        write_sample(path, 2000)

        def run(model: str) -> tuple[float, float]:
            flags = ["--interval", "bootstrap", "--bootstrap", "100", "--format", "json"]
            text, seconds = command("fit", path, "--model", model, *flags)
            return json.loads(text)["fits"][0]["parameters"]["k"]["se"], seconds

        expected, built_in = run("Weibull(k, b)")
        print(f"{'100 bootstrap fits, built-in Weibull':<40} {duration(built_in):>9}")
        for model, target in TWINS.items():
            error, seconds = run(model)
            check(abs(error / expected - 1) < 1e-6, model)
            verdict = f"target {target}" + ("" if seconds <= target * built_in else ", MISSED")
            name = "  " + model.split("(")[0]
            print(f"{name:<40} {duration(seconds):>9}  {seconds / built_in:.1f} times that  ({verdict})", flush=True)


def generated(_: Worker) -> None:
    """Time the command for typed families of three parameters on 128 rows, without a plot and with one."""
    data = ROOT / "examples" / "princy_table2.csv"
    with tempfile.TemporaryDirectory() as folder:
        for name, model in GENERATED.items():
            limit(name, command("fit", data, "--model", model)[1], 0.3)
            limit("  with --plot", command("fit", data, "--model", model, "--plot", Path(folder) / "fit.svg")[1], 1)
