"""Align a lattice's words into a confusion network, with its best path as the pivot."""

from __future__ import annotations

import bisect
import itertools
import math
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

import attrs

from .._errors import UsageError
from ._lattice import Arc, Lattice
from ._prune import posteriors, trim
from ._search import best_path

_NOISE = 1e-9


@attrs.define
class _Slot:
    place: Fraction  # there is always room for another slot between two
    start: float
    end: float
    words: dict[str | None, float] = attrs.Factory(lambda: defaultdict(float))


def confusion_network(
    lattice: Lattice, *, scale: float | None = None, floor: float = 1e-5
) -> Lattice:
    """A chain of slots, in which each word costs the negative logarithm of its posterior.

    Silence takes what the words of a slot leave. Its best path is the consensus of the lattice.
    Arcs with a posterior below `floor` are left out; every path that has none is kept.
    `scale` is as for `posteriors`.
    """
    if not 0 <= floor <= 1:
        raise UsageError(f"the floor is {floor}; give a probability")
    lattice = trim(lattice)
    weights: dict[Arc, float] = defaultdict(float)
    for arc, weight in zip(lattice.arcs, posteriors(lattice, scale=scale), strict=True):
        if arc.word is not None:
            weights[arc] += weight
    aligner = _Aligner(lattice, {arc: weights.pop(arc) for arc in _pivot(lattice)})
    for arc, weight in sorted(weights.items(), key=lambda item: -item[1]):
        if weight >= floor:
            aligner.place(arc, weight)

    arcs = []
    for i, slot in enumerate(aligner.slots):
        if (rest := 1 - sum(slot.words.values())) > _NOISE:
            slot.words[None] = rest
        for word, weight in sorted(slot.words.items(), key=lambda item: -item[1]):
            cost = 0.0 - math.log(min(max(weight, 1e-300), 1.0))
            arcs.append(Arc(i, i + 1, word, cost, 0.0, cost))
    times = None
    if lattice.times and aligner.slots:
        bounds = [*(slot.start for slot in aligner.slots), aligner.slots[-1].end]
        times = list(itertools.accumulate(bounds, max))
    return Lattice(lattice.id, arcs, 0, {len(aligner.slots): 0.0}, times)


def _pivot(lattice: Lattice) -> list[Arc]:
    return [arc for arc in best_path(lattice).arcs if arc.word is not None]


class _Aligner:
    """Puts arcs into slots so that the arcs of every path lie in rising slots."""

    def __init__(self, lattice: Lattice, pivot: dict[Arc, float]) -> None:
        self._clock = lattice.times or _word_counts(lattice)
        self._later = [{arc.end for arc in arcs} for arcs in lattice.leaving()]
        self._earlier = [{arc.start for arc in arcs} for arcs in lattice.entering()]
        self.slots = [
            _Slot(Fraction(i), self._clock[arc.start], self._clock[arc.end])
            for i, arc in enumerate(pivot)
        ]
        # The last place that a path into each vertex uses; and negated, the first out of it.
        self._after = [Fraction(-1)] * lattice.vertices
        self._before = [Fraction(-len(pivot))] * lattice.vertices
        pairs = list(zip(self.slots, pivot, strict=True))
        for slot, arc in pairs:
            slot.words[arc.word] = pivot[arc]
            _raise(self._before, arc.start, -slot.place, self._earlier)
        for slot, arc in reversed(pairs):  # in these directions each vertex changes only once
            _raise(self._after, arc.end, slot.place, self._later)

    def place(self, arc: Arc, weight: float) -> None:
        after, before = self._after[arc.start], -self._before[arc.end]
        low = bisect.bisect_right(self.slots, after, key=lambda slot: slot.place)
        high = bisect.bisect_left(self.slots, before, key=lambda slot: slot.place)
        start, end = self._clock[arc.start], self._clock[arc.end]

        def fit(slot: _Slot) -> tuple[bool, bool, float]:
            overlap = min(end, slot.end) - max(start, slot.start)
            touches = overlap > 0 or (start, end) == (slot.start, slot.end)
            return touches, arc.word in slot.words, overlap

        chosen = max(self.slots[low:high], key=fit, default=None)
        if chosen is None or not fit(chosen)[0]:
            at = low + sum(slot.start + slot.end < start + end for slot in self.slots[low:high])
            left = self.slots[at - 1].place if at > low else after
            right = self.slots[at].place if at < high else before
            self.slots.insert(at, chosen := _Slot((left + right) / 2, start, end))
        chosen.words[arc.word] += weight
        _raise(self._after, arc.end, chosen.place, self._later)
        _raise(self._before, arc.start, -chosen.place, self._earlier)


def _raise(bounds: list[Fraction], vertex: int, bound: Fraction, onward: list[set[int]]) -> None:
    waiting = [vertex]
    while waiting:
        if bounds[vertex := waiting.pop()] < bound:
            bounds[vertex] = bound
            waiting += onward[vertex]


def _word_counts(lattice: Lattice) -> Sequence[float]:
    """In place of times: the most words on any way to each vertex."""
    counts = [0] * lattice.vertices
    for arc in lattice.arcs:
        counts[arc.end] = max(counts[arc.end], counts[arc.start] + (arc.word is not None))
    return counts
