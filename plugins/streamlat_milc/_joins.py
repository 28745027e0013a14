"""Join what the parsers left apart, by the pack's `repair` rules (Kasper et al., 4.1).

Its results feed back to the clause parser. So a rule need only say that a phrase may pass for
another, and the phrase is tried in each free role of every verb.
"""

from __future__ import annotations

import itertools

from streamlat import Edge
from streamlat.chart import Beam
from streamlat.parse import Tree

from ._analysis import END, Analysis, Leaf, Port
from ._candidates import asks, is_strained, words_of
from ._junctions import assign, first_end, replace
from ._parsing import Parsing

Words = tuple[Edge, ...]


class Joins(Parsing):
    """Takes the maximal phrases and the words wherever the best path is not a sound clause.

    A clause counts as unsound if it needs a rule that costs `doubt` or more. So does one that needs
    a join, which may have been made before the rest of a better one was heard.
    """

    consumes = ("words", "phrases", "clauses", "meanings")
    produces = "joins"
    _grammar_name = "repair"

    def __init__(self, *, doubt: float = 1.4) -> None:
        super().__init__(strategy="left-corner", beam=Beam(width=4.0, tasks=50), comma=1.0)
        self._doubt = doubt
        self._path: dict[Edge, bool] = {}
        self._phrases: dict[Words, tuple[Edge, ...]] = {}

    async def on_added(self, edge: Edge) -> None:
        if edge.layer == "words":
            self._join(edge)
        elif edge.layer == "phrases":
            words = edge.value[0]._words
            assign(self._undo, self._phrases, words, (*self._phrases.get(words, ()), edge))
        elif edge.layer == "meanings":
            assign(self._undo, self._path, edge, False)

    async def on_changed(self, edge: Edge) -> None:
        if edge.layer == "words":
            self._join(edge)

    async def on_committed(self, time: float) -> None:
        await super().on_committed(time)
        phrases = {words: edges for words, edges in self._phrases.items() if words[0].end > time}
        replace(self._undo, self, "_phrases", phrases)
        path = {edge: done for edge, done in self._path.items() if edge.live and edge.end > time}
        replace(self._undo, self, "_path", path)

    async def on_step(self, time: float) -> None:
        if not self._grammar.rules or self.context.effort < 0.7:
            return
        path = sorted((e for e in self._path if e.live), key=lambda e: first_end(_words_of(e)[0]))
        for index, fragment in enumerate(path):
            # The last fragment is mostly just unfinished.
            ended = fragment is not path[-1] or self.input_ended or fragment.punctuation
            if ended and not self._path[fragment]:
                assign(self._undo, self._path, fragment, True)
                if self._is_unsound(fragment.made_from[0]):
                    self._take(
                        fragment, path[max(0, index - 1) : index], path[index + 1 : index + 2]
                    )
        await super().on_step(time)

    def _is_unsound(self, edge: Edge) -> bool:
        if edge.layer == "words":
            return True
        analysis: Analysis = edge.value[0]
        if not isinstance(analysis._derivation, Tree):
            return False
        if edge.layer != "clauses" or asks(analysis.category) is None:
            return analysis.cost > 0.0
        return analysis._repaired or is_strained(analysis, self._doubt)

    def _take(self, fragment: Edge, before: list[Edge], after: list[Edge]) -> None:
        """Give the parser a fragment, its parts, its neighbours, and their words next to it."""
        words = (
            *(_words_of(edge)[-1] for edge in before),
            *_words_of(fragment),
            *(_words_of(edge)[0] for edge in after),
        )
        edges = [*words, *(edge.made_from[0] for edge in (*before, fragment, *after))]
        reached = 0
        for first in range(len(words)):
            spans = (words[first:last] for last in range(len(words), max(first, reached), -1))
            if span := next((span for span in spans if span in self._phrases), None):
                edges += self._phrases[span]
                reached = first + len(span)
        for edge in edges:
            if edge.live and edge not in self._surcharges:
                self._offer(edge, self._surcharge(edge))

    def _offer_word(self, word: Edge, text: str, start: Port, end: Port, extra: float) -> None:
        super()._offer_word(word, text, start, end, extra)
        for reading in self._language.readings(text) if text else ():
            leaf = Leaf(word, (word,), reading, end.offset == END)
            self._parser.add(start, end, reading.category, cost=reading.cost + extra, value=leaf)

    async def _report(self, sources: tuple[Edge, ...], analyses: list[Analysis]) -> None:
        if joined := list(itertools.filterfalse(_is_no_join, analyses)):
            for analysis in joined:
                analysis._repaired = True
            await super()._report(sources, joined)


def _words_of(meaning: Edge) -> Words:
    return words_of(meaning.made_from[0])


def _is_no_join(analysis: Analysis) -> bool:
    """Whether it is only a leaf, or a rule whose demands on the meanings are not met."""
    if isinstance(analysis._derivation, Tree) and analysis._derivation.rule is None:
        return True
    return (meaning := analysis.meaning) is not None and meaning.kind == "unmatched"
