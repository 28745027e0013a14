"""Keep the shortest paths of a hypergraph up to date while it grows (Amtrup's Algorithm 14)."""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from collections.abc import Iterable
from typing import Generic, TypeVar

from .._errors import UsageError

_T = TypeVar("_T")


class ShortestPaths(Generic[_T]):
    """The best path from `start` to every vertex. Edges may come in any order, and never leave.

    Vertices are numbers that rise with time. To bridge gaps at a penalty, add an edge with that
    cost between each two neighbours.
    """

    def __init__(self, *, start: float = 0) -> None:
        self._costs: dict[float, float] = {start: 0.0}
        self._last: dict[float, tuple[float, _T]] = {}
        self._leaving: dict[float, list[tuple[list[float], float, _T]]] = defaultdict(list)

    def add(
        self, starts: Iterable[float], ends: Iterable[float], cost: float, value: _T
    ) -> list[float]:
        """Add a hyperedge that carries `value`. Returns the vertices that got cheaper, in order."""
        starts, ends = sorted(starts), sorted(ends)
        if not starts or not ends or starts[-1] >= ends[0]:
            raise UsageError(f"every start must lie before every end, unlike {starts} and {ends}")
        for vertex in starts:
            self._leaving[vertex].append((ends, cost, value))
        waiting: list[float] = []
        self._relax(min(starts, key=self.cost), ends, cost, value, waiting)
        changed: list[float] = []
        while waiting:
            vertex = heapq.heappop(waiting)
            if not changed or changed[-1] != vertex:
                changed.append(vertex)
                for edge in self._leaving.get(vertex, ()):
                    self._relax(vertex, *edge, waiting)
        return changed

    def cost(self, vertex: float) -> float:
        """The cost of the best path to a vertex, or infinity if there is none yet."""
        return self._costs.get(vertex, math.inf)

    def path(self, vertex: float) -> list[_T]:
        """The values along the best path to a vertex. It is empty if there is none yet."""
        values = []
        while vertex in self._last:
            vertex, value = self._last[vertex]
            values.append(value)
        return values[::-1]

    def _relax(
        self, start: float, ends: list[float], cost: float, value: _T, waiting: list[float]
    ) -> None:
        total = self.cost(start) + cost
        for end in ends:
            if total < self.cost(end):
                self._costs[end], self._last[end] = total, (start, value)
                heapq.heappush(waiting, end)
