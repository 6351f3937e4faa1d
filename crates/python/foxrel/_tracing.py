"""A Python function as a formula: it is called once, on symbols."""

import inspect
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any

from ._errors import FoxrelError, TraceError
from ._numbers import Number
from ._terms import Term, Variable, numeric

_CONSTANTS = frozenset(["pi", "inf", "e"])
# The names of the variables of the functions that are being traced.
_taken: ContextVar[frozenset[str]] = ContextVar("taken", default=frozenset())


def is_tracing() -> bool:
    return bool(_taken.get())


def required(function: Callable[..., object]) -> list[str]:
    """Return the names of the parameters that need a value."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    kinds = (inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD)
    return [own.name.removesuffix("_") for own in parameters if own.kind in kinds and own.default is own.empty]


def _traced(function: Callable[..., Any], names: list[str]) -> Term:
    variables = [Variable(name) for name in names]
    symbols = [Number._of(name) for name in names]
    for symbol, variable in zip(symbols, variables, strict=True):
        symbol._variables = frozenset([variable])
    token = _taken.set(_taken.get().union(names))
    try:
        result = numeric(function(*symbols))
    except FoxrelError:
        raise
    except Exception as error:
        name = getattr(function, "__name__", "the function")
        raise TraceError(
            f"cannot trace {name}: {error}. It is called once, on a symbol, and must return a formula in that"
        ) from error
    finally:
        _taken.reset(token)
    body = Term._of(result._text, [result], result._rank)
    body._variables = body._variables.difference(variables)
    return body


def _formula(function: Callable[..., object]) -> Term:
    """Return `t -> ...` for a function. Its variables hide none of a function that is around it."""
    names: list[str] = []
    for own in required(function) or ["t"]:
        name = own if own.isascii() and own.isalnum() and own not in _CONSTANTS else "t"
        while name in _taken.get() or name in names:
            name += "_"
        names.append(name)
    body = _traced(function, names)
    return Term._of(f"{names[0] if len(names) == 1 else '(' + ', '.join(names) + ')'} -> {body._text}", [body])


def traced_or_numeric(value: Any) -> Term:
    return _formula(value) if callable(value) and not isinstance(value, float) else numeric(value)


def in_parameters(function: Callable[..., object]) -> Term:
    """Return what a function makes of free names, which are those of its parameters."""
    names = required(function)
    if clashes := _CONSTANTS.intersection(names):
        raise TraceError(f"`{min(clashes)}` is a constant, and cannot name a parameter")
    return _traced(function, names)
