"""The names that a Game pickled by release 1.0.0 refers to, and where each is now."""

import importlib
import sys
from collections.abc import Callable
from types import ModuleType

_MOVED = {
    "nashqcp.kernels.table": "nashqcp.games.table.payoffs",
    "nashqcp.formats.numbers": "nashqcp.formats.text.numbers",
    "nashqcp.formats.gam": "nashqcp.formats.gamut.gam",
}


def register() -> None:
    for old, new in _MOVED.items():
        vars(sys.modules.setdefault(old, ModuleType(old)))["__getattr__"] = forwarding(new)


def forwarding(module: str) -> Callable[[str], object]:
    """A module's `__getattr__` that looks in another, which is imported only then."""

    def look_up(name: str) -> object:
        if name.startswith("__"):
            raise AttributeError(name)
        return getattr(importlib.import_module(module), name)

    return look_up
