"""The package still offers all that `tests/promises/python.txt` lists. `FOXREL_BLESS=1` adds what is new."""

import inspect
import os

import foxrel as fr
from conftest import ROOT


def lines(name, value):
    yield name
    if inspect.isfunction(value):
        for place, own in enumerate(inspect.signature(value).parameters.values(), 1):
            bare = own.replace(annotation=own.empty)
            yield (
                f"{name}: {bare}"
                if own.kind in (own.KEYWORD_ONLY, own.VAR_KEYWORD)
                else f"{name}, part {place}: {bare}"
            )
    elif inspect.isclass(value):
        for owner in (own for own in value.__mro__ if own.__module__.startswith("foxrel")):
            for member in (own for own in vars(owner) if not own.startswith("_")):
                yield from lines(f"{name}.{member}", getattr(value, member))


def test_nothing_that_was_offered_is_gone():
    now = {line for name in dir(fr) if not name.startswith("_") for line in lines(name, getattr(fr, name))}
    path = ROOT / "tests/promises/python.txt"
    listed = set(path.read_text().splitlines())
    assert not listed - now, "these were promised, and are gone"
    if "FOXREL_BLESS" in os.environ:
        path.write_text("".join(f"{line}\n" for line in sorted(now)))
    else:
        assert not now - listed, "these are new; run this with FOXREL_BLESS=1 to promise them"
