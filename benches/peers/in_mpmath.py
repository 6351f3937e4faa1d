"""A call in foxrel's language, evaluated as a user of mpmath would write it."""

import ast
import re
import signal
from collections.abc import Callable, Sequence
from fractions import Fraction
from types import FrameType
from typing import Any

import mpmath
from mpmath import inf, mp

Pairs = Sequence[tuple[Any, Any]]


def _number(x: Any) -> Any:
    return mpmath.mpf(x.numerator) / x.denominator if isinstance(x, Fraction) else x


def _numbers(values: Sequence[Any]) -> list[Any]:
    return [_number(x) for x in values]


def _meijerg(m: int, n: int, a: Sequence[Any], b: Sequence[Any], z: Any) -> Any:
    upper, lower, m, n = _numbers(a), _numbers(b), int(m), int(n)
    return mpmath.meijerg([upper[:n], upper[n:]], [lower[:m], lower[m:]], _number(z))


def _foxh(m: int, n: int, a: Pairs, b: Pairs, z: Any) -> Any:
    upper, lower = ([(_number(x), (scale.numerator, scale.denominator)) for x, scale in pairs] for pairs in (a, b))
    m, n = int(m), int(n)
    return mpmath.foxh([upper[:n], upper[n:]], [lower[:m], lower[m:]], _number(z))


def _wright(a: Pairs, b: Pairs, z: Any, first: Callable[[Any], Any] = mpmath.gamma) -> Any:
    upper, lower, z = [_numbers(pair) for pair in a], [_numbers(pair) for pair in b], _number(z)

    def term(k: Any) -> Any:
        above = [(first if j == 0 else mpmath.gamma)(x + scale * k) for j, (x, scale) in enumerate(upper)]
        below = [mpmath.rgamma(x + scale * k) for x, scale in lower]
        return mpmath.fprod(above + below) * z**k * mpmath.rgamma(k + 1)

    return mpmath.nsum(term, [0, inf])


def _mittag_leffler(*arguments: Any) -> Any:
    alpha, beta, z = _numbers(arguments)
    return mpmath.nsum(lambda k: z**k * mpmath.rgamma(alpha * k + beta), [0, inf])


def _kratzel(*arguments: Any) -> Any:
    gamma, b1, delta1, b2, delta2 = _numbers(arguments)
    return mpmath.quad(lambda t: t**gamma * mpmath.exp(-b1 * t**delta1 - b2 * t**-delta2), [0, 1, inf])


def _plain(function: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *arguments: function(*_numbers(arguments))


FUNCTIONS: dict[str, Callable[..., Any]] = {
    "foxh": _foxh,
    "meijerg": _meijerg,
    "hyper": lambda a, b, z: mpmath.hyper(_numbers(a), _numbers(b), _number(z)),
    "foxwright": _wright,
    "foxwright_upper": lambda a, x, b, z: _wright(a, b, z, lambda s: mpmath.gammainc(s, _number(x))),
    "foxwright_lower": lambda a, x, b, z: _wright(a, b, z, lambda s: mpmath.gammainc(s, 0, _number(x))),
    "mittag_leffler": _mittag_leffler,
    "kratzel": _kratzel,
    "gamma": _plain(mpmath.gamma),
    "loggamma": _plain(mpmath.loggamma),
    "digamma": _plain(mpmath.digamma),
    "gamma_upper": _plain(mpmath.gammainc),
    "gamma_lower": _plain(lambda a, x: mpmath.gammainc(a, 0, x)),
    "beta_lower": _plain(lambda a, b, x: mpmath.betainc(a, b, 0, x)),
    "bessel_i": _plain(mpmath.besseli),
    "bessel_k": _plain(mpmath.besselk),
    "erf": _plain(mpmath.erf),
    "erfc": _plain(mpmath.erfc),
}


def _argument(node: ast.expr, text: str) -> Any:
    """Read a literal exactly: a real one as a fraction."""
    match node:
        case ast.List(items) | ast.Tuple(items):
            return [_argument(item, text) for item in items]
        case ast.UnaryOp(ast.USub(), operand):
            return -_argument(operand, text)
        case ast.BinOp(left, ast.Mult(), right):
            return _number(_argument(left, text)) * _argument(right, text)
        case ast.BinOp(left, ast.Div(), right):
            return _argument(left, text) / _argument(right, text)
        case ast.BinOp(left, sign, right):
            imaginary = _argument(right, text)
            return _number(_argument(left, text)) + (imaginary if isinstance(sign, ast.Add) else -imaginary)
    literal = text[node.col_offset : node.end_col_offset]
    return mpmath.mpc(0, _number(Fraction(literal[:-1]))) if literal.endswith("j") else Fraction(literal)


def parse(call: str) -> tuple[str, list[Any]]:
    """Return the name and the arguments of a call whose arguments are literals."""
    text = re.sub(r"(\d)i\b", r"\1j", call)
    match ast.parse(text, mode="eval").body:
        case ast.Call(ast.Name(name), arguments):
            return name, [_argument(argument, text) for argument in arguments]
    raise ValueError(f"{call} is not a call")


def prepare(call: str) -> Callable[[], Any]:
    """Return the work of evaluating a call at the current precision."""
    name, arguments = parse(call)
    return lambda: FUNCTIONS[name](*arguments)


def attempt(work: Callable[[], Any], seconds: float) -> Any:
    """Return the result, or None if mpmath fails or takes too long."""

    def stop(_signal: int, _frame: FrameType | None) -> None:
        raise TimeoutError

    precision = mp.prec
    signal.signal(signal.SIGALRM, stop)
    try:
        signal.setitimer(signal.ITIMER_REAL, seconds)
        result = work()
        signal.setitimer(signal.ITIMER_REAL, 0)
    except (ArithmeticError, MemoryError, RecursionError, TimeoutError, TypeError, ValueError, mp.NoConvergence):
        signal.setitimer(signal.ITIMER_REAL, 0)
        result = None
    mp.prec = precision
    return result
