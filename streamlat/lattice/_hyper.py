"""Time mapping: gather edges that differ only in time into hyperedges.

The merge conditions and the largest time gap are Amtrup and Weber's; adding edges as they arrive
is Amtrup's Algorithm 12. Their hyperedge joins each of its starts to each of its ends at the best
cost for each frame, which invents paths and bends costs. Ours also remembers its members, so it
can be read in either way.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence

import attrs

from .._errors import LimitError, UsageError
from ._lattice import MAX_ARCS, Arc, Lattice


class Hyperedge:
    """A family of arcs with one word. Every start lies before every end.

    `starts` and `ends` give the time of each vertex. `members` has the cheapest arc between each
    start and end that a real arc joins.
    """

    __slots__ = ("_first_end", "_last_start", "_rates", "ends", "members", "starts", "word")

    def __init__(self, word: str | None) -> None:
        self.word = word
        self.starts: dict[int, float] = {}
        self.ends: dict[int, float] = {}
        self.members: dict[tuple[int, int], Arc] = {}
        self._last_start, self._first_end = -math.inf, math.inf
        self._rates = (math.inf, math.inf, 0.0)

    @property
    def bound(self) -> float:
        """The least cost of any member: an optimistic cost to parse with."""
        return min(arc.cost for arc in self.members.values())

    @property
    def rate(self) -> float:
        """The published score: the least cost for each second of any member."""
        return self._rates[0]

    def implied(self, ends: Iterable[int] | None = None) -> Iterator[Arc]:
        """The published reading: an arc from each start to each end, or to each of `ends`."""
        if self._first_end <= self._last_start:  # one arc that takes no time, and so has no rate
            yield from self.members.values()
            return
        rate, acoustic, language = self._rates
        for end in self.ends if ends is None else ends:
            for start, time in self.starts.items():
                length = self.ends[end] - time
                yield Arc(start, end, self.word, rate * length, acoustic * length, language)

    def _take(self, arc: Arc, start: float, end: float) -> None:
        self.starts[arc[0]], self.ends[arc[1]] = start, end
        self._last_start, self._first_end = max(self._last_start, start), min(self._first_end, end)
        if (twin := self.members.get(arc[:2])) is None or arc.cost < twin.cost:
            self.members[arc[:2]] = arc
        if end > start:
            rate, acoustic, language = self._rates
            if (own := arc.cost / (end - start)) < rate:
                rate, language = own, arc.language
            self._rates = rate, min(acoustic, arc.acoustic / (end - start)), language

    def __repr__(self) -> str:
        return f"<Hyperedge {self.word!r}: {sorted(self.starts)} to {sorted(self.ends)}>"


class TimeMapper:
    """Puts arcs into hyperedges as they arrive, in order of their end.

    `times` gives the time of each vertex, and may grow meanwhile. With `max_gap`, an arc joins no
    hyperedge whose starts all lie more than that before its own.
    """

    def __init__(
        self, times: Mapping[int, float] | Sequence[float], *, max_gap: float | None = None
    ) -> None:
        if max_gap is not None and not max_gap >= 0:
            raise UsageError(f"the largest gap is {max_gap}; give seconds, 0 or more")
        self._times = times
        self._gap = math.inf if max_gap is None else max_gap + 1e-9
        # Of a word's hyperedges the newest starts and ends latest, so it fits if any does.
        self._newest: dict[str | None, Hyperedge] = {}

    def add(self, arc: Arc) -> Hyperedge:
        """The hyperedge that now holds the arc: one that an earlier call gave, or a new one."""
        start, end = self._times[arc[0]], self._times[arc[1]]
        edge = self._newest.get(arc[2])
        if (
            edge is None
            or min(edge._first_end, end) <= max(edge._last_start, start)
            or start - edge._last_start > self._gap
        ):
            edge = Hyperedge(arc[2])
            if end > start:
                self._newest[arc[2]] = edge
        edge._take(arc, start, end)
        return edge

    def step(self, arcs: Iterable[Arc]) -> list[Arc]:
        """Add the arcs that end at one time, and give all that their hyperedges imply there.

        This is the published mapping as a filter. What the new arcs imply for earlier ends is left
        out, since a reader that goes forward in time has passed those.
        """
        touched: dict[tuple[int, Hyperedge], None] = {}
        for arc in arcs:
            touched[arc[1], self.add(arc)] = None
        in_order = sorted(touched, key=lambda pair: pair[0])
        return [arc for end, edge in in_order for arc in edge.implied([end])]

    def forget(self, before: float) -> None:
        """Free the hyperedges that no arc starting at this time or later can join."""
        self._newest = {w: edge for w, edge in self._newest.items() if edge._first_end > before}


@attrs.frozen(eq=False, repr=False)
class Hypergraph:
    """The hyperedges of a lattice, over the same vertices."""

    source: Lattice
    edges: tuple[Hyperedge, ...]
    exact: bool
    """Whether a hyperedge stands for its members alone, or for all that it implies."""

    @property
    def vertex_sets(self) -> int:
        """How many different sets of starts or ends there are: Nederhof's count of nodes."""
        return len({frozenset(side) for edge in self.edges for side in (edge.starts, edge.ends)})

    def lattice(self) -> Lattice:
        """The ordinary word graph that has the same paths at the same costs."""
        if self.exact:
            arcs = [arc for edge in self.edges for arc in edge.members.values()]
        elif sum(len(edge.starts) * len(edge.ends) for edge in self.edges) > MAX_ARCS:
            raise LimitError(
                f"the hyperedges imply more than the limit of {MAX_ARCS:,} edges; "
                "prune the lattice with a beam first, or map it exactly"
            )
        else:
            arcs = [arc for edge in self.edges for arc in edge.implied()]
        return attrs.evolve(self.source, arcs=arcs)

    def __repr__(self) -> str:
        return f"<Hypergraph {self.source.id!r}: {len(self.edges)} hyperedges>"


def map_times(lattice: Lattice, *, exact: bool = True, max_gap: float | None = None) -> Hypergraph:
    """The lattice's hypergraph. Where it has no times, a vertex's number stands for its time."""
    mapper = TimeMapper(lattice._clock, max_gap=max_gap)
    return Hypergraph(lattice, tuple(dict.fromkeys(map(mapper.add, lattice.arcs))), exact)
