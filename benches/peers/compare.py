"""Times foxrel beside its peers, in one run and on one thread each: `cargo xtask bench [NAME]...`."""

import os
import sys
from collections.abc import Callable

import example
import fits
import formulas
import inference
import models
import nested
import package
import reference
import research
import studies
from worker import Worker

COMPARISONS: dict[str, Callable[[Worker], None]] = {
    "digits-50": lambda worker: example.precise(worker, 50),
    "digits-300": lambda worker: example.precise(worker, 300),
    "digits-1000": lambda worker: example.precise(worker, 1000),
    "doubles": example.doubles,
    "reference": reference.special_functions,
    "multivariate": research.multivariate,
    "research": research.beside_mpmath,
    "models-35": models.precise,
    "models-doubles": models.doubles,
    "systems": models.systems,
    "standby": nested.standby,
    "channels": nested.channels,
    "integral-fits": nested.fits,
    "fit": fits.weibull,
    "fit-growth": fits.growth,
    "study": studies.study,
    "regression": inference.regression,
    "posterior": inference.posterior,
    "bayes-study": inference.study,
    "typed-law": studies.typed_law,
    "typed-bootstrap": formulas.bootstrap,
    "typed-family": formulas.generated,
    "typed-integral": formulas.integral,
    "proved-peak": formulas.peak,
    "python": package.compare,
}


def main(names: list[str]) -> None:
    """Run the named comparisons, or all."""
    if unknown := [name for name in names if name not in COMPARISONS]:
        raise SystemExit(f"there is no comparison {unknown[0]}; choose from {', '.join(COMPARISONS)}")
    os.environ["RAYON_NUM_THREADS"] = "1"
    worker = Worker()
    print(f"{'':<40} {'foxrel':>9}  {'peer':<12} {'':>9} {'ratio':>11}")
    for name in names or COMPARISONS:
        COMPARISONS[name](worker)


if __name__ == "__main__":
    main(sys.argv[1:])
