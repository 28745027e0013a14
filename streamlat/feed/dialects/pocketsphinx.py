"""What PocketSphinx's command line prints: one object for each utterance."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from . import Alternative, Dialect, End, Event, Guess, Message, Word, field

__all__ = ["PocketSphinx"]


class PocketSphinx(Dialect):
    """`t` is the text and `w` its words, each with a beginning `b` and a duration `d`."""

    def detects(self, message: Message) -> bool:
        return not isinstance(message, str) and all(key in message for key in "bdt")

    def read(self, message: Mapping[str, Any]) -> Iterator[Event]:
        words = map(_word, field(message, "w", list, []))
        yield from (Guess(Alternative(field(message, "t", str), words)), End())


def _word(message: object) -> Word:
    start = field(message, "b", float)
    return Word(field(message, "t", str), start, round(start + field(message, "d", float), 6))
