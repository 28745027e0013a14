"""Vosk's results, from its library or its WebSocket server."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from . import Alternative, Dialect, End, Event, Guess, Message, Word, field

__all__ = ["Vosk"]

_KEYS = ("partial", "text", "alternatives", "config", "eof")


class Vosk(Dialect):
    """`{"partial"}`, `{"text", "result"}` and `{"alternatives"}`."""

    order = 90

    def __init__(self) -> None:
        self._last: Guess | None = None

    def detects(self, message: Message) -> bool:
        if isinstance(message, str) or "type" in message:
            return False
        return any(key in message for key in _KEYS)

    def read(self, message: Mapping[str, Any]) -> Iterator[Event]:
        if "partial" in message:
            yield Guess(_alternative(message, "partial", "partial_result"))
        elif "eof" in message:
            yield End()
        elif "config" not in message:
            listed = field(message, "alternatives", list, [message])
            guess = Guess(*(_alternative(each, "text", "result") for each in listed))
            # Only its times tell a final that comes twice from a word that is said twice.
            if guess != self._last:
                self._last = guess if guess.alternatives[0].words else self._last
                yield from (guess, End())


def _alternative(message: object, text: str, words: str) -> Alternative:
    timed = [
        Word(field(each, "word", str), field(each, "start", float), field(each, "end", float))
        for each in field(message, words, list, [])
    ]
    # An alternative's "confidence" is a raw log score, and no probability.
    return Alternative(field(message, text, str), timed, -field(message, "confidence", float, 0.0))
