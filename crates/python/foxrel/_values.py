"""From the text of a result to its value."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._bridge import Doubles, call
from ._errors import UsageError
from ._terms import Term, numeric


class ComplexDecimal(NamedTuple):
    """A complex number, whose digits are right relative to its modulus."""

    real: Decimal
    imag: Decimal

    def __complex__(self) -> complex:
        return complex(float(self.real), float(self.imag))


def _parsed(text: str, is_words: bool, has_digits: bool) -> object:
    if is_words:
        return {"true": True, "false": False}.get(text, text)
    if not text.endswith("i"):
        return Decimal(text)
    cut = max(place for place, sign in enumerate(text) if sign in "+-" and text[place - 1] != "e")
    value = ComplexDecimal(Decimal(text[:cut]), Decimal(text[cut:-1]))
    return value if has_digits else complex(value)


def _gathered(values: Sequence[object], shape: tuple[int, ...]) -> NDArray[Any]:
    kinds = {type(own) for own in values}
    kind = bool if kinds == {bool} else float if kinds <= {float} else complex if kinds <= {float, complex} else object
    return np.fromiter(values, kind, len(values)).reshape(shape)


def _column(doubles: Doubles, texts: list[Any], shape: tuple[int, ...], has_digits: bool) -> Any:
    if not texts:
        return doubles.reshape(shape) if shape else doubles.item()
    values = doubles.tolist()
    for row, text, is_words in texts:
        values[row] = _parsed(text, is_words, has_digits)
    return _gathered(values, shape) if shape else values[0]


def _one_by_one(text: str, arrays: Mapping[str, NDArray[Any]], options: dict[str, Any]) -> dict[str, Any]:
    """Return the results where some arrays hold exact numbers, which only text can carry."""
    rows, each = [], np.broadcast(*arrays.values())
    for values in each:
        terms = [numeric(own) for own in values]
        if any(own._arrays for own in terms):
            raise UsageError("an array's elements must be numbers")
        # The other terms may use these.
        exact = "".join(f"{name} = {own._text}; " for name, own in zip(arrays, terms, strict=True))
        others = {name: exact + own for name, own in options.get("terms", {}).items()}
        given = {name: own._text for name, own in zip(arrays, terms, strict=True)}
        rows.append(results(text, {}, {**options, "terms": others | given}))
    return {name: _gathered([row[name] for row in rows], each.shape) for name in rows[0]}


def results(text: str, arrays: Mapping[str, NDArray[Any]], options: dict[str, Any]) -> dict[str, Any]:
    """Return each result by its text: one value, or an array in the shape to which the arrays broadcast."""
    shape, columns = (), []
    if arrays:
        shape = np.broadcast_shapes(*(own.shape for own in arrays.values()))
        if 0 not in shape and any(own.dtype != float for own in arrays.values()):
            return _one_by_one(text, arrays, options)
        for name, own in arrays.items():
            columns.append(
                (name, np.require((own if own.size == 1 else np.broadcast_to(own, shape)).ravel(), float, ["C", "A"]))
            )
    found, doubles = call({"kind": "evaluate", "statements": [text], **options}, columns)
    has_digits = options.get("digits") is not None
    return {name: _column(own, texts, shape, has_digits) for (name, texts), own in zip(found, doubles, strict=True)}


def value(term: Term, **options: object) -> Any:
    """Return the value of a term."""
    term._check_closed()
    text, arrays = term._shown()
    return results(text, arrays, options).popitem()[1]
