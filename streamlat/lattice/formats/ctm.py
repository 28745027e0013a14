"""NIST's time-marked words: `file channel start duration word [confidence]`."""

from __future__ import annotations

import itertools
import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from ..._errors import InputError
from .._build import build
from .._format import Format, Source, attempt, decimal, number, shown, token
from .._lattice import Arc, Lattice
from .._prune import posteriors
from .._search import best_path
from .._words import spoken_word

__all__ = ["FORMAT", "dump", "dumps", "load", "loads"]

_LEAST_CONFIDENCE = 1e-6  # writers round small ones to 0, and the word was still said
_Row = tuple[int, list[str]]


def _detect(head: Sequence[str]) -> bool:
    row = re.compile(r"\S+\s+\S+\s+(\d+\.\d+\s+[\d.]+|\d+\s+\d+\.\d+|\*\s+\*)\s+\S")
    lines = [line for line in head if not line.startswith(";;")]
    found = [tuple(line.split()[:2]) for line in lines if row.match(line)]
    # A sentence can have two times of day there. It has no channel, and is not said twice.
    sure = len(set(found)) < len(found) or any(re.search(r"^.$|\d", key[1]) for key in found)
    return sure and 2 * len(found) >= len(lines)


class _Chain:
    """Strings words together, with a branch for each alternative."""

    def __init__(self) -> None:
        self.arcs: list[Arc] = []
        self.times: dict[int, float] = {}
        self.here = 0
        self.forks: list[tuple[int, list[int]]] = []
        self._fresh = itertools.count(1)

    def add(self, word: str | None, start: float, end: float, cost: float) -> None:
        if start > self.times.setdefault(self.here, start) + 1e-6:
            self._step(None, start, 0.0)
        self._step(word, end, cost)

    def _step(self, word: str | None, time: float, cost: float) -> None:
        self.arcs.append(Arc(self.here, end := next(self._fresh), word, cost, 0.0, cost))
        self.here, self.times[end] = end, time

    def mark(self, label: str, line: int) -> None:
        if label == "<ALT_BEGIN>":
            self.forks.append((self.here, []))
            return
        if not self.forks:
            raise InputError(f"{label} has no <ALT_BEGIN> before it; add one", line=line)
        fork, ends = self.forks[-1]
        ends.append(self.here)
        self.here = fork
        if label == "<ALT_END>":
            self.forks.pop()
            self.here = next(self._fresh)
            self.arcs += [Arc(end, self.here, None) for end in ends]
            if known := [self.times[end] for end in ends if end in self.times]:
                self.times[self.here] = max(known)


def _lattice(id: str, rows: list[_Row]) -> Lattice:
    for line, fields in rows:
        if len(fields) < 5:
            raise InputError(
                f"expected `file channel start duration word` but found {shown(' '.join(fields))}; "
                "the line is damaged or cut off",
                line=line,
            )
    if all(fields[2] != "*" for _, fields in rows):
        rows.sort(key=lambda row: number(row[1][2], "the start", row[0]))
    chain = _Chain()
    for line, (_, _, at, length, label, *rest) in rows:
        if label.upper() in ("<ALT_BEGIN>", "<ALT>", "<ALT_END>"):
            chain.mark(label.upper(), line)
        elif label != "@":  # the empty alternative
            start, duration = number(at, "the start", line), number(length, "the duration", line)
            if duration < 0:
                raise InputError("the duration is negative; correct it", line=line)
            # Brackets mark a word that a scorer may pass over.
            word = spoken_word(re.sub(r"^\((.+)\)$", r"\1", label))
            chain.add(word, start, round(start + duration, 9), _cost(rest[:1], line))
    if chain.forks:
        raise InputError("<ALT_END> is missing; the file is cut off, so write it again")
    return build(chain.arcs, id=id, start=0, finals={chain.here: 0.0}, times=chain.times)


def _cost(confidence: list[str], line: int) -> float:
    if not confidence or confidence[0].upper() == "NA":
        return 0.0
    value = number(confidence[0], "the confidence", line)
    # The format leaves the scale open, and a negative one can only be a logarithm.
    return -value if value < 0 else 0.0 - math.log(max(value, _LEAST_CONFIDENCE))


def _parse(source: Source) -> Iterator[Lattice | InputError]:
    split = ((line, text.split()) for line, text in enumerate(source.lines, 1))
    rows = (row for row in split if row[1] and not row[1][0].startswith(";;"))
    for file, group in itertools.groupby(rows, lambda row: row[1][0]):
        channels: dict[str, list[_Row]] = defaultdict(list)
        for row in group:
            channels["".join(row[1][1:2])].append(row)
        for channel, own in channels.items():
            id = file if len(channels) == 1 else f"{file}-{channel}"
            yield attempt(own[-1][0], _lattice, id, own)


def _write(lattices: Iterable[Lattice]) -> Iterator[str]:
    """The best path. A word's confidence is the posterior of that word at its middle."""
    for lattice in lattices:
        clock, path = lattice._clock, best_path(lattice)
        by_word = defaultdict(list)
        for arc, weight in zip(lattice.arcs, posteriors(lattice), strict=True):
            by_word[arc.word].append((arc, weight))
        # The costs of a lone path that has no acoustics are confidences already.
        alone = len(path.arcs) == len(lattice.arcs) and not any(a.acoustic for a in path.arcs)
        if not path.words:
            yield f"{token(lattice.id)} 1 {clock[0]:.3f} {clock[-1] - clock[0]:.3f} <sil> 1"
        for arc in (arc for arc in path.arcs if arc.word is not None):
            start, end = clock[arc.start], clock[arc.end]
            if alone:
                confidence = math.exp(-max(arc.cost, 0))
            else:
                confidence = sum(
                    weight
                    for other, weight in by_word[arc.word]
                    if other is arc or clock[other.start] <= (start + end) / 2 < clock[other.end]
                )
            yield (
                f"{token(lattice.id)} 1 {start:.3f} {end - start:.3f} {token(arc.word or '')} "
                f"{decimal(round(min(confidence, 1), 6))}"
            )


FORMAT = Format(name="ctm", detect=_detect, parse=_parse, write=_write, order=65)
load, loads, dump, dumps = FORMAT.load, FORMAT.loads, FORMAT.dump, FORMAT.dumps
