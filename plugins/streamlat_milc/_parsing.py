"""The shell that makes a stage of a parser: edges become its leaves, and its goals edges."""

from __future__ import annotations

import math
from collections.abc import Iterator
from operator import attrgetter
from typing import ClassVar

from streamlat import Edge, Stage
from streamlat.chart import Beam
from streamlat.parse import Item, Parser, Strategy, Tree

from ._analysis import END, Analysis, Leaf, Port, surcharge
from ._junctions import SENTENCE_ENDS, Junctions, assign, first_end, replace, undo_of
from ._reasons import Reason, Symbols, reasons

# Tasks between two looks at whether others wait for the event loop.
_TASKS_A_TURN = 100


class Parsing(Stage):
    """Every word gives the grammar's terminals. All other layers hold analyses."""

    transient = True
    _grammar_name: ClassVar[str]
    _looks_up_words: ClassVar[bool] = True
    _runs_to_the_end: ClassVar[bool] = False
    """Whether it goes on, with its narrowest beam, when time is up."""

    def __init__(self, *, strategy: Strategy, beam: Beam, comma: float) -> None:
        self._strategy = strategy
        self._beam = beam
        self._share = 1.0
        self._comma = comma
        self._surcharges: dict[Edge, float] = {}
        self._summaries: dict[Tree, tuple[tuple[Leaf, ...], float]] = {}

    async def on_start(self) -> None:
        self._language = self.context.pack.source
        self._grammar = self._language.grammar(self._grammar_name)
        self._undo = undo_of(self)
        self._parser = Parser(
            self._grammar, strategy=self._strategy, beam=self._beam, undo=self._undo
        )
        self._junctions = Junctions(self._undo, pause=self.context.weights.pause)

    async def on_close(self) -> None:
        if hasattr(self, "_parser"):
            self._parser.close()

    async def on_added(self, edge: Edge) -> None:
        self._offer(edge, self._surcharge(edge))
        if edge.layer == "words":
            self._join(edge)

    async def on_changed(self, edge: Edge) -> None:
        if edge in self._surcharges:
            if (extra := self._surcharge(edge)) < self._surcharges[edge] - 1e-6:
                self._offer(edge, extra)
            if edge.layer == "words":
                self._join(edge)

    async def on_committed(self, time: float) -> None:
        self._parser.forget(lambda port: first_end(port.word).time <= time)
        self._junctions.forget(time)
        live = {edge: extra for edge, extra in self._surcharges.items() if edge.end > time}
        replace(self._undo, self, "_surcharges", live)
        self._summaries.clear()

    async def on_step(self, time: float) -> None:
        parser = self._parser
        self._narrow(self.context.effort)
        if parser.idle:
            return
        tasks, pruned = parser.tasks, parser.pruned
        goals: dict[Item, None] = {}
        while not parser.idle and (self._runs_to_the_end or self.context.effort > 0):
            goals.update(dict.fromkeys(parser.run(_TASKS_A_TURN)))
            await self.checkpoint()
        self.count(tasks=parser.tasks - tasks, pruned=max(0, parser.pruned - pruned))
        bundles: dict[tuple[Edge, ...], list[Analysis]] = {}
        for item in goals:
            sources, analysis = self._analysis(item)
            bundles.setdefault(sources, []).append(analysis)
        for sources, analyses in bundles.items():
            await self._report(sources, analyses)

    def _view_pruned_(self) -> Iterator[tuple[Item, object, tuple[Edge, ...], float]]:
        parser = self._parser
        for item in filter(parser.is_pruned, parser.items() if parser.pruned else ()):
            if item.terminal is None:
                sources, analysis = self._analysis(item)
                counted = sum(edge.value[0].cost for edge in sources if edge.layer != "words")
                below = sum(edge.cost for edge in sources)
                yield item, (analysis,), sources, analysis.cost - counted + below

    def _view_why_not_(self, left: Edge, right: Edge) -> tuple[Reason, ...]:
        found = reasons(self._grammar, self._symbols(left, -1), self._symbols(right, 0))
        if found and not SENTENCE_ENDS.isdisjoint(left.punctuation):
            return ({"text": "A sentence ends between them, and no rule reads across that."},)
        return found

    def _symbols(self, edge: Edge, part: int) -> Symbols:
        """What the parser gets of an edge, or of this part of a contracted word."""
        if edge.layer != "words":
            analyses = edge.value if type(edge.value) is tuple else ()
            return tuple(dict.fromkeys(analysis.category for analysis in analyses))
        language = self._language
        if not (parts := language.split(str(edge.value))):
            return ()
        readings = language.readings(parts[part]) if self._looks_up_words and parts[part] else ()
        terminals = {language.key(parts[part])} & set(self._grammar.terminals)
        return (*dict.fromkeys(reading.category for reading in readings), *terminals)

    def _narrow(self, effort: float) -> None:
        share = min(1.0, 0.25 + round(4 * effort) / 5)
        if share != self._share:
            replace(self._undo, self, "_share", share)
            width, tasks = self._beam.width, self._beam.tasks
            narrow = Beam(
                width=width and width * share, tasks=tasks and math.ceil(tasks * share**2)
            )
            self._parser.beam = narrow

    def _offer_word(self, word: Edge, text: str, start: Port, end: Port, extra: float) -> None:
        """Give the parser one word, or one part of a contracted form."""
        if (key := self._language.key(text)) in self._grammar.terminals:
            leaf = Leaf(word, (word,), None, end.offset == END)
            self._parser.add(start, end, terminal=key, cost=extra, value=leaf)

    def _offer_analysis(self, edge: Edge, analysis: Analysis, extra: float) -> None:
        start, end, cost = analysis._start, analysis._end, analysis._estimate + extra
        leaf = Leaf(edge, analysis._words, analysis, end.offset == END)
        self._parser.add(start, end, analysis.category, cost=cost, value=leaf)

    async def _report(self, sources: tuple[Edge, ...], analyses: list[Analysis]) -> None:
        analyses.sort(key=attrgetter("cost"))
        counted = sum(source.value[0].cost for source in sources if source.layer != "words")
        await self.add(tuple(analyses), made_from=sources, cost=analyses[0].cost - counted)

    def _surcharge(self, edge: Edge) -> float:
        return surcharge(edge) - (0.0 if edge.layer == "words" else edge.value[0].cost)

    def _offer(self, edge: Edge, extra: float) -> None:
        assign(self._undo, self._surcharges, edge, extra)
        if edge.layer == "words":
            parts = self._language.split(str(edge.value))
            ports = [*(Port(edge, offset) for offset in range(len(parts))), Port(edge, END)]
            for offset, part in enumerate(parts):
                self._offer_word(edge, part, ports[offset], ports[offset + 1], extra / len(parts))
        else:
            for analysis in edge.value:
                self._offer_analysis(edge, analysis, extra)

    def _join(self, word: Edge) -> None:
        scale = self.context.weights.grammar
        for before, after, detour in self._junctions.update(word):
            if SENTENCE_ENDS.isdisjoint(before.punctuation):
                cost = detour / scale + (self._comma if before.punctuation else 0.0)
                self._parser.join(Port(before, END), Port(after, 0), cost)

    def _analysis(self, item: Item) -> tuple[tuple[Edge, ...], Analysis]:
        """A goal as an analysis, with the edges that it is made from."""
        leaves, cost = self._summary(item.best)
        sources: tuple[Edge, ...]
        if len(leaves) == 1:
            sources, words = (leaves[0].edge,), leaves[0].words
        else:
            sources = tuple(dict.fromkeys([leaf.edge for leaf in leaves]))
            words = tuple(dict.fromkeys([word for leaf in leaves for word in leaf.words]))
            for leaf in leaves[:-1]:
                if leaf.words[-1].punctuation and leaf.ends_word:
                    cost += self._comma
        repaired = any(type(leaf.content) is Analysis and leaf.content._repaired for leaf in leaves)
        # Whoever takes the analysis adds what its edges are surcharged with by then.
        estimate = item.cost - sum([self._surcharges.get(source, 0.0) for source in sources])
        language = self._language
        return sources, Analysis(
            item.category,
            cost,
            estimate,
            words,
            item.start,
            item.end,
            language,
            item.best,
            repaired,
        )

    def _summary(self, tree: Tree) -> tuple[tuple[Leaf, ...], float]:
        """A derivation's leaves, and its cost without the optimistic bound for its words."""
        if (rule := tree.rule) is None:
            leaf: Leaf = tree.value
            return (leaf,), 0.0 if leaf.content is None else leaf.content.cost
        if (known := self._summaries.get(tree)) is None:
            leaves: tuple[Leaf, ...] = ()
            cost = rule.cost
            for child in (*tree.children, *tree.skipped):
                if child is not None:
                    below, more = self._summary(child)
                    leaves += below
                    cost += more
            if tree.skipped:
                leaves = tuple(leaf.value for leaf in tree.leaves())
            known = self._summaries[tree] = leaves, cost
        return known
