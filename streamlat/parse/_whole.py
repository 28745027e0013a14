"""Parse a whole sentence or lattice in one call."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

from .._errors import LimitError
from ..chart._agenda import Beam
from ..grammar import Grammar
from ._automaton import Symbol
from ._chart import Chart
from ._forest import Forest
from ._items import Item
from ._parser import Parser, Strategy
from ._partial import PartialAnalyses
from ._tree import Tree

if TYPE_CHECKING:
    from ..lattice import Lattice

MAX_STEPS = 1_000_000
"""How many steps of derivations one input may need. Each takes about 300 bytes."""

_START, _END = -1, math.inf
_SLICE = 100


def default_estimate(item: Item) -> float:
    """Kasper's metric, 1 for a phrase and 2 for a word, with 3 for a word of no category."""
    if item.category is None:
        return 3 + item.cost
    is_word = all(child is None or child.category is None for child in item.best.children)
    return 1 + is_word + item.cost


class _Input:
    """Words between numbered vertices, and the joins that pass over silence."""

    def __init__(self, source: str | Sequence[str] | Lattice) -> None:
        source = source.split() if isinstance(source, str) else source
        self.words: list[tuple[int, int, str, float]]
        self.joins: list[tuple[float, float, float]] = []
        if isinstance(source, Sequence):
            self.words = [(i, i + 1, word, 0.0) for i, word in enumerate(source)]
            self.joins = [(_START, 0, 0.0), (len(source), _END, 0.0)]
            self.joins += [] if source else [(_START, _END, 0.0)]
            return
        self.words = [(a.start, a.end, a.word, a.cost) for a in source.arcs if a.word is not None]
        starts = {start for start, _, _, _ in self.words}
        beyond: dict[int, dict[float, float]] = {}
        for vertex, arcs in reversed(list(enumerate(source.leaving()))):
            reached = beyond[vertex] = {vertex: 0.0} if vertex in starts else {}
            if vertex in source.finals:
                reached[_END] = source.finals[vertex]
            for arc in arcs:
                for start, cost in beyond[arc.end].items() if arc.word is None else ():
                    reached[start] = min(reached.get(start, math.inf), arc.cost + cost)
        ends = {_START: source.start} | {end: end for _, end, _, _ in self.words}
        for end, vertex in ends.items():
            self.joins += [(end, to, cost) for to, cost in beyond[vertex].items() if to != end]

    def feed(self, parser: Parser, max_steps: int) -> Parser:
        for end, start, cost in self.joins:
            parser.join(end, start, cost)
        for start, end, word, cost in self.words:
            parser.add(start, end, terminal=word, cost=cost)
        parser.finish(_END)
        while not parser.idle:
            parser.run(_SLICE)
            if parser._chart.steps > max_steps:
                raise LimitError(
                    f"the forest needs more than {max_steps:,} steps; "
                    "split the input, set a beam, or raise the limit"
                )
        return parser


class Parse(Forest):
    """The forest of an input's full analyses, and what there is where it has none."""

    def __init__(self, source: _Input, parser: Parser, max_steps: int) -> None:
        self._input = source
        self._max_steps = max_steps
        self.parser = source.feed(parser, max_steps)
        """The parser, with its chart."""
        first, last = parser._vertex(_START), parser._vertex(_END)
        roots = {
            item: before.cost + last.before[item._to].cost
            for vertex, before in first.after.items()
            for item in vertex.packed.values()
            if isinstance(item, Item) and item.is_goal and item._listed and item._to in last.before
        }
        if last in first.after:
            roots |= dict.fromkeys(parser._chart.empties.goals, first.after[last].cost)
        super().__init__(roots)

    @property
    def unknown(self) -> tuple[str, ...]:
        """The words that no rule has."""
        words = dict.fromkeys(word for _, _, word, _ in self._input.words)
        return tuple(word for word in words if word not in self.parser.grammar.terminals)

    def partial(
        self, *, estimate: Callable[[Item], float] = default_estimate
    ) -> Iterator[tuple[Item, ...]]:
        """The best sequences of items that cover the input, all those that tie.

        An unknown word is an item with no category.
        """
        parser = self.parser
        if type(parser._chart) is not Chart:  # The others build only what a goal asks for.
            parser = Parser(parser.grammar, beam=parser.beam, priority=_from_the_left, forest=True)
            self._input.feed(parser, self._max_steps)
        analyses = PartialAnalyses(estimate, starts=[_START])
        items = list(parser.items())
        for start, end, word, cost in self._input.words:
            if word not in parser.grammar.terminals:
                ends = parser._vertex(start), parser._vertex(end)
                items.append(Item(*ends, Symbol(None, word, ()), Tree(None, cost, value=word)))
        for join in self._input.joins:
            analyses.join(*join)
        for item in sorted(items, key=lambda item: (item.end, item.start, -item._depth)):
            analyses.add(item)
        return (tuple(path) for path in analyses.paths([_END]) if path)


def parse(
    grammar: Grammar,
    source: str | Sequence[str] | Lattice,
    *,
    strategy: Strategy = "left-corner",
    beam: Beam | None = None,
    lookahead: int = 0,
    connected: Callable[[Any, Any], bool] | None = None,
    max_steps: int = MAX_STEPS,
) -> Parse:
    """Parse words, a string of them between spaces, or a lattice. The options are `Parser`'s."""
    parser = Parser(
        grammar,
        strategy=strategy,
        start=_START,
        beam=beam,
        priority=_from_the_left,
        lookahead=lookahead,
        forest=True,
        connected=connected,
    )
    return Parse(_Input(source), parser, max_steps)


def _from_the_left(item: Item) -> float:
    """By end, length and cost: each item is used at its cheapest, and after all predictions."""
    place: float = item.end * 2**20 - item.start
    return place + math.atan(item.cost) / 4
