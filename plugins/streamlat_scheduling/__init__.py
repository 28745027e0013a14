"""German and English for arranging appointments, with calendar arithmetic."""

from pathlib import Path

DE_EN = Path(__file__).parent / "data" / "de-en"

__all__ = ["DE_EN"]
