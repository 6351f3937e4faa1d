"""Simulation studies."""

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ._command import Command, plain
from ._reports import Report, frame

if TYPE_CHECKING:
    import pandas as pd


class Study(Report):
    """What a study found."""

    def __init__(self, report: dict[str, Any]) -> None:
        self.report = report

    @property
    def table(self) -> "pd.DataFrame":
        """A row for each size, point of the grid, estimator and estimand."""
        return frame(_flat(row) for row in self.report["rows"])

    def _tables(self) -> list["pd.DataFrame"]:
        return [self.table]


def _flat(row: dict[str, Any]) -> dict[str, Any]:
    figures = {name: own for name, own in row.items() if name not in ("grid", "statuses")}
    grid = {f"grid.{name}" if name in figures else name: own for name, own in row["grid"].items()}
    return {"n": row["n"], **grid, **figures}


def study(
    design: Mapping[str, Any] | str | os.PathLike[str], *, definitions: str | None = None, **options: Any
) -> Study:
    """Simulate estimators, as `foxrel study` does.

    `design` is the path of a study's file, its text, or a dictionary with the same keys. `seed` replaces the design's,
    `out` is a folder in which the work is saved and from which it resumes, and `shard="2/8"` does only one part there.
    """
    is_path = isinstance(design, os.PathLike) or (isinstance(design, str) and "\n" not in design)
    command = Command(["study", plain(design) if is_path else "the study"], plain(options), [], definitions)
    return Study(command.run(study=None if is_path else plain(design))[0] or {"rows": []})
