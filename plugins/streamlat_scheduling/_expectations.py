"""Feedback from meanings to words (Amtrup 4.11.1): favour what is expected."""

from __future__ import annotations

import functools

from streamlat import Edge, Stage
from streamlat.meaning import Term
from streamlat.packs import Language

from ._frames import OFFERED

_TIMES = frozenset({"date", "ordinal", "number", "holiday"})
_ANSWERS = frozenset({"yes", "no", "agree"})


class Expectations(Stage):
    """Feedback: favours the words that the meanings so far make likely.

    That reaches all that was built on them, and wakes pruned tasks.
    `time` favours a day or a number after a preposition of time, and `answer` a yes or no at the
    start of a turn that follows a proposal.
    """

    consumes = ("words", "meanings")

    def __init__(self, *, time: float = 1.0, answer: float = 2.0) -> None:
        self._time = time
        self._answer = answer
        self._recent: dict[Edge, None] = {}
        self._weighed: dict[Edge, None] = {}
        self._openers: dict[Edge, None] = {}

    async def on_start(self) -> None:
        self._language = self.context.pack.source
        self._awaits_answer = (self.context.dialogue or {}).get(OFFERED, False)

    async def on_added(self, edge: Edge) -> None:
        if edge.layer == "words":
            self._note(self._recent, edge)
            first = any(start.number == 0 for start in edge.starts)
            if first and self._awaits_answer and _ANSWERS & _kinds(self._language, edge.value):
                await self._weigh(edge, -self._answer)
        else:
            for word in edge.words():
                if "when" in _kinds(self._language, word.value):
                    self._note(self._openers, word)

    async def on_step(self, time: float) -> None:
        for opener in self._openers:
            for word in self._recent:
                follows = not opener.ends.isdisjoint(word.starts)
                if follows and _TIMES & _kinds(self._language, word.value):
                    await self._weigh(word, -self._time)

    async def on_committed(self, time: float) -> None:
        for name in ("_recent", "_weighed", "_openers"):
            self.undo(setattr, self, name, getattr(self, name))
            setattr(self, name, {word: None for word in getattr(self, name) if word.end > time})

    def _note(self, words: dict[Edge, None], word: Edge) -> None:
        if word not in words:
            self.undo(words.pop, word)
            words[word] = None

    async def _weigh(self, word: Edge, penalty: float) -> None:
        if penalty and word not in self._weighed:
            self._note(self._weighed, word)
            await self.inhibit(word, penalty)


@functools.lru_cache(maxsize=4096)
def _kinds(language: Language, word: str) -> frozenset[str]:
    """The kinds of meaning that a word can have, and the acts that it can perform."""
    terms = [reading.meaning for reading in language.readings(word) if reading.meaning]
    acts = (term.get("act") for term in terms)
    return frozenset(term.kind for term in (*terms, *acts) if isinstance(term, Term))
