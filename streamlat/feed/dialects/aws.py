"""Amazon Transcribe's streaming `TranscriptEvent`, once it is out of its event-stream frame."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator, Mapping
from typing import Any

import attrs

from ..._errors import InputError
from . import Alternative, Dialect, End, Event, Guess, Message, Word, field

__all__ = ["Transcribe"]


class Transcribe(Dialect):
    """Each `ResultId` is a segment between two pauses, and makes one utterance."""

    def __init__(self) -> None:
        self._open: str | None = None
        self._done: deque[int] = deque(maxlen=64)
        self._channel: str | None = None

    def detects(self, message: Message) -> bool:
        if isinstance(message, str):
            return False
        return isinstance(message.get("Transcript"), dict) or "TranscriptEvent" in message

    def read(self, message: Mapping[str, Any]) -> Iterator[Event]:
        event = field(message, "TranscriptEvent", dict, dict(message))
        results = field(field(event, "Transcript", dict), "Results", list, [])
        segments = [
            (field(each, "ResultId", str), field(each, "IsPartial", bool, False), _guess(each))
            for each in results
        ]
        channels = {field(each, "ChannelId", str, "") for each in results} | {self._channel or ""}
        if len(channels - {""}) > 1:
            raise InputError("this is a second audio channel; give each a stream of its own")
        self._channel = max(channels)
        for id, partial, guess in segments:
            if hash(id) in self._done:
                continue
            if self._open not in (None, id):
                self.reset()
                yield End()
            self._open = id
            yield guess
            if not partial:
                self.reset()
                yield End()

    def reset(self) -> None:
        if self._open is not None:
            self._done.append(hash(self._open))
        self._open = None


def _guess(result: object) -> Guess:
    # The alternatives have no scores, so the probability is taken to fall as 1 / rank.
    listed = enumerate(field(result, "Alternatives", list, []), 1)
    return Guess(*(_alternative(each, math.log(rank)) for rank, each in listed))


def _alternative(message: object, cost: float) -> Alternative:
    words: list[Word] = []
    for item in field(message, "Items", list, []):
        content = field(item, "Content", str)
        if field(item, "Type", str, "") != "punctuation":
            times = field(item, "StartTime", float), field(item, "EndTime", float)
            words.append(Word(content, *times))
        elif words:
            words[-1] = attrs.evolve(words[-1], text=words[-1].text + content)
    text = field(message, "Transcript", str, " ".join(word.text for word in words))
    return Alternative(text, words, cost)
