"""SRILM's word meshes: `align SLOT word posterior ...` for each slot."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from ..._errors import InputError
from .._format import Format, Source, attempt, count, number, shown
from .._lattice import Lattice
from ._slots import PROBABILITY, Choice, chain, choices, word_of

__all__ = ["FORMAT", "dump", "dumps", "load", "loads"]


def _detect(head: Sequence[str]) -> bool:
    sign = re.compile(rf"numaligns\s+\d+$|align\s+\d+\s+\S+\s+{PROBABILITY}(\s|$)")
    return any(map(sign.match, head))


def _lattice(id: str, rows: list[tuple[int, list[str]]]) -> Lattice:
    found: list[Choice] = []
    spans: dict[tuple[int, str], tuple[float, float]] = {}
    promised = None
    for line, fields in rows:
        match fields:
            case ["name", *name]:
                id = " ".join(name) or id
            case ["numaligns", text]:
                promised = count(text, "numaligns", line)
            case ["align", slot, *rest]:
                found += choices(count(slot, "a slot", line), rest, line)
            case ["info", slot, label, at, length, *_]:
                start = number(at, "a start", line)
                end = start + number(length, "a duration", line)
                spans[count(slot, "a slot", line), label] = start, end
            case ["posterior" | "reference" | "hyps" | "time", *_]:
                pass
            case _:
                raise InputError(
                    f"{shown(' '.join(fields))} is no line of a word mesh; remove or repair it",
                    line=line,
                )
    slots = len({choice.slot for choice in found})
    if promised != slots and (promised is not None or not slots):
        raise InputError(f"numaligns is not {slots}, the count of slots; the file is cut off")
    # A slot has the times of its likeliest word that has any.
    best = {
        choice.slot: spans[choice[:2]]
        for choice in sorted(found, key=lambda choice: choice.probability)
        if choice[:2] in spans
    }
    times = {slot + 1: end for slot, (_, end) in best.items()}
    times |= {slot: start for slot, (start, _) in best.items()}
    return chain(id, found, [word_of(choice.label) for choice in found], times)


def _parse(source: Source) -> Iterator[Lattice | InputError]:
    rows: list[tuple[int, list[str]]] = []
    heads: set[str] = set()
    for line, text in enumerate(source.lines, 1):
        if not (fields := text.split()) or fields[0].startswith("#"):
            continue
        if fields[0] in ("name", "numaligns") and not heads.isdisjoint((fields[0], "align")):
            yield attempt(rows[-1][0], _lattice, source.id, rows)
            rows, heads = [], set()
        rows.append((line, fields))
        heads.add(fields[0])
    if rows:
        yield attempt(rows[-1][0], _lattice, source.id, rows)


FORMAT = Format(name="mesh", detect=_detect, parse=_parse, order=10)
load, loads, dump, dumps = FORMAT.load, FORMAT.loads, FORMAT.dump, FORMAT.dumps
