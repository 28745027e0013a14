"""A word graph that can be changed in place, and the merging of vertices (Amtrup's Algorithm 5)."""

from __future__ import annotations

import math
from collections.abc import Iterator

from ._build import build
from ._lattice import Arc, Lattice


class Draft:
    """A lattice under change. Of arcs with the same ends and word, only the cheapest is kept."""

    def __init__(self, lattice: Lattice) -> None:
        self.source = lattice
        self.start = lattice.start
        self.finals = dict(lattice.finals)
        vertices = range(lattice.vertices)
        self.leaving: list[dict[tuple[int, str | None], Arc]] = [{} for _ in vertices]
        self.entering: list[dict[tuple[int, str | None], Arc]] = [{} for _ in vertices]
        self._order, self._place = list(vertices), list(vertices)
        self._merged_into = list(vertices)
        for arc in lattice.arcs:
            self.add(arc)

    def add(self, arc: Arc) -> None:
        twin = self.leaving[arc.start].get((arc.end, arc.word))
        if twin is None or arc.cost < twin.cost:
            self.leaving[arc.start][arc.end, arc.word] = arc
            self.entering[arc.end][arc.start, arc.word] = arc

    def remove(self, arc: Arc) -> None:
        del self.leaving[arc.start][arc.end, arc.word]
        del self.entering[arc.end][arc.start, arc.word]

    def detach(self, vertex: int) -> tuple[list[Arc], list[Arc]]:
        """Remove the arcs into a vertex and those out of it, and return both."""
        into, out = list(self.entering[vertex].values()), list(self.leaving[vertex].values())
        for arc in into + out:
            self.remove(arc)
        return into, out

    def merge(self, kept: int, gone: int) -> None:
        """Move all arcs of one vertex to another. Neither may be reachable from the other."""
        into, out = self.detach(gone)
        for arc in into:
            self.add(Arc(arc.start, kept, *arc[2:]))
        for arc in out:
            self.add(Arc(kept, *arc[1:]))
        if gone in self.finals:
            self.finals[kept] = min(self.finals.pop(gone), self.finals.get(kept, math.inf))
        if gone == self.start:
            self.start = kept
        self._merged_into[gone] = kept

    def find(self, vertex: int) -> int:
        """The vertex that this one has become."""
        while (parent := self._merged_into[vertex]) != vertex:
            self._merged_into[vertex] = self._merged_into[parent]
            vertex = parent
        return vertex

    def make_neighbours(self, one: int, other: int) -> bool:
        """Whether neither reaches the other. If so, they are now side by side in the order.

        Keeping a topological order confines the search to what lies between the two.
        """
        low, high = sorted((self._place[one], self._place[other]))
        first, last = self._order[low], self._order[high]
        below, waiting = set(), [first]
        while waiting:
            for end, _ in self.leaving[waiting.pop()]:
                if end == last:
                    return False
                if self._place[end] < high and end not in below:
                    below.add(end)
                    waiting.append(end)
        between = self._order[low + 1 : high]
        moved = [v for v in between if v not in below] + [first, last]
        moved += [v for v in between if v in below]
        for place, vertex in enumerate(moved, low):
            self._order[place], self._place[vertex] = vertex, place
        return True

    def arcs(self) -> Iterator[Arc]:
        return (arc for arcs in self.leaving for arc in arcs.values())

    def lattice(self) -> Lattice:
        """The result. A vertex that now follows a later one takes that one's time."""
        source = self.source
        return build(
            self.arcs(),
            id=source.id,
            start=self.start,
            finals=self.finals,
            times=dict(enumerate(source.times or ())),
            lm_scale=source.lm_scale,
        )


def shifted(arc: Arc, start: int, end: int, by: Arc, sign: int = 1) -> Arc:
    """The arc between other vertices, with the costs of `by` added or taken away."""
    return Arc(
        start, end, arc[2], arc[3] + sign * by[3], arc[4] + sign * by[4], arc[5] + sign * by[5]
    )
