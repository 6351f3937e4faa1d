"""The table of built-in functions, and Python functions made from its rows."""

import inspect
import json
import keyword
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from ._bridge import call
from ._errors import UsageError
from ._terms import Rank, Term, numeric, structure
from ._tracing import traced_or_numeric
from ._values import value


def python_name(name: str) -> str:
    return f"{name}_" if keyword.iskeyword(name) else name


def _word(word: object) -> Term:
    if not isinstance(word, str):
        raise TypeError(f"expected a string, but this is of type {type(word).__name__}")
    if '"' in word:
        raise UsageError(f"there is no choice {word}")
    return Term._of(f'"{word}"')


def _test(test: object) -> Term:
    term = numeric(test)
    return term if isinstance(test, Term | str) else Term._of(f"{term._at(Rank.SUM)} != 0", [term])


def _numbers(numbers: object) -> Term:
    """Return a list of numbers. A table has one such list in each row."""
    is_table = hasattr(numbers, "__array__") and len(getattr(numbers, "shape", ())) > 1
    return structure(list(np.moveaxis(np.asarray(numbers), -1, 0)) if is_table else numbers)


# How an argument of each kind becomes a term. Any other kind is a list, or a model.
_READERS: dict[str, Callable[[object], Term]] = {
    "Number": numeric,
    "Count": numeric,
    "Branch": numeric,
    "Numbers": _numbers,
    "Test": _test,
    "Word": _word,
    "Function": traced_or_numeric,
    "Sequence": traced_or_numeric,
}


class Builtin:
    """One row of the table."""

    def __init__(self, row: dict[str, Any]) -> None:
        self.name: str = row["name"]
        self.returns: str = row["returns"]
        self.doc = f"{row['meaning']}\n\nIn the model language it is `{row['call']}`."
        self.kinds: list[str] = [own["kind"] for own in row["parameters"]]
        self.signature = inspect.Signature([self._parameter(own) for own in row["parameters"]])
        self._readers = [_READERS.get(kind, structure) for kind in self.kinds]
        # Whether a call with every argument by position needs no matching, which takes longer than most values.
        self._is_simple = all(
            own.kind != own.VAR_POSITIONAL and own.default is not None for own in self.signature.parameters.values()
        )

    @staticmethod
    def _parameter(row: dict[str, Any]) -> inspect.Parameter:
        kind = inspect.Parameter.VAR_POSITIONAL if row["repeats"] else inspect.Parameter.POSITIONAL_OR_KEYWORD
        return inspect.Parameter(python_name(row["name"]), kind, default=row.get("default", inspect.Parameter.empty))

    def _arguments(self, given: tuple[object, ...], named: dict[str, object]) -> list[tuple[str, Term]]:
        """Return each argument's term, after its name if it needs that."""
        if self._is_simple and not named and len(given) == len(self._readers):
            return [("", read(own)) for read, own in zip(self._readers, given, strict=True)]
        try:
            bound = self.signature.bind(*given, **named).arguments
        except TypeError as error:
            raise TypeError(f"{python_name(self.name)}{self.signature}: {error}") from None
        arguments: list[tuple[str, Term]] = []
        for place, (own, read) in enumerate(zip(self.signature.parameters.values(), self._readers, strict=True)):
            argument = bound.get(own.name)
            if own.kind == own.VAR_POSITIONAL and argument:
                are_numbers = self.kinds[-1] == "Operands" and len(argument) > 1
                arguments += [("", numeric(part) if are_numbers else read(part)) for part in argument]
            elif own.name in bound and not (argument is None and own.default is None):
                label = "" if len(arguments) == place else f"{own.name.removesuffix('_')} = "
                arguments.append((label, read(argument)))
        return arguments

    def written(self, given: tuple[object, ...], named: dict[str, object]) -> tuple[str, list[Term]]:
        """Return the text of a call, and its parts."""
        arguments = self._arguments(given, named)
        text = ", ".join([label + own._text for label, own in arguments])
        return f"{self.name}({text})", [own for _, own in arguments]

    def finding(self, term: Term) -> Any:
        """Return the value of a call that gives no number and no model."""
        found = value(term)
        if not isinstance(found, str) or self.returns == "Words":
            return found
        return json.loads(found) if self.returns == "Sets" else re.findall(r"\w+", found)

    def named(self, function: Callable[..., Any], owner: str | None = None) -> Callable[..., Any]:
        """Give a function this name, help and signature. A method of a class takes its first argument as `self`."""
        first, *rest = self.signature.parameters.values()
        function.__name__, function.__doc__, function.__module__ = python_name(self.name), self.doc, "foxrel"
        function.__qualname__ = f"{owner}.{function.__name__}" if owner else function.__name__
        parameters = [first.replace(name="self") if owner else first, *rest]
        function.__dict__["__signature__"] = inspect.Signature(parameters)
        return function


BUILTINS = {row["name"]: Builtin(row) for row in call({"kind": "builtins"})[0]}
