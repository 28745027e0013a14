"""The results of sherpa-onnx's streaming recognizers and servers."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from . import Alternative, Dialect, End, Event, Guess, Message, Word, field

__all__ = ["Sherpa"]

# A token's time is its start. The last of a word is taken to last one frame of the encoder.
_FRAME = 0.04


class Sherpa(Dialect):
    """`is_final`, a new `segment` or the line `Done!` ends the utterance."""

    def __init__(self) -> None:
        self._segment: int | None = None
        self._final: tuple[int, str] | None = None

    def detects(self, message: Message) -> bool:
        if isinstance(message, str):
            return message == "Done!"
        return "text" in message and ("segment" in message or "timestamps" in message)

    def detects_file(self, head: Sequence[Message]) -> bool:
        return not isinstance(head[0], str) and self.detects(head[0])

    def read(self, message: Message) -> Iterator[Event]:
        if isinstance(message, str):
            self._segment = self._final = None
            yield End()
            return
        text, segment = field(message, "text", str), field(message, "segment", int, -1)
        # The offline recognizers, which have no segments, send only finals.
        final = field(message, "is_final", bool, False) or segment < 0
        guess = Guess(Alternative(text, _words(message, text)))
        if (segment, text) == self._final and segment >= 0:
            return
        if self._segment not in (None, segment):
            yield End()
        self._segment, self._final = segment, (segment, text) if final else None
        yield guess
        if final:
            yield End()


def _words(message: Mapping[str, Any], text: str) -> list[Word]:
    """The subword tokens, joined. Tokens that do not spell the text give no times."""
    tokens, times = field(message, "tokens", list, []), field(message, "timestamps", list, [])
    offset = field(message, "start_time", float, 0.0)
    if len(tokens) != len(times):
        return []
    words: list[Word] = []
    for token, time in zip(tokens, times, strict=True):
        start = offset + time
        end = start + _FRAME
        if words and not token.startswith((" ", "▁")):
            last = words.pop()
            token, start = last.text + token, min(last.start, start)
        words.append(Word(token.lstrip(" ▁"), start, end))
    return words if [word.text for word in words] == text.split() else []
