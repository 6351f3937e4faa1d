"""The study of `examples/weibull-study.toml`, by foxrel and written with SciPy; and a law typed as a formula."""

import json
import subprocess
from typing import Any

import numpy as np
from example import check
from scipy import optimize, special
from timing import duration, report, timed
from worker import RELEASE, ROOT, Worker

Z = 1.959963984540054
TYPED = "FromSurvival(t -> exp(-(t / b)^k))"


def logit_reliability(logs: Any) -> Any:
    """The logit of R(1, 3), from its closed form."""
    ratio = np.exp(np.exp(logs[0]) * (logs[1] - logs[2]))
    return special.logit(1 - 6 / ((1 + ratio) * (2 + ratio) * (3 + ratio)))


def replicate(random: Any, n: int) -> list[Any]:
    """Fit one pair of samples, and return each estimand's estimate and interval."""
    strengths, stresses = np.sort(3 * random.weibull(2, n)), random.weibull(2, n)
    failures = int(np.ceil(0.8 * n))
    log_x, log_y = np.log(np.minimum(strengths, strengths[failures - 1])), np.log(stresses)

    def deviance(logs: Any) -> Any:
        x, y = np.exp(logs[0]) * (log_x - logs[1]), np.exp(logs[0]) * (log_y - logs[2])
        return np.exp(x).sum() + np.exp(y).sum() - x[:failures].sum() - y.sum() - (failures + n) * logs[0]

    logs = optimize.minimize(deviance, [0, log_x.mean(), log_y.mean()], method="BFGS").x
    hessian = optimize.approx_fprime(logs, lambda at: optimize.approx_fprime(at, deviance, 1e-5), 1e-5)
    covariance, slope = np.linalg.inv(hessian), optimize.approx_fprime(logs, logit_reliability)
    steps = np.array([0, -Z, Z])
    reliability = special.expit(logit_reliability(logs) + steps * np.sqrt(slope @ covariance @ slope))
    return [reliability, np.exp(logs[0] + steps * np.sqrt(covariance[0, 0]))]


def in_scipy() -> list[float]:
    """Return the mean length of the intervals for each size and estimand."""
    random = np.random.default_rng(1)
    results = np.array([[replicate(random, n) for _ in range(1000)] for n in (25, 50, 100)])
    return [float(length) for length in (results[..., 2] - results[..., 1]).mean(axis=1).flat]


def command(*words: object) -> Any:
    """Run foxrel on one thread, and read its JSON."""
    line = [str(word) for word in (RELEASE / "foxrel", *words, "--threads", 1, "--format", "json")]
    return json.loads(subprocess.check_output(line, stderr=subprocess.DEVNULL))


def study(_: Worker) -> None:
    """Time the whole command against SciPy in process."""
    lengths, theirs = timed(in_scipy, 0)
    table, ours = timed(lambda: command("study", ROOT / "examples" / "weibull-study.toml"), 2)
    for row, length in zip(table["rows"], lengths, strict=True):
        check(abs(row["length"] - length) < 6 * row["length_se"], row["estimand"])
    report("a study of 3000 replicates", ours, "SciPy", theirs, 50)


def typed_law(worker: Worker) -> None:
    """Time a Weibull typed as a formula against the built-in one: as a command, and the fit alone."""
    data = ROOT / "examples" / "princy_table2.csv"

    def whole(model: str) -> float:
        return timed(lambda: command("fit", data, "--model", model), 2)[1]

    def alone(model: str) -> float:
        return float(worker.ask(fit=str(data), model=model, seconds=1)["seconds"])

    for task, built_in, typed in [
        ("a typed Weibull's fit, as a command", whole("Weibull"), whole(TYPED)),
        ("  the fit alone, in process", alone("Weibull"), alone("typed")),
    ]:
        verdict = "target 10" + (", MISSED" if typed > 10 * built_in else "")
        print(
            f"{task:<40} {duration(typed):>9}  built in {duration(built_in)}: {typed / built_in:.1f} times ({verdict})"
        )
