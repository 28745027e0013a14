"""Head-corner parsing of word graphs (van Noord, "An Efficient Implementation of the Head-Corner
Parser"), over the common chart.

A rule that waits for a daughter sets a goal. An item is built on only if it can be the head corner
of a goal and lies within that goal's extreme positions. Goals are weakened to a class and one
extreme, so that they are shared; the other extreme is unbound. The first phase ignores costs.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable
from typing import Any

from ._automaton import Automaton
from ._chart import EPSILON, Chart, Empties, restore_active, restore_item
from ._corners import Corners
from ._filters import Key
from ._gaps import Undo, assign
from ._items import Active, Item, Vertex
from ._tree import Tree

_Extremes = tuple[Hashable, Hashable]


class HeadCornerChart(Chart):
    """A chart that holds items back until a goal asks for them."""

    def __init__(
        self,
        automaton: Automaton,
        empties: Empties,
        schedule: Callable[[Item], object],
        *,
        connected: Callable[[Any, Any], bool],
        undo: Undo | None,
    ) -> None:
        super().__init__(automaton, empties, schedule, forest=True, undo=undo)
        self._saving = math.inf
        self._connected = connected
        self._links = Corners.of(automaton).links
        self._goals: dict[Key, tuple[_Extremes, ...]] = {}
        self._held: dict[Key, tuple[Item, ...]] = {}
        grammar = automaton.grammar
        self._wants_all = not grammar.goals
        for category in grammar.goals + grammar.skips:
            for key in automaton.classes.of(category):
                self._predict(key, None, None)

    def _leads(self, start: Hashable, end: Hashable) -> bool:
        return start is None or end is None or self._connected(start, end)

    def _is_wanted(self, item: Item) -> bool:
        return self._wants_all or any(
            self._leads(first, item.start) and self._leads(item.end, last)
            for key in item._symbol.keys
            for first, last in self._goals.get(key, ())
        )

    def _covers(self, wide: _Extremes, narrow: _Extremes) -> bool:
        return (
            wide[0] is None or (narrow[0] is not None and self._leads(wide[0], narrow[0]))
        ) and (wide[1] is None or (narrow[1] is not None and self._leads(narrow[1], wide[1])))

    def _predict(self, goal: Key, first: Hashable, last: Hashable) -> None:
        extremes = (first, last)
        stack = [goal]
        while stack:
            key = stack.pop()
            known = self._goals.get(key, ())
            if not any(self._covers(old, extremes) for old in known):
                kept = [old for old in known if not self._covers(extremes, old)]
                assign(self._undo, self._goals, key, (*kept, extremes))
                self._release(key)
                stack += self._links.get(key, ())

    def _release(self, key: Key) -> None:
        if held := self._held.get(key):
            wanted = dict.fromkeys(filter(self._is_wanted, held))
            assign(self._undo, self._held, key, tuple(i for i in held if i not in wanted))
            for item in wanted:
                self._schedule(item)

    def reconsider(self) -> None:
        """Release the items that a new leaf or join has connected with a goal."""
        for key in sorted(self._held, key=repr):
            self._release(key)

    def forget(self, is_old: Callable[[Hashable], bool]) -> None:
        def unbound(vertex: Hashable) -> Hashable:
            return None if vertex is None or is_old(vertex) else vertex

        for key, held in self._held.items():
            assign(self._undo, self._held, key, tuple(i for i in held if not is_old(i.start)))
        for key, goals in self._goals.items():
            kept = ((unbound(first), last) for first, last in goals if unbound(last) == last)
            assign(self._undo, self._goals, key, tuple(dict.fromkeys(kept)))

    def process(self, item: Item) -> None:
        if item._listed or self._is_wanted(item):
            super().process(item)
        else:
            for key in item._symbol.keys:
                assign(self._undo, self._held, key, (*self._held.get(key, ()), item))

    def _wait(self, active: Active) -> None:
        super()._wait(active)
        for key, _ in active.state.left:
            self._predict(key, None, active.start.name)
        for key, _ in active.state.right:
            self._predict(key, active.end.name, None)

    def score(self, vertices: Iterable[Vertex]) -> list[Item]:
        """The second phase: find each item's cheapest derivation. Returns those that changed."""
        nodes: list[Item | Active] = [n for vertex in vertices for n in vertex.packed.values()]
        users: dict[Item | Active | None, list[Item | Active]] = {}
        for node in nodes:
            for active, item, _ in (node._ways if isinstance(node, Item) else node.ways) or ():
                users.setdefault(active, []).append(node)
                users.setdefault(item, []).append(node)
        changed: dict[Item, None] = {}
        waiting = set(nodes)
        for node in nodes:
            waiting.remove(node)
            if self._rescore(node):
                if isinstance(node, Item):
                    changed[node] = None
                    if node._listed and node._symbol.skipped:
                        self._schedule(node)
                for user in users.get(node, ()):
                    if user not in waiting:
                        waiting.add(user)
                        nodes.append(user)
        return list(changed)

    def _rescore(self, node: Item | Active) -> bool:
        before = node.cost
        ways = (node._ways if isinstance(node, Item) else node.ways) or {}
        for (active, item, variant), (gap, leftwards) in ways.items():
            assert item is not None
            cost = active.cost + gap.cost + item.cost + (variant.cost if variant else 0.0)
            if cost < node.cost - EPSILON:
                chain = (active.chain, item.best, gap.skipped, leftwards)
                if isinstance(node, Item):
                    if self._undo:
                        self._undo(restore_item, node, node.best)
                    restore_item(node, Tree(node.category, cost, variant, chain))
                else:
                    if self._undo:
                        self._undo(restore_active, node, node.cost, node.chain)
                    restore_active(node, cost, chain)
        return node.cost < before
