"""Let a package export names whose modules load only when they are first used."""

from __future__ import annotations

import importlib
import sys
from collections.abc import Callable, Mapping, Sequence


def load_on_use(package: str, homes: Mapping[str, Sequence[str]]) -> Callable[[str], object]:
    """A package's `__getattr__`. `homes` lists the names that each of its modules holds."""

    def find(name: str) -> object:
        for home, names in homes.items():
            if name in names:
                value = getattr(importlib.import_module(home, package), name)
                setattr(sys.modules[package], name, value)
                return value
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return find
