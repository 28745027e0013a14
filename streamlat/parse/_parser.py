"""The parser as its users see it: fed with leaves in any order, and stepped."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterator
from typing import Any, Literal, get_args

from .._errors import UsageError
from .._registry import suggest
from ..chart._agenda import Agenda, Beam
from ..fs import FeatureStructure
from ..grammar import Grammar
from ._automaton import Automaton, Symbol
from ._chart import Chart, empties_of
from ._connections import Connections
from ._gaps import assign
from ._head_corner import HeadCornerChart
from ._items import Item, Vertex
from ._prediction import PredictingChart
from ._tree import Tree
from ._why import Explanation, why_not

Strategy = Literal["left-corner", "island", "head-corner"]
"""`"left-corner"`, `"island"` or `"head-corner"`."""
STRATEGIES: tuple[Strategy, ...] = get_args(Strategy)


class Parser:
    """An incremental chart parser. Vertices are any hashable values but None, and form no cycle.

    - `start` is a vertex from which alone goals are wanted. The left-corner parser then predicts,
      and builds nothing that could not be part of one.
    - `beam` prunes items. Those of one span are rivals, and an item's vertex is its end.
    - `priority(item)` orders the work, lowest first. The default is the item's cost.
    - `lookahead` holds a leaf back until so many words follow it, or `finish` is called.
    - `forest` keeps every derivation, for `Forest`, and not only the best.
    - `connected(a, b)` replaces the head-corner parser's search for a path; `operator.le` will do
      if vertices are numbered in order.
    - `undo(action, *args)` is told how to take back each change.
    """

    def __init__(
        self,
        grammar: Grammar,
        *,
        strategy: Strategy = "left-corner",
        start: Hashable = None,
        beam: Beam | None = None,
        priority: Callable[[Item], float] | None = None,
        lookahead: int = 0,
        forest: bool = False,
        connected: Callable[[Any, Any], bool] | None = None,
        undo: Callable[..., object] | None = None,
    ) -> None:
        if strategy not in STRATEGIES:
            raise UsageError(f"there is no strategy {strategy!r}; {suggest(strategy, STRATEGIES)}")
        if lookahead < 0:
            raise UsageError(f"the look-ahead is 0 words or more, not {lookahead}")
        self.grammar = grammar
        self.tasks = 0
        """How many items have been worked on."""
        self._undo = undo
        self._priority = priority
        self._lookahead = lookahead
        self._agenda: Agenda[Item] = Agenda(beam=beam, undo=undo)
        self._vertices: dict[Hashable, Vertex] = {}
        self._delayed: tuple[tuple[Hashable, Hashable, Symbol, Tree], ...] = ()
        self._stale = False
        self._automaton = automaton = Automaton.of(grammar, from_head=strategy != "left-corner")
        empties = empties_of(automaton)
        self._graph: Connections | None = None
        self._head_corner: HeadCornerChart | None = None
        self._chart: Chart
        if lookahead or strategy == "head-corner":
            self._graph = Connections(undo)
        if self._graph is not None and strategy == "head-corner":
            self._chart = self._head_corner = HeadCornerChart(
                automaton, empties, self._schedule, connected=connected or self._graph, undo=undo
            )
        elif start is not None and strategy == "left-corner" and grammar.goals:
            chart = PredictingChart(automaton, empties, self._schedule, forest=forest, undo=undo)
            chart.anchor(self._vertex(start))
            self._chart = chart
        else:
            self._chart = Chart(automaton, empties, self._schedule, forest=forest, undo=undo)

    @property
    def idle(self) -> bool:
        """Whether `run` has nothing to do."""
        return not self._agenda and not self._stale

    @property
    def pruned(self) -> int:
        """How many items the beam has set aside."""
        return self._agenda.pruned

    @property
    def beam(self) -> Beam | None:
        """The beam. It can be narrowed or widened at any time."""
        return self._agenda.beam

    @beam.setter
    def beam(self, beam: Beam | None) -> None:
        self._agenda.beam = beam

    def add(
        self,
        start: Hashable,
        end: Hashable,
        category: FeatureStructure | None = None,
        *,
        terminal: str | None = None,
        cost: float = 0.0,
        value: Any = None,
    ) -> None:
        """Add a leaf: a category, a word for the rules' terminals, or both.

        It may come again at a lower cost. A terminal's `value` is by default the word.
        """
        if start is None or end is None or start == end or not math.isfinite(cost):
            raise UsageError(
                f"a leaf needs two vertices and a finite cost, not {start!r}, {end!r} and {cost}"
            )
        if category is not None:
            if getattr(category, "_types", None) is not self.grammar.types:
                raise UsageError(
                    f"{category!r} is no category of this grammar; make one with "
                    "grammar.types.parse(text), or give a word as terminal=word"
                )
            leaf = Tree(category, cost, None, None, value)
            self._add(start, end, self._automaton.symbol(category), leaf)
        elif terminal is None:
            raise UsageError("a leaf needs a category or a terminal")
        if terminal is not None and terminal in self.grammar.terminals:
            leaf = Tree(None, cost, None, None, terminal if value is None else value)
            self._add(start, end, self._automaton.symbol(terminal), leaf)
        if self._graph is not None:
            self._graph.add(start, end, 1)
            self._set("_stale", True)

    def join(self, end: Hashable, start: Hashable, cost: float = 0.0) -> None:
        """Let what ends at `end` be followed by what starts at `start`. Joins do not chain."""
        if not math.isfinite(cost):
            raise UsageError(f"a join needs a finite cost, not {cost}")
        if self._graph is not None:
            self._graph.add(end, start, 0)
            self._set("_stale", True)
        self._chart.gaps.join(self._vertex(end), self._vertex(start), cost)

    def finish(self, vertex: Hashable) -> None:
        """Say that the utterance may end here, so that the look-ahead waits for no more."""
        if self._graph is not None:
            self._graph.finish(vertex)
            self._set("_stale", True)

    def run(self, tasks: int | None = None) -> list[Item]:
        """Work until idle, or on so many items. Returns the goals that are new or cheaper."""
        if self._stale:
            self._catch_up()
        goals: dict[Item, None] = {}
        pop, process = self._agenda.pop, self._chart.process
        done = 0
        while True:
            while (tasks is None or done < tasks) and (item := pop()) is not None:
                done += 1
                process(item)
                if item._symbol.goal and item._listed:
                    goals[item] = None
            if self._head_corner is None or self._agenda:
                break
            cheaper = self._head_corner.score(self._vertices.values())
            goals.update((item, None) for item in cheaper if item._listed and item._symbol.goal)
            if not self._agenda or (tasks is not None and done >= tasks):
                break
        if done:
            self._set("tasks", self.tasks + done)
        return list(goals)

    def items(self) -> Iterator[Item]:
        """Every item in the chart, pruned ones and those that still wait included."""
        for vertex in self._vertices.values():
            yield from (node for node in vertex.packed.values() if isinstance(node, Item))

    def is_pruned(self, item: Item) -> bool:
        """Whether the beam has set the item aside."""
        return self._agenda.is_pruned(item)

    def why_not(self, left: Item, right: Item) -> Explanation:
        """Why two items of this chart did not combine, or by which rules they can."""
        obstacles = []
        if right._from not in left._to.after:
            obstacles.append(f"nothing leads from {left.end!r} to {right.start!r}")
        for side, item in (("left", left), ("right", right)):
            if self.is_pruned(item):
                obstacles.append(f"the beam pruned the {side} item")
            elif not item._listed:
                obstacles.append(f"the {side} item has not been worked on")
        found = why_not(
            self.grammar, left.terminal or left.category, right.terminal or right.category
        )
        return Explanation(found.attempts, tuple(obstacles))

    def forget(self, is_old: Callable[[Any], bool]) -> None:
        """Free all that starts at old vertices. Trees that were handed out stay good."""
        old = {vertex for name, vertex in self._vertices.items() if is_old(name)}
        if not old:
            return
        self._set("_vertices", {n: v for n, v in self._vertices.items() if v not in old})
        self._set("_delayed", tuple(leaf for leaf in self._delayed if not is_old(leaf[0])))
        for vertex in self._vertices.values():
            for name in ("after", "before", "reached", "joins", "skips"):
                table = getattr(vertex, name)
                if not old.isdisjoint(table):
                    self._set(name, {v: x for v, x in table.items() if v not in old}, vertex)
            if any(i._from in old for items in vertex.ending.values() for i in items):
                ending = vertex.ending.items()
                kept = {key: [i for i in items if i._from not in old] for key, items in ending}
                self._set("ending", kept, vertex)
            if any(a.start in old for pairs in vertex.want_right.values() for a, _ in pairs):
                waiting = vertex.want_right.items()
                left = {key: [p for p in pairs if p[0].start not in old] for key, pairs in waiting}
                self._set("want_right", left, vertex)
        laps = self._chart.laps.items()
        self._set("laps", {span: n for span, n in laps if span[0] not in old}, self._chart)
        self._agenda.forget(lambda item: item._from in old)
        if self._graph is not None:
            self._graph.forget(is_old)
        if self._head_corner is not None:
            self._head_corner.forget(is_old)
        if not self._undo:
            for vertex in old:
                vertex.clear()

    def close(self) -> None:
        """End the parser and free its chart at once. Trees that were handed out stay good."""
        for vertex in self._vertices.values():
            vertex.clear()
        self._vertices.clear()
        self._chart.close()

    def _set(self, name: str, value: object, owner: object = None) -> None:
        owner = owner or self
        if self._undo:
            self._undo(setattr, owner, name, getattr(owner, name))
        setattr(owner, name, value)

    def _vertex(self, name: Hashable) -> Vertex:
        vertex = self._vertices.get(name)
        if vertex is None:
            vertex = Vertex(name)
            if self._undo:
                self._undo(vertex.clear)
            assign(self._undo, self._vertices, name, vertex)
        return vertex

    def _add(self, start: Hashable, end: Hashable, symbol: Symbol, leaf: Tree) -> None:
        if self._lookahead:
            self._set("_delayed", (*self._delayed, (start, end, symbol, leaf)))
        else:
            self._chart.add_leaf(self._vertex(start), self._vertex(end), symbol, leaf)

    def _catch_up(self) -> None:
        """Release what was held back until the graph had grown."""
        assert self._graph is not None
        self._set("_stale", False)
        ends = {end for _, end, _, _ in self._delayed}
        live = {end for end in ends if self._graph.continues(end, self._lookahead)}
        for start, end, symbol, leaf in self._delayed:
            if end in live:
                self._chart.add_leaf(self._vertex(start), self._vertex(end), symbol, leaf)
        self._set("_delayed", tuple(leaf for leaf in self._delayed if leaf[1] not in live))
        if self._head_corner is not None:
            self._head_corner.reconsider()

    def _schedule(self, item: Item) -> None:
        cost = item.cost
        self._agenda.push(
            item,
            cost if self._priority is None else self._priority(item),
            cost=cost,
            rivals=(item._from, item._to, item.category is None),
            vertex=item._to,
        )
