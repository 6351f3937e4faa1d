"""The Python package, beside the library that it calls and beside other Python packages."""

import tempfile
import warnings
from pathlib import Path

import numpy as np
from example import check
from fits import peers, write_sample
from scipy import stats
from timing import report, timed
from worker import Worker


def compare(worker: Worker) -> None:
    """Time an array, one value and a fit, each as a user would call it. The work is on one thread."""
    import foxrel as fr

    z, library = np.logspace(-3, 3, 1_000_000), worker.ask(example=1_000_000, seconds=2)
    values, seconds = timed(lambda: fr.foxh(2, 2, [(0, 1), (-2.31, 0.363)], [(0, 0.363), (2.17, 1)], z), 2)
    check(abs(values[-1] / float(library["value"]) - 1) < 1e-11, "the library")
    report("a million H values from Python", seconds, "the library", library["seconds"], 0.5)

    law, frozen = fr.Weibull(2, 3), stats.weibull_min(2, scale=3)
    (ours, seconds), (theirs, taken) = timed(lambda: law.sf(1.5), 1), timed(lambda: frozen.sf(1.5), 1)
    check(abs(ours / theirs - 1) < 1e-12, "SciPy")
    report("one sf from Python", seconds, "SciPy", taken, 1)

    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        times, failed = write_sample(Path(folder) / "sample.csv", 128)
        expected, taken = timed(peers(times, failed)["surpyval"], 2)
    shape, seconds = timed(lambda: fr.fit(times, status=failed, model="Weibull").best.parameters["shape"], 2)
    check(abs(shape / expected - 1) < 1e-3, "surpyval")
    report("a Weibull fit of 128 from Python", seconds, "surpyval", taken, 100)
