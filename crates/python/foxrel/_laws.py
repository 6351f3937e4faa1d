"""Laws and joint laws, with SciPy's methods beside the measures."""

import math
import operator
from collections.abc import Sequence
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._bridge import Doubles, call
from ._errors import UsageError
from ._methods import JointMethods, LawMethods, measured
from ._numbers import Number, Scalar
from ._terms import Rank, Term, numeric

Seed: TypeAlias = int | np.random.Generator | np.random.RandomState | None
Size: TypeAlias = int | Sequence[int] | None


def _seed(state: Seed) -> int:
    if state is None or isinstance(state, np.random.Generator | np.random.RandomState):
        return int.from_bytes((np.random if state is None else state).bytes(8))
    return operator.index(state)


def _shape(size: Size) -> tuple[int, ...]:
    shape = () if size is None else tuple(size) if isinstance(size, Sequence) else (size,)
    if any(operator.index(own) < 0 for own in shape):
        raise UsageError("a size may not be negative")
    return tuple(map(operator.index, shape))


class Model(Term):
    """What a law and a joint law share."""

    __slots__ = ()

    def __init__(self, text: str, definitions: str | None = None) -> None:
        found, _ = call({"kind": "describe", "text": text, "definitions": definitions})
        if found["is_joint"] != isinstance(self, Joint):
            raise UsageError(f"this is a {'Joint' if found['is_joint'] else 'Law'}, and no {type(self).__name__}")
        self._take(Term._of(found["term"]))

    def _checked(self) -> Self:
        """Return it with arrays of its own, unless its parameters are known and break a rule."""
        self._arrays = {name: own.copy() for name, own in self._arrays.items()}
        if not (self._variables or self._arrays):
            call({"kind": "describe", "text": self._text})
        return self

    def _draws(self, n: int, state: Seed, censoring: str | None = None) -> tuple[list[str], Doubles]:
        self._check_closed()
        if self._arrays:
            raise UsageError("this needs a law whose parameters are no arrays")
        request = {"kind": "sample", "model": self._text, "n": n, "seed": _seed(state), "censoring": censoring}
        names, [draws] = call(request)
        return names, draws.reshape(n, len(names))

    def sample(self, n: int, *, seed: Seed = None, censoring: str | None = None) -> Any:
        """Return a data frame of n units, as `foxrel sample` writes it, on a test such as "type2(0.8)"."""
        import pandas as pd

        names, draws = self._draws(_shape(n)[0], seed, censoring)
        return pd.DataFrame(draws, columns=names).astype({own: int for own in names if own.startswith("status")})

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and self._text == other._text

    def __hash__(self) -> int:
        return hash(self._text)


class Law(Model, LawMethods):
    """The law of a lifetime or a system. `Law("Weibull(2, 3)")` makes one from text in the model language.

    Its methods give floats, or arrays for arrays. The functions of the same names give exact numbers.
    """

    __slots__ = ()

    def _measure(self, text: str, *arguments: object) -> Any:
        parts = [self, *map(numeric, arguments)]
        return measured(Number._of(text.format(*(own._at(Rank.ATOM) for own in parts)), parts), arguments)

    def ppf(self, q: Scalar | ArrayLike) -> Any:
        """SciPy's name for `quantile`."""
        return self.quantile(q)

    def var(self) -> Any:
        """SciPy's name for `variance`."""
        return self.variance()

    def std(self) -> Any:
        """The standard deviation."""
        return self._measure("sqrt(variance({0}))")

    def stats(self, moments: str = "mv") -> Any:
        """The mean (m), variance (v), skewness (s) and excess kurtosis (k), as in SciPy."""
        texts = {"m": "mean({0})", "v": "variance({0})", "s": "skewness({0})", "k": "(kurtosis({0}) - 3)"}
        if not set(moments) <= set(texts):
            raise UsageError("the moments are named by the letters m, v, s and k")
        found = tuple(self._measure(text) for letter, text in texts.items() if letter in moments)
        return found[0] if len(found) == 1 else found

    def support(self) -> tuple[Any, Any]:
        """The least and the greatest value."""
        return self.quantile(0), self.quantile(1)

    def interval(self, confidence: Scalar | ArrayLike) -> tuple[Any, Any]:
        """The interval with this probability, and equal tails."""
        if np.any(np.asarray(confidence, dtype=float) < 0):
            raise UsageError("the confidence must be from 0 to 1")
        return self._measure("quantile({0}, (1 - {1}) / 2)", confidence), self._measure(
            "isf({0}, (1 - {1}) / 2)", confidence
        )

    def rvs(self, size: Size = None, random_state: Seed = None) -> Any:
        """Random draws. A whole number for `random_state` gives those of `foxrel sample --seed`."""
        shape = _shape(size)
        if self._arrays:
            own = np.broadcast_shapes(*(array.shape for array in self._arrays.values()))
            if shape and np.broadcast_shapes(shape, own) != shape:
                raise UsageError(f"the size {shape} does not hold the parameters' shape {own}")
            return self.quantile(Law._of("Uniform(0, 1)").rvs(shape or own, random_state))
        draws = self._draws(math.prod(shape), random_state)[1]
        return draws.reshape(shape) if shape else draws.item()


class Joint(Model, JointMethods):
    """The joint law of dependent lifetimes. `Joint(text)` makes one from text in the model language."""

    __slots__ = ()

    def marginal(self, i: int) -> Law:
        """The law of component i, from 1."""
        index = numeric(i)
        return Law._of(f"marginal({self._text}, {index._text})", [self, index])._checked()

    def rvs(self, size: Size = None, random_state: Seed = None) -> Doubles:
        """Random draws, with the components along the last axis."""
        names, draws = self._draws(math.prod(_shape(size)), random_state)
        return draws.reshape((*_shape(size), len(names)))


class Copies(Term):
    """Independent copies of a component, for a system."""

    __slots__ = ()
