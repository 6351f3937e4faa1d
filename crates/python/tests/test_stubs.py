"""The stubs of the built-in functions follow from their table. `FOXREL_BLESS=1 cargo xtask python` rewrites them."""

import os

import pytest
from conftest import ROOT
from foxrel import _methods
from foxrel._table import BUILTINS, python_name

HEADING = """\
# Written by tests/test_stubs.py, from the table of built-in functions.
# mypy: disable-error-code="overload-overlap"

from collections.abc import Callable, Iterable
from typing import Any, overload

from numpy.typing import ArrayLike

from ._bridge import Doubles
"""
NUMERIC = ("Number", "Count", "Branch", "Test", "Operands")
TYPES = {
    "Word": "str",
    "Function": "Callable[[Number], Any] | str",
    "Sequence": "Callable[[Number], Any] | str",
    "Law": "Law",
    "Failing": "Law",
    "System": "Law",
    "Component": "Law | Scalar",
    "Joint": "Joint",
    "Paired": "Law | Joint",
    "Components": "Law | Copies | Iterable[Law | Copies]",
    "Parts": "Law | Copies | Joint | Scalar | Iterable[Any]",
    "Laws": "Iterable[Law | Copies] | Copies",
}
RESULTS = {"Words": "str", "Names": "list[str]", "Sets": "list[list[int]]"}


def declaration(builtin, numeric, result, is_method):
    parameters = []
    for own, kind in zip(builtin.signature.parameters.values(), builtin.kinds, strict=True):
        annotation = numeric if kind in NUMERIC else TYPES.get(kind, "Iterable[Any]")
        default = "" if own.default is own.empty else " | None = None" if own.default is None else f" = {own.default!r}"
        parameters.append(f"{'*' * (own.kind == own.VAR_POSITIONAL)}{own.name}: {annotation}{default}")
    listed = ", ".join(["self", *parameters[1:]] if is_method else parameters)
    return f"def {python_name(builtin.name)}({listed}) -> {result}:"


def stub(builtin, is_method=False):
    """Its lines. A number comes as an array for arrays, and from a method as a float unless an argument is exact."""
    result, wide = RESULTS.get(builtin.returns, builtin.returns), "Scalar | ArrayLike"
    if result != "Number":
        forms = [(wide, result)]
    elif not set(NUMERIC) & set(builtin.kinds):
        forms = [(wide, "Double" if is_method else "Number")]
    else:
        forms = [("Plain", "Double")] * is_method + [("Scalar", "Number"), (wide, "Doubles")]
    lines = []
    for place, (numeric, result) in enumerate(forms):
        line = declaration(builtin, numeric, result, is_method)
        lines += ["@overload"] * (len(forms) > 1)
        lines += [f"{line} ..."] if place else [line, f'    """{builtin.doc.splitlines()[0]}"""']
    return lines


def functions():
    lines = ["from ._laws import Copies, Joint, Law", "from ._numbers import Number, Scalar", ""]
    lines += [f"__all__ = {sorted(map(python_name, BUILTINS))}  # noqa: RUF022", ""]
    return lines + [line for own in BUILTINS.values() for line in stub(own)]


def methods():
    lines = [
        "from ._laws import Law",
        "from ._numbers import Double, Number, Plain, Scalar",
        "from ._terms import Term",
        "",
    ]
    lines += ["def measured(number: Number, arguments: tuple[object, ...] = ()) -> Any: ..."]
    for owner in (_methods.LawMethods, _methods.JointMethods):
        lines += ["", f"class {owner.__name__}(Term):", "    __slots__ = ()"]
        lines += [f"    {line}" for own in BUILTINS.values() if own.name in vars(owner) for line in stub(own, True)]
    return lines


@pytest.mark.parametrize("lines", [functions, methods])
def test_the_stubs_are_current(lines):
    path, text = ROOT / f"crates/python/foxrel/_{lines.__name__}.pyi", HEADING + "\n".join(lines()) + "\n"
    if "FOXREL_BLESS" in os.environ:
        path.write_text(text)
    assert path.read_text() == text, "run the tests with FOXREL_BLESS=1 to rewrite it"
