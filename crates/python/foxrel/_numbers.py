"""Exact numbers, whose digits are computed when they are asked for."""

import operator
import re
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ._errors import NoValueError
from ._terms import Rank, Term, numeric
from ._ufuncs import FORMULAS, OPERATORS
from ._values import ComplexDecimal, value

Plain: TypeAlias = complex | Fraction | Decimal | str | np.number

# The further digits from which a number is rounded.
_GUARD = 30


def settled(number: "Number") -> Any:
    """Return a number as it is or, if it has arrays and needs no variable, its array of doubles."""
    return value(number) if number._arrays and not number._variables else number


def _operator(sign: str, rank: Rank, is_reflected: bool = False) -> Callable[["Number", object], Any]:
    def method(own: "Number", other: object) -> Any:
        try:
            left, right = (numeric(other), own) if is_reflected else (own, numeric(other))
        except TypeError:
            return NotImplemented
        if rank == Rank.POWER:
            return settled(Number._of(f"{left._at(Rank.ATOM)}^{right._at(Rank.SIGN)}", (left, right), rank))
        result = Number._of(f"{left._at(max(rank, Rank.SUM))} {sign} {right._at(rank + 1)}", (left, right), rank)
        return value(result) if rank == Rank.COMPARISON and not result._variables else settled(result)

    return method


class Number(Term):
    """An exact number, such as `Number("1/3")` or `gamma(0.5)`. Arithmetic on it stays exact.

    `float()` or `complex()` gives its double, and `digits(n)` any number of digits. It prints with 15.
    """

    __slots__ = ()

    def __init__(self, number: "Plain | Number") -> None:
        self._take(numeric(number))

    def digits(self, n: int, *, prove: bool = False, max_work: float | None = None, max_bits: int | None = None) -> Any:
        """Return a Decimal of n significant digits, each of them right, or a ComplexDecimal.

        With `prove` the digits are proved, or else refused. `max_work` is the limit on work, in rough seconds for each
        100 digits, and `max_bits` that on the working precision.
        """
        return value(self, digits=operator.index(n), prove=prove, max_work=max_work, max_bits=max_bits)

    def __float__(self) -> float:
        if isinstance(found := value(self), complex):
            raise NoValueError(f"the value {found} is not real; use complex()")
        return float(found)

    def __complex__(self) -> complex:
        return complex(value(self))

    def __int__(self) -> int:
        return int(self.__floor__() if self >= 0 else self.__ceil__())

    def _through(self, function: str) -> "Number":
        return Number._of(f"{function}({self._text})", [self])

    def _whole(self, name: str) -> int:
        whole = self._through(name)
        return int(whole.digits(max(whole.digits(3).adjusted(), 0) + 3))

    def __floor__(self) -> int:
        return self._whole("floor")

    def __ceil__(self) -> int:
        return self._whole("ceil")

    def _decimal(self, places: int) -> Any:
        """Return enough digits to round at a decimal place."""
        rough = self.digits(3)
        if isinstance(rough, ComplexDecimal):
            raise NoValueError(f"the value {self} is not real")
        return self.digits(max(rough.adjusted() + 1 + places, 0) + _GUARD)

    def __round__(self, places: int | None = None) -> Any:
        found = self._decimal(places or 0)
        if found.is_finite() and found.adjusted() < -(places or 0) - 2:
            found = Decimal(0)
        return round(found) if places is None else float(round(Fraction(found), places))

    def __bool__(self) -> bool:
        self._check_closed()
        return bool(self != 0)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(value(self), dtype)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: object, **options: Any) -> Any:
        name = ufunc.__name__ if method == "__call__" and not options else ""
        if name in OPERATORS:
            operands = [Number._of(own._text, [own], own._rank) for own in map(numeric, inputs)]
            return getattr(operator, OPERATORS[name])(*operands)
        if name in FORMULAS:
            parts = [numeric(own) for own in inputs]
            return settled(Number._of(FORMULAS[name].format(*(own._text for own in parts)), parts))
        return getattr(ufunc, method)(
            *(np.asarray(own) if isinstance(own, Number) else own for own in inputs), **options
        )

    def __repr__(self) -> str:
        if self._variables or self._arrays:
            return super().__repr__()
        found = self.digits(15)
        return f"{found.real:g}{found.imag:+g}j" if isinstance(found, ComplexDecimal) else f"{found:g}"

    def __format__(self, spec: str) -> str:
        if not spec:
            return repr(self)
        if isinstance(self.digits(3), ComplexDecimal):
            return f"{self._through('re'):{spec}} + {self._through('im'):{spec}}j".replace("+ -", "- ")
        if not (match := re.search(r"\.(\d+)", spec)):
            # As for a float, six is the default, where the spec has a type.
            return format(self, f"{spec[:-1]}.6{spec[-1]}") if spec[-1] in "eEfFgGn%" else format(self.digits(15), spec)
        precision = int(match[1])
        return format(self._decimal(precision + 2) if spec[-1] in "fF%" else self.digits(precision + _GUARD), spec)

    def __neg__(self) -> "Number":
        return Number._of(f"-{self._at(Rank.POWER)}", [self], Rank.SIGN)

    def __pos__(self) -> "Number":
        return self

    def __abs__(self) -> "Number":
        return self._through("abs")

    __add__, __radd__ = _operator("+", Rank.SUM), _operator("+", Rank.SUM, True)
    __sub__, __rsub__ = _operator("-", Rank.SUM), _operator("-", Rank.SUM, True)
    __mul__, __rmul__ = _operator("*", Rank.PRODUCT), _operator("*", Rank.PRODUCT, True)
    __truediv__, __rtruediv__ = _operator("/", Rank.PRODUCT), _operator("/", Rank.PRODUCT, True)
    __pow__, __rpow__ = _operator("^", Rank.POWER), _operator("^", Rank.POWER, True)
    __lt__, __le__ = _operator("<", Rank.COMPARISON), _operator("<=", Rank.COMPARISON)
    __gt__, __ge__ = _operator(">", Rank.COMPARISON), _operator(">=", Rank.COMPARISON)
    __eq__, __ne__ = _operator("==", Rank.COMPARISON), _operator("!=", Rank.COMPARISON)


class Double(float):
    """A float that knows the exact number that it rounds. Arithmetic on it gives plain floats."""

    __slots__ = ("_term",)
    _term: Term

    def digits(self, n: int, *, prove: bool = False, max_work: float | None = None, max_bits: int | None = None) -> Any:
        """Return n digits of the exact number, as `Number.digits` does."""
        return Number(self).digits(n, prove=prove, max_work=max_work, max_bits=max_bits)


def rounded(number: Number) -> Any:
    """Return a number's double, or its array of them."""
    found = value(number)
    if type(found) is float:
        found = Double(found)
        found._term = Term._of(number._text)
    return found


Scalar: TypeAlias = Plain | Number
pi = Number._of("pi")
inf = float("inf")
