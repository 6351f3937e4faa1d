from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

__all__ = ["VERSION", "call", "command_line"]

VERSION: str

def call(
    request: dict[str, Any], arrays: Sequence[tuple[str, NDArray[np.float64]]], tables: Sequence[object]
) -> tuple[Any, list[NDArray[np.float64]], list[str]]: ...
def command_line(words: Sequence[str]) -> int: ...
