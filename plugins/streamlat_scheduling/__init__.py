"""German and English for arranging appointments, with calendar arithmetic."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._expectations import Expectations
    from ._frames import Frames
    from ._invitation import Calendar

DE_EN = Path(__file__).parent / "data" / "de-en"
EN_DE = Path(__file__).parent / "data" / "en-de"

__all__ = ["DE_EN", "EN_DE", "Calendar", "Expectations", "Frames"]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        # Finding a pack's folder should not load the stage and the runtime behind it.
        if name == "Frames":
            from ._frames import Frames

            return Frames
        if name == "Expectations":
            from ._expectations import Expectations

            return Expectations
        if name == "Calendar":
            from ._invitation import Calendar

            return Calendar
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
