"""Kaldi's sausages, as `lattice-mbr-decode` writes them: `key [ id posterior ... ] ...`."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from ..._errors import InputError
from .._format import Format, Source, attempt, shown
from .._lattice import Lattice
from ._fst_text import words_of
from ._slots import PROBABILITY, Choice, chain, choices

__all__ = ["FORMAT", "dump", "dumps", "load", "loads"]


def _detect(head: Sequence[str]) -> bool:
    first = next((line for line in head if len(line.split(None, 1)) > 1), "")
    return bool(re.match(rf"(\S+\s+)?\[\s+\S+\s+{PROBABILITY}\s", first))


def _lattice(fields: list[str], source: Source, line: int) -> Lattice:
    id, at = (source.id, 0) if fields[0] == "[" else (fields[0], 1)
    found: list[Choice] = []
    while at < len(fields):
        try:
            end = fields.index("]", at)
        except ValueError:
            end = -1
        if fields[at] != "[" or end < 0:
            raise InputError(
                f"expected [ word posterior ... ] but found {shown(' '.join(fields[at:]))}; "
                "the line is damaged or cut off"
            )
        found += choices(found[-1].slot + 1 if found else 0, fields[at + 1 : end], line)
        at = end + 1
    labels = [choice.label for choice in found]
    return chain(id, found, words_of(labels, [line] * len(found), source))


def _parse(source: Source) -> Iterator[Lattice | InputError]:
    for line, text in enumerate(source.lines, 1):
        if fields := text.split():
            yield attempt(line, _lattice, fields, source, line)


FORMAT = Format(name="sausage", detect=_detect, parse=_parse, order=10)
load, loads, dump, dumps = FORMAT.load, FORMAT.loads, FORMAT.dump, FORMAT.dumps
