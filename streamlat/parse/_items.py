"""What a chart holds: vertices, items, and rules that have found some of their daughters."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, NamedTuple, TypeAlias

from ..fs import FeatureStructure
from ._automaton import Port, State, Symbol, Variant
from ._filters import Key
from ._tree import Chain, Tree


class Gap(NamedTuple):
    """The cheapest way from the end of one daughter to the start of the next."""

    cost: float
    skipped: tuple[Tree, ...]


NO_GAP = Gap(0.0, ())

Ways: TypeAlias = "dict[tuple[Active, Item | None, Variant | None], tuple[Gap, bool]]"
"""Each derivation's last step: the daughters so far, one more, and the rule if that completes it;
then what lay between them, and whether the step went leftwards."""


class Vertex:
    """All that starts or ends at one point."""

    __slots__ = (
        "after",
        "awaited",
        "before",
        "ending",
        "expected",
        "joins",
        "name",
        "packed",
        "reached",
        "skips",
        "starting",
        "want_left",
        "want_right",
    )

    def __init__(self, name: Hashable) -> None:
        self.name = name
        self.packed: dict[tuple[Vertex, Symbol | State], Any] = {}
        self.starting: dict[Key, list[Item]] = {}
        self.ending: dict[Key, list[Item]] = {}
        self.want_left: dict[Key, list[tuple[Active, Port]]] = {}
        self.want_right: dict[Key, list[tuple[Active, Port]]] = {}
        self.after: dict[Vertex, Gap] = {self: NO_GAP}
        self.before: dict[Vertex, Gap] = {self: NO_GAP}
        self.joins: dict[Vertex, float] = {}
        self.skips: dict[Vertex, Tree] = {}
        self.reached: dict[Vertex, Gap] = {self: NO_GAP}
        """The part of `before` that does not end in a join, and so may take one."""
        self.awaited = 0
        """With prediction: the classes that can begin what the rules that end here wait for."""
        self.expected: tuple[tuple[int, int], ...] = ((0, 0),)
        """The classes that may start here, as they grew, each with those that were known before."""

    def clear(self) -> None:
        """Let go of all that leads back here."""
        for items in (self.packed, self.starting, self.ending, self.want_left, self.want_right):
            items.clear()
        for vertices in (self.after, self.before, self.joins, self.skips, self.reached):
            vertices.clear()


class Item:
    """All analyses of one category between two vertices. `best` is the cheapest, at `cost`."""

    __slots__ = (
        "_below",
        "_depth",
        "_from",
        "_leaves",
        "_listed",
        "_symbol",
        "_to",
        "_ways",
        "best",
        "category",
        "cost",
        "end",
        "start",
    )

    def __init__(self, start: Vertex, end: Vertex, symbol: Symbol, best: Tree) -> None:
        self.start: Any = start.name
        self.end: Any = end.name
        self.category: FeatureStructure = symbol.category  # type: ignore[assignment]
        self.cost = best.cost
        self.best = best
        self._from = start
        self._to = end
        self._symbol = symbol
        self._listed = False
        self._below: Item | None = None
        self._depth = 0
        self._ways: Ways | None = None
        self._leaves: tuple[Tree, ...] = ()

    @property
    def terminal(self) -> str | None:
        """The word, if this is a leaf for terminals. Its `category` is then None."""
        return self._symbol.terminal

    @property
    def is_goal(self) -> bool:
        """Whether the category is one of the grammar's goals."""
        return self._symbol.goal

    def __repr__(self) -> str:
        label = self.category or repr(self.terminal)
        return f"<Item {self.start!r}-{self.end!r} {label} at {self.cost:g}>"


class Active:
    """The rules of one state, with the cheapest daughters that lead to it over one span.

    `only` is the one daughter that covers any words, if there is just one.
    """

    __slots__ = ("chain", "cost", "end", "only", "start", "state", "ways")

    def __init__(
        self, state: State, start: Vertex, end: Vertex, cost: float, chain: Chain | None
    ) -> None:
        self.state = state
        self.start = start
        self.end = end
        self.cost = cost
        self.chain = chain
        self.only: Item | None = None
        self.ways: Ways | None = None
