"""Values as text in the model language, which is all that the package holds of them."""

import numbers
import re
import uuid
from collections.abc import Iterable, Mapping
from decimal import Decimal
from enum import IntEnum
from fractions import Fraction
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ._errors import TraceError, UsageError

# Each use of a part repeats its text, so a loop can double a formula at every turn.
_MAX_LENGTH = 2 << 20
_LITERAL = re.compile(r"-?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_NO_VARIABLES: frozenset["Variable"] = frozenset()


class Rank(IntEnum):
    """How tightly a text is bound."""

    COMPARISON = 0
    SUM = 1
    PRODUCT = 2
    SIGN = 3
    POWER = 4
    ATOM = 5


class Variable:
    """The argument of a function that is being traced."""

    def __init__(self, name: str) -> None:
        self.name = name


class Term:
    """A text, with the arrays and the traced variables that it names."""

    __slots__ = ("_arrays", "_rank", "_text", "_variables")
    _text: str
    _rank: Rank
    _arrays: Mapping[str, NDArray[Any]]
    _variables: frozenset[Variable]

    @classmethod
    def _of(cls, text: str, parts: Iterable["Term"] = (), rank: Rank = Rank.ATOM) -> Self:
        """Return the term with this text, which is made of those of some parts."""
        if len(text) > _MAX_LENGTH:
            raise UsageError("the formula is over the limit of 2 MiB, once each part is written out where it is used")
        own = object.__new__(cls)
        own._text, own._rank, own._arrays, own._variables = text, rank, {}, _NO_VARIABLES
        for part in parts:
            if part._arrays:
                own._arrays = {**own._arrays, **part._arrays}
            if part._variables:
                own._variables |= part._variables
        return own

    def _take(self, other: "Term") -> None:
        self._text, self._rank, self._arrays, self._variables = (
            other._text,
            other._rank,
            other._arrays,
            other._variables,
        )

    def _at(self, rank: int) -> str:
        """Return its text, for a place that needs one bound at least so tightly."""
        return self._text if self._rank >= rank else f"({self._text})"

    def _shown(self) -> tuple[str, dict[str, NDArray[Any]]]:
        """Return its text and its arrays, with names that are fit to read."""
        text, arrays = self._text, {}
        for place, (name, array) in enumerate(self._arrays.items(), 1):
            text, arrays[f"array{place}"] = text.replace(name, f"array{place}"), array
        return text, arrays

    def _check_closed(self) -> None:
        if self._variables:
            raise TraceError(
                f"`{self._shown()[0]}` has no value, since `{min(own.name for own in self._variables)}` stands for "
                "every number while a function is traced. In place of math's functions use foxrel's, and in place of "
                "`if`, `max` and `np.where` use `foxrel.if_(test, a, b)` and `foxrel.max`"
            )

    def __repr__(self) -> str:
        return self._shown()[0]


def _literal(text: str) -> Term:
    if text.endswith(("nan", "NaN")):
        raise UsageError("NaN is not a number")
    return Term._of(text.replace("Infinity", "inf"), rank=Rank.SIGN if text[0] == "-" else Rank.ATOM)


def _array(value: object) -> Term:
    array = np.asarray(value)
    if array.dtype.kind not in "biufcUO" or (array.ndim == 0 and array.dtype.kind == "O" and array[()] is value):
        raise TypeError(f"expected a number or an array of numbers, but this is of type {type(value).__name__}")
    if isinstance(value, np.ma.MaskedArray):
        array = np.where(value.mask, np.nan, array)
    if array.ndim == 0:
        return numeric(array.item())
    # A whole number may have more digits than a double.
    if array.dtype.kind in "bf" or (array.dtype.kind in "iu" and np.all(np.abs(array.astype(float)) < 2**53)):
        array = array.astype(float, copy=False)
    term = Term._of(name := f"_{uuid.uuid4().hex}")
    term._arrays = {name: array}
    return term


def numeric(value: object) -> Term:
    """Return the term for a number or an array. A float stands for its shortest decimal, and all else is exact."""
    match value:
        case float():
            return getattr(value, "_term", None) or _literal(float.__repr__(value).removesuffix(".0"))
        case Term():
            return value
        case int():
            return _literal(str(Decimal(value)))
        case Decimal():
            return _literal(str(value))
        case str():
            text = value.strip()
            return _literal(text) if _LITERAL.fullmatch(text) else Term._of(f"({text})")
        case Fraction() | numbers.Rational():
            above, below = numeric(int(value.numerator)), numeric(int(value.denominator))
            return Term._of(f"{above._text} / {below._text}", rank=Rank.PRODUCT)
        case complex():
            return Term._of(f"{numeric(value.real)._text} + {numeric(value.imag)._text} * 1i", rank=Rank.SUM)
        case _ if type(value) is np.longdouble:
            return _literal(str(value))
        case _:
            return _array(value)


def structure(value: object) -> Term:
    """Return the same for a list, which is one value and no array. An array within a list is still an array."""
    if isinstance(value, Term):
        return value
    if isinstance(value, str) or not isinstance(value, Iterable) or getattr(value, "ndim", 1) == 0:
        return numeric(value)
    if isinstance(value, Mapping | set | frozenset):
        raise TypeError(f"expected a list, but this is of type {type(value).__name__}")
    if hasattr(value, "__array__"):
        return structure(np.asarray(value).tolist())
    parts = [numeric(own) if hasattr(own, "__array__") else structure(own) for own in value]
    return Term._of(f"[{', '.join(own._text for own in parts)}]", parts)
