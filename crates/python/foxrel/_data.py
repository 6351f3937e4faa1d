"""Arrays, data frames and files, as the tables that a command reads."""

import os
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from ._bridge import warn
from ._errors import UsageError

# One more than the reader takes, so that it can say so.
_MAX_BYTES = (100 << 20) + 1
# The arguments that name a column, and so may be that column itself.
_ROLES = ("time", "status", "count", "removed", "entry", "left", "right", "origin", "by", "cause")
_CENSORED = re.compile("cens|cnsr|susp|running|alive", re.IGNORECASE)


def _words(array: Any, levels: Any) -> object:
    import pandas as pd

    cells: Any = pd.Series(array).infer_objects()
    if cells.dtype.kind == "m":
        return np.asarray(cells / pd.Timedelta(days=1), dtype=float)
    words = ["" if is_missing else str(own) for own, is_missing in zip(cells, cells.isna(), strict=True)]
    return words, None if levels is None else [str(own) for own in levels]


def _cells(name: str, values: Any) -> object:
    """Return a copy of a column: doubles, or else words and the order of any levels."""
    array, levels = np.asarray(values), None
    if array.ndim != 1:
        raise UsageError(f"`{name}` must have one dimension, but its shape is {array.shape}")
    if array is not values and str(getattr(values, "dtype", "")).lower().startswith(("categor", "enum")):
        array, levels = np.array(list(values), dtype=object), getattr(values.dtype, "categories", ())
    # A long serial number has more digits than a double.
    if array.dtype.kind in "bf" or (array.dtype.kind in "iu" and array.max(initial=0) < 2**53):
        return np.where(values.mask, np.nan, array) if isinstance(values, np.ma.MaskedArray) else array.astype(float)
    return _words(array, levels)


def _check_aligned(columns: list[tuple[str, Any]]) -> None:
    """Refuse pandas columns whose rows differ, since they are paired by position."""
    indexed = [(name, own.index) for name, own in columns if hasattr(own, "iloc")]
    for name, index in indexed[1:]:
        if len(index) == len(indexed[0][1]) and not index.equals(indexed[0][1]):
            raise UsageError(
                f"`{name}` and `{indexed[0][0]}` have different indexes; put them in one data frame, or to pair them "
                "by position give arrays"
            )


def _header(label: object) -> str:
    """Return a column's header. One that is a number would be taken for a place."""
    return f"column{label}" if isinstance(label, int | np.integer) else str(label)


def _frame_columns(data: Any) -> list[tuple[str, Any]]:
    if isinstance(data, Mapping):
        return [(_header(label), own) for label, own in data.items()]
    columns = [(_header(label), data[label]) for label in data.columns]
    # An index that has a name was a column, and may be the status.
    names = data.index.names if hasattr(data, "iloc") else []
    levels = [own for own in names if own is not None and own not in data.columns]
    return columns + [(_header(own), data.index.get_level_values(own)) for own in levels]


def _named(role: str, value: Any, headers: list[str]) -> Any:
    """Return the header that an argument names in a frame, or one for each component of a joint law, or else None."""
    if isinstance(value, list | tuple):
        names = [_header(own) for own in value[: len(headers) + 1]]
        return names if names and all(own in [*headers, "none"] for own in names) else None
    if isinstance(value, int) and _header(value) not in headers:
        raise UsageError(f"`{role}` takes a header or a column, and {value} is neither")
    return _header(value) if isinstance(value, int | str) else None


def _add(role: str, columns: list[tuple[str, Any]], options: dict[str, Any], is_frame: bool) -> None:
    """Move an argument that holds values to the columns."""
    values, taken = options[role], [own for own, _ in columns]
    label = str(getattr(values, "name", None) or role)
    if role == "status" and _CENSORED.search(label) and not {"failed", "running"} & {*options}:
        warn(f"1 in `{label}` is taken for a failure; if it is not, say failed=0. To keep it, say failed=1")
    name = label if role in ("by", "cause") and label.isidentifier() and label not in _ROLES else role
    while name in taken:
        name += "_"
    is_constant = isinstance(values, int | float) and columns
    columns.append((name, np.full(len(columns[0][1]), values) if is_constant else values))
    options[role] = None if name in ("time", "status") and not is_frame else name


def table(data: Any, options: dict[str, Any]) -> tuple[str, object]:
    """Return a name for some data, and their table. The options that are columns move into it."""
    if isinstance(data, str) or hasattr(data, "__fspath__"):
        with open(data, "rb") as file:
            return os.fsdecode(data), file.read(_MAX_BYTES)
    is_frame = not isinstance(data, np.ndarray) and (isinstance(data, Mapping) or hasattr(data, "columns"))
    columns = _frame_columns(data) if is_frame else [] if data is None else [("time", data)]
    headers = [own for own, _ in columns]
    for role in [own for own, value in options.items() if own in _ROLES and value is not None]:
        if is_frame and (named := _named(role, options[role], headers)) is not None:
            options[role] = named
        elif not isinstance(options[role], str):
            _add(role, columns, options, is_frame)
    _check_aligned(columns)
    return "the data", ([(name, _cells(name, own)) for name, own in columns], not is_frame)
