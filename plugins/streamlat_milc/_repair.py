"""Robust semantics: choose the fragments that best cover the utterance (Kasper et al.)."""

from __future__ import annotations

from streamlat import Edge, Stage

from ._candidates import Candidate, Judge, Tolls, asks, is_strained, whole_words
from ._junctions import SENTENCE_ENDS, assign, first_end, replace, undo_of
from ._paths import BestPath, Link, Words
from ._sequences import predicate, transition

_Link = Link[Candidate | None]

# A clause of so many words shows that the speaker has left what came before it.
_CLAUSE_WORDS = 3
# A clause that needs so dear a rule may be the middle of a longer one, until it has so many words.
_STRAIN, _SURE = 1.3, 14
# Words that must follow a written sentence end before it settles.
_AFTER_A_STOP = 2
# With so many words open, the older half settles even if there is no clause boundary in it.
_MOST_OPEN = 36


class Repair(Stage):
    """Keeps the layer "meanings" at the best path so far, and commits the chart behind it.

    The first five options are what a path pays for a fragment of each kind, and `gap` is what it
    pays where no word joins two vertices. `sequence` weighs the pack's model of how fragments
    follow one another. A clause boundary settles once `patience` words follow.
    """

    consumes = ("words", "phrases", "clauses")
    produces = "meanings"

    def __init__(
        self,
        *,
        clause: float = 3.0,
        phrase: float = 5.0,
        word: float = 6.0,
        unknown: float = 4.5,
        hesitation: float = 0.5,
        gap: float = 40.0,
        sequence: float = 0.5,
        patience: int = 7,
    ) -> None:
        self._tolls = Tolls(
            clause=clause, phrase=phrase, word=word, unknown=unknown, hesitation=hesitation
        )
        self._gap = gap
        self._sequence = sequence
        self._patience = patience
        self._edges: dict[Words, tuple[Edge, ...]] = {}
        self._shown: dict[Candidate, Edge] = {}

    async def on_start(self) -> None:
        self._undo = undo_of(self)
        language = self.context.pack.source
        self._judge = Judge(language, self._tolls)
        self._path = BestPath(
            self._best_over,
            lambda before, after: self._sequence * transition(language, before, after),
            self.context.weights,
            gap=self._gap,
            undo=self._undo,
        )

    async def on_close(self) -> None:
        vars(self).pop("_path", None)  # It refers back to us, and would keep the chart alive.

    async def on_added(self, edge: Edge) -> None:
        if words := whole_words(edge):
            assign(self._undo, self._edges, words, (*self._edges.get(words, ()), edge))
            self._path.add(words)

    async def on_changed(self, edge: Edge) -> None:
        if edge.layer == "words":
            self._path.grow(edge)
        await self.on_revoked(edge)

    async def on_revoked(self, edge: Edge) -> None:
        if (words := whole_words(edge)) and words in self._edges:
            self._path.add(words)

    async def on_step(self, time: float) -> None:
        path = self._path.search(self.frontier)
        chosen = [link.choice for link in path if link.choice]
        shown = {}
        for candidate, edge in self._shown.items():
            if candidate not in chosen:
                await self.revoke(edge)
        for candidate in chosen:
            known = self._shown.get(candidate)
            if known is None or not known.live:
                known = await self.add(self._judge.meaning(candidate), made_from=[candidate.edge])
            shown[candidate] = known
        if not self.input_ended and (count := self._ripe(path)):
            await self._settle(path[count - 1])
            shown = {candidate: shown[candidate] for candidate in chosen[count:]}
        replace(self._undo, self, "_shown", shown)
        if self.input_ended and all(map(_is_sound, path)):
            self.enough()

    def _best_over(self, words: Words) -> tuple[float, Candidate | None, str]:
        cost, choice = self._judge.best(self._edges[words])
        return cost, choice, predicate(choice) if choice else ""

    def _ripe(self, path: list[_Link]) -> int:
        """How many fragments at the start of the path no later word is likely to change."""
        total = sum(len(link.words) for link in path)
        following = 0
        for count in range(len(path) - 1, 0, -1):
            before, after = path[count - 1], path[count]
            following += len(after.words)
            if (
                (following >= self._patience and _is_boundary(before, after, following))
                or (following >= _AFTER_A_STOP and SENTENCE_ENDS & {*before.words[-1].punctuation})
                or (total >= _MOST_OPEN and (2 * following >= total or count == 1))
            ):
                return count
        return len(path) if total >= 2 * _MOST_OPEN else 0

    async def _settle(self, link: _Link) -> None:
        time = self._path.settle(link)
        edges = {w: edges for w, edges in self._edges.items() if first_end(w[0]).time > time}
        replace(self._undo, self, "_edges", edges)
        await self.commit(time)


def _is_sound(link: _Link) -> bool:
    """Whether a fragment is a plain clause, or a formula, which costs nothing."""
    analysis = link.choice and link.choice.analysis
    if analysis is None or analysis._repaired:
        return False
    return (
        analysis.cost <= 0
        if asks(analysis.category) is None
        else not is_strained(analysis, _STRAIN)
    )


def _is_boundary(before: _Link, after: _Link, following: int) -> bool:
    """Whether a clause begins here. A stray word before it, or a strained rule, casts doubt."""
    analysis = after.choice and after.choice.analysis
    if analysis is None or len(after.words) < _CLAUSE_WORDS or asks(analysis.category) is None:
        return False
    if following >= _SURE:
        return True
    if before.choice is None or before.choice.edge.layer != "clauses":
        return False
    return not any(a and is_strained(a, _STRAIN) for a in (before.choice.analysis, analysis))
