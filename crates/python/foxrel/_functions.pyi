# Written by tests/test_stubs.py, from the table of built-in functions.
# mypy: disable-error-code="overload-overlap"

from collections.abc import Callable, Iterable
from typing import Any, overload

from numpy.typing import ArrayLike

from ._bridge import Doubles
from ._laws import Copies, Joint, Law
from ._numbers import Number, Scalar

__all__ = ['Beta', 'BirnbaumSaunders', 'BlockBasu', 'BurrXII', 'Clayton', 'Cowan', 'Crowder', 'Downton', 'Exponential', 'ExponentiatedWeibull', 'FGM', 'FoxH', 'Frank', 'Frechet', 'Freund', 'FromCdf', 'FromDensity', 'FromHazard', 'FromSurvival', 'Gamma', 'GammaWeibull', 'GaussianCopula', 'GeneralizedGamma', 'Gompertz', 'Gumbel', 'GumbelHougaard', 'GumbelI', 'InverseGaussian', 'Kratzel', 'Kumaraswamy', 'Lee', 'Lindley', 'LogLogistic', 'LogNormal', 'Logistic', 'Lomax', 'LuBhattacharyyaI', 'LuBhattacharyyaII', 'MarshallOlkin', 'Mixture', 'ModifiedWeibull', 'Normal', 'Pareto', 'Pathway', 'QWeibull', 'Rayleigh', 'Sarkar', 'Stable', 'TransmutedWeibull', 'Uniform', 'Weibull', 'abs', 'acos', 'acosh', 'aging_classes', 'aging_intensity', 'alpha_power', 'appell_f1', 'appell_f2', 'appell_f3', 'appell_f4', 'arg', 'argmax', 'argmin', 'arrhenius', 'asin', 'asinh', 'atan', 'atanh', 'bessel_i', 'bessel_j', 'bessel_k', 'bessel_y', 'beta', 'beta_generated', 'beta_lower', 'binomial', 'caputo', 'cascade', 'cdf', 'ceil', 'coherent', 'cold_standby', 'conj', 'copies', 'correlation', 'cos', 'cosh', 'cumhazard', 'cut_sets', 'derivative', 'digamma', 'entropy', 'equivalence_factor', 'erf', 'erfc', 'erfinv', 'exp', 'exp_of', 'expect', 'expint', 'expm1', 'exponentiated', 'factorial', 'findroot', 'floor', 'foxh', 'foxh_multi', 'foxwright', 'foxwright_lower', 'foxwright_upper', 'fractional_integral', 'gamma', 'gamma_lower', 'gamma_upper', 'gini', 'hazard', 'hazard_shape', 'hyper', 'hyperu', 'if_', 'im', 'importance', 'incidence', 'incomplete_moment', 'independence_error', 'independent', 'integral', 'inverse', 'inverse_laplace', 'isf', 'joint_cdf', 'joint_pdf', 'joint_sf', 'k_out_of_n', 'kendall_tau', 'kratzel', 'kumaraswamy', 'kurtosis', 'lambert_w', 'log', 'log10', 'log1p', 'log2', 'log_of', 'logcdf', 'loggamma', 'logpdf', 'logsf', 'lorenz', 'marcum_q', 'marginal', 'marshall_olkin', 'max', 'mean', 'mean_inactivity', 'median', 'meijerg', 'mgf', 'min', 'mittag_leffler', 'mode', 'moment', 'mrl', 'order', 'order_statistic', 'orthant_dependence', 'parallel', 'path_sets', 'pathway_integral', 'pdf', 'polygamma', 'polylog', 'power', 'prod', 'product', 'quantile', 'ratio', 're', 'reliability', 'renyi_entropy', 'reversed_hazard', 'scale', 'scale_hazard', 'series', 'sf', 'shift', 'sign', 'sin', 'sinh', 'skewness', 'solve', 'sqrt', 'standby', 'standby_marginal', 'sum', 'survivor_equivalence', 'tan', 'tanh', 'transmuted', 'truncate', 'uncoupled', 'unreliability', 'variance', 'zeta']  # noqa: RUF022

@overload
def foxh(m: Scalar, n: Scalar, a: Iterable[Any], b: Iterable[Any], z: Scalar) -> Number:
    """The Fox H-function. `a` and `b` are lists of pairs (value, scale), with positive scales."""
@overload
def foxh(m: Scalar | ArrayLike, n: Scalar | ArrayLike, a: Iterable[Any], b: Iterable[Any], z: Scalar | ArrayLike) -> Doubles: ...
@overload
def foxh_multi(n: Scalar, a: Iterable[Any], b: Iterable[Any], parts: Iterable[Any]) -> Number:
    """The H-function of several variables. Each part is a list [m, n, a, b, z]; `a` and `b` hold pairs (value, [a scale for each part])."""
@overload
def foxh_multi(n: Scalar | ArrayLike, a: Iterable[Any], b: Iterable[Any], parts: Iterable[Any]) -> Doubles: ...
@overload
def meijerg(m: Scalar, n: Scalar, a: Iterable[Any], b: Iterable[Any], z: Scalar) -> Number:
    """The Meijer G-function: `foxh` with plain lists and every scale 1."""
@overload
def meijerg(m: Scalar | ArrayLike, n: Scalar | ArrayLike, a: Iterable[Any], b: Iterable[Any], z: Scalar | ArrayLike) -> Doubles: ...
@overload
def foxwright(a: Iterable[Any], b: Iterable[Any], z: Scalar) -> Number:
    """The sum over k of prod gamma(a + A k) / prod gamma(b + B k) z^k / k!, for lists of pairs (value, scale)."""
@overload
def foxwright(a: Iterable[Any], b: Iterable[Any], z: Scalar | ArrayLike) -> Doubles: ...
@overload
def foxwright_upper(a: Iterable[Any], x: Scalar, b: Iterable[Any], z: Scalar, incomplete: str = 'first') -> Number:
    """`foxwright` with the upper incomplete gamma function at x for the "first" factor, or for "all"."""
@overload
def foxwright_upper(a: Iterable[Any], x: Scalar | ArrayLike, b: Iterable[Any], z: Scalar | ArrayLike, incomplete: str = 'first') -> Doubles: ...
@overload
def foxwright_lower(a: Iterable[Any], x: Scalar, b: Iterable[Any], z: Scalar, incomplete: str = 'first') -> Number:
    """The same with the lower incomplete gamma function."""
@overload
def foxwright_lower(a: Iterable[Any], x: Scalar | ArrayLike, b: Iterable[Any], z: Scalar | ArrayLike, incomplete: str = 'first') -> Doubles: ...
@overload
def kratzel(gamma: Scalar, b1: Scalar, delta1: Scalar, b2: Scalar, delta2: Scalar) -> Number:
    """The integral of t^gamma exp(-b1 t^delta1 - b2 t^-delta2) over t > 0."""
@overload
def kratzel(gamma: Scalar | ArrayLike, b1: Scalar | ArrayLike, delta1: Scalar | ArrayLike, b2: Scalar | ArrayLike, delta2: Scalar | ArrayLike) -> Doubles: ...
@overload
def hyper(a: Iterable[Any], b: Iterable[Any], z: Scalar) -> Number:
    """The generalised hypergeometric function pFq, for lists `a` and `b`."""
@overload
def hyper(a: Iterable[Any], b: Iterable[Any], z: Scalar | ArrayLike) -> Doubles: ...
@overload
def appell_f1(a: Scalar, b1: Scalar, b2: Scalar, c: Scalar, x: Scalar, y: Scalar) -> Number:
    """Appell's first function."""
@overload
def appell_f1(a: Scalar | ArrayLike, b1: Scalar | ArrayLike, b2: Scalar | ArrayLike, c: Scalar | ArrayLike, x: Scalar | ArrayLike, y: Scalar | ArrayLike) -> Doubles: ...
@overload
def appell_f2(a: Scalar, b1: Scalar, b2: Scalar, c1: Scalar, c2: Scalar, x: Scalar, y: Scalar) -> Number:
    """His second."""
@overload
def appell_f2(a: Scalar | ArrayLike, b1: Scalar | ArrayLike, b2: Scalar | ArrayLike, c1: Scalar | ArrayLike, c2: Scalar | ArrayLike, x: Scalar | ArrayLike, y: Scalar | ArrayLike) -> Doubles: ...
@overload
def appell_f3(a1: Scalar, a2: Scalar, b1: Scalar, b2: Scalar, c: Scalar, x: Scalar, y: Scalar) -> Number:
    """His third."""
@overload
def appell_f3(a1: Scalar | ArrayLike, a2: Scalar | ArrayLike, b1: Scalar | ArrayLike, b2: Scalar | ArrayLike, c: Scalar | ArrayLike, x: Scalar | ArrayLike, y: Scalar | ArrayLike) -> Doubles: ...
@overload
def appell_f4(a: Scalar, b: Scalar, c1: Scalar, c2: Scalar, x: Scalar, y: Scalar) -> Number:
    """His fourth."""
@overload
def appell_f4(a: Scalar | ArrayLike, b: Scalar | ArrayLike, c1: Scalar | ArrayLike, c2: Scalar | ArrayLike, x: Scalar | ArrayLike, y: Scalar | ArrayLike) -> Doubles: ...
@overload
def hyperu(a: Scalar, b: Scalar, z: Scalar) -> Number:
    """Tricomi's confluent hypergeometric function U."""
@overload
def hyperu(a: Scalar | ArrayLike, b: Scalar | ArrayLike, z: Scalar | ArrayLike) -> Doubles: ...
@overload
def mittag_leffler(alpha: Scalar, beta: Scalar, z: Scalar, gamma: Scalar = 1) -> Number:
    """The sum over k of z^k / gamma(alpha k + beta). With `gamma` it is Prabhakar's function, whose terms also have (gamma)_k / k!."""
@overload
def mittag_leffler(alpha: Scalar | ArrayLike, beta: Scalar | ArrayLike, z: Scalar | ArrayLike, gamma: Scalar | ArrayLike = 1) -> Doubles: ...
@overload
def marcum_q(m: Scalar, a: Scalar, b: Scalar) -> Number:
    """Marcum's Q-function, for real m > 0, a >= 0 and b >= 0."""
@overload
def marcum_q(m: Scalar | ArrayLike, a: Scalar | ArrayLike, b: Scalar | ArrayLike) -> Doubles: ...
@overload
def zeta(x: Scalar) -> Number:
    """Riemann's zeta function."""
@overload
def zeta(x: Scalar | ArrayLike) -> Doubles: ...
@overload
def polylog(s: Scalar, z: Scalar) -> Number:
    """The polylogarithm, the sum over k of z^k / k^s."""
@overload
def polylog(s: Scalar | ArrayLike, z: Scalar | ArrayLike) -> Doubles: ...
@overload
def expint(n: Scalar, x: Scalar) -> Number:
    """The integral of exp(-x t) / t^n over t > 1."""
@overload
def expint(n: Scalar | ArrayLike, x: Scalar | ArrayLike) -> Doubles: ...
@overload
def lambert_w(x: Scalar) -> Number:
    """The principal branch of the inverse of w exp(w)."""
@overload
def lambert_w(x: Scalar | ArrayLike) -> Doubles: ...
@overload
def gamma(x: Scalar) -> Number:
    """The gamma function."""
@overload
def gamma(x: Scalar | ArrayLike) -> Doubles: ...
@overload
def loggamma(x: Scalar) -> Number:
    """The branch of log(gamma(x)) that is analytic off the negative axis."""
@overload
def loggamma(x: Scalar | ArrayLike) -> Doubles: ...
@overload
def digamma(x: Scalar) -> Number:
    """The derivative of `loggamma`."""
@overload
def digamma(x: Scalar | ArrayLike) -> Doubles: ...
@overload
def polygamma(n: Scalar, x: Scalar) -> Number:
    """The nth derivative of `digamma`."""
@overload
def polygamma(n: Scalar | ArrayLike, x: Scalar | ArrayLike) -> Doubles: ...
@overload
def beta(a: Scalar, b: Scalar) -> Number:
    """The beta function."""
@overload
def beta(a: Scalar | ArrayLike, b: Scalar | ArrayLike) -> Doubles: ...
@overload
def gamma_upper(a: Scalar, x: Scalar) -> Number:
    """The upper incomplete gamma function, not regularised."""
@overload
def gamma_upper(a: Scalar | ArrayLike, x: Scalar | ArrayLike) -> Doubles: ...
@overload
def gamma_lower(a: Scalar, x: Scalar) -> Number:
    """The lower incomplete gamma function, not regularised."""
@overload
def gamma_lower(a: Scalar | ArrayLike, x: Scalar | ArrayLike) -> Doubles: ...
@overload
def beta_lower(a: Scalar, b: Scalar, x: Scalar) -> Number:
    """The incomplete beta function, not regularised."""
@overload
def beta_lower(a: Scalar | ArrayLike, b: Scalar | ArrayLike, x: Scalar | ArrayLike) -> Doubles: ...
@overload
def erf(x: Scalar) -> Number:
    """The error function."""
@overload
def erf(x: Scalar | ArrayLike) -> Doubles: ...
@overload
def erfc(x: Scalar) -> Number:
    """1 - erf(x), accurate when tiny."""
@overload
def erfc(x: Scalar | ArrayLike) -> Doubles: ...
@overload
def erfinv(x: Scalar) -> Number:
    """The inverse of `erf`, from -1 to 1."""
@overload
def erfinv(x: Scalar | ArrayLike) -> Doubles: ...
@overload
def bessel_j(nu: Scalar, x: Scalar) -> Number:
    """The Bessel function of the first kind."""
@overload
def bessel_j(nu: Scalar | ArrayLike, x: Scalar | ArrayLike) -> Doubles: ...
@overload
def bessel_y(nu: Scalar, x: Scalar) -> Number:
    """The Bessel function of the second kind."""
@overload
def bessel_y(nu: Scalar | ArrayLike, x: Scalar | ArrayLike) -> Doubles: ...
@overload
def bessel_i(nu: Scalar, x: Scalar) -> Number:
    """The modified Bessel function of the first kind."""
@overload
def bessel_i(nu: Scalar | ArrayLike, x: Scalar | ArrayLike) -> Doubles: ...
@overload
def bessel_k(nu: Scalar, x: Scalar) -> Number:
    """The modified Bessel function of the second kind."""
@overload
def bessel_k(nu: Scalar | ArrayLike, x: Scalar | ArrayLike) -> Doubles: ...
@overload
def factorial(n: Scalar) -> Number:
    """gamma(n + 1)."""
@overload
def factorial(n: Scalar | ArrayLike) -> Doubles: ...
@overload
def binomial(n: Scalar, k: Scalar) -> Number:
    """The binomial coefficient."""
@overload
def binomial(n: Scalar | ArrayLike, k: Scalar | ArrayLike) -> Doubles: ...
@overload
def exp(x: Scalar) -> Number:
    """The exponential."""
@overload
def exp(x: Scalar | ArrayLike) -> Doubles: ...
@overload
def expm1(x: Scalar) -> Number:
    """exp(x) - 1."""
@overload
def expm1(x: Scalar | ArrayLike) -> Doubles: ...
@overload
def log(x: Scalar) -> Number:
    """The natural logarithm."""
@overload
def log(x: Scalar | ArrayLike) -> Doubles: ...
@overload
def log1p(x: Scalar) -> Number:
    """log(1 + x)."""
@overload
def log1p(x: Scalar | ArrayLike) -> Doubles: ...
@overload
def log2(x: Scalar) -> Number:
    """The logarithm to base 2."""
@overload
def log2(x: Scalar | ArrayLike) -> Doubles: ...
@overload
def log10(x: Scalar) -> Number:
    """The logarithm to base 10."""
@overload
def log10(x: Scalar | ArrayLike) -> Doubles: ...
@overload
def sqrt(x: Scalar) -> Number:
    """The square root."""
@overload
def sqrt(x: Scalar | ArrayLike) -> Doubles: ...
@overload
def abs(x: Scalar) -> Number:
    """The modulus."""
@overload
def abs(x: Scalar | ArrayLike) -> Doubles: ...
@overload
def re(x: Scalar) -> Number:
    """The real part."""
@overload
def re(x: Scalar | ArrayLike) -> Doubles: ...
@overload
def im(x: Scalar) -> Number:
    """The imaginary part."""
@overload
def im(x: Scalar | ArrayLike) -> Doubles: ...
@overload
def arg(x: Scalar) -> Number:
    """The argument, in (-pi, pi]."""
@overload
def arg(x: Scalar | ArrayLike) -> Doubles: ...
@overload
def conj(x: Scalar) -> Number:
    """The complex conjugate."""
@overload
def conj(x: Scalar | ArrayLike) -> Doubles: ...
@overload
def sign(x: Scalar) -> Number:
    """x / abs(x), and 0 at 0."""
@overload
def sign(x: Scalar | ArrayLike) -> Doubles: ...
@overload
def floor(x: Scalar) -> Number:
    """The greatest whole number that is not above x."""
@overload
def floor(x: Scalar | ArrayLike) -> Doubles: ...
@overload
def ceil(x: Scalar) -> Number:
    """The least whole number that is not below x."""
@overload
def ceil(x: Scalar | ArrayLike) -> Doubles: ...
@overload
def sin(x: Scalar) -> Number:
    """The sine."""
@overload
def sin(x: Scalar | ArrayLike) -> Doubles: ...
@overload
def cos(x: Scalar) -> Number:
    """The cosine."""
@overload
def cos(x: Scalar | ArrayLike) -> Doubles: ...
@overload
def tan(x: Scalar) -> Number:
    """The tangent."""
@overload
def tan(x: Scalar | ArrayLike) -> Doubles: ...
@overload
def asin(x: Scalar) -> Number:
    """The arcsine."""
@overload
def asin(x: Scalar | ArrayLike) -> Doubles: ...
@overload
def acos(x: Scalar) -> Number:
    """The arccosine."""
@overload
def acos(x: Scalar | ArrayLike) -> Doubles: ...
@overload
def atan(x: Scalar) -> Number:
    """The arctangent."""
@overload
def atan(x: Scalar | ArrayLike) -> Doubles: ...
@overload
def sinh(x: Scalar) -> Number:
    """The hyperbolic sine."""
@overload
def sinh(x: Scalar | ArrayLike) -> Doubles: ...
@overload
def cosh(x: Scalar) -> Number:
    """The hyperbolic cosine."""
@overload
def cosh(x: Scalar | ArrayLike) -> Doubles: ...
@overload
def tanh(x: Scalar) -> Number:
    """The hyperbolic tangent."""
@overload
def tanh(x: Scalar | ArrayLike) -> Doubles: ...
@overload
def asinh(x: Scalar) -> Number:
    """The inverse of `sinh`."""
@overload
def asinh(x: Scalar | ArrayLike) -> Doubles: ...
@overload
def acosh(x: Scalar) -> Number:
    """The inverse of `cosh`."""
@overload
def acosh(x: Scalar | ArrayLike) -> Doubles: ...
@overload
def atanh(x: Scalar) -> Number:
    """The inverse of `tanh`."""
@overload
def atanh(x: Scalar | ArrayLike) -> Doubles: ...
@overload
def arrhenius(celsius: Scalar) -> Number:
    """11604.518 / (celsius + 273.15). In a formula for a log life, its coefficient is the activation energy in eV."""
@overload
def arrhenius(celsius: Scalar | ArrayLike) -> Doubles: ...
@overload
def min(*x: Scalar) -> Number:
    """The least of some real numbers, or of a list of them."""
@overload
def min(*x: Scalar | ArrayLike) -> Doubles: ...
@overload
def max(*x: Scalar) -> Number:
    """The greatest of some real numbers, or of a list of them."""
@overload
def max(*x: Scalar | ArrayLike) -> Doubles: ...
@overload
def if_(test: Scalar, a: Scalar, b: Scalar) -> Number:
    """`a` where the comparison `test` holds, and `b` elsewhere."""
@overload
def if_(test: Scalar | ArrayLike, a: Scalar | ArrayLike, b: Scalar | ArrayLike) -> Doubles: ...
@overload
def sum(f: Callable[[Number], Any] | str, lo: Scalar, hi: Scalar) -> Number:
    """The sum of f over the integers from lo to hi. Either may be infinite."""
@overload
def sum(f: Callable[[Number], Any] | str, lo: Scalar | ArrayLike, hi: Scalar | ArrayLike) -> Doubles: ...
@overload
def prod(f: Callable[[Number], Any] | str, lo: Scalar, hi: Scalar) -> Number:
    """The product of f over the integers from lo to hi. Either may be infinite."""
@overload
def prod(f: Callable[[Number], Any] | str, lo: Scalar | ArrayLike, hi: Scalar | ArrayLike) -> Doubles: ...
@overload
def integral(f: Callable[[Number], Any] | str, a: Scalar, b: Scalar) -> Number:
    """The integral of f from a to b, which may be infinite or complex."""
@overload
def integral(f: Callable[[Number], Any] | str, a: Scalar | ArrayLike, b: Scalar | ArrayLike) -> Doubles: ...
@overload
def fractional_integral(f: Callable[[Number], Any] | str, alpha: Scalar, x: Scalar, delta: Scalar = 1) -> Number:
    """The integral of (x^delta - t^delta)^(alpha - 1) f(t) / gamma(alpha) from 0 to x: at delta = 1, Riemann and Liouville's, and for a negative alpha their derivative."""
@overload
def fractional_integral(f: Callable[[Number], Any] | str, alpha: Scalar | ArrayLike, x: Scalar | ArrayLike, delta: Scalar | ArrayLike = 1) -> Doubles: ...
@overload
def caputo(f: Callable[[Number], Any] | str, alpha: Scalar, x: Scalar) -> Number:
    """Caputo's derivative of order alpha, from 0."""
@overload
def caputo(f: Callable[[Number], Any] | str, alpha: Scalar | ArrayLike, x: Scalar | ArrayLike) -> Doubles: ...
@overload
def pathway_integral(f: Callable[[Number], Any] | str, eta: Scalar, alpha: Scalar, a: Scalar, x: Scalar) -> Number:
    """Nair's operator: x^eta times the integral of (1 - a (1 - alpha) t / x)^(eta / (1 - alpha)) f(t), while that bracket is positive."""
@overload
def pathway_integral(f: Callable[[Number], Any] | str, eta: Scalar | ArrayLike, alpha: Scalar | ArrayLike, a: Scalar | ArrayLike, x: Scalar | ArrayLike) -> Doubles: ...
@overload
def solve(f: Callable[[Number], Any] | str, lo: Scalar, hi: Scalar) -> Number:
    """A root of f between lo and hi, at which it must have opposite signs."""
@overload
def solve(f: Callable[[Number], Any] | str, lo: Scalar | ArrayLike, hi: Scalar | ArrayLike) -> Doubles: ...
@overload
def findroot(f: Callable[[Number], Any] | str, start: Scalar) -> Number:
    """A root of f near the start. It may be complex."""
@overload
def findroot(f: Callable[[Number], Any] | str, start: Scalar | ArrayLike) -> Doubles: ...
@overload
def derivative(f: Callable[[Number], Any] | str, x: Scalar, n: Scalar = 1) -> Number:
    """The nth derivative of f at x."""
@overload
def derivative(f: Callable[[Number], Any] | str, x: Scalar | ArrayLike, n: Scalar | ArrayLike = 1) -> Doubles: ...
@overload
def argmin(f: Callable[[Number], Any] | str, a: Scalar, b: Scalar) -> Number:
    """The point from a to b at which f is least."""
@overload
def argmin(f: Callable[[Number], Any] | str, a: Scalar | ArrayLike, b: Scalar | ArrayLike) -> Doubles: ...
@overload
def argmax(f: Callable[[Number], Any] | str, a: Scalar, b: Scalar) -> Number:
    """The point from a to b at which f is greatest."""
@overload
def argmax(f: Callable[[Number], Any] | str, a: Scalar | ArrayLike, b: Scalar | ArrayLike) -> Doubles: ...
@overload
def inverse_laplace(f: Callable[[Number], Any] | str, t: Scalar) -> Number:
    """The function whose Laplace transform is f, at a positive t."""
@overload
def inverse_laplace(f: Callable[[Number], Any] | str, t: Scalar | ArrayLike) -> Doubles: ...
def Exponential(rate: Scalar | ArrayLike) -> Law:
    """sf = exp(-rate x)."""
def Gamma(shape: Scalar | ArrayLike, scale: Scalar | ArrayLike | None = None, rate: Scalar | ArrayLike | None = None) -> Law:
    """pdf ~ x^(shape - 1) exp(-x / scale). Give the scale, or the rate by name."""
def Weibull(shape: Scalar | ArrayLike, scale: Scalar | ArrayLike) -> Law:
    """sf = exp(-(x / scale)^shape)."""
def Pathway(a: Scalar | ArrayLike, delta: Scalar | ArrayLike, eta: Scalar | ArrayLike, q: Scalar | ArrayLike, gamma: Scalar | ArrayLike | None = None) -> Law:
    """pdf ~ x^gamma [1 - a (1 - q) x^delta]^(eta / (1 - q)), and x^gamma exp(-a eta x^delta) at q = 1."""
def QWeibull(shape: Scalar | ArrayLike, scale: Scalar | ArrayLike, q: Scalar | ArrayLike) -> Law:
    """`Pathway(scale^-shape, shape, 1, q)`: its identifiable form, for q < 2."""
def Normal(mu: Scalar | ArrayLike, sigma: Scalar | ArrayLike) -> Law:
    """The normal law."""
def LogNormal(mu: Scalar | ArrayLike, sigma: Scalar | ArrayLike) -> Law:
    """The law of exp(X), for a normal X."""
def Uniform(lo: Scalar | ArrayLike, hi: Scalar | ArrayLike) -> Law:
    """The uniform law."""
def Beta(a: Scalar | ArrayLike, b: Scalar | ArrayLike) -> Law:
    """pdf ~ x^(a - 1) (1 - x)^(b - 1)."""
def LogLogistic(shape: Scalar | ArrayLike, scale: Scalar | ArrayLike) -> Law:
    """sf = 1 / (1 + (x / scale)^shape)."""
def Frechet(shape: Scalar | ArrayLike, scale: Scalar | ArrayLike) -> Law:
    """cdf = exp(-(x / scale)^-shape)."""
def Lindley(theta: Scalar | ArrayLike) -> Law:
    """pdf = theta^2 (1 + x) exp(-theta x) / (1 + theta)."""
def GeneralizedGamma(shape: Scalar | ArrayLike, power: Scalar | ArrayLike, scale: Scalar | ArrayLike) -> Law:
    """pdf ~ u^(shape power - 1) exp(-u^power), with u = x / scale."""
def GammaWeibull(alpha: Scalar | ArrayLike, mu: Scalar | ArrayLike, a: Scalar | ArrayLike, kappa: Scalar | ArrayLike) -> Law:
    """pdf ~ x^(alpha - 1) exp(-mu x - a x^kappa)."""
def Kratzel(gamma: Scalar | ArrayLike, b1: Scalar | ArrayLike, delta1: Scalar | ArrayLike, b2: Scalar | ArrayLike, delta2: Scalar | ArrayLike) -> Law:
    """pdf ~ x^gamma exp(-b1 x^delta1 - b2 x^-delta2)."""
def FoxH(m: Scalar | ArrayLike, n: Scalar | ArrayLike, a: Iterable[Any], b: Iterable[Any], scale: Scalar | ArrayLike = 1) -> Law:
    """pdf ~ `foxh(m, n, a, b, x / scale)`."""
def TransmutedWeibull(shape: Scalar | ArrayLike, scale: Scalar | ArrayLike, lambda_: Scalar | ArrayLike) -> Law:
    """cdf = (1 + lambda) W - lambda W^2, with W the Weibull cdf and lambda from -1 to 1."""
def ExponentiatedWeibull(shape: Scalar | ArrayLike, scale: Scalar | ArrayLike, power: Scalar | ArrayLike) -> Law:
    """cdf = W^power, with W the Weibull cdf."""
def ModifiedWeibull(a: Scalar | ArrayLike, b: Scalar | ArrayLike, shape: Scalar | ArrayLike) -> Law:
    """sf = exp(-a x - b x^shape)."""
def Gompertz(a: Scalar | ArrayLike, b: Scalar | ArrayLike) -> Law:
    """hazard = a exp(b x)."""
def BurrXII(c: Scalar | ArrayLike, k: Scalar | ArrayLike, scale: Scalar | ArrayLike) -> Law:
    """sf = (1 + (x / scale)^c)^-k."""
def Lomax(shape: Scalar | ArrayLike, scale: Scalar | ArrayLike) -> Law:
    """sf = (1 + x / scale)^-shape."""
def Pareto(shape: Scalar | ArrayLike, scale: Scalar | ArrayLike) -> Law:
    """sf = (scale / x)^shape, from x = scale on."""
def Rayleigh(scale: Scalar | ArrayLike) -> Law:
    """sf = exp(-(x / scale)^2 / 2)."""
def BirnbaumSaunders(shape: Scalar | ArrayLike, scale: Scalar | ArrayLike) -> Law:
    """(sqrt(u) - 1 / sqrt(u)) / shape is standard normal, with u = x / scale."""
def InverseGaussian(mean: Scalar | ArrayLike, shape: Scalar | ArrayLike) -> Law:
    """pdf ~ x^-1.5 exp(-shape (x - mean)^2 / (2 mean^2 x))."""
def Gumbel(mu: Scalar | ArrayLike, sigma: Scalar | ArrayLike) -> Law:
    """The law of the maximum: cdf = exp(-exp(-(x - mu) / sigma))."""
def Logistic(mu: Scalar | ArrayLike, sigma: Scalar | ArrayLike) -> Law:
    """cdf = 1 / (1 + exp(-(x - mu) / sigma))."""
def Stable(alpha: Scalar | ArrayLike, beta: Scalar | ArrayLike) -> Law:
    """The standard stable law, in Nolan's parametrisation 1."""
def Kumaraswamy(a: Scalar | ArrayLike, b: Scalar | ArrayLike) -> Law:
    """sf = (1 - x^a)^b, between 0 and 1."""
def Mixture(parts: Iterable[Any]) -> Law:
    """A list of pairs (weight, distribution), whose weights sum to 1."""
def FromSurvival(f: Callable[[Number], Any] | str, support: Iterable[Any] | None = None) -> Law:
    """Your own law, from its survival function."""
def FromCdf(f: Callable[[Number], Any] | str, support: Iterable[Any] | None = None) -> Law:
    """Your own law, from its distribution function."""
def FromHazard(f: Callable[[Number], Any] | str, support: Iterable[Any] | None = None) -> Law:
    """Your own law, from its hazard."""
def FromDensity(f: Callable[[Number], Any] | str, support: Iterable[Any] | None = None) -> Law:
    """Your own law, from any multiple of its density."""
def exponentiated(D: Law, a: Scalar | ArrayLike) -> Law:
    """cdf = G^a, where G is the cdf of D."""
def kumaraswamy(D: Law, a: Scalar | ArrayLike, b: Scalar | ArrayLike) -> Law:
    """cdf = 1 - (1 - G^a)^b."""
def beta_generated(D: Law, a: Scalar | ArrayLike, b: Scalar | ArrayLike) -> Law:
    """The cdf of `Beta(a, b)` at G."""
def marshall_olkin(D: Law, p: Scalar | ArrayLike) -> Law:
    """sf = p S / (1 - (1 - p) S), where S is the sf of D."""
def alpha_power(D: Law, alpha: Scalar | ArrayLike) -> Law:
    """cdf = (alpha^G - 1) / (alpha - 1), and G at alpha = 1."""
def transmuted(D: Law, lambda_: Scalar | ArrayLike) -> Law:
    """cdf = (1 + lambda) G - lambda G^2, with lambda from -1 to 1."""
def shift(D: Law, by: Scalar | ArrayLike) -> Law:
    """The law of X + by."""
def scale(D: Law, by: Scalar | ArrayLike) -> Law:
    """The law of by X, for positive `by`."""
def inverse(D: Law) -> Law:
    """The law of 1 / X."""
def power(D: Law, r: Scalar | ArrayLike) -> Law:
    """The law of X^r."""
def log_of(D: Law) -> Law:
    """The law of log(X)."""
def exp_of(D: Law) -> Law:
    """The law of exp(X)."""
def truncate(D: Law, lo: Scalar | ArrayLike, hi: Scalar | ArrayLike | None = None) -> Law:
    """The law of X given lo < X <= hi."""
def order_statistic(D: Law, k: Scalar | ArrayLike, n: Scalar | ArrayLike) -> Law:
    """The law of the k-th smallest of n independent variables."""
def scale_hazard(D: Law, by: Scalar | ArrayLike) -> Law:
    """The law whose survival function is sf^by."""
def product(*D: Law | Copies | Iterable[Law | Copies]) -> Law:
    """The law of a product of independent variables that are not negative."""
def ratio(numerator: Law, denominator: Law) -> Law:
    """The law of a quotient of independent variables that are not negative."""
@overload
def pdf(D: Law, t: Scalar) -> Number:
    """The density."""
@overload
def pdf(D: Law, t: Scalar | ArrayLike) -> Doubles: ...
@overload
def cdf(D: Law, t: Scalar) -> Number:
    """The distribution function, P(X <= t)."""
@overload
def cdf(D: Law, t: Scalar | ArrayLike) -> Doubles: ...
@overload
def sf(D: Law, t: Scalar) -> Number:
    """The survival function, P(X > t)."""
@overload
def sf(D: Law, t: Scalar | ArrayLike) -> Doubles: ...
@overload
def logpdf(D: Law, t: Scalar) -> Number:
    """The log of the density."""
@overload
def logpdf(D: Law, t: Scalar | ArrayLike) -> Doubles: ...
@overload
def logcdf(D: Law, t: Scalar) -> Number:
    """The log of the distribution function."""
@overload
def logcdf(D: Law, t: Scalar | ArrayLike) -> Doubles: ...
@overload
def logsf(D: Law, t: Scalar) -> Number:
    """The log of the survival function."""
@overload
def logsf(D: Law, t: Scalar | ArrayLike) -> Doubles: ...
@overload
def hazard(D: Law, t: Scalar) -> Number:
    """pdf / sf."""
@overload
def hazard(D: Law, t: Scalar | ArrayLike) -> Doubles: ...
@overload
def cumhazard(D: Law, t: Scalar) -> Number:
    """The cumulative hazard, -log(sf)."""
@overload
def cumhazard(D: Law, t: Scalar | ArrayLike) -> Doubles: ...
@overload
def reversed_hazard(D: Law, t: Scalar) -> Number:
    """pdf / cdf."""
@overload
def reversed_hazard(D: Law, t: Scalar | ArrayLike) -> Doubles: ...
@overload
def aging_intensity(D: Law, t: Scalar) -> Number:
    """t hazard / cumhazard."""
@overload
def aging_intensity(D: Law, t: Scalar | ArrayLike) -> Doubles: ...
@overload
def mrl(D: Law, t: Scalar) -> Number:
    """The mean residual life, E[X - t given X > t]."""
@overload
def mrl(D: Law, t: Scalar | ArrayLike) -> Doubles: ...
@overload
def mean_inactivity(D: Law, t: Scalar) -> Number:
    """The mean inactivity time, E[t - X given X <= t]."""
@overload
def mean_inactivity(D: Law, t: Scalar | ArrayLike) -> Doubles: ...
@overload
def quantile(D: Law, p: Scalar) -> Number:
    """The point below which the probability is p."""
@overload
def quantile(D: Law, p: Scalar | ArrayLike) -> Doubles: ...
@overload
def isf(D: Law, p: Scalar) -> Number:
    """The point above which the probability is p."""
@overload
def isf(D: Law, p: Scalar | ArrayLike) -> Doubles: ...
def median(D: Law) -> Number:
    """The quantile at 0.5."""
def mode(D: Law) -> Number:
    """The point at which the density is highest. It is an error if there are several."""
@overload
def moment(D: Law, r: Scalar) -> Number:
    """E[X^r], for real r. It is `inf` where a tail is too heavy."""
@overload
def moment(D: Law, r: Scalar | ArrayLike) -> Doubles: ...
@overload
def incomplete_moment(D: Law, r: Scalar, t: Scalar) -> Number:
    """The part of E[X^r] that comes from X <= t."""
@overload
def incomplete_moment(D: Law, r: Scalar | ArrayLike, t: Scalar | ArrayLike) -> Doubles: ...
def mean(D: Law) -> Number:
    """The mean, or mean time to failure."""
def variance(D: Law) -> Number:
    """The variance."""
def skewness(D: Law) -> Number:
    """The skewness."""
def kurtosis(D: Law) -> Number:
    """The kurtosis, not the excess: it is 3 for a normal law."""
def expect(D: Law, f: Callable[[Number], Any] | str) -> Number:
    """E[f(X)]."""
@overload
def mgf(D: Law, s: Scalar) -> Number:
    """The moment generating function, E[exp(s X)]."""
@overload
def mgf(D: Law, s: Scalar | ArrayLike) -> Doubles: ...
def entropy(D: Law) -> Number:
    """Shannon's entropy, in nats."""
@overload
def renyi_entropy(D: Law, order: Scalar) -> Number:
    """log(integral of pdf^order) / (1 - order), and Shannon's entropy at order 1."""
@overload
def renyi_entropy(D: Law, order: Scalar | ArrayLike) -> Doubles: ...
@overload
def lorenz(D: Law, p: Scalar) -> Number:
    """The share of the mean that comes from the lowest share p of the values."""
@overload
def lorenz(D: Law, p: Scalar | ArrayLike) -> Doubles: ...
def gini(D: Law) -> Number:
    """Gini's index."""
def hazard_shape(D: Law) -> str:
    """constant, increasing, decreasing, bathtub, unimodal, or the hazard's stretches in order: a numerical finding."""
def aging_classes(D: Law) -> list[str]:
    """Whether the hazard (IFR, DFR), its average (IFRA, DFRA) and the aging intensity (IAI, DAI) increase or decrease: a numerical finding."""
def series(*D: Law | Copies | Joint | Scalar | Iterable[Any]) -> Law:
    """The system that works while all its components do. In any system but cold standby, one joint law may stand for them all, and a number is a component that works with that probability."""
def parallel(*D: Law | Copies | Joint | Scalar | Iterable[Any]) -> Law:
    """The system that works while any component does."""
def k_out_of_n(k: Scalar | ArrayLike, *D: Law | Copies | Joint | Scalar | Iterable[Any]) -> Law:
    """The system that works while k components do."""
def coherent(paths: Iterable[Any], *D: Law | Copies | Joint | Scalar | Iterable[Any]) -> Law:
    """The system with these minimal path sets, such as `[[1, 2], [1, 3]]`."""
def cold_standby(*D: Law | Copies | Iterable[Law | Copies]) -> Law:
    """The system whose components' lifetimes add."""
def copies(D: Law | Scalar, n: Scalar | ArrayLike) -> Copies:
    """n independent components, in any system or product."""
@overload
def importance(system: Law, i: Scalar, t: Scalar, kind: str = 'birnbaum') -> Number:
    """The importance of component i at time t: "birnbaum", "criticality", "fussell_vesely", "raw" or "rrw". Components count from 1 as they are written, through all subsystems."""
@overload
def importance(system: Law, i: Scalar | ArrayLike, t: Scalar | ArrayLike, kind: str = 'birnbaum') -> Doubles: ...
def cut_sets(system: Law) -> list[list[int]]:
    """The least sets of components whose failure fails the system."""
def path_sets(system: Law) -> list[list[int]]:
    """The least sets of components that keep it working."""
@overload
def incidence(causes: Iterable[Law | Copies] | Copies, i: Scalar, t: Scalar) -> Number:
    """The probability that the i-th of some independent causes is the first to fail, and fails by t."""
@overload
def incidence(causes: Iterable[Law | Copies] | Copies, i: Scalar | ArrayLike, t: Scalar | ArrayLike) -> Doubles: ...
@overload
def survivor_equivalence(improved: Law, original: Law, t: Scalar) -> Number:
    """The ratio of two survival functions."""
@overload
def survivor_equivalence(improved: Law, original: Law, t: Scalar | ArrayLike) -> Doubles: ...
@overload
def equivalence_factor(component: Law, structure: str, reduced: Scalar, duplicated: Scalar, t: Scalar, reduction: str = 'time') -> Number:
    """The rho at which reducing so many components equals hot-duplicating so many, in a "series" or "parallel" structure. Reduction is `scale(D, 1 / rho)`, or with "hazard" it is `scale_hazard(D, rho)`."""
@overload
def equivalence_factor(component: Law, structure: str, reduced: Scalar | ArrayLike, duplicated: Scalar | ArrayLike, t: Scalar | ArrayLike, reduction: str = 'time') -> Doubles: ...
def MarshallOlkin(shocks: Iterable[Any], shapes: Iterable[Any] | None = None) -> Joint:
    """Shocks such as `[([1], 1), ([2], 2), ([1, 2], 0.5)]` each kill a set of components at a rate. Component i ages as t^shape_i."""
def Lee(shocks: Iterable[Any], shape: Scalar | ArrayLike, factors: Iterable[Any]) -> Joint:
    """The same shocks, where component i ages as (factor_i t)^shape."""
def GumbelI(terms: Iterable[Any]) -> Joint:
    """S = exp(-sum of rate prod t_i), over terms written as shocks are."""
def Crowder(rates: Iterable[Any], shapes: Iterable[Any], l: Scalar | ArrayLike, gamma: Scalar | ArrayLike = 0) -> Joint:
    """S = exp(gamma^l - (gamma + sum u_i)^l), with u_i = rate_i t_i^shape_i. gamma = 0 is Hougaard's law and Lee II."""
def LuBhattacharyyaI(rates: Iterable[Any], shapes: Iterable[Any], delta: Scalar | ArrayLike, m: Scalar | ArrayLike) -> Joint:
    """S = exp(-sum u_i - delta (sum u_i^(1 / m))^m)."""
def LuBhattacharyyaII(rates: Iterable[Any], shapes: Iterable[Any], gamma: Scalar | ArrayLike) -> Joint:
    """S = 1 / (1 + (sum expm1(u_i)^(1 / gamma))^gamma)."""
def FGM(marginals: Iterable[Law | Copies] | Copies, gamma: Scalar | ArrayLike, on: str = 'sf') -> Joint:
    """S = prod S_i (1 + gamma prod F_i), on a list of any laws. On exponentials it is Gumbel II. With on = "cdf", any copula couples the distribution functions instead."""
def Clayton(marginals: Iterable[Law | Copies] | Copies, theta: Scalar | ArrayLike, on: str = 'sf') -> Joint:
    """S = (sum S_i^-theta - n + 1)^(-1 / theta). On exponentials it is Oakes's law."""
def GumbelHougaard(marginals: Iterable[Law | Copies] | Copies, theta: Scalar | ArrayLike, on: str = 'sf') -> Joint:
    """S = exp(-(sum (-log S_i)^theta)^(1 / theta)). On exponentials it is Gumbel III."""
def Frank(marginals: Iterable[Law | Copies] | Copies, theta: Scalar | ArrayLike, on: str = 'sf') -> Joint:
    """S = -log(1 + prod expm1(-theta S_i) / expm1(-theta)^(n - 1)) / theta. A pair may have a negative theta."""
def GaussianCopula(marginals: Iterable[Law | Copies] | Copies, rho: Scalar | ArrayLike, on: str = 'sf') -> Joint:
    """A pair whose normal scores are bivariate normal, with correlation rho."""
def Freund(a: Scalar | ArrayLike, b: Scalar | ArrayLike, a_after: Scalar | ArrayLike, b_after: Scalar | ArrayLike) -> Joint:
    """Two components fail at rates a and b, and the survivor goes on at its later rate."""
def BlockBasu(rate1: Scalar | ArrayLike, rate2: Scalar | ArrayLike, rate12: Scalar | ArrayLike) -> Joint:
    """Marshall and Olkin's pair, given that they do not fail at once."""
def Sarkar(rate1: Scalar | ArrayLike, rate2: Scalar | ArrayLike, rate12: Scalar | ArrayLike) -> Joint:
    """A pair with Marshall and Olkin's marginals and minimum, but no ties."""
def Downton(rate1: Scalar | ArrayLike, rate2: Scalar | ArrayLike, rho: Scalar | ArrayLike) -> Joint:
    """Two exponentials with correlation rho, from a shared geometric number of stages."""
def Cowan(rate1: Scalar | ArrayLike, rate2: Scalar | ArrayLike, phi: Scalar | ArrayLike) -> Joint:
    """S = exp(-(x + y + sqrt(x^2 + y^2 - 2 x y cos(phi))) / 2), with x = rate1 t_1 and y = rate2 t_2."""
def joint_sf(J: Joint, times: Iterable[Any]) -> Number:
    """The probability that each component outlives its own time."""
def joint_cdf(J: Joint, times: Iterable[Any]) -> Number:
    """The probability that each component has failed by its own time."""
def joint_pdf(J: Joint, times: Iterable[Any]) -> Number:
    """The joint density. Components that one shock kills have the density along their tie."""
def marginal(J: Joint, i: Scalar | ArrayLike) -> Law:
    """The law of component i."""
@overload
def correlation(J: Joint, i: Scalar = 1, j: Scalar = 2) -> Number:
    """Pearson's correlation of components i and j."""
@overload
def correlation(J: Joint, i: Scalar | ArrayLike = 1, j: Scalar | ArrayLike = 2) -> Doubles: ...
@overload
def kendall_tau(J: Joint, i: Scalar = 1, j: Scalar = 2) -> Number:
    """Kendall's tau of components i and j."""
@overload
def kendall_tau(J: Joint, i: Scalar | ArrayLike = 1, j: Scalar | ArrayLike = 2) -> Doubles: ...
def independent(J: Joint) -> Joint:
    """Independent components with the true marginals."""
def uncoupled(J: Joint) -> Joint:
    """The joint law with its interaction terms dropped."""
@overload
def independence_error(system: Law, measure: str, t: Scalar, baseline: str = 'independent') -> Number:
    """(dependent - baseline) / baseline, of "sf", "hazard", "reversed_hazard", "mrl" or "aging_intensity". The other baseline is "uncoupled"."""
@overload
def independence_error(system: Law, measure: str, t: Scalar | ArrayLike, baseline: str = 'independent') -> Doubles: ...
def orthant_dependence(J: Joint) -> list[str]:
    """Which hold of positive and negative dependence in the upper orthant (PUOD, NUOD) and the lower (PLOD, NLOD): a numerical finding."""
def order(X: Law, Y: Law, kind: str) -> str:
    """less, greater, equal or neither, in the order "st", "fr", "rfr", "mrl", "lr", "af" or "ai": a numerical finding."""
@overload
def reliability(strength: Law | Joint, stress: Law | None = None, s: Scalar = 1, k: Scalar = 1) -> Number:
    """The probability that at least s of k independent strengths exceed one common stress. `reliability(J)` is P(X1 > X2) for a joint law of a pair, and a tie does not count."""
@overload
def reliability(strength: Law | Joint, stress: Law | None = None, s: Scalar | ArrayLike = 1, k: Scalar | ArrayLike = 1) -> Doubles: ...
@overload
def unreliability(strength: Law, stress: Law, s: Scalar = 1, k: Scalar = 1) -> Number:
    """1 - reliability, accurate when tiny."""
@overload
def unreliability(strength: Law, stress: Law, s: Scalar | ArrayLike = 1, k: Scalar | ArrayLike = 1) -> Doubles: ...
def standby(pairs: Iterable[Any]) -> Number:
    """The probability that some component holds, for pairs (strength, stress) tried in order."""
@overload
def standby_marginal(pairs: Iterable[Any], i: Scalar) -> Number:
    """The probability that component i is the first to hold."""
@overload
def standby_marginal(pairs: Iterable[Any], i: Scalar | ArrayLike) -> Doubles: ...
@overload
def cascade(strengths: Iterable[Law | Copies] | Copies, stress: Law, factor: Scalar) -> Number:
    """The probability that some component holds, where component i meets factor^(i - 1) times one draw of the stress."""
@overload
def cascade(strengths: Iterable[Law | Copies] | Copies, stress: Law, factor: Scalar | ArrayLike) -> Doubles: ...
