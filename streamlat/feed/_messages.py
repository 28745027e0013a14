"""Turn a stream of messages, in any dialects, into well-formed utterances. There is no I/O here."""

from __future__ import annotations

import functools
import json
import logging
import math
import re
from collections.abc import Callable, Sequence
from typing import Any

from .._errors import InputError, StreamlatError, UsageError
from .._registry import load_plugin, plugins_of
from ..lattice._format import shown
from ._word import MAX_NAME, Word
from .dialects import Dialect, End, Event, Guess, Message, Start
from .dialects._base import size_of
from .dialects._native import TYPES, Native

MAX_DIALOGUES = 64


class DecimalComma(InputError):
    """JSON that a recognizer wrote under a locale with decimal commas."""


def parse(text: str) -> Message:
    """One message as an object, or as a line if it is not meant as JSON."""
    text = text.strip()
    if not text.startswith(("{", "[")):
        return text
    value = parse_json(text)
    if not isinstance(value, dict):
        raise InputError("a message is one JSON object, and no list; send each on its own")
    return value


def parse_json(text: str) -> object:
    """A JSON value. The error's `line` counts from the start of the text."""
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        if re.search(r":\s*-?\d+,\d$", text[max(0, error.pos - 40) : error.pos + 1]):
            raise DecimalComma(
                "the numbers have decimal commas, which JSON does not allow; "
                "run the recognizer with LC_ALL=C",
                line=error.lineno,
            ) from None
        raise InputError(
            f"this is not JSON ({error.msg.lower()}: column {error.colno}); give one whole object",
            line=error.lineno,
        ) from None
    except (ValueError, RecursionError):
        raise InputError("this JSON is nested too deeply, or has too long a number") from None


@functools.cache
def _installed() -> list[tuple[str, type[Dialect]]]:
    found: list[tuple[str, type[Dialect]]] = []
    for name in plugins_of("dialect"):
        try:
            kind = load_plugin("dialect", name)
            if not (isinstance(kind, type) and issubclass(kind, Dialect)):
                raise UsageError(f"the dialect {name!r} is broken: it must be a Dialect class")
            found.append((name, kind))
        except UsageError as error:
            # One broken plugin must not keep every message from being read.
            logging.getLogger("streamlat").warning("%s", error)
    return sorted(found, key=lambda entry: entry[1].order)


class Reader:
    """Reads the messages of one stream. Each utterance comes out as `Start`, its input, `End`.

    `check` may refuse a `Start` by raising, before it has ended the utterance that is open.
    `longest` is the most characters that a guess may have.
    """

    def __init__(
        self, check: Callable[[Start], object] | None = None, *, longest: float = math.inf
    ) -> None:
        self._longest = longest
        self._check = check
        self._native = Native()
        self._dialects = [("streamlat", self._native), *((n, kind()) for n, kind in _installed())]
        self._open = self._heard = False
        self._ended_itself = False

    def detects_file(self, head: Sequence[Message]) -> bool:
        """Whether a file that begins with these is a stream of messages."""
        return any(dialect.detects_file(head) for _, dialect in self._dialects)

    def read(self, message: Message) -> list[Event]:
        """The events in a message. After an `InputError` all is as it was."""
        dialect, given = self._understand(message)
        for event in given:
            if isinstance(event, Start) and self._check is not None:
                self._check(event)
            elif isinstance(event, Word) and len(event.text) > MAX_NAME:
                raise InputError(f"a word may have {MAX_NAME} characters")
            elif isinstance(event, Guess) and size_of(event.alternatives[0]) > self._longest:
                raise InputError(
                    f"a guess may have {self._longest:,} characters here; end the utterance sooner"
                )
        return self._arrange(dialect, given, line=isinstance(message, str))

    def take(self, heard: Event) -> list[Event]:
        """As `read`, for an event of a recognizer that needs no messages."""
        return self._arrange(None, [heard], line=False)

    def _arrange(self, dialect: Dialect | None, given: list[Event], *, line: bool) -> list[Event]:
        own = dialect is self._native
        events: list[Event] = []
        for event in given:
            if isinstance(event, Start):
                events += [*self._end(dialect), event]
                self._open = True
            elif isinstance(event, End):
                # Whoever sends `end` awaits a final, unless the recognizer has just caused one.
                if own and not self._ended_itself:
                    events += self._begin()
                if own or self._heard or line:
                    self._ended_itself = not own and (self._open or self._ended_itself)
                    events += self._end(dialect)
            elif own or self._heard or not _is_silence(event):
                events += [*self._begin(), event]
                self._heard = True
        return events

    def close(self) -> list[Event]:
        """The end of the stream, which ends its utterance."""
        return self._end(None)

    def _begin(self) -> list[Event]:
        was_open, self._open = self._open, True
        return [] if was_open else [Start()]

    def _end(self, by: Dialect | None) -> list[Event]:
        if not self._open:
            return []
        self._open = self._heard = False
        for _, dialect in self._dialects:
            if dialect is not by:
                dialect.reset()
        return [End()]

    def _understand(self, message: Message) -> tuple[Dialect, list[Event]]:
        for name, dialect in self._dialects:
            try:
                if dialect.detects(message):
                    return dialect, list(dialect.read(message))
            except StreamlatError as error:
                cause = error.message if isinstance(error, InputError) else str(error)
                known = dialect is self._native
                raise InputError(cause if known else f"as a message of {name}: {cause}") from None
            except Exception as error:
                raise InputError(
                    f"the message is not as {name} sends it ({type(error).__name__})"
                ) from error
        if isinstance(message, str):
            what = f"the line {shown(message)}"
        elif "type" in message:
            what = f"the type {shown(str(message['type']))}"
        else:
            what = f"an object with the keys {shown(', '.join(message))}"
        raise InputError(
            f'no dialect knows {what}; give an object whose "type" is one of {", ".join(TYPES)}, '
            f"or a message of {', '.join(name for name, _ in self._dialects[1:])}"
        )


class Dialogues:
    """The dialogues of one stream, by name. The one that has rested longest is forgotten first."""

    def __init__(self, *, joined: bool) -> None:
        self._joined = joined
        self._known: dict[tuple[str | bool, str], dict[str, Any]] = {}

    def of(self, start: Start, pack: str) -> dict[str, Any] | None:
        name = self._joined if start.dialogue is None else start.dialogue
        if not name:
            return None
        dialogue = self._known[name, pack] = self._known.pop((name, pack), {})
        if len(self._known) > MAX_DIALOGUES:
            del self._known[next(iter(self._known))]
        return dialogue


def _is_silence(event: Word | Guess) -> bool:
    return isinstance(event, Guess) and not (
        event.alternatives[0].text or event.alternatives[0].words
    )
