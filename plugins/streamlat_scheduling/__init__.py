"""German and English for arranging appointments, with calendar arithmetic."""

from __future__ import annotations

import importlib
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._dates import Dates
    from ._expectations import Expectations
    from ._frames import Frames
    from ._invitation import Calendar

DE_EN = Path(__file__).parent / "data" / "de-en"
"""The folder of the pack `de-en`."""
EN_DE = Path(__file__).parent / "data" / "en-de"
"""The folder of the pack `en-de`."""

__all__ = ["DE_EN", "EN_DE", "Calendar", "Dates", "Expectations", "Frames"]

_HOMES = {
    "Calendar": "_invitation",
    "Dates": "_dates",
    "Expectations": "_expectations",
    "Frames": "_frames",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        # Finding a pack's folder should not load the stages and the runtime behind them.
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f".{_HOMES[name]}", __name__), name)
