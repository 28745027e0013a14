"""Verbmobil's word graphs (Amtrup, figure 4.9): `from to word score start-frame end-frame`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence

from ..._errors import InputError
from .._build import build
from .._format import Format, Source, attempt, count, decimal, number, shown, token
from .._lattice import Arc, Lattice
from .._prune import trim, with_one_end
from .._words import spoken_word

__all__ = ["FORMAT", "dump", "dumps", "load", "loads", "parse_edge"]

_FRAMES_A_SECOND = 100
_UMLAUTS = dict(zip("aouAOUsS", "äöüÄÖÜßẞ", strict=True))


def parse_edge(text: str, line: int = 1) -> tuple[Arc, float, float]:
    """One line's arc, between the file's own vertices, and its start and end in seconds."""
    fields = text.split()
    if len(fields) < 6:
        raise InputError(
            f"expected `from to word score start-frame end-frame` but found {shown(text)}; "
            "the line is damaged or cut off",
            line=line,
        )
    label = fields[2]
    if '"' in label:
        label = re.sub('"([aouAOUsS])', lambda match: _UMLAUTS[match[1]], label)
    cost = 0.0 - number(fields[3], "the score", line)
    start, end = count(fields[0], "a vertex", line), count(fields[1], "a vertex", line)
    first, last = count(fields[4], "a frame", line), count(fields[5], "a frame", line)
    if last < first:
        raise InputError(
            f"the word ends at frame {last}, before its start at {first}; "
            "the line is damaged or cut off",
            line=line,
        )
    arc = Arc(start, end, spoken_word(label), cost, cost)
    return arc, first / _FRAMES_A_SECOND, last / _FRAMES_A_SECOND


def _detect(head: Sequence[str]) -> bool:
    if any(line.upper().startswith(("BEGIN_LATTICE", "END_LATTICE", "%TURN")) for line in head):
        return True
    # Without its frame, only a signed or fractional score tells it from six columns of Kaldi's.
    # A time in place of the word shows CTM.
    edge = r"\d+\s+\d+\s+(?!\d+\.\d+\s)\S+\s+(-[\d.]+|\d+\.\d*)\s+\d+\s+\d+"
    return bool(re.fullmatch(edge, head[0]))


def _lattice(id: str, rows: list[tuple[int, str]]) -> Lattice:
    edges = [parse_edge(text, line) for line, text in rows]
    # Some recognizers end a word one frame before the next starts. Then the start counts.
    times = {arc.end: end for arc, _, end in edges} | {arc.start: at for arc, at, _ in edges}
    return build((edge[0] for edge in edges), id=id, times=times, lines=[row[0] for row in rows])


def _parse(source: Source) -> Iterator[Lattice | InputError]:
    def cut_off(line: int) -> InputError:
        return InputError(
            "END_LATTICE is missing; the lattice is cut off, so write it again", line=line
        )

    id, begun, line = "", False, 0
    rows: list[tuple[int, str]] = []
    for line, text in enumerate(map(str.strip, source.lines), 1):
        if text[:1].isdigit():
            rows.append((line, text))
        elif (mark := text.upper()).startswith(("%TURN", "BEGIN_LATTICE")):
            if begun:
                yield cut_off(line)
            elif rows:
                yield attempt(line, _lattice, id or source.id, rows)
            rows, begun = [], mark[0] == "B"
            if not begun:
                id = text[len("%TURN") :].lstrip(": \t")
        elif mark.startswith("END_LATTICE"):
            yield attempt(line, _lattice, id or source.id, rows)
            id, rows, begun = "", [], False
        elif text and text[0] not in "%#":
            rows.append((line, text))
    if begun or (id and not rows):
        yield cut_off(line)
    elif rows:
        yield attempt(line, _lattice, id or source.id, rows)


def _write(lattices: Iterable[Lattice]) -> Iterator[str]:
    in_tex = str.maketrans({umlaut: f'"{letter}' for letter, umlaut in _UMLAUTS.items()})
    for lattice in lattices:
        # The format tells the end from a dead end only by its time.
        lattice = with_one_end(trim(lattice))
        frames = [max(0, round(t * _FRAMES_A_SECOND)) for t in lattice.times or ()]
        frames = frames or [0] * lattice.vertices
        yield f"%TURN: {' '.join(lattice.id.split())}"
        yield "BEGIN_LATTICE"
        for start, end, word, cost, _, _ in lattice.arcs:
            label = token(word or "<sil>").translate(in_tex)
            yield f"{start + 1} {end + 1} {label} {decimal(-cost)} {frames[start]} {frames[end]}"
        yield "END_LATTICE"


FORMAT = Format(name="verbmobil", detect=_detect, parse=_parse, write=_write, order=10)
load, loads, dump, dumps = FORMAT.load, FORMAT.loads, FORMAT.dump, FORMAT.dumps
