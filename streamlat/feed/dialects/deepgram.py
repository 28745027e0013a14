"""Deepgram's live transcription messages."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator, Mapping
from typing import Any

from ..._errors import InputError
from . import Alternative, Dialect, End, Event, Guess, Message, Ranges, Word, field

__all__ = ["Deepgram"]

_TYPES = ("Results", "UtteranceEnd", "SpeechStarted", "Metadata")


class Deepgram(Dialect):
    """`is_final` closes a range. `speech_final`, `UtteranceEnd` or `Metadata` ends them all."""

    def __init__(self) -> None:
        self._ranges = Ranges()
        self._channel: object = None
        self._began: float | None = None

    def detects(self, message: Message) -> bool:
        if isinstance(message, str):
            return False
        return message.get("type") in _TYPES or ("channel" in message and "is_final" in message)

    def read(self, message: Mapping[str, Any]) -> Iterator[Event]:
        kind = message.get("type", "Results")
        if kind == "Results":
            ends = yield from self._results(message)
        elif kind == "UtteranceEnd":
            # It may follow a `speech_final`, when the next utterance has already begun.
            last = field(message, "last_word_end", float, math.inf)
            ends = self._began is None or last > self._began
        else:
            ends = kind == "Metadata"
        if ends:
            self.reset()
            yield End()

    def reset(self) -> None:
        self._ranges, self._began = Ranges(), None

    def _results(self, message: Mapping[str, Any]) -> Generator[Guess, None, bool]:
        listed = field(field(message, "channel", dict), "alternatives", list)
        guess = Guess(*map(_alternative, listed))
        closes = field(message, "is_final", bool, False)
        ends = any(field(message, key, bool, False) for key in ("speech_final", "from_finalize"))
        channel = field(message, "channel_index", list, [0])[:1]
        if self._channel not in (None, channel):
            raise InputError("this is a second audio channel; give each a stream of its own")
        self._channel = channel
        if self._began is None and (words := guess.alternatives[0].words):
            self._began = words[0].start
        yield self._ranges.close(guess) if closes else self._ranges.guess(guess)
        return ends or self._ranges.full


def _alternative(message: object) -> Alternative:
    words = [
        Word(
            field(each, "punctuated_word", str, "") or field(each, "word", str),
            field(each, "start", float),
            field(each, "end", float),
        )
        for each in field(message, "words", list, [])
    ]
    confidence = max(field(message, "confidence", float, 1.0), 1e-6)
    return Alternative(field(message, "transcript", str), words, -math.log(confidence))
