"""Arrays, data frames and files, as the tables that a command reads."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from ._errors import UsageError

# One more than the reader takes, so that it can say so.
_MAX_BYTES = (100 << 20) + 1
# The arguments that name a column, and so may be that column itself.
_ROLES = ("time", "status", "count", "removed", "entry", "left", "right", "origin", "by", "cause")


def read(path: str | os.PathLike[str]) -> bytes:
    with open(path, "rb") as file:
        return file.read(_MAX_BYTES)


def _cells(name: str, values: Any) -> object:
    """Return a copy of a column: doubles, or else words and whether they are levels."""
    array = np.asarray(values)
    are_levels = array is not values and str(getattr(values, "dtype", "")).lower().startswith(("categor", "enum"))
    if array.ndim != 1:
        raise UsageError(f"`{name}` must have one dimension, but its shape is {array.shape}")
    if array.dtype.kind == "m":
        array = array / np.timedelta64(1, "D")
    if array.dtype.kind in "biuf" and not are_levels:
        return np.where(values.mask, np.nan, array) if isinstance(values, np.ma.MaskedArray) else array.astype(float)
    import pandas as pd

    cells = pd.Series(array)
    return ["" if is_missing else str(own) for own, is_missing in zip(cells, cells.isna(), strict=True)], are_levels


def _names_columns(value: object, headers: list[str]) -> bool:
    """Say whether an argument names a column, or one for each component of a joint law, rather than holding values."""
    if isinstance(value, list | tuple):
        return all(isinstance(own, str) and own in [*headers, "none"] for own in value)
    return value is None or isinstance(value, str | int)


def table(data: Any, options: dict[str, Any]) -> tuple[str, object]:
    """Return a name for some data, and their table. The options that are columns move into it."""
    if isinstance(data, str) or hasattr(data, "__fspath__"):
        return os.fsdecode(data), read(data)
    headers = (
        None if isinstance(data, np.ndarray) else data if isinstance(data, Mapping) else getattr(data, "columns", None)
    )
    is_frame = headers is not None
    columns = [] if headers is None else [(str(name), _cells(str(name), data[name])) for name in headers]
    if not is_frame and data is not None:
        columns.append(("time", _cells("time", data)))
    for role in [own for own in options if own in _ROLES]:
        values = options[role]
        name, taken = role, [own for own, _ in columns]
        if not isinstance(values, np.ndarray) and _names_columns(values, taken):
            continue
        while name in taken:
            name += "_"
        columns.append((name, _cells(role, values)))
        options[role] = None if name in ("time", "status") and not is_frame else name
    return "the data", (columns, not is_frame)
