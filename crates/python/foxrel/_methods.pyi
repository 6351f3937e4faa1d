# Written by tests/test_stubs.py, from the table of built-in functions.
# mypy: disable-error-code="overload-overlap"

from collections.abc import Callable, Iterable
from typing import Any, overload

from numpy.typing import ArrayLike

from ._bridge import Doubles
from ._laws import Law
from ._numbers import Double, Number, Plain, Scalar
from ._terms import Term

def measured(number: Number, arguments: tuple[object, ...] = ()) -> Any: ...

class LawMethods(Term):
    __slots__ = ()
    @overload
    def pdf(self, t: Plain) -> Double:
        """The density."""
    @overload
    def pdf(self, t: Scalar) -> Number: ...
    @overload
    def pdf(self, t: Scalar | ArrayLike) -> Doubles: ...
    @overload
    def cdf(self, t: Plain) -> Double:
        """The distribution function, P(X <= t)."""
    @overload
    def cdf(self, t: Scalar) -> Number: ...
    @overload
    def cdf(self, t: Scalar | ArrayLike) -> Doubles: ...
    @overload
    def sf(self, t: Plain) -> Double:
        """The survival function, P(X > t)."""
    @overload
    def sf(self, t: Scalar) -> Number: ...
    @overload
    def sf(self, t: Scalar | ArrayLike) -> Doubles: ...
    @overload
    def logpdf(self, t: Plain) -> Double:
        """The log of the density."""
    @overload
    def logpdf(self, t: Scalar) -> Number: ...
    @overload
    def logpdf(self, t: Scalar | ArrayLike) -> Doubles: ...
    @overload
    def logcdf(self, t: Plain) -> Double:
        """The log of the distribution function."""
    @overload
    def logcdf(self, t: Scalar) -> Number: ...
    @overload
    def logcdf(self, t: Scalar | ArrayLike) -> Doubles: ...
    @overload
    def logsf(self, t: Plain) -> Double:
        """The log of the survival function."""
    @overload
    def logsf(self, t: Scalar) -> Number: ...
    @overload
    def logsf(self, t: Scalar | ArrayLike) -> Doubles: ...
    @overload
    def hazard(self, t: Plain) -> Double:
        """pdf / sf."""
    @overload
    def hazard(self, t: Scalar) -> Number: ...
    @overload
    def hazard(self, t: Scalar | ArrayLike) -> Doubles: ...
    @overload
    def cumhazard(self, t: Plain) -> Double:
        """The cumulative hazard, -log(sf)."""
    @overload
    def cumhazard(self, t: Scalar) -> Number: ...
    @overload
    def cumhazard(self, t: Scalar | ArrayLike) -> Doubles: ...
    @overload
    def reversed_hazard(self, t: Plain) -> Double:
        """pdf / cdf."""
    @overload
    def reversed_hazard(self, t: Scalar) -> Number: ...
    @overload
    def reversed_hazard(self, t: Scalar | ArrayLike) -> Doubles: ...
    @overload
    def aging_intensity(self, t: Plain) -> Double:
        """t hazard / cumhazard."""
    @overload
    def aging_intensity(self, t: Scalar) -> Number: ...
    @overload
    def aging_intensity(self, t: Scalar | ArrayLike) -> Doubles: ...
    @overload
    def mrl(self, t: Plain) -> Double:
        """The mean residual life, E[X - t given X > t]."""
    @overload
    def mrl(self, t: Scalar) -> Number: ...
    @overload
    def mrl(self, t: Scalar | ArrayLike) -> Doubles: ...
    @overload
    def mean_inactivity(self, t: Plain) -> Double:
        """The mean inactivity time, E[t - X given X <= t]."""
    @overload
    def mean_inactivity(self, t: Scalar) -> Number: ...
    @overload
    def mean_inactivity(self, t: Scalar | ArrayLike) -> Doubles: ...
    @overload
    def quantile(self, p: Plain) -> Double:
        """The point below which the probability is p."""
    @overload
    def quantile(self, p: Scalar) -> Number: ...
    @overload
    def quantile(self, p: Scalar | ArrayLike) -> Doubles: ...
    @overload
    def isf(self, p: Plain) -> Double:
        """The point above which the probability is p."""
    @overload
    def isf(self, p: Scalar) -> Number: ...
    @overload
    def isf(self, p: Scalar | ArrayLike) -> Doubles: ...
    def median(self) -> Double:
        """The quantile at 0.5."""
    def mode(self) -> Double:
        """The point at which the density is highest. It is an error if there are several."""
    @overload
    def moment(self, r: Plain) -> Double:
        """E[X^r], for real r. It is `inf` where a tail is too heavy."""
    @overload
    def moment(self, r: Scalar) -> Number: ...
    @overload
    def moment(self, r: Scalar | ArrayLike) -> Doubles: ...
    @overload
    def incomplete_moment(self, r: Plain, t: Plain) -> Double:
        """The part of E[X^r] that comes from X <= t."""
    @overload
    def incomplete_moment(self, r: Scalar, t: Scalar) -> Number: ...
    @overload
    def incomplete_moment(self, r: Scalar | ArrayLike, t: Scalar | ArrayLike) -> Doubles: ...
    def mean(self) -> Double:
        """The mean, or mean time to failure."""
    def variance(self) -> Double:
        """The variance."""
    def skewness(self) -> Double:
        """The skewness."""
    def kurtosis(self) -> Double:
        """The kurtosis, not the excess: it is 3 for a normal law."""
    def expect(self, f: Callable[[Number], Any] | str) -> Double:
        """E[f(X)]."""
    @overload
    def mgf(self, s: Plain) -> Double:
        """The moment generating function, E[exp(s X)]."""
    @overload
    def mgf(self, s: Scalar) -> Number: ...
    @overload
    def mgf(self, s: Scalar | ArrayLike) -> Doubles: ...
    def entropy(self) -> Double:
        """Shannon's entropy, in nats."""
    @overload
    def renyi_entropy(self, order: Plain) -> Double:
        """log(integral of pdf^order) / (1 - order), and Shannon's entropy at order 1."""
    @overload
    def renyi_entropy(self, order: Scalar) -> Number: ...
    @overload
    def renyi_entropy(self, order: Scalar | ArrayLike) -> Doubles: ...
    @overload
    def lorenz(self, p: Plain) -> Double:
        """The share of the mean that comes from the lowest share p of the values."""
    @overload
    def lorenz(self, p: Scalar) -> Number: ...
    @overload
    def lorenz(self, p: Scalar | ArrayLike) -> Doubles: ...
    def gini(self) -> Double:
        """Gini's index."""
    def hazard_shape(self) -> str:
        """constant, increasing, decreasing, bathtub, unimodal, or the hazard's stretches in order: a numerical finding."""
    def aging_classes(self) -> list[str]:
        """Whether the hazard (IFR, DFR), its average (IFRA, DFRA) and the aging intensity (IAI, DAI) increase or decrease: a numerical finding."""
    @overload
    def importance(self, i: Plain, t: Plain, kind: str = 'birnbaum') -> Double:
        """The importance of component i at time t: "birnbaum", "criticality", "fussell_vesely", "raw" or "rrw". Components count from 1 as they are written, through all subsystems."""
    @overload
    def importance(self, i: Scalar, t: Scalar, kind: str = 'birnbaum') -> Number: ...
    @overload
    def importance(self, i: Scalar | ArrayLike, t: Scalar | ArrayLike, kind: str = 'birnbaum') -> Doubles: ...
    def cut_sets(self) -> list[list[int]]:
        """The least sets of components whose failure fails the system."""
    def path_sets(self) -> list[list[int]]:
        """The least sets of components that keep it working."""
    @overload
    def survivor_equivalence(self, original: Law, t: Plain) -> Double:
        """The ratio of two survival functions."""
    @overload
    def survivor_equivalence(self, original: Law, t: Scalar) -> Number: ...
    @overload
    def survivor_equivalence(self, original: Law, t: Scalar | ArrayLike) -> Doubles: ...
    @overload
    def equivalence_factor(self, structure: str, reduced: Plain, duplicated: Plain, t: Plain, reduction: str = 'time') -> Double:
        """The rho at which reducing so many components equals hot-duplicating so many, in a "series" or "parallel" structure. Reduction is `scale(D, 1 / rho)`, or with "hazard" it is `scale_hazard(D, rho)`."""
    @overload
    def equivalence_factor(self, structure: str, reduced: Scalar, duplicated: Scalar, t: Scalar, reduction: str = 'time') -> Number: ...
    @overload
    def equivalence_factor(self, structure: str, reduced: Scalar | ArrayLike, duplicated: Scalar | ArrayLike, t: Scalar | ArrayLike, reduction: str = 'time') -> Doubles: ...
    @overload
    def independence_error(self, measure: str, t: Plain, baseline: str = 'independent') -> Double:
        """(dependent - baseline) / baseline, of "sf", "hazard", "reversed_hazard", "mrl" or "aging_intensity". The other baseline is "uncoupled"."""
    @overload
    def independence_error(self, measure: str, t: Scalar, baseline: str = 'independent') -> Number: ...
    @overload
    def independence_error(self, measure: str, t: Scalar | ArrayLike, baseline: str = 'independent') -> Doubles: ...
    def order(self, Y: Law, kind: str) -> str:
        """less, greater, equal or neither, in the order "st", "fr", "rfr", "mrl", "lr", "af" or "ai": a numerical finding."""
    @overload
    def reliability(self, stress: Law | None = None, s: Plain = 1, k: Plain = 1) -> Double:
        """The probability that at least s of k independent strengths exceed one common stress. `reliability(J)` is P(X1 > X2) for a joint law of a pair, and a tie does not count."""
    @overload
    def reliability(self, stress: Law | None = None, s: Scalar = 1, k: Scalar = 1) -> Number: ...
    @overload
    def reliability(self, stress: Law | None = None, s: Scalar | ArrayLike = 1, k: Scalar | ArrayLike = 1) -> Doubles: ...
    @overload
    def unreliability(self, stress: Law, s: Plain = 1, k: Plain = 1) -> Double:
        """1 - reliability, accurate when tiny."""
    @overload
    def unreliability(self, stress: Law, s: Scalar = 1, k: Scalar = 1) -> Number: ...
    @overload
    def unreliability(self, stress: Law, s: Scalar | ArrayLike = 1, k: Scalar | ArrayLike = 1) -> Doubles: ...

class JointMethods(Term):
    __slots__ = ()
    def joint_sf(self, times: Iterable[Any]) -> Double:
        """The probability that each component outlives its own time."""
    def joint_cdf(self, times: Iterable[Any]) -> Double:
        """The probability that each component has failed by its own time."""
    def joint_pdf(self, times: Iterable[Any]) -> Double:
        """The joint density. Components that one shock kills have the density along their tie."""
    @overload
    def correlation(self, i: Plain = 1, j: Plain = 2) -> Double:
        """Pearson's correlation of components i and j."""
    @overload
    def correlation(self, i: Scalar = 1, j: Scalar = 2) -> Number: ...
    @overload
    def correlation(self, i: Scalar | ArrayLike = 1, j: Scalar | ArrayLike = 2) -> Doubles: ...
    @overload
    def kendall_tau(self, i: Plain = 1, j: Plain = 2) -> Double:
        """Kendall's tau of components i and j."""
    @overload
    def kendall_tau(self, i: Scalar = 1, j: Scalar = 2) -> Number: ...
    @overload
    def kendall_tau(self, i: Scalar | ArrayLike = 1, j: Scalar | ArrayLike = 2) -> Doubles: ...
    def orthant_dependence(self) -> list[str]:
        """Which hold of positive and negative dependence in the upper orthant (PUOD, NUOD) and the lower (PLOD, NLOD): a numerical finding."""
    @overload
    def reliability(self, stress: Law | None = None, s: Plain = 1, k: Plain = 1) -> Double:
        """The probability that at least s of k independent strengths exceed one common stress. `reliability(J)` is P(X1 > X2) for a joint law of a pair, and a tie does not count."""
    @overload
    def reliability(self, stress: Law | None = None, s: Scalar = 1, k: Scalar = 1) -> Number: ...
    @overload
    def reliability(self, stress: Law | None = None, s: Scalar | ArrayLike = 1, k: Scalar | ArrayLike = 1) -> Doubles: ...
