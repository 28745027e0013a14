"""Tell an n-gram model which words the lexicon has, without loading them all."""

from __future__ import annotations

import math

from ..lattice import NGramModel
from ..lattice._ngram_table import UNKNOWN, load_table
from ..lattice._ngram_training import LISTED_ODDS, UNSEEN_WORDS
from ._shelf import Shelf
from ._spelling import Spelling


class LexiconModel(NGramModel):
    """Gives the costs of a model that was built with the lexicon's keys as its `vocabulary`."""

    __slots__ = ("_dilution", "_listed", "_made_from")

    def __init__(self, stored: bytes, spelling: Spelling, listed: Shelf[list[int]]) -> None:
        super().__init__(load_table(stored), spelling.key)
        self._made_from = stored, spelling, listed
        self._listed = listed
        self._dilution = math.log1p(LISTED_ODDS * len(listed) / UNSEEN_WORDS)

    def knows(self, word: str) -> bool:
        return super().knows(word) or bool(self._listed.get(self._key(word)))

    def _entry(self, word: str) -> tuple[float, int]:
        cost, token = super()._entry(word)
        if token != UNKNOWN:
            return cost, token
        return cost + self._dilution - math.log(LISTED_ODDS) * self.knows(word), token

    def __reduce__(self) -> tuple[object, ...]:
        return LexiconModel, self._made_from
