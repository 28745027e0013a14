"""Find fixed expressions among the words, and inhibit their other readings (Amtrup, 4.5)."""

from __future__ import annotations

from typing import NamedTuple

from streamlat import Edge, Stage
from streamlat.packs import IdiomNode

from ._analysis import END, Analysis, Port
from ._junctions import SENTENCE_ENDS, Junctions, assign, first_end, replace, undo_of


class _Match(NamedTuple):
    """The start of an idiom. `detour` is the least that its words can cost."""

    words: tuple[Edge, ...]
    node: IdiomNode
    detour: float


class Idioms(Stage):
    """Finds the pack's idioms. `inhibition` is what it costs to read one's words one by one."""

    consumes = ("words",)
    produces = "idioms"
    transient = True

    def __init__(self, *, inhibition: float = 1.0) -> None:
        self._inhibition = inhibition
        self._ending: dict[Edge, tuple[_Match, ...]] = {}

    async def on_start(self) -> None:
        self._language = self.context.pack.source
        self._root = self._language.idioms
        self._undo = undo_of(self)
        self._junctions = Junctions(self._undo, pause=self.context.weights.pause)

    async def on_added(self, edge: Edge) -> None:
        await self._extend(_Match((), self._root, 0.0), edge, 0.0)
        await self.on_changed(edge)

    async def on_changed(self, edge: Edge) -> None:
        for before, after, cost in self._junctions.update(edge):
            for match in self._ending.get(before, ()):
                await self._extend(match, after, cost)

    async def on_committed(self, time: float) -> None:
        self._junctions.forget(time)
        live = {word: found for word, found in self._ending.items() if first_end(word).time > time}
        replace(self._undo, self, "_ending", live)

    async def _extend(self, match: _Match, word: Edge, cost: float) -> None:
        node: IdiomNode | None = match.node
        for part in self._language.split(str(word.value)):
            node = node and node.next(self._language.key(part))
        words, known = (*match.words, word), self._ending.get(word, ())
        if node is None or any(words == other.words for other in known):
            return
        match = _Match(words, node, match.detour + cost)
        if node.readings:
            await self._report(match)
        if SENTENCE_ENDS.isdisjoint(word.punctuation):
            assign(self._undo, self._ending, word, (*known, match))
            for after, cost in list(self._junctions.after.get(word, {}).items()):
                await self._extend(match, after, cost)

    async def _report(self, match: _Match) -> None:
        words = match.words
        # The inhibition acts a step late, when the parsers have chosen. So they get it as a bonus.
        bias = match.detour / self.context.weights.grammar - self._inhibition
        start, end = Port(words[0], 0), Port(words[-1], END)
        analyses = tuple(
            Analysis(r.category, r.cost, r.cost + bias, words, start, end, self._language, r)
            for r in match.node.readings
        )
        share = self._inhibition / len(words)
        await self.add(analyses, made_from=words, cost=analyses[0].cost, inhibit=share)
