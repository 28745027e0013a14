"""The transcript events of Home Assistant's Wyoming protocol, each with its data inline."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from ..._errors import InputError
from . import Dialect, End, Event, Guess, Message, field

__all__ = ["Wyoming"]

_TYPES = ("transcript-start", "transcript-chunk", "transcript", "transcript-stop", "recognize")
_MAX_CHARACTERS = 200_000


class Wyoming(Dialect):
    """Chunks add to the text. `transcript` or `recognize` gives all of it, and ends it."""

    def __init__(self) -> None:
        self._text = ""

    def detects(self, message: Message) -> bool:
        return not isinstance(message, str) and message.get("type") in _TYPES

    def read(self, message: Mapping[str, Any]) -> Iterator[Event]:
        kind, data = message["type"], field(message, "data", dict, {})
        if kind == "transcript-chunk":
            text = self._text + field(data, "text", str)
            if len(text) > _MAX_CHARACTERS:
                raise InputError(f"a transcript may have {_MAX_CHARACTERS:,} characters; end it")
            self._text = text
            yield Guess(text)
            return
        if kind in ("transcript", "recognize"):
            yield Guess(field(data, "text", str))
        self.reset()
        yield End()

    def reset(self) -> None:
        self._text = ""
