"""A censored Weibull fit with standard errors, by foxrel and by the usual tools."""

import shutil
import statistics
import subprocess
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from example import check
from timing import duration, measured, report, timed
from worker import RELEASE, Worker, command

SURVREG = """
suppressMessages(library(survival)); data <- read.csv(commandArgs(TRUE)[1]); times <- c()
while (sum(times) < 2) {
  start <- Sys.time(); fit <- survreg(Surv(time, status) ~ 1, data); se <- sqrt(diag(vcov(fit)))
  times <- c(times, as.numeric(Sys.time() - start, units = "secs"))
}
cat(format(1 / fit$scale, digits = 15), median(times))
"""


def write_sample(path: Path, n: int, seed: int = 0) -> tuple[Any, Any]:
    """Write Weibull(1.5, 100) lives, censored at uniform times up to 300, and return the times and the failures."""
    random = np.random.default_rng(n + seed)
    lives, limits = 100 * random.weibull(1.5, n), random.uniform(0, 300, n)
    times, failed = np.minimum(lives, limits), lives <= limits
    np.savetxt(path, np.column_stack([times, failed]), "%.17g", ",", header="time,status", comments="")
    return times, failed


def peers(times: Any, failed: Any) -> dict[str, Callable[[], float]]:
    """Each peer's fit, which returns the shape. SciPy gives no standard errors, and so does less."""
    import lifelines
    import surpyval
    from reliability.Fitters import Fit_Weibull_2P
    from scipy import stats

    quiet = {"show_probability_plot": False, "print_results": False}
    return {
        "SciPy": lambda: stats.weibull_min.fit(stats.CensoredData.right_censored(times, ~failed), floc=0)[0],
        "lifelines": lambda: lifelines.WeibullFitter().fit(times, failed).rho_,
        "reliability": lambda: Fit_Weibull_2P(times[failed], times[~failed], **quiet).beta,
        "surpyval": lambda: surpyval.Weibull.fit(times, 1 - failed).params[1],
    }


def weibull(worker: Worker) -> None:
    """Time the fit in process, with the data in memory."""
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        for n in (128, 100_000):
            path = Path(folder) / "sample.csv"
            results = {name: timed(work, 2) for name, work in peers(*write_sample(path, n)).items()}
            if shutil.which("Rscript"):
                shape, seconds = subprocess.check_output(["Rscript", "-", path], input=SURVREG, text=True).split()
                results["survreg"] = (float(shape), float(seconds))
            else:
                print("survreg is left out: R is not installed")
            ours = worker.ask(fit=str(path), seconds=1)
            for name, (fitted, taken) in results.items():
                check(abs(fitted / ours["shape"] - 1) < 1e-3, name)
                report(f"censored Weibull fit, n = {n}", ours["seconds"], name, taken, 10)
        whole = command("fit", path, "--model", "Weibull")[1]
        report("  as a command, which reads the file too", whole, "surpyval", results["surpyval"][1], 8)


def growth(worker: Worker) -> None:
    """Time the standard set as the rows grow, and measure the command's memory on a million."""
    with tempfile.TemporaryDirectory() as folder:
        path, last = Path(folder) / "sample.csv", None

        def standard(n: int, seed: int) -> float:
            write_sample(path, n, seed)
            return float(worker.ask(fit=str(path), model="standard", seconds=0.1)["seconds"])

        for n in (100, 1000, 10_000, 100_000, 1_000_000):
            # The number of steps differs from sample to sample, so a time is the median over several.
            seconds = statistics.median(standard(n, seed) for seed in range(3 if n > 100_000 else 9))
            factor = f"{seconds / last:.1f} times the last  (target 12)" if last else ""
            print(f"{f'standard set, n = {n}':<40} {duration(seconds):>9}  {factor}", flush=True)
            last = seconds
        with tempfile.TemporaryFile() as output:
            status, _, peak = measured([RELEASE / "foxrel", "fit", path], output)
        check(status == 0, "the command")
        print(f"  the command on a million rows takes {peak:.0f} MB  (target 300)")
