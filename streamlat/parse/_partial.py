"""The best partial analyses, as shortest paths through the chart (Kasper et al., "Charting the
Depths of Robust Speech Parsing", section 3)."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from .._errors import UsageError

_TIE = 1e-9


class _Spanning(Protocol):
    @property
    def start(self) -> Any: ...
    @property
    def end(self) -> Any: ...
    def __hash__(self) -> int: ...


E = TypeVar("E", bound=_Spanning)


class _Join(NamedTuple):
    start: Hashable
    end: Hashable


class PartialAnalyses(Generic[E]):
    """All cheapest sequences of edges from a start vertex, kept up to date as edges come and go.

    An edge is anything hashable with a `start` and an `end`, such as an `Item`, and edges form no
    cycle. `estimate(edge)` is its weight; infinity leaves it out.
    """

    def __init__(
        self, estimate: Callable[[E], float], *, starts: Iterable[Hashable] = (0,)
    ) -> None:
        self._estimate = estimate
        self._starts = frozenset(starts)
        self._distance: dict[Hashable, float] = dict.fromkeys(self._starts, 0.0)
        self._entering: dict[Hashable, dict[E | _Join, float]] = {}
        self._following: dict[Hashable, dict[Hashable, None]] = {}

    def add(self, edge: E) -> None:
        """Take in a new edge, or estimate a known one afresh."""
        self._weigh(edge, self._estimate(edge))

    def remove(self, edge: E) -> None:
        """Leave an edge out."""
        self._weigh(edge, math.inf)

    def join(self, end: Hashable, start: Hashable, cost: float = 0.0) -> None:
        """Let a sequence go from one vertex to another without an edge."""
        if end != start:
            self._weigh(_Join(end, start), cost)

    def cost(self, ends: Iterable[Hashable] | Mapping[Hashable, float]) -> float:
        """The weight of the best sequences to any of these vertices; infinite if there is none.

        A mapping gives the cost of stopping at each.
        """
        return min(self._totals(ends).values(), default=math.inf)

    def edges(self, ends: Iterable[Hashable] | Mapping[Hashable, float]) -> list[E]:
        """Each edge that lies on a best sequence: the shortest-path subgraph."""
        vertices = self._best_ends(ends)
        seen = set(vertices)
        found = []
        for vertex in vertices:
            for edge in self._last_edges(vertex):
                if not isinstance(edge, _Join):
                    found.append(edge)
                if edge.start not in seen:
                    seen.add(edge.start)
                    vertices.append(edge.start)
        return found[::-1]

    def paths(self, ends: Iterable[Hashable] | Mapping[Hashable, float]) -> Iterator[list[E]]:
        """The best sequences one by one. Ties multiply, so take only as many as you need."""
        stack: list[tuple[Hashable, Any]] = [(end, None) for end in self._best_ends(ends)[::-1]]
        while stack:
            vertex, rest = stack.pop()
            for edge in reversed(self._last_edges(vertex)):
                stack.append((edge.start, rest if isinstance(edge, _Join) else (edge, rest)))
            if vertex in self._starts and self._distance[vertex] > -_TIE:
                path = []
                while rest is not None:
                    path.append(rest[0])
                    rest = rest[1]
                yield path

    def _totals(self, ends: Iterable[Hashable] | Mapping[Hashable, float]) -> dict[Hashable, float]:
        costs = ends if isinstance(ends, Mapping) else dict.fromkeys(ends, 0.0)
        return {end: self._distance.get(end, math.inf) + cost for end, cost in costs.items()}

    def _best_ends(self, ends: Iterable[Hashable] | Mapping[Hashable, float]) -> list[Hashable]:
        totals = self._totals(ends)
        best = min(totals.values(), default=math.inf)
        return [end for end, total in totals.items() if total - best <= _TIE]

    def _last_edges(self, vertex: Hashable) -> list[E | _Join]:
        distance = self._distance
        return [
            edge
            for edge, weight in self._entering.get(vertex, {}).items()
            if distance.get(edge.start, math.inf) + weight - distance[vertex] <= _TIE
        ]

    def _weigh(self, edge: E | _Join, weight: float) -> None:
        if not weight > -math.inf:
            raise UsageError(f"the estimate of {edge!r} is {weight}; return a number or math.inf")
        entering = self._entering.setdefault(edge.end, {})
        old = entering.get(edge, math.inf)
        if weight == math.inf:
            entering.pop(edge, None)
        else:
            entering[edge] = weight
            self._following.setdefault(edge.start, {})[edge.end] = None
        here = self._distance.get(edge.start, math.inf)
        if here + min(old, weight) <= self._distance.get(edge.end, math.inf) and here < math.inf:
            self._settle(edge.end)

    def _settle(self, first: Hashable) -> None:
        """Work a vertex's distance out again, and those after it as far as anything changes."""
        distance = self._distance
        queue, queued = deque([first]), {first}
        while queue:
            vertex = queue.popleft()
            queued.remove(vertex)
            best = 0.0 if vertex in self._starts else math.inf
            for edge, weight in self._entering[vertex].items():
                best = min(best, distance.get(edge.start, math.inf) + weight)
            if best != distance.get(vertex, math.inf):
                distance[vertex] = best
                for end in self._following.get(vertex, ()):
                    if end not in queued:
                        queued.add(end)
                        queue.append(end)
