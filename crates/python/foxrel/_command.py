"""A command of foxrel's with its data, which can be run again for a figure or a likelihood."""

import keyword
import os
import tempfile
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ._bridge import Doubles, call
from ._errors import UsageError
from ._terms import Term, numeric
from ._tracing import in_parameters

# These have done their work with the first run, and would only repeat it.
_ONCE = ("interval", "draws", "plot", "panel", "size", "dpi", "x_label", "y_label", "log_x", "log_y")
_KEYWORDS = {f"{own}_": own for own in keyword.kwlist}


def plain(value: Any) -> Any:
    """Return an argument as text, numbers, lists and dictionaries. A function is a model in its parameters."""
    if value is None or isinstance(value, (str, int, float)):
        return value
    if isinstance(value, (dict, Mapping)):
        return {_KEYWORDS.get(name) or str(name): plain(own) for name, own in value.items()}
    if getattr(value, "ndim", None) == 0:
        return plain(value.item())
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, Iterable):
        return [plain(own) for own in value]
    if getattr(value, "__module__", None) == "foxrel" and callable(value):
        return value.__name__
    term: Term = in_parameters(value) if callable(value) else numeric(value)
    term._check_closed()
    if term._arrays:
        raise UsageError(f"{term!r} has an array in it; a covariate is a column of the data")
    return term._text


@dataclass
class Command:
    words: list[str]
    options: dict[str, Any]
    tables: list[object]
    definitions: str | None

    def run(self, options: dict[str, Any] | None = None, **more: object) -> tuple[Any, list[Doubles]]:
        """Return its report, with its own options or these."""
        request = {"kind": "command", "words": self.words, "options": options or self.options, **more}
        return call(request | {"definitions": self.definitions} if self.definitions else request, (), self.tables)

    def again(self, wanted: dict[str, Any], **options: object) -> list[Doubles]:
        """Run it for something other than its report, and so with the least of bootstraps."""
        kept = {name: own for name, own in self.options.items() if name not in _ONCE}
        return self.run({**kept, "bootstrap": 2, **plain(options)}, wanted=wanted)[1]


class Figure:
    """A figure, which a notebook shows."""

    def __init__(self, command: Command, options: dict[str, Any]) -> None:
        self._command, self._options = command, options
        with tempfile.TemporaryDirectory() as folder:
            command.again({"kind": "figure"}, **{"dpi": 150, **options, "plot": (path := Path(folder, "figure.png"))})
            self._png = path.read_bytes()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write it as PDF, SVG or PNG, by the extension."""
        self._command.again({"kind": "figure"}, **{**self._options, "plot": path})

    def _repr_png_(self) -> bytes:
        return self._png

    def __repr__(self) -> str:
        return "<a figure; save(path) writes it>"
