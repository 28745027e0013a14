"""What recognizers send. A dialect is a plugin that reads one recognizer's messages."""

from .._word import Word
from ._base import Alternative, Dialect, End, Event, Guess, Message, Ranges, Start, field

__all__ = [
    "Alternative",
    "Dialect",
    "End",
    "Event",
    "Guess",
    "Message",
    "Ranges",
    "Start",
    "Word",
    "field",
]
