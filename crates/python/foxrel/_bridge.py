"""Calls to the compiled part."""

import inspect
import warnings
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._errors import FoxrelWarning

Doubles: TypeAlias = NDArray[np.float64]


def warn(message: str) -> None:
    """Warn at the nearest line that is not foxrel's."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, FoxrelWarning, stacklevel=level)


def call(
    request: dict[str, Any], arrays: Sequence[tuple[str, Doubles]] = (), tables: Sequence[object] = ()
) -> tuple[Any, list[Doubles]]:
    """Return the document and the arrays of a reply, and pass on its warnings."""
    document, results, remarks = _native.call(request, arrays, tables)
    for remark in remarks:
        warn(remark)
    return document, results
