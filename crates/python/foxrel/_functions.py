"""Each built-in function of the model language. `_functions.pyi` lists them."""

from collections.abc import Callable
from typing import Any

from ._laws import Copies, Joint, Law
from ._numbers import Number, settled
from ._table import BUILTINS, Builtin, python_name


def _function(builtin: Builtin) -> Callable[..., Any]:
    def function(*given: object, **named: object) -> Any:
        text, parts = builtin.written(given, named)
        match builtin.returns:
            case "Number":
                return settled(Number._of(text, parts))
            case "Law":
                return Law._of(text, parts)._checked()
            case "Joint":
                return Joint._of(text, parts)._checked()
            case "Copies":
                return Copies._of(text, parts)
            case _:
                return builtin.finding(Number._of(text, parts))

    return builtin.named(function)


__all__ = [python_name(name) for name in BUILTINS]
globals().update({python_name(name): _function(builtin) for name, builtin in BUILTINS.items()})
