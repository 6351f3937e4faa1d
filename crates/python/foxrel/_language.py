"""Text in the model language."""

import re
from typing import Any

from numpy.typing import NDArray

from ._errors import UsageError
from ._tracing import traced_or_numeric
from ._values import results


def eval(
    text: str,
    /,
    digits: int | None = None,
    *,
    prove: bool = False,
    max_work: float | None = None,
    max_bits: int | None = None,
    **names: object,
) -> Any:
    """Evaluate statements in the model language, as `foxrel eval` does.

    A result is a float, or with `digits` a Decimal. Several results come as a dictionary, by their texts. Each further
    argument gives a name its value: a number, an array, a law or a function, as in `eval("sf(X, t)", X=law, t=times)`.
    """
    terms: dict[str, str] = {}
    arrays: dict[str, NDArray[Any]] = {}
    for name, given in names.items():
        term = traced_or_numeric(given)
        term._check_closed()
        if name not in re.findall(r"\w+", text):
            raise UsageError(f"`{name}` is no argument of eval, and the text has no such name")
        if term._text in term._arrays:
            arrays[name] = term._arrays[term._text]
        else:
            terms[name] = term._text
            arrays.update(term._arrays)
    options = {"digits": digits, "prove": prove, "max_work": max_work, "max_bits": max_bits, "terms": terms}
    found = results(text, arrays, options)
    return found.popitem()[1] if len(found) == 1 else found
