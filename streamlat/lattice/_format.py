"""What a format is, and what its reader is given."""

from __future__ import annotations

import io
import json
import math
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import IO, ParamSpec, TypeAlias

import attrs

from .._errors import InputError, UsageError
from .._text import Readable, name_of, read_lines, stem_of
from .._writing import save
from ._lattice import Lattice

Symbols: TypeAlias = "Mapping[int, str] | str | os.PathLike[str] | None"
Writable: TypeAlias = "str | os.PathLike[str] | IO[str]"
_P = ParamSpec("_P")

FRAME_SHIFT = 0.01
# Far beyond any real score, and small enough that sums and products of scores stay finite.
LARGEST = 1e30


@attrs.frozen(kw_only=True)
class Source:
    """One input, as a format's `parse` gets it."""

    name: str
    lines: Iterator[str]
    """Decoded, without line ends, from the first line on."""
    symbols: Mapping[int, str] | None = None
    frame_shift: float = FRAME_SHIFT
    """The seconds in a frame, for formats that count frames and do not say."""
    needs_words: bool = False
    """Whether word ids with no symbol table are an error."""

    @property
    def id(self) -> str:
        """The id for an utterance that has none of its own."""
        return stem_of(self.name)


@attrs.frozen(kw_only=True)
class Format:
    """A way to write lattices down. An entry point in `streamlat.formats` names one of these."""

    name: str
    detect: Callable[[Sequence[str]], bool]
    """Told the first lines that are not blank, stripped: is this the format?"""
    parse: Callable[[Source], Iterable[Lattice | InputError]]
    """Yields each lattice, or the error in its place. Raises if the rest cannot be read."""
    write: Callable[[Iterable[Lattice]], Iterable[str]] | None = None
    """Yields lines, without their ends."""
    order: int = 50
    """Formats are asked in rising order: those with a signature 10, bare columns 60 and up."""

    def _scan(self, source: Source) -> Iterator[Lattice | InputError]:
        """`parse`, with every error yielded and naming its file."""
        empty = True
        try:
            for item in self.parse(source):
                empty = False
                yield _placed(item, source) if isinstance(item, InputError) else item
            if empty:
                raise InputError(f"there is no {self.name} lattice here; check the file", line=1)
        except InputError as error:
            yield _placed(error, source)

    def load(
        self, source: Readable, *, symbols: Symbols = None, frame_shift: float = FRAME_SHIFT
    ) -> Iterator[Lattice]:
        """The lattices in a file or a stream, one at a time."""
        return raising(self._scan(open_source(source, symbols=symbols, frame_shift=frame_shift)))

    def loads(
        self, text: str, *, symbols: Symbols = None, frame_shift: float = FRAME_SHIFT
    ) -> list[Lattice]:
        """The lattices in a string."""
        return list(self.load(io.StringIO(text), symbols=symbols, frame_shift=frame_shift))

    def dump(self, lattices: Lattice | Iterable[Lattice], target: Writable) -> None:
        """Write to a text stream, or to a file in UTF-8, packed if its name ends in `.gz`."""
        if self.write is None:
            raise UsageError(f"the format {self.name!r} can only be read; write 'slf' or 'json'")
        lines = self.write([lattices] if isinstance(lattices, Lattice) else lattices)
        if isinstance(target, str | os.PathLike):
            save(lines, target)
        else:
            target.writelines(f"{line}\n" for line in lines)

    def dumps(self, lattices: Lattice | Iterable[Lattice]) -> str:
        """What `dump` would write."""
        self.dump(lattices, text := io.StringIO())
        return text.getvalue()


def open_source(
    source: Readable,
    *,
    symbols: Symbols = None,
    frame_shift: float = FRAME_SHIFT,
    needs_words: bool = False,
) -> Source:
    """An input with the options for reading it. The file is opened when its lines are asked for."""
    if not 0 < frame_shift <= 60:
        raise UsageError(f"the frame shift is {frame_shift}; give seconds, such as 0.01 or 0.03")
    return Source(
        name=name_of(source),
        lines=read_lines(source),
        symbols=read_symbols(symbols) if isinstance(symbols, str | os.PathLike) else symbols,
        frame_shift=frame_shift,
        needs_words=needs_words,
    )


def read_symbols(source: Readable) -> dict[int, str]:
    """The words of a symbol table, such as Kaldi's `words.txt`, by their ids."""
    table = {}
    for line, text in enumerate(read_lines(source), 1):
        match text.split():
            case [word, key] if is_count(key):
                table[int(key)] = word
            case []:
                pass
            case _:
                raise InputError(
                    f"a symbol table has a word and its id on each line, not {shown(text)}",
                    file=name_of(source),
                    line=line,
                )
    return table


def raising(items: Iterable[Lattice | InputError]) -> Iterator[Lattice]:
    """The lattices up to the first error, which is raised."""
    for item in items:
        if isinstance(item, InputError):
            raise item
        yield item


def attempt(
    line: int, make: Callable[_P, Lattice], *args: _P.args, **options: _P.kwargs
) -> Lattice | InputError:
    """One lattice of an archive or its error, which is at `line` unless it knows better."""
    try:
        return make(*args, **options)
    except InputError as error:
        return InputError(error.message, line=error.line or line, column=error.column)


def _placed(error: InputError, source: Source) -> InputError:
    if error.file is not None:
        return error
    return type(error)(error.message, file=source.name, line=error.line, column=error.column)


def shown(text: str) -> str:
    """A piece of the input, quoted and short enough for a message."""
    text = text.strip()
    return repr(text if len(text) <= 40 else text[:40] + "…")


def is_count(text: str) -> bool:
    """Whether this is a whole number, not negative and of a sane length."""
    return text.isascii() and text.isdigit() and len(text) < 19


def count(text: str, what: str, line: int) -> int:
    """A whole number that is not negative, or an error that says what it was meant to be."""
    if not is_count(text):
        raise InputError(f"{what} must be a whole number, not {shown(text)}", line=line)
    return int(text)


def number(text: str, what: str, line: int) -> float:
    """A finite number, or an error that says what it was meant to be."""
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not abs(value) < LARGEST:
        hint = "; write a point in place of the decimal comma" if "," in text else ""
        hint = f"; keep it below {LARGEST:g}" if math.isfinite(value) else hint
        raise InputError(f"{what} must be a finite number, not {shown(text)}{hint}", line=line)
    return value


def numbers(texts: Sequence[str], what: str, lines: Sequence[int]) -> list[float]:
    """`number` for a whole column, quickly."""
    try:
        values = list(map(float, texts))
        if sum(map(abs, values)) < LARGEST:
            return values
    except ValueError:
        pass
    return [number(text, what, line) for text, line in zip(texts, lines, strict=True)]


def counts(texts: Sequence[str], what: str, lines: Sequence[int]) -> list[int]:
    """`count` for a whole column, quickly."""
    try:
        values = list(map(int, texts))
        if min(values, default=0) >= 0:
            return values
    except ValueError:
        pass
    return [count(text, what, line) for text, line in zip(texts, lines, strict=True)]


def json_value(text: str, line: int) -> object:
    """The value of the JSON text that begins at this line, or an error that says where it fails."""
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"this is not JSON ({error.msg.lower()}); write one whole object on each line",
            line=line + error.lineno - 1,
            column=error.colno,
        ) from None
    except (ValueError, RecursionError):
        raise InputError(
            "this JSON is nested too deeply, or has too long a number", line=line
        ) from None


def token(text: str) -> str:
    """A word or an id for a format whose fields are split at spaces."""
    return "_".join(text.split()) or "_"


def decimal(value: float) -> str:
    """A number in few digits, with no more lost than rounding noise."""
    return f"{value + 0.0:.12g}"
