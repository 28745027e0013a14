"""Import what an extra brings, or say how to get it."""

from __future__ import annotations

import importlib
from typing import Any

from streamlat import UsageError


def load(module: str, *, extra: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise UsageError(
            f"{error.name or module} is missing; in streamlat's folder, "
            f"run `pip install '.[{extra}]'`"
        ) from None
