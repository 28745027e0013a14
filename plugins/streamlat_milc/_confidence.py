"""Judge how likely the chosen reading is to be right."""

from __future__ import annotations

import bisect
import math
from collections.abc import Sequence
from typing import NamedTuple

from streamlat import Edge, Stage

from ._analysis import surcharge
from ._candidates import words_of


class Signs(NamedTuple):
    """What speaks against a reading."""

    doubt: float
    """The expected number of its words that should be a rival's, as a logarithm of 1 more."""
    surprise: float
    """Nats a word under the n-gram model, if there were any words to choose from."""
    strain: float
    """Nats a word for marked entries and rules, repairs and stray words."""
    unknown: float
    """The share of words that the lexicon lacks."""


# A logistic model; docs/robustness.md says how it was fitted.
_BIAS = 3.2
_WEIGHTS = Signs(doubt=-2.0, surprise=-0.25, strain=-2.0, unknown=-5.0)
_STRAY = 3.0


class Confidence(Stage):
    """Writes one number from 0 to 1 into the layer "confidence" when the utterance ends."""

    consumes = ("words", "meanings")
    produces = "confidence"

    async def on_end(self) -> None:
        if meanings := sorted(self.chart.edges("meanings"), key=lambda edge: edge.start):
            signs = self._signs(meanings)
            odds = _BIAS + sum(w * sign for w, sign in zip(_WEIGHTS, signs, strict=True))
            await self.add(1 / (1 + math.exp(min(50.0, -odds))), made_from=meanings)

    def _signs(self, meanings: Sequence[Edge]) -> Signs:
        chosen = [word for edge in meanings for word in words_of(edge.made_from[0])]
        heard = self.chart.edges("words")
        strain = sum(max(0.0, surcharge(edge)) + _STRAY * _is_stray(edge) for edge in meanings)
        surprise = 0.0
        if len(heard) > len(chosen):
            surprise = self.context.pack.source.ngram.cost(str(word.value) for word in chosen)
        return Signs(
            doubt=math.log1p(_doubt(chosen, heard)),
            surprise=surprise / (len(chosen) + 1),
            strain=strain / (len(chosen) + 1),
            unknown=sum(len(edge.value.unknown) for edge in meanings) / len(chosen),
        )


def _is_stray(edge: Edge) -> bool:
    """Whether a fragment says something, and is neither a clause nor a fixed expression."""
    meaning = edge.value
    return meaning.term is not None and not meaning.clause and "act" not in meaning.term


def _doubt(chosen: Sequence[Edge], heard: Sequence[Edge]) -> float:
    """Each other word in the chart is a rival of the chosen word at its middle."""
    ends = [word.end for word in chosen]
    odds = [0.0] * len(chosen)
    for rival in heard:
        place = min(bisect.bisect_left(ends, (rival.start + rival.end) / 2), len(chosen) - 1)
        if rival.value != chosen[place].value:
            odds[place] += math.exp(min(5.0, chosen[place].cost - rival.cost))
    return sum(against / (1 + against) for against in odds)
