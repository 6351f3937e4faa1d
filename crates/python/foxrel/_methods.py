"""Each measure of a law or a joint law, as its method. `_methods.pyi` lists them."""

import math
from collections.abc import Callable
from typing import Any

from ._numbers import Number, rounded, settled
from ._table import BUILTINS, Builtin
from ._terms import Term
from ._tracing import is_tracing


class LawMethods(Term):
    __slots__ = ()


class JointMethods(Term):
    __slots__ = ()


_OWNERS = {
    LawMethods: ["Law", "Failing", "System", "Paired"],
    JointMethods: ["Joint", "Paired"],
}


def measured(number: Number, arguments: tuple[object, ...] = ()) -> Any:
    """Return a method's double. It stays exact in a function that is being traced, and for an exact argument."""
    if is_tracing() or Number in map(type, arguments):
        return settled(number)
    return rounded(number)


def _method(builtin: Builtin) -> Callable[..., Any]:
    def method(*given: object, **named: object) -> Any:
        arguments = (*given[1:], *named.values())
        # As in an array, NaN is a missing value.
        if len(arguments) == 1 and isinstance(arguments[0], float) and math.isnan(arguments[0]):
            return math.nan
        number = Number._of(*builtin.written(given, named))
        return measured(number, arguments) if builtin.returns == "Number" else builtin.finding(number)

    return method


for _owner, _kinds in _OWNERS.items():
    for _own in BUILTINS.values():
        if _own.kinds[0] in _kinds and _own.returns in ("Number", "Words", "Names", "Sets"):
            setattr(_owner, _own.name, _own.named(_method(_own), _owner.__name__.removesuffix("Methods")))
