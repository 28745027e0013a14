"""Moses's confusion networks: a slot on each line, and a blank line after each utterance."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Sequence

from ..._errors import InputError
from .._format import Format, Source, attempt
from .._lattice import Lattice
from ._slots import PROBABILITY, chain, choices, word_of

__all__ = ["FORMAT", "dump", "dumps", "load", "loads"]


def _detect(head: Sequence[str]) -> bool:
    rows = [line.split() for line in head]
    if len(rows) > 1 and len(rows[-1]) % 2:
        rows.pop()  # cut off, which is for the reader to say
    texts = [text for row in rows for text in row[1::2]]
    # A sentence can end in a number too, but hardly in a fraction of one.
    return (
        all(len(row) % 2 == 0 for row in rows)
        and all(re.fullmatch(PROBABILITY, text) for text in texts)
        and any(re.fullmatch(r"0?\.\d+|1\.0+|[\d.]+[eE]-\d+", text) for text in texts)
    )


def _lattice(id: str, rows: list[tuple[int, str]]) -> Lattice:
    found = [c for i, (line, text) in enumerate(rows) for c in choices(i, text.split(), line)]
    return chain(id, found, [word_of(c.label.partition("|")[0] or c.label) for c in found])


def _parse(source: Source) -> Iterator[Lattice | InputError]:
    numbered = enumerate(source.lines, 1)
    for filled, group in itertools.groupby(numbered, lambda row: bool(row[1].strip())):
        if filled:
            rows = list(group)
            yield attempt(rows[-1][0], _lattice, source.id, rows)


FORMAT = Format(name="cn", detect=_detect, parse=_parse, order=80)
load, loads, dump, dumps = FORMAT.load, FORMAT.loads, FORMAT.dump, FORMAT.dumps
