"""Fitting laws to data."""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from . import _data
from ._bridge import Doubles, call
from ._command import Command, Figure, plain
from ._errors import NoValueError, UsageError
from ._laws import Joint, Law
from ._reports import Estimate, Report, covariance, estimates, frame, number
from ._tracing import required

if TYPE_CHECKING:
    import pandas as pd

# The fields of a fit's report that are no statistics.
_DETAILS = ("interval", "notes", "warnings", "expression", "expressions", "parameters", "covariance", "estimates")
_DETAILS_OF_TESTS = ("accelerations", "terms", "tests", "likelihood_ratio")


def fitted_law(text: str, definitions: str | None) -> Any:
    found, _ = call({"kind": "describe", "text": text, "definitions": definitions})
    if found["parameters"]:
        example = f"at={{{found['parameters'][0]!r}: ...}}"
        raise UsageError(f"the law changes with the covariates; give them values in the fit, as in {example}")
    return (Joint if found["is_joint"] else Law)._of(found["term"])


class LogLikelihood(float):
    """The log-likelihood at the estimates. Call it for that at other values of the parameters."""

    __slots__ = ("_fit",)
    _fit: "Fit"

    def __call__(self, values: Any = None, /, **named: ArrayLike) -> Any:
        """Return it for a vector of all the parameters, or for some by name and the rest at their estimates.

        Arrays broadcast, and an array of vectors has the parameters along its last axis.
        """
        known: dict[str, Any] = self._fit.parameters
        if hasattr(values, "keys"):
            named = {**values, **named}
        elif values is not None:
            vectors = np.atleast_1d(np.asarray(values, dtype=float))
            if vectors.shape[-1] != len(known) or named:
                raise UsageError(f"give a vector of {', '.join(known)}, or else some of those by name")
            named = dict(zip(known, np.moveaxis(vectors, -1, 0), strict=True))
        if unknown := named.keys() - known.keys():
            raise UsageError(f"there is no parameter `{min(unknown)}`; there are {', '.join(known)}")
        if not known:
            return float(self)
        columns = [np.asarray(named.get(name, known[name]), dtype=float) for name in self._fit._order]
        points = np.stack(np.broadcast_arrays(*columns), -1)
        if not np.isfinite(points).all():
            raise UsageError("the parameters must be finite numbers")
        wanted = {"kind": "logliks", "model": self._fit.model, "points": points.reshape(-1, len(known)).tolist()}
        [found] = self._fit._command.again(wanted)
        return found.reshape(points.shape[:-1]) if points.ndim > 1 else found.item()


class Fit(Report):
    """One model's fit."""

    def __init__(self, report: dict[str, Any], command: Command, signature: list[str] | None) -> None:
        # The command has the parameters in the order in which the model uses them.
        self.report, self._command, self._order = report, command, list(report["parameters"])
        if signature:
            ranks = {name: place for place, name in enumerate(signature)}
            places = sorted(
                range(len(self._order)), key=lambda own: ranks.get(re.split(r"\W", self._order[own])[0], len(ranks))
            )
            report["parameters"] = {self._order[own]: report["parameters"][self._order[own]] for own in places}
            report["covariance"] = report["covariance"] and [
                [report["covariance"][i][j] for j in places] for i in places
            ]

    @property
    def model(self) -> str:
        """The model as it was stated."""
        return str(self.report["model"])

    @property
    def status(self) -> str:
        """The kind of maximum: "converged" for a regular one."""
        return str(self.report["status"])

    @property
    def parameters(self) -> dict[str, Estimate]:
        """Each parameter's estimate, which is a float with `se`, `lower` and `upper`."""
        return estimates(self.report["parameters"])

    @property
    def estimates(self) -> dict[str, Estimate]:
        """The same for each quantity that was asked for, and each acceleration factor."""
        return estimates(self.report["estimates"] | self.report["accelerations"])

    @property
    def covariance(self) -> Doubles:
        """The covariance of the parameters, in their order."""
        return covariance(self.report)

    @property
    def loglik(self) -> LogLikelihood:
        """The log-likelihood: a float, and a function of the parameters."""
        own = LogLikelihood(number(self.report["loglik"]))
        own._fit = self
        return own

    @property
    def aic(self) -> float:
        """Akaike's criterion."""
        return number(self.report["aic"])

    @property
    def bic(self) -> float:
        """The Bayesian criterion."""
        return number(self.report["bic"])

    @property
    def laws(self) -> dict[str, Any]:
        """The fitted law of each group or setting of the covariates."""
        return {label: fitted_law(own, self._command.definitions) for label, own in self.report["expressions"].items()}

    @property
    def law(self) -> Any:
        """The fitted Law or Joint."""
        if len(self.report["expressions"]) > 1:
            raise UsageError(f"there is a law for each of {'; '.join(self.report['expressions'])}: use `laws`")
        if self.report["expression"] is None:
            raise NoValueError(f"{self.model} has no fit. {' '.join(self.report['notes'])}")
        return fitted_law(self.report["expression"], self._command.definitions)

    def _summary(self) -> dict[str, Any]:
        return {name: own for name, own in self.report.items() if name not in _DETAILS + _DETAILS_OF_TESTS}

    def _estimates(self) -> list[dict[str, Any]]:
        named = [self.report[part].items() for part in ("parameters", "estimates", "accelerations")]
        return [{"quantity": name, **fields} for part in named for name, fields in part]

    def _tests(self) -> list[dict[str, Any]]:
        terms = {f"without {name}": own for name, own in self.report["terms"].items()}
        named = {**terms, **self.report["tests"], "one law for all": self.report["likelihood_ratio"]}
        return [{"test": name, **own} for name, own in named.items() if own]

    @property
    def table(self) -> "pd.DataFrame":
        """A row for each parameter and each estimate."""
        return frame(self._estimates())

    @property
    def tests(self) -> "pd.DataFrame":
        """The likelihood-ratio tests of its terms, hypotheses and groups."""
        return frame(self._tests())

    def _tables(self) -> list["pd.DataFrame"]:
        return [frame([self._summary()]), self.table, self.tests]


class Fits(Report):
    """The fits of some models, from the best down. Index it by place or by model."""

    def __init__(self, report: dict[str, Any], command: Command, signatures: dict[str, list[str]]) -> None:
        self.report, self._command = report, command
        self._fits = [Fit(own, command, signatures.get(own["model"])) for own in report["fits"]]

    def __len__(self) -> int:
        return len(self._fits)

    def __iter__(self) -> Iterator[Fit]:
        return iter(self._fits)

    def __getitem__(self, key: int | str) -> Fit:
        return {own.model: own for own in reversed(self._fits)}[key] if isinstance(key, str) else self._fits[key]

    @property
    def best(self) -> Fit:
        """The fit with the least AIC or, by Bayes, the greatest evidence. Of several methods, it is by the first."""
        return next(own for own in self._fits if own.report["expression"] is not None)

    def _stacked(self, rows: list[list[dict[str, Any]]]) -> list[dict[str, Any]]:
        keys = ["model", "method"] if len({own.report["method"] for own in self}) > 1 else ["model"]
        return [
            {key: own.report[key] for key in keys} | row for own, part in zip(self, rows, strict=True) for row in part
        ]

    @property
    def table(self) -> "pd.DataFrame":
        """A row for each fit, with its criteria and its goodness of fit."""
        return frame(own._summary() for own in self)

    @property
    def estimates(self) -> "pd.DataFrame":
        """A row for each parameter and each estimate of each fit."""
        return frame(self._stacked([own._estimates() for own in self]))

    @property
    def tests(self) -> "pd.DataFrame":
        """The likelihood-ratio tests of each fit, and the log-rank test of groups."""
        log_rank = [{"model": "none", "test": "log-rank", **own} for own in [self.report["log_rank"]] if own]
        return frame(self._stacked([own._tests() for own in self]) + log_rank)

    @property
    def kaplan_meier(self) -> "pd.DataFrame":
        """Each group's survival, if `kaplan_meier=True` asked for it, or each cause's incidence."""
        tables = self.report["kaplan_meier"] + self.report["incidence"]
        return frame({"part": own["name"], "time": row["time"], **row} for own in tables for row in own["rows"])

    def plot(self, **options: object) -> Figure:
        """Draw the fits and their data, with any of `panel`, `size`, `dpi`, `x_label`, `y_label`, `log_x`, `log_y`."""
        return Figure(self._command, options)

    def _tables(self) -> list["pd.DataFrame"]:
        return [self.table, self.estimates, self.tests]

    def _heading(self) -> str:
        return "; ".join(own for own in self.report["account"] if not own.endswith(": ")) or (
            f"{self.report['n']} units, {self.report['failures']} failures"
        )


def fit(data: Any = None, model: Any = None, *, definitions: str | None = None, **options: Any) -> Fits:
    """Fit laws to lifetimes, and rank them, as `foxrel fit` does.

    `data` is an array of times, a data frame, a dictionary of columns or the path of a file. `model` is a family or its
    name, a text such as "shift(Weibull(k, b), c)", a function of its parameters that returns a law, or a list of those.
    `definitions` is text in the model language that they may use.

    Each flag of the command is an argument: `method="bayes"`, `estimate="quantile(X, 0.1)"`, `by="supplier"`. A list
    repeats the flag, and a dictionary gives names their values: `prior={"rate": Gamma(2, 1)}`, `at={"temp": 85}`,
    `bounds={"c": (0, 5)}`. `status`, `count`, `entry`, `left`, `right`, `by` and `cause` take a header or an array.
    A status is 1 for a failure and 0 for a unit that is still running.
    """
    name, table = _data.table(data, options)
    given = list(model) if isinstance(model, list | tuple) else [model]
    models = given if isinstance(model, str) else plain(given)
    signatures = {text: required(own) for text, own in zip(models, given, strict=True) if callable(own)}
    if isinstance(at := options.get("at"), dict):
        options["at"] = [
            dict(zip(at, own, strict=True))
            for own in np.broadcast(*(np.array(own, dtype=object) for own in at.values()))
        ]
    command = Command(
        ["fit", name], {"model": None if model is None else models, **plain(options)}, [table], definitions
    )
    return Fits(command.run()[0], command, signatures)
