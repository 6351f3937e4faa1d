"""A model in foxrel's language as its defining integral, written as a user of mpmath or SciPy would."""

import ast
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import mpmath
from scipy.integrate import quad

Curve = Callable[[Any], Any]


@dataclass
class Law:
    """A density and a survival function on (0, end)."""

    pdf: Curve
    sf: Curve
    end: Any


class Integrals:
    """The laws and measures of the reference cases, in mpmath's numbers or in doubles."""

    def __init__(self, precise: bool) -> None:
        self.precise = precise
        self.math: Any = mpmath if precise else math
        self.loggamma: Curve = mpmath.loggamma if precise else math.lgamma

    def integrate(self, f: Curve, start: Any, end: Any) -> Any:
        """Integrate to the working precision, or to what `--double` promises."""
        return mpmath.quad(f, [start, end]) if self.precise else quad(f, start, end, epsabs=0, epsrel=1e-12)[0]

    def pathway(self, a: Any, delta: Any, eta: Any, q: Any, gamma: Any = None) -> Law:
        """Give the density for any gamma, and the survival function for the default."""
        exp, log1p, loggamma = self.math.exp, self.math.log1p, self.loggamma
        gamma = delta - 1 if gamma is None else gamma
        p = (gamma + 1) / delta
        if q == 1:
            rate = a * eta
            front = delta * rate**p / exp(loggamma(p))
            return Law(lambda x: front * x**gamma * exp(-rate * x**delta), lambda x: exp(-rate * x**delta), math.inf)
        c, m = a * (1 - q), eta / (1 - q)
        b = m + 1 if q < 1 else -m - p
        front = delta * abs(c) ** p * (b if p == 1 else exp(loggamma(p + b) - loggamma(p) - loggamma(b)))

        def decay(x: Any, power: Any) -> Any:
            w = c * x**delta
            return exp(power * log1p(-w)) if w < 1 else 0

        end = c ** (-1 / delta) if q < 1 else math.inf
        return Law(lambda x: front * x**gamma * decay(x, m), lambda x: decay(x, m + 1), end)

    def gammaweibull(self, alpha: Any, mu: Any, a: Any, kappa: Any) -> Curve:
        """Give the density without its constant."""
        exp = self.math.exp
        return lambda x: x ** (alpha - 1) * exp(-mu * x - a * x**kappa)

    def inverse(self, law: Law) -> Law:
        """Give the law of 1 / X."""
        return Law(lambda x: law.pdf(1 / x) / x**2, lambda x: 1 - law.sf(1 / x), math.inf)

    def series(self, first: Law, second: Law) -> tuple[Law, Law]:
        """Keep the two components."""
        return first, second

    def moment(self, system: tuple[Law, Law], r: Any) -> Any:
        """Integrate r t^(r - 1) times the system's survival function."""
        first, second = system[0].sf, system[1].sf
        return r * self.integrate(lambda t: t ** (r - 1) * first(t) * second(t), 0, min(law.end for law in system))

    def reliability(self, strength: Law, stress: Law) -> Any:
        """Integrate the stress's density times the strength's survival function."""
        pdf, sf = stress.pdf, strength.sf
        return self.integrate(lambda x: pdf(x) * sf(x), 0, min(strength.end, stress.end))

    def sf(self, density: Curve, t: Any) -> Any:
        """Divide a tail by the total."""
        return self.integrate(density, t, math.inf) / self.integrate(density, 0, math.inf)

    def mean(self, density: Curve) -> Any:
        """Divide the first moment by the total."""
        return self.integrate(lambda x: x * density(x), 0, math.inf) / self.integrate(density, 0, math.inf)

    def prepare(self, text: str) -> Callable[[], Any]:
        """Return the work of evaluating a model, which has been parsed already."""

        def build(node: ast.expr) -> Callable[[], Any]:
            match node:
                case ast.Call(ast.Name(name), arguments, named):
                    method = getattr(self, name.lower())
                    parts = [build(part) for part in [*arguments, *(keyword.value for keyword in named)]]
                    return lambda: method(*(part() for part in parts))
            literal = text[node.col_offset : node.end_col_offset]
            value = mpmath.mpf(literal) if self.precise else float(literal)
            return lambda: value

        return build(ast.parse(text, mode="eval").body)
