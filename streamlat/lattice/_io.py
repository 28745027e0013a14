"""Read and write lattices in any installed format, which is told from the content."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterable, Iterator, Sequence

from .._errors import InputError, UsageError
from .._registry import load_plugin, plugins_of
from .._text import Readable
from ._format import FRAME_SHIFT, Format, Source, Symbols, Writable, open_source, raising
from ._lattice import Lattice
from ._lookahead import Lookahead

_HEAD_LINES, _HEAD_WIDTH, _HEAD_SIZE = 80, 10_000, 1 << 24


def read(
    source: Readable,
    *,
    format: str | None = None,
    symbols: Symbols = None,
    frame_shift: float = FRAME_SHIFT,
) -> Iterator[Lattice]:
    """The lattices in a file, in `-` or in a stream, one at a time. Raises `InputError`.

    `symbols` names word ids: a mapping, or the path of a symbol table. `frame_shift` is the
    seconds that one of Kaldi's transition ids stands for.
    """
    chosen = None if format is None else format_named(format)
    head, opened = peek(open_source(source, symbols=symbols, frame_shift=frame_shift))
    if (chosen := chosen or detect(head)) is None:
        raise InputError(
            f"this is in no known lattice format; name one of {', '.join(plugins_of('format'))} "
            "to learn what is wrong with it",
            file=opened.name,
            line=1,
        )
    yield from raising(chosen._scan(opened))


def write(lattices: Lattice | Iterable[Lattice], target: Writable, *, format: str = "slf") -> None:
    """Write lattices to a text stream or a file, which is packed if its name ends in `.gz`."""
    format_named(format).dump(lattices, target)


def format_named(name: str) -> Format:
    """The installed format of this name."""
    found = load_plugin("format", name.lower())
    if not isinstance(found, Format):
        raise UsageError(f"the format {name!r} is broken: its entry point must name a Format")
    return found


@functools.cache
def _formats() -> list[Format]:
    found = []
    for name in plugins_of("format"):
        try:
            found.append(format_named(name))
        except UsageError as error:
            import logging

            # One broken plugin must not keep every file from being read.
            logging.getLogger("streamlat").warning("%s", error)
    return sorted(found, key=lambda format: format.order)


def detect(head: Sequence[str]) -> Format | None:
    """The first installed format that takes these lines for its own."""
    head = [line[:_HEAD_WIDTH] for line in head]
    return next((format for format in _formats() if format.detect(head)), None)


def peek(source: Source) -> tuple[list[str], Source]:
    """The first lines that are not blank, and the source with all its lines still to come."""
    ahead, head, size = Lookahead(source), [], 0
    for text in filter(None, map(str.strip, ahead)):
        head.append(text)
        if len(head) == _HEAD_LINES or (size := size + len(text)) > _HEAD_SIZE:
            break
        if source.name == "<stdin>" and _settles(head):
            break
    if not head:
        empty = InputError("the input is empty; give a lattice or text", file=source.name, line=1)
        raise ahead.failure or empty
    return head, ahead.rewound()


def _settles(head: Sequence[str]) -> bool:
    """Whether a first line is JSON or prose, so that a live pipe need not be waited for."""
    return len(head) == 1 and bool(re.fullmatch(r"\{.*\}|\w+,? [^\d=|]*", head[0]))
