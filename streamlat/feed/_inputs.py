"""Turn the inputs of a command into utterances: files, folders, `-`, text, JSON and messages."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import attrs

from .._errors import InputError, UsageError
from .._registry import plugins_of, suggest
from .._text import composed, decode, name_of
from ..lattice import Lattice, Source, read_symbols
from ..lattice._format import FRAME_SHIFT, json_value, open_source, shown
from ..lattice._io import detect, format_named, peek
from ._audio import holds_audio
from ._recordings import Recording, holds_messages, recordings
from .dialects._native import is_record

if TYPE_CHECKING:
    from ._hearing import Hearing


@attrs.frozen
class Input:
    """One utterance as read: text, a lattice or messages. `now` is its own reference time."""

    id: str
    given: str | Lattice | Recording
    now: str | None = None
    file: str | None = attrs.field(default=None, kw_only=True, eq=False)
    line: int | None = attrs.field(default=None, kw_only=True, eq=False)

    @property
    def recording(self) -> Recording | None:
        """The messages, if it came as a recognizer's."""
        return self.given if isinstance(self.given, Recording) else None

    @property
    def content(self) -> str | Lattice:
        """What was said. For messages that are still coming, this waits for their end."""
        return self.given.content(self.id) if isinstance(self.given, Recording) else self.given


class ForeignFile(InputError):
    """An undamaged file of a kind that holds no utterances, such as a model or a symbol table."""


class Skipped(InputError):
    """A foreign file that lay in a folder of inputs. It is worth a word, but is no failure."""


def read_inputs(
    paths: Iterable[str | os.PathLike[str]],
    *,
    text: str | Sequence[str] | None = None,
    format: str | None = None,
    symbols: str | os.PathLike[str] | None = None,
    frame_shift: float = FRAME_SHIFT,
    needs_words: bool = True,
    hearing: Hearing | None = None,
) -> Iterator[Input | InputError]:
    """Each utterance in order, or the error in its place. `text` is `--text`, and comes first.

    `format` is a lattice format's name, `text`, `jsonl`, `messages` or `audio`. With
    `needs_words`, word ids that no symbol table names are an error. Without `hearing`, so is audio.
    """
    if format is not None:
        format = format.lower()
        known = [
            "text",
            "jsonl",
            "messages",
            *(["audio"] if hearing else []),
            *plugins_of("format"),
        ]
        if format not in known:
            raise UsageError(f"there is no format named {format!r}; {suggest(format, known)}")
    table = None if symbols is None else read_symbols(symbols)
    for sentence in [text] if isinstance(text, str) else text or ():
        try:
            # Bytes that the locale could not decode come from the shell as surrogates.
            yield Input("text", decode(sentence.encode(errors="surrogateescape")).strip())
        except (InputError, UnicodeError):
            yield InputError("the text is not valid Unicode; give it in UTF-8", file="--text")
    for path in paths:
        in_folder = path != "-" and os.path.isdir(path)  # noqa: PTH112 (this one never raises)
        files = list(_walk(Path(path))) if in_folder else [path]
        if not files:
            yield InputError("the folder has no files; give lattices or text", file=os.fspath(path))
        for file in files:
            name = os.fspath(file)
            if hearing and (format == "audio" or (format is None and holds_audio(name))):
                for item in hearing.utterances(name):
                    yield Input(*item, file=name_of(name)) if isinstance(item, tuple) else item
                continue
            source = open_source(
                file, symbols=table, frame_shift=frame_shift, needs_words=needs_words
            )
            try:
                yield from _read(source, format)
            except ForeignFile as error:
                cause = error.message.partition(";")[0]
                yield Skipped(f"skipped: {cause}", file=error.file) if in_folder else error
            except InputError as error:
                if text is not None and name != "-" and not os.path.lexists(name):
                    error = InputError(
                        f"{error.message}, or give a sentence with --text", file=name
                    )
                yield error


def _walk(folder: Path) -> Iterator[Path]:
    """The files below a folder, but no hidden ones, with `2` before `10`."""

    def natural(name: str) -> list[str | int]:
        return [int(p) if i % 2 else p for i, p in enumerate(re.split("([0-9]+)", name))]

    unreadable: list[OSError] = []
    for parent, folders, files in os.walk(folder, onerror=unreadable.append):
        folders[:] = sorted((name for name in folders if name[0] != "."), key=natural)
        yield from (Path(parent, name) for name in sorted(files, key=natural) if name[0] != ".")
    yield from (Path(error.filename) for error in unreadable)  # opening these reports them


def _read(source: Source, format: str | None) -> Iterator[Input | InputError]:
    if format is None:
        found, source = holds_messages(source)
        format = "messages" if found else None
    if format == "messages":
        yield from _messages(source)
        return
    head, source = peek(source)
    if format == "text":
        yield from _sentences(source)
    elif format == "jsonl" or (format is None and is_record(_object(head[0]) or {})):
        yield from _records(source)
    elif chosen := detect(head) if format is None else format_named(format):
        for item in chosen._scan(source):
            yield Input(item.id, item, file=source.name) if isinstance(item, Lattice) else item
    elif re.match(r"""\{\s*(["'}]|$)|\[\s*(\{|$)""", head[0]) or any(map(_object, head)):
        if (_object(head[0]) or {}).get("type") == "trace":
            message = "this is a trace; give its file to `streamlat view` or `streamlat play`"
            raise ForeignFile(message, file=source.name, line=1)
        if (first := _object(head[0])) and not any("text" in (_object(h) or ()) for h in head):
            raise ForeignFile(
                f'these objects have no "text", only {shown(", ".join(first))}; '
                'write {"id": …, "text": …} on each line',
                file=source.name,
                line=1,
            )
        if not any(map(_object, head)):
            raise InputError(
                "this JSON is damaged, or is not one object on each line; "
                'write {"id": …, "text": …} on each',
                file=source.name,
                line=1,
            )
        yield from _records(source)
    else:
        _refuse_other_data(head, source.name)
        yield from _sentences(source)


def _object(line: str) -> dict[str, object] | None:
    try:
        value = json.loads(line)
    except (ValueError, RecursionError):
        return None
    return value if isinstance(value, dict) else None


def _refuse_other_data(head: Sequence[str], name: str) -> None:
    """Keep models, tables and the remains of lattices from being taken for sentences."""
    if "\\data\\" in head:
        raise ForeignFile("this is an n-gram model; give it with --lm", file=name, line=1)
    if re.fullmatch(r"<\w+>\s+0", head[0]):
        raise ForeignFile("this is a symbol table; give it with --symbols", file=name, line=1)
    score = r"-?\d+\.\d{3,}|-\d+\.\d"
    edge = r"\d+\s+\d+\s+\S+\s+-?\d"
    columns = re.compile(rf"{edge}|(\S+\s+)?\w+=\S+\s+\w+=|\(\s*\(|.*\s({score}).*\s({score})")
    suspects = sum("|||" in line or bool(columns.match(line[:200])) for line in head)
    if 2 * suspects >= len(head) and (suspects > 1 or re.search(rf"{score}|[=(]|\d,\d", head[-1])):
        raise InputError(
            "this looks like a damaged lattice; name its format with --format to learn what is "
            "wrong, or use --format text",
            file=name,
            line=1,
        )


def _sentences(source: Source) -> Iterator[Input]:
    id = source.id
    for line, text in enumerate(source.lines, 1):
        if text := text.strip():
            yield Input(id, text, file=source.name, line=line)


def _messages(source: Source) -> Iterator[Input | InputError]:
    for item in recordings(source):
        if isinstance(item, InputError):
            yield item
        else:
            line, recording = item
            id = source.id if recording.start.id is None else recording.start.id
            yield Input(id, recording, recording.start.now, file=source.name, line=line)


def _records(source: Source) -> Iterator[Input | InputError]:
    for line, text in enumerate(source.lines, 1):
        if text.strip():
            try:
                yield _record(text, source, line)
            except InputError as error:
                yield InputError(error.message, file=source.name, line=line, column=error.column)


def _record(text: str, source: Source, line: int) -> Input:
    record = json_value(text, line)
    if not isinstance(record, dict) or not isinstance(record.get("text"), str):
        raise InputError('there is no "text"; write {"id": …, "text": …} with the text in quotes')
    id, now = record.get("id"), record.get("now")
    if isinstance(id, bool) or not isinstance(id, str | int | None):
        raise InputError('"id" must be a string or a whole number')
    if not isinstance(now, str | None):
        raise InputError('"now" must be a string, such as "2027-03-03T08:00"')
    content = composed(record["text"]).strip()
    name = source.id if id is None else str(id)
    return Input(name, content, now or None, file=source.name, line=line)
