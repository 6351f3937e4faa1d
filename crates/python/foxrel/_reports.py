"""The parts of reports, as numbers and tables. pandas is imported only when a table is wanted."""

import html
import math
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ._bridge import Doubles

if TYPE_CHECKING:
    import pandas as pd


def number(value: float | None) -> float:
    return math.nan if value is None else value


class Estimate(float):
    """An estimate, with its standard error and interval. What it lacks is NaN, and so is an infinite end."""

    __slots__ = ("_fields",)
    _fields: Mapping[str, Any]

    @classmethod
    def _of(cls, fields: Mapping[str, Any]) -> "Estimate":
        own = cls(number(fields["estimate"]))
        own._fields = fields
        return own

    @property
    def estimate(self) -> float:
        """The same as a plain float."""
        return float(self)

    @property
    def se(self) -> float:
        """The standard error or, by Bayes, the posterior standard deviation."""
        return number(self._fields["se"])

    @property
    def lower(self) -> float:
        """The lower end of the interval."""
        return number(self._fields["lower"])

    @property
    def upper(self) -> float:
        """The upper end of the interval."""
        return number(self._fields["upper"])

    @property
    def interval(self) -> str | None:
        """The kind of interval that it has."""
        kind: str | None = self._fields["interval"]
        return kind


def estimates(named: Mapping[str, Any]) -> dict[str, Estimate]:
    return {name: Estimate._of(fields) for name, fields in named.items()}


def covariance(report: Mapping[str, Any]) -> Doubles:
    size = len(report["parameters"])
    return np.array(report["covariance"] or np.full((size, size), np.nan), dtype=float)


def frame(rows: Iterable[Mapping[str, Any]]) -> "pd.DataFrame":
    """Return a table of some rows, in which a missing value is NaN."""
    import pandas as pd

    return pd.DataFrame([{name: number(own) for name, own in row.items()} for row in rows])


def shown(tables: Iterable["pd.DataFrame"], as_html: bool) -> str:
    """Return some tables for a reader, without their empty columns."""
    kept = [own.dropna(axis="columns", how="all") for own in tables if not own.empty]
    style: dict[str, Any] = {"index": False, "na_rep": "", "float_format": "{:.6g}".format}
    return "\n\n".join(own.to_html(**style) if as_html else own.to_string(**style) for own in kept)


class Report:
    """A result that shows as tables. `report` has all of it, as the command's JSON does."""

    report: dict[str, Any]

    def _tables(self) -> list["pd.DataFrame"]:
        raise NotImplementedError

    def _heading(self) -> str:
        return ""

    def __repr__(self) -> str:
        return f"{self._heading()}\n{shown(self._tables(), as_html=False)}".lstrip("\n")

    def _repr_html_(self) -> str:
        return f"<p>{html.escape(self._heading())}</p>\n{shown(self._tables(), as_html=True)}"
