"""Whisper's transcripts, and the lines that whisper_streaming commits."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ..._errors import InputError
from . import Alternative, Dialect, End, Event, Guess, Message, Ranges, Word, field

__all__ = ["Whisper", "WhisperStreaming"]

# The simulation prints the time of emission first. The server leaves it out.
_LINE = re.compile(r"(?:\d+\.\d{4}\s)?(\d{1,12})\s+(\d{1,12})\s+(\S.*)")
# A stop after a digit or a short capitalised word may mark an ordinal or a title.
_SENTENCE_END = re.compile(r"(?:[?!]|[^\W\d]{5}\.|(?<![\w.])[^\W\dA-Z]{2,}\.)$")
_PAUSE = 2.0
_LONGEST = 6_000


class Whisper(Dialect):
    """A transcript is one utterance. Its words stand at the top, or in its segments."""

    order = 60

    def detects(self, message: Message) -> bool:
        if isinstance(message, str) or "type" in message:
            return False
        return "segments" in message or ("words" in message and "text" in message)

    def read(self, message: Mapping[str, Any]) -> Iterator[Event]:
        segments = field(message, "segments", list, [])
        parts = [message] if message.get("words") else segments
        listed = [field(part, "words", list, []) for part in parts]
        text = field(message, "text", str, " ".join(field(s, "text", str, "") for s in segments))
        words = list(map(_word, itertools.chain(*listed))) if all(map(_timed, listed)) else []
        yield from (Guess(Alternative(text, _as_written(words, text))), End())


def _timed(words: list[object]) -> bool:
    """WhisperX leaves the numbers that it cannot align without times."""
    return bool(words) and all(field(word, "start", float, -1.0) >= 0 for word in words)


def _word(message: object) -> Word:
    text = field(message, "word", str, field(message, "text", str, ""))
    return Word(text.strip(), field(message, "start", float), field(message, "end", float))


def _as_written(words: list[Word], text: str) -> list[Word]:
    """The words of the text, which has the punctuation, with the times of their pieces."""

    def letters(word: str) -> int:
        return sum(map(str.isalnum, word))

    owners = [word for word in words for _ in range(letters(word.text))]
    if not owners or len(owners) != letters(text):
        return [] if text.strip() else words
    written, at = [], 0
    for word in text.split():
        first = owners[min(at, len(owners) - 1)]
        at += letters(word)
        written.append(Word(word, first.start, max(first.start, owners[max(at, 1) - 1].end)))
    return written


class WhisperStreaming(Dialect):
    """Lines of `begin_ms end_ms text`. The end of a sentence or a pause ends the utterance."""

    order = 70

    def __init__(self) -> None:
        self._ranges = Ranges()
        self._end = 0.0

    def detects(self, message: Message) -> bool:
        return isinstance(message, str) and bool(_LINE.fullmatch(message))

    def detects_file(self, head: Sequence[Message]) -> bool:
        # Arcs and clock times also begin with two numbers, but not with rising milliseconds.
        found = [m for line in head if isinstance(line, str) and (m := _LINE.fullmatch(line))]
        spans = [(int(m[1]), int(m[2])) for m in found if not re.search(r"\s-?\d+\.\d{3}", m[3])]
        return (
            2 * len(spans) > len(head)
            and sum(end - begin for begin, end in spans) > 100 * len(spans)
            and all(a[0] < b[0] and a[1] <= b[1] for a, b in itertools.pairwise(spans))
        )

    def read(self, message: str) -> Iterator[Event]:
        found = _LINE.fullmatch(message)
        assert found is not None
        begin, end, text = int(found[1]) / 1000, int(found[2]) / 1000, found[3]
        if len(text) > _LONGEST:
            raise InputError(f"a line may have {_LONGEST:,} characters; split it")
        share = max(end - begin, 0.0) / len(pieces := text.split())
        words = [Word(w, begin + i * share, begin + (i + 1) * share) for i, w in enumerate(pieces)]
        if begin - self._end >= _PAUSE and self._end:
            self.reset()
            yield End()
        self._end = end
        yield self._ranges.close(Guess(Alternative(text, words)))
        if _SENTENCE_END.search(text) or self._ranges.full:
            self.reset()
            yield End()

    def reset(self) -> None:
        self._ranges, self._end = Ranges(), 0.0
