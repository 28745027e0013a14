"""streamlat's own messages, read and written."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import attrs

from ..._errors import InputError
from ..._text import composed
from .._word import MAX_NAME, Word
from ._base import Alternative, Dialect, End, Event, Guess, Message, Start, field

TYPES = ("start", "word", "text", "end")
# Keys that show an object with a "text" to be a recognizer's message.
_FOREIGN = frozenset({"type", "result", "segments", "segment", "words", "arcs"})


def is_record(message: Mapping[str, Any]) -> bool:
    """Whether this is a whole utterance, as a line of JSON Lines holds it."""
    keys = message.keys()
    return "text" in keys and ("id" in keys or "now" in keys) and keys.isdisjoint(_FOREIGN)


class Native(Dialect):
    def detects(self, message: Message) -> bool:
        return not isinstance(message, str) and (message.get("type") in TYPES or is_record(message))

    def read(self, message: Mapping[str, Any]) -> Iterator[Event]:
        match message.get("type"):
            case "word":
                yield _word(message)
            case "text":
                others = field(message, "alternatives", list, [])
                yield Guess(*map(_alternative, [message, *others]))
            case "end":
                yield End()
            case "start":
                yield _start(message)
            case _:
                yield from (_start(message), Guess(field(message, "text", str)), End())


def _name(message: Mapping[str, Any], key: str) -> str | None:
    value = message.get(key)
    if value is None:
        return None
    if type(value) not in (str, int) or len(str(value)) > MAX_NAME:
        raise InputError(f'"{key}" must be a whole number, or a string of at most {MAX_NAME}')
    return str(value)


def _start(message: Mapping[str, Any]) -> Start:
    dialogue = message.get("dialogue")
    return Start(
        id=_name(message, "id"),
        now=field(message, "now", str, "") or None,
        pack=_name(message, "pack"),
        dialogue=dialogue if isinstance(dialogue, bool) else _name(message, "dialogue"),
    )


def _word(message: Mapping[str, Any]) -> Word:
    return Word(
        composed(field(message, "word", str)),
        field(message, "start", float),
        field(message, "end", float),
        field(message, "cost", float, 0.0),
        from_vertex=_name(message, "from"),
        to_vertex=_name(message, "to"),
    )


def _alternative(message: Mapping[str, Any]) -> Alternative:
    text = field(message, "text", str)
    words = map(_word, field(message, "words", list, []))
    return Alternative(text, words, field(message, "cost", float, 0.0))


def message_of(event: Event) -> dict[str, Any]:
    """The message that `Native` reads as this event."""
    match event:
        case Start():
            return {"type": "start"} | attrs.asdict(event, filter=lambda _, v: v is not None)
        case Word():
            return {"type": "word"} | _word_fields(event)
        case Guess():
            best, *others = map(_alternative_fields, event.alternatives)
            return {"type": "text"} | best | ({"alternatives": others} if others else {})
        case End():
            return {"type": "end"}


def _word_fields(word: Word) -> dict[str, Any]:
    fields = {"word": word.text, "start": word.start, "end": word.end, "cost": word.cost}
    named = word.from_vertex is not None
    return fields | ({"from": word.from_vertex, "to": word.to_vertex} if named else {})


def _alternative_fields(alternative: Alternative) -> dict[str, Any]:
    words = [_word_fields(word) for word in alternative.words]
    extras = {"words": words, "cost": alternative.cost}
    return {"text": alternative.text} | {key: value for key, value in extras.items() if value}
