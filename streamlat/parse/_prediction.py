"""Left-corner parsing with a top-down filter, for when only analyses from one vertex count."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from ..fs._types import remember
from ._automaton import Automaton, Port
from ._chart import Chart, Empties
from ._corners import Corners
from ._filters import Key
from ._gaps import Undo
from ._items import Active, Gap, Item, Vertex


class PredictingChart(Chart):
    """A rule starts at a vertex only if what it builds can begin something that is awaited there.

    If more comes to be awaited after rules have started, the items there start just the others.
    """

    def __init__(
        self,
        automaton: Automaton,
        empties: Empties,
        schedule: Callable[[Item], object],
        *,
        forest: bool,
        undo: Undo | None,
    ) -> None:
        super().__init__(automaton, empties, schedule, forest=forest, undo=undo)
        self._corners = Corners.of(automaton)
        self._always = self._corners.below(automaton.grammar.skips)
        self._allowed: dict[object, list[tuple[Active, Port]]] = {}

    def anchor(self, vertex: Vertex) -> None:
        """Await the goals at a vertex."""
        self._await(vertex, self._corners.below(self.automaton.grammar.goals))

    def _seeds(self, key: Key, vertex: Vertex) -> Iterable[tuple[Active, Port]]:
        seeds = self._allowed.get((key, vertex.expected))
        if seeds is None:
            seeds = [
                (active, part)
                for active, port in self.empties.seeds.get(key, ())
                for wanted, known in vertex.expected
                if (part := self._corners.restrict(port, wanted | self._always, known)) is not None
            ]
            remember(self._allowed, (key, vertex.expected), seeds, 1000)
        return seeds

    def _wait(self, active: Active) -> None:
        super()._wait(active)
        self._await(active.end, self._corners.predicted(active.state))

    def _bridge(self, end: Vertex, start: Vertex, gap: Gap) -> None:
        self._expect(start, end.awaited)
        super()._bridge(end, start, gap)

    def _await(self, end: Vertex, classes: int) -> None:
        awaited = end.awaited | classes
        if awaited != end.awaited:
            if self._undo:
                self._undo(setattr, end, "awaited", end.awaited)
            end.awaited = awaited
            for vertex in end.after:
                self._expect(vertex, awaited)

    def _expect(self, vertex: Vertex, classes: int) -> None:
        *earlier, (wanted, known) = vertex.expected
        if classes | wanted == wanted:
            return
        if self._undo:
            self._undo(setattr, vertex, "expected", vertex.expected)
        items = dict.fromkeys(
            item for key in sorted(vertex.starting, key=repr) for item in vertex.starting[key]
        )
        if items:
            vertex.expected += ((classes | wanted, wanted | self._always),)
            for item in items:
                self._schedule(item)
        else:
            vertex.expected = (*earlier, (classes | wanted, known))
