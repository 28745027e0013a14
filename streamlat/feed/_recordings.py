"""A recognizer's messages in a file or on standard input, as utterances."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias

import attrs

from .._errors import InputError
from ..lattice import Lattice, Source
from ..lattice._lookahead import Lookahead
from ._guesses import lattice_of, tree_of
from ._messages import DecimalComma, Dialogues, Reader, parse_json
from .dialects import End, Event, Guess, Message, Start, Word
from .dialects._native import is_record

Row: TypeAlias = tuple[int, Word | Guess | InputError]

_HEAD = 20
_MAX_OBJECT = 1 << 26
_OPENS = re.compile(r"\{|\[\s*(\{|\]|$)")
_TOKENS = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"?|[{}\[\]]')


class Recording:
    """One utterance as its messages. If it is `live`, they are still coming, and are read once."""

    def __init__(
        self, start: Start, rows: Iterable[Row], *, dialogue: dict[str, Any] | None, live: bool
    ) -> None:
        self.start = start
        self.dialogue = dialogue
        self.live = live
        self.timed = False
        """Whether the last event that was played had times."""
        self.rows = iter(rows) if live else list(rows)
        """Each word, guess or bad message, with its line."""

    def settle(self) -> None:
        """Wait for the messages that are still to come."""
        self.rows, self.live = list(self.rows), False

    def content(self, id: str) -> str | Lattice:
        """What was heard in the end."""
        self.settle()
        events = [event for _, event in self.rows if not isinstance(event, InputError)]
        if guess := next((each for each in reversed(events) if isinstance(each, Guess)), None):
            if guess.lattice is not None:
                return attrs.evolve(guess.lattice, id=id)
            best, *others = guess.alternatives
            return tree_of(guess.alternatives, id) if others or best.words else best.text
        return lattice_of([each for each in events if isinstance(each, Word)], id) if events else ""

    def __getstate__(self) -> object:
        self.settle()
        return vars(self)


def messages_in(lines: Iterable[str]) -> Iterator[tuple[int, Message | InputError]]:
    """Each message with its line, as soon as it is whole. Objects may be indented, or in a list."""
    held: list[str] = []
    began = depth = size = 0
    for number, line in enumerate(lines, 1):
        if held and (_breaks_in(line, held) or size > _MAX_OBJECT):
            yield from _parsed(began, "\n".join(held))
            held = []
        line = line.strip()
        if not held and line.startswith("{") and line.endswith("}") and line.count("{") == 1:
            yield from _parsed(number, line)
            continue
        while line:
            if not held:
                if not _OPENS.match(line):
                    yield number, line
                    break
                began, depth, size = number, 0, 0
            end = len(line)
            for token in _TOKENS.finditer(line):
                depth += (token[0] in "{[") - (token[0] in "}]")
                if depth == 0:
                    end = token.end()
                    break
            held.append(line[:end])
            line, size = line[end:].lstrip(", \t"), size + end
            if depth == 0:
                yield from _parsed(began, "\n".join(held))
                held = []
    if held:
        yield from _parsed(began, "\n".join(held))


def _breaks_in(line: str, held: list[str]) -> bool:
    """Whether a new object begins although the last is not whole, which was then cut off."""
    if not line.startswith("{"):
        return False
    return held[-1][-1] not in "[,:" or (held[0].startswith('{"') and line.startswith('{"'))


def _parsed(line: int, text: str) -> Iterator[tuple[int, Message | InputError]]:
    try:
        value = parse_json(text)
    except InputError as error:
        yield line, type(error)(error.message, line=line + (error.line or 1) - 1)
        return
    for each in value if isinstance(value, list) else [value]:
        wrong = InputError("a message must be a JSON object", line=line)
        yield line, each if isinstance(each, dict) else wrong


def holds_messages(source: Source) -> tuple[bool, Source]:
    """Whether a dialect takes the input for its own, and the source with all its lines to come."""
    ahead = Lookahead(source)
    return _opens(messages_in(ahead), live=source.name == "<stdin>"), ahead.rewound()


def _opens(messages: Iterator[tuple[int, Message | InputError]], *, live: bool) -> bool:
    head: list[Message] = []
    for _, message in itertools.islice(messages, _HEAD):
        if isinstance(message, DecimalComma):
            return True
        if isinstance(message, InputError):
            continue
        if not isinstance(message, str):
            # Lines before the first object may be a recognizer's log.
            return (
                "arcs" not in message
                and not is_record(message)
                and Reader().detects_file([message])
            )
        head.append(message)
        if live:
            break
    return bool(head) and Reader().detects_file(head)


def recordings(source: Source) -> Iterator[tuple[int, Recording] | InputError]:
    """Each utterance with its first line. A bad message costs only itself."""
    rows, dialogues = _events(source), Dialogues(joined=False)
    live = source.name == "<stdin>"

    def until_end() -> Iterator[Row]:
        for line, event in rows:
            if isinstance(event, Start | End):
                return
            yield line, event

    for line, event in rows:
        if isinstance(event, InputError):
            yield event
        elif isinstance(event, Start):
            dialogue = dialogues.of(event, event.pack or "")
            recording = Recording(event, own := until_end(), dialogue=dialogue, live=live)
            if not live:
                yield from _take_errors(recording)
            yield line, recording
            if live:  # whoever follows it reports the errors, and whoever settles it does not
                recording.rows = [*recording.rows, *own]
                recording.live = False
                yield from _take_errors(recording)


def _take_errors(recording: Recording) -> list[InputError]:
    errors = [event for _, event in recording.rows if isinstance(event, InputError)]
    recording.rows = [row for row in recording.rows if not isinstance(row[1], InputError)]
    return errors


def _events(source: Source) -> Iterator[tuple[int, Event | InputError]]:
    reader, line = Reader(), 0
    try:
        for line, message in messages_in(source.lines):
            try:
                if isinstance(message, InputError):
                    raise message
                events = reader.read(message)
            except InputError as error:
                yield line, InputError(error.message, file=source.name, line=error.line or line)
            else:
                yield from ((line, event) for event in events)
    except InputError as error:  # the rest cannot be read, but what came before still counts
        yield line, error
    yield from ((line, event) for event in reader.close())
