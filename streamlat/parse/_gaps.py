"""Keep the cheapest way across joins and skippable items between vertices (Amtrup, 4.6.2)."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from typing import TypeVar

from ._items import Gap, Vertex
from ._tree import Tree

K = TypeVar("K")
V = TypeVar("V")

Undo = Callable[..., object]


def assign(undo: Undo | None, table: dict[K, V], key: K, value: V) -> None:
    """Set a key so that it can be undone."""
    if undo:
        if key in table:
            undo(table.__setitem__, key, table[key])
        else:
            undo(table.__delitem__, key)
    table[key] = value


class Gaps:
    """A gap is skipped items with at most one join before, between and after them.

    `bridge(end, start, gap)` is called for each gap that is new or cheaper.
    """

    def __init__(self, undo: Undo | None, bridge: Callable[[Vertex, Vertex, Gap], None]) -> None:
        self._undo = undo
        self._bridge = bridge

    def join(self, end: Vertex, start: Vertex, cost: float) -> None:
        if end is not start and (start not in end.joins or cost < end.joins[start]):
            assign(self._undo, end.joins, start, cost)
            self._relax(
                deque(
                    (origin, start, Gap(gap.cost + cost, gap.skipped), True)
                    for origin, gap in end.reached.items()
                )
            )

    def skip(self, start: Vertex, end: Vertex, tree: Tree) -> None:
        if end not in start.skips or tree.cost < start.skips[end].cost:
            assign(self._undo, start.skips, end, tree)
            self._relax(
                deque(
                    (origin, end, Gap(gap.cost + tree.cost, (*gap.skipped, tree)), False)
                    for origin, gap in start.before.items()
                )
            )

    def _relax(self, work: deque[tuple[Vertex, Vertex, Gap, bool]]) -> None:
        undo = self._undo
        while work:
            origin, vertex, gap, joined = work.popleft()
            cost, skipped = gap
            if origin is vertex:
                continue
            if not joined and (origin not in vertex.reached or cost < vertex.reached[origin].cost):
                assign(undo, vertex.reached, origin, gap)
                for start, more in vertex.joins.items():
                    work.append((origin, start, Gap(cost + more, skipped), True))
            if origin not in vertex.before or cost < vertex.before[origin].cost:
                assign(undo, vertex.before, origin, gap)
                assign(undo, origin.after, vertex, gap)
                for end, tree in vertex.skips.items():
                    work.append((origin, end, Gap(cost + tree.cost, (*skipped, tree)), False))
                self._bridge(origin, vertex, gap)
