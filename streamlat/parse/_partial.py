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


_Place = tuple[Hashable, bool]
"""A vertex, and whether its one join has been taken, so that an edge may start."""


class _Step(NamedTuple):
    """An edge, or a join if `edge` is None."""

    start: _Place
    end: _Place
    edge: Any = None


class PartialAnalyses(Generic[E]):
    """All cheapest sequences of edges from a start vertex, kept up to date as edges come and go.

    An edge is anything hashable with a `start` and an `end`, such as an `Item`, and edges form no
    cycle. `estimate(edge)` is its weight; infinity leaves it out.
    """

    def __init__(
        self, estimate: Callable[[E], float], *, starts: Iterable[Hashable] = (0,)
    ) -> None:
        self._estimate = estimate
        self._starts = frozenset((vertex, False) for vertex in starts)
        self._distance: dict[_Place, float] = dict.fromkeys(self._starts, 0.0)
        self._entering: dict[_Place, dict[_Step, float]] = {}
        self._following: dict[_Place, dict[_Place, None]] = {}
        for vertex, _ in self._starts:
            self._weigh(_Step((vertex, False), (vertex, True)), 0.0)

    def add(self, edge: E) -> None:
        """Take in a new edge, or estimate a known one afresh."""
        weight = self._estimate(edge)
        if not weight > -math.inf:
            raise UsageError(f"the estimate of {edge!r} is {weight}; return a number or math.inf")
        self._weigh(_Step((edge.end, False), (edge.end, True)), 0.0)
        self._weigh(_Step((edge.start, True), (edge.end, False), edge), weight)

    def remove(self, edge: E) -> None:
        """Leave an edge out."""
        self._weigh(_Step((edge.start, True), (edge.end, False), edge), math.inf)

    def join(self, end: Hashable, start: Hashable, cost: float = 0.0) -> None:
        """Let a sequence go from one vertex to another without an edge. Joins do not chain."""
        if end != start:
            self._weigh(_Step((end, False), (start, True)), cost)

    def cost(self, ends: Iterable[Hashable] | Mapping[Hashable, float]) -> float:
        """The weight of the best sequences to any of these vertices; infinite if there is none.

        A mapping gives the cost of stopping at each.
        """
        return min(self._totals(ends).values(), default=math.inf)

    def edges(self, ends: Iterable[Hashable] | Mapping[Hashable, float]) -> list[E]:
        """Each edge that lies on a best sequence: the shortest-path subgraph."""
        places = self._best_ends(ends)
        seen = set(places)
        found = []
        for place in places:
            for step in self._last_steps(place):
                if step.edge is not None:
                    found.append(step.edge)
                if step.start not in seen:
                    seen.add(step.start)
                    places.append(step.start)
        return found[::-1]

    def paths(self, ends: Iterable[Hashable] | Mapping[Hashable, float]) -> Iterator[list[E]]:
        """The best sequences one by one. Ties multiply, so take only as many as you need."""
        stack: list[tuple[_Place, Any]] = [(end, None) for end in self._best_ends(ends)[::-1]]
        while stack:
            place, rest = stack.pop()
            for step in reversed(self._last_steps(place)):
                stack.append((step.start, rest if step.edge is None else (step.edge, rest)))
            if place in self._starts and self._distance[place] > -_TIE:
                path = []
                while rest is not None:
                    path.append(rest[0])
                    rest = rest[1]
                yield path

    def _totals(self, ends: Iterable[Hashable] | Mapping[Hashable, float]) -> dict[_Place, float]:
        costs = ends if isinstance(ends, Mapping) else dict.fromkeys(ends, 0.0)
        return {
            (end, True): self._distance.get((end, True), math.inf) + cost
            for end, cost in costs.items()
        }

    def _best_ends(self, ends: Iterable[Hashable] | Mapping[Hashable, float]) -> list[_Place]:
        totals = self._totals(ends)
        best = min(totals.values(), default=math.inf)
        return [end for end, total in totals.items() if total - best <= _TIE]

    def _last_steps(self, place: _Place) -> list[_Step]:
        distance = self._distance
        return [
            step
            for step, weight in self._entering.get(place, {}).items()
            if distance.get(step.start, math.inf) + weight - distance[place] <= _TIE
        ]

    def _weigh(self, step: _Step, weight: float) -> None:
        entering = self._entering.setdefault(step.end, {})
        old = entering.get(step, math.inf)
        if weight == math.inf:
            entering.pop(step, None)
        else:
            entering[step] = weight
            self._following.setdefault(step.start, {})[step.end] = None
        here = self._distance.get(step.start, math.inf)
        if here + min(old, weight) <= self._distance.get(step.end, math.inf) and here < math.inf:
            self._settle(step.end)

    def _settle(self, first: _Place) -> None:
        """Work a vertex's distance out again, and those after it as far as anything changes."""
        distance = self._distance
        queue, queued = deque([first]), {first}
        while queue:
            place = queue.popleft()
            queued.remove(place)
            best = 0.0 if place in self._starts else math.inf
            for step, weight in self._entering[place].items():
                best = min(best, distance.get(step.start, math.inf) + weight)
            if best != distance.get(place, math.inf):
                distance[place] = best
                for end in self._following.get(place, ()):
                    if end not in queued:
                        queued.add(end)
                        queue.append(end)
