"""The chart that all strategies share: combine items with the rules that wait beside them.

With an automaton that enters rules at the left this is Amtrup's left-corner parser (4.6), and with
one that enters them at the head, his island parser (4.7). Categories that cover no words have no
place in the chart. They are worked out once for the grammar, and fit in anywhere.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from ._automaton import Automaton, Move, Port, Symbol, Variant
from ._filters import Key
from ._gaps import Gaps, Undo, assign
from ._items import NO_GAP, Active, Gap, Item, Vertex
from ._tree import Chain, Tree

NOWHERE = Vertex(None)
"""The start and the end of what covers no words."""

EPSILON = 1e-9
"""A saving below this is rounding, and no reason to prefer another derivation."""

_USUAL_DEPTH = 6
_MAX_LAPS = 200
_MAX_EMPTIES = 1000


class Empties(NamedTuple):
    """By class: the items that cover no words, and the rules that have found only such items."""

    items: dict[Key, list[Item]]
    seeds: dict[Key, list[tuple[Active, Port]]]
    goals: list[Item]


def empties_of(automaton: Automaton) -> Empties:
    """Parse the empty string, with a chart of one vertex."""
    if automaton.empties is None:
        root = Active(automaton.start, NOWHERE, NOWHERE, 0.0, None)
        seeds = {key: [(root, port)] for key, port in automaton.start.right}
        queue: list[Item] = []

        def schedule(item: Item) -> None:
            queue.append(item)
            if len(queue) > len(automaton.variants) + _MAX_EMPTIES and (rule := item.best.rule):
                raise rule.place.error(
                    f"a cycle of rules ({rule.name}) builds ever new categories from no words; "
                    "give it a feature that stops it"
                )

        chart = Chart(automaton, Empties({}, seeds, []), schedule, forest=True)
        here = Vertex(None)
        for variant in automaton.variants:
            if not variant.order:
                move = (None, ((automaton.symbol(variant.rule.mother), variant),), False)
                chart.apply(move, root, None, NO_GAP, here, here)
        for item in queue:
            chart.process(item)
        for waiting in (here.want_left, here.want_right):
            for key, pairs in waiting.items():
                seeds.setdefault(key, []).extend(pairs)
                for active, _ in pairs:
                    active.start = active.end = NOWHERE
        for item in queue:
            item._from = item._to = NOWHERE
        goals = [item for item in dict.fromkeys(queue) if item.is_goal]
        automaton.empties = Empties(here.starting, seeds, goals)
        chart.close()
    return automaton.empties


def _unlist(lists: list[list[Any]]) -> None:
    for entries in lists:
        entries.pop()


def restore_item(item: Item, best: Tree) -> None:
    item.best, item.cost = best, best.cost


def restore_active(active: Active, cost: float, chain: Chain | None) -> None:
    active.cost, active.chain = cost, chain


class Chart:
    """`schedule(item)` is called for each item that is new or cheaper, and is to `process` it."""

    def __init__(
        self,
        automaton: Automaton,
        empties: Empties,
        schedule: Callable[[Item], object],
        *,
        forest: bool,
        undo: Undo | None = None,
    ) -> None:
        self.automaton = automaton
        self.empties = empties
        self.gaps = Gaps(undo, self._bridge)
        self.laps: dict[tuple[Vertex, Vertex], int] = {}
        self.steps = 0
        """How many steps of derivations the forest holds."""
        self._schedule = schedule
        self._forest = forest
        self._undo = undo
        self._saving = EPSILON

    def close(self) -> None:
        """Let go of the automaton, and of all that refers back to the chart."""
        vars(self).clear()

    def add_leaf(self, start: Vertex, end: Vertex, symbol: Symbol, leaf: Tree) -> None:
        item: Item | None = start.packed.get((end, symbol))
        if item is None:
            item = Item(start, end, symbol, leaf)
            assign(self._undo, start.packed, (end, symbol), item)
            self._schedule(item)
        elif leaf.cost < item.cost - EPSILON:
            self._improve(item, leaf)
        if self._forest:
            if self._undo:
                self._undo(setattr, item, "_leaves", item._leaves)
            twins = [old for old in item._leaves if old.value == leaf.value]
            if not twins or leaf.cost < twins[0].cost:
                item._leaves = (*(old for old in item._leaves if old not in twins), leaf)

    def process(self, item: Item) -> None:
        """Start the rules that an item can start, and extend those that wait for it."""
        symbol, start, end = item._symbol, item._from, item._to
        from_head = self.automaton.from_head
        if not item._listed:
            item._listed = True
            lists = [start.starting.setdefault(key, []) for key in symbol.keys]
            if from_head:
                lists += [end.ending.setdefault(key, []) for key in symbol.keys]
            for entries in lists:
                entries.append(item)
            if self._undo:
                self._undo(setattr, item, "_listed", False)
                self._undo(_unlist, lists)
        apply = self.apply
        for key in symbol.keys:
            for active, port in self._seeds(key, start):
                if move := port[symbol]:
                    apply(move, active, item, NO_GAP, start, end)
            for vertex, gap in start.before.items():
                for active, port in vertex.want_right.get(key, ()):
                    if move := port[symbol]:
                        apply(move, active, item, gap, active.start, end)
            if from_head:
                for vertex, gap in end.after.items():
                    for active, port in vertex.want_left.get(key, ()):
                        if move := port[symbol]:
                            apply(move, active, item, gap, start, active.end)
        if symbol.skipped:
            self.gaps.skip(start, end, item.best)

    def _seeds(self, key: Key, vertex: Vertex) -> Iterable[tuple[Active, Port]]:
        """The rules that an item of this class may start."""
        return self.empties.seeds.get(key, ())

    def _bridge(self, end: Vertex, start: Vertex, gap: Gap) -> None:
        # The keys are sorted since their order in a table depends on steps that were undone.
        for key in sorted(end.want_right.keys() & start.starting.keys(), key=repr):
            for active, port in end.want_right[key]:
                for item in start.starting[key]:
                    if move := port[item._symbol]:
                        self.apply(move, active, item, gap, active.start, item._to)
        if self.automaton.from_head:
            for key in sorted(start.want_left.keys() & end.ending.keys(), key=repr):
                for active, port in start.want_left[key]:
                    for item in end.ending[key]:
                        if move := port[item._symbol]:
                            self.apply(move, active, item, gap, item._from, active.end)

    def apply(
        self, move: Move, active: Active, item: Item | None, gap: Gap, start: Vertex, end: Vertex
    ) -> None:
        """Give the rules of `active` one more daughter."""
        state, mothers, leftwards = move
        cost, chain, only = active.cost, None, None
        if item is not None:
            cost += gap[0] + item.cost
            chain = (active.chain, item.best, gap[1], leftwards)
            if item._from is start and item._to is end:
                only = item
            elif item._from is NOWHERE:
                only = active.only
        packed, undo = start.packed, self._undo
        for symbol, variant in mothers:
            total = cost + variant.cost
            mother: Item | None = packed.get((end, symbol))
            if mother is None:
                tree = Tree(symbol.category, total, variant, chain)
                mother = packed[end, symbol] = Item(start, end, symbol, tree)
                if undo:
                    undo(packed.__delitem__, (end, symbol))
                if only is not None:
                    mother._below, mother._depth = only, only._depth + 1
                    if mother._depth > _USUAL_DEPTH:
                        self._watch_growth(mother, variant)
                self._schedule(mother)
            elif total < mother.cost - self._saving:
                self._improve(mother, Tree(symbol.category, total, variant, chain))
            if self._forest:
                self.steps += 1
                if mother._ways is None:
                    mother._ways = {}
                assign(undo, mother._ways, (active, item, variant), (gap, leftwards))
        if state is None:
            return
        longer: Active | None = packed.get((end, state))
        if longer is None:
            longer = packed[end, state] = Active(state, start, end, cost, chain)
            longer.only = only
            if undo:
                undo(packed.__delitem__, (end, state))
            self._wait(longer)
            self._extend(longer)
        elif cost < longer.cost - self._saving:
            if undo:
                undo(restore_active, longer, longer.cost, longer.chain)
            longer.cost, longer.chain = cost, chain
            self._extend(longer)
        if self._forest:
            self.steps += 1
            if longer.ways is None:
                longer.ways = {}
            assign(undo, longer.ways, (active, item, None), (gap, leftwards))

    def _improve(self, item: Item, tree: Tree) -> None:
        if self._undo:
            self._undo(restore_item, item, item.best)
        item.best, item.cost = tree, tree.cost
        self._schedule(item)

    def _wait(self, active: Active) -> None:
        lists = []
        state = active.state
        for ports, waiting in (
            (state.right, active.end.want_right),
            (state.left, active.start.want_left),
        ):
            for key, port in ports:
                entries = waiting.get(key)
                if entries is None:
                    entries = waiting[key] = []
                entries.append((active, port))
                lists.append(entries)
        if self._undo:
            self._undo(_unlist, lists)

    def _extend(self, active: Active) -> None:
        state, start, end = active.state, active.start, active.end
        if state.right:
            for vertex, gap in end.after.items():
                if starting := vertex.starting:
                    for key, port in state.right:
                        for item in starting.get(key, ()):
                            if move := port[item._symbol]:
                                self.apply(move, active, item, gap, start, item._to)
        if state.left:
            for vertex, gap in start.before.items():
                if ending := vertex.ending:
                    for key, port in state.left:
                        for item in ending.get(key, ()):
                            if move := port[item._symbol]:
                                self.apply(move, active, item, gap, item._from, end)
        if empty := self.empties.items:
            if state.empty_moves is None:
                state.empty_moves = [
                    (move, item)
                    for key, port in state.left + state.right
                    for item in empty.get(key, ())
                    if (move := port[item._symbol])
                ]
            for move, item in state.empty_moves:
                self.apply(move, active, item, NO_GAP, start, end)

    def _watch_growth(self, item: Item, variant: Variant) -> None:
        """Stop rules that build ever new categories from their own results over the same words."""
        names = [variant.rule.name]
        below = item._below
        while below is not None and below.best.rule is not variant.rule:
            names += [below.best.rule.name] if below.best.rule else []
            below = below._below
        if below is not None:
            span = (item._from, item._to)
            assign(self._undo, self.laps, span, self.laps.get(span, 0) + 1)
            if self.laps[span] > _MAX_LAPS:
                raise variant.rule.place.error(
                    f"a cycle of rules ({', '.join(reversed(names))}) builds ever new categories "
                    "over the same words; give it a feature that stops it"
                )
