"""The probability that a strength exceeds a stress, from a sample of each."""

from typing import TYPE_CHECKING, Any

from . import _data
from ._bridge import Doubles
from ._command import Command, Figure, plain
from ._errors import UsageError
from ._fits import fitted_law
from ._laws import Law
from ._reports import Estimate, Report, covariance, estimates, frame, number

if TYPE_CHECKING:
    import pandas as pd


class StressStrength(Report):
    """Two estimates of a reliability, and the fit behind the first."""

    def __init__(self, report: dict[str, Any], command: Command) -> None:
        self.report, self._command = report, command

    @property
    def reliability(self) -> Estimate:
        """The estimate from the fitted laws."""
        return Estimate._of(self.report["reliability"])

    @property
    def nonparametric(self) -> Estimate:
        """The estimate from the ranks of complete samples."""
        return Estimate._of(self.report["nonparametric"])

    @property
    def parameters(self) -> dict[str, Estimate]:
        """Each parameter's estimate."""
        return estimates(self.report["parameters"])

    @property
    def covariance(self) -> Doubles:
        """The covariance of the parameters, in their order."""
        return covariance(self.report)

    @property
    def loglik(self) -> float:
        """The log-likelihood of both samples."""
        return number(self.report["loglik"])

    def _law(self, name: str) -> Law:
        law: Law = fitted_law(self.report[name], self._command.definitions)
        return law

    @property
    def strength(self) -> Law:
        """The fitted law of the strengths."""
        return self._law("strength")

    @property
    def stress(self) -> Law:
        """The fitted law of the stresses."""
        return self._law("stress")

    @property
    def table(self) -> "pd.DataFrame":
        """A row for each of the two estimates, and for each parameter."""
        first = [(name, self.report[name]) for name in ("reliability", "nonparametric")]
        return frame({"quantity": name, **own} for name, own in [*first, *self.report["parameters"].items()])

    def plot(self, **options: object) -> Figure:
        """Draw the posteriors of a Bayes estimate."""
        return Figure(self._command, options)

    def _tables(self) -> list["pd.DataFrame"]:
        return [self.table]


def stress_strength(
    strength: Any, stress: Any, model: Any = None, *, definitions: str | None = None, **options: Any
) -> StressStrength:
    """Estimate the probability that a strength exceeds a stress, as `foxrel stress-strength` does.

    Each sample is an array or, with censoring, a data frame, a dictionary of columns or a file. `model` is fitted to
    each separately, and is the Weibull by default. A name that both `strength_model` and `stress_model` use is one
    parameter. With `s` and `k`, at least s of k strengths must exceed one stress. The rest is as in `fit`.
    """
    given = dict(options)
    tables = [_data.table(own, options)[1] for own in (strength, stress)]
    if any(options[name] is not own and not isinstance(own, str) for name, own in given.items()):
        raise UsageError("give each sample its own columns, as in {'time': times, 'status': flags}")
    flags = plain({"strength": "the strengths", "stress": "the stresses", "model": model, **options})
    command = Command(["stress-strength"], flags, tables, definitions)
    return StressStrength(command.run()[0], command)
