"""Rank sequences of fragments by a model over their predicates (Kasper et al., 4.3)."""

from __future__ import annotations

import functools

from streamlat.meaning import Term
from streamlat.packs import Language, Reading
from streamlat.parse import Tree

from ._analysis import Analysis
from ._candidates import Candidate, asks

# The most that the model may add or take off: less than a fragment costs, so that it only ranks.
_BOUND = 1.5
_USUAL = 2.0


def predicate(candidate: Candidate) -> str:
    """What a fragment does, as the model names it."""
    analysis = candidate.analysis
    if analysis is None:
        return "word"
    if (asking := asks(analysis.category)) is not None:
        return "question" if asking else "statement"
    if (term := _head(analysis)) is None:
        return ""
    act = term.get("act")
    return act.kind if isinstance(act, Term) else term.kind


def _head(analysis: Analysis) -> Term | None:
    """The meaning of the head word, which is far cheaper than that of the whole."""
    below: Analysis | Tree | Reading | None = analysis
    while below is not None and not isinstance(below, Reading):
        if isinstance(below, Analysis):
            below = below._derivation
        else:
            below = below.children[below.rule.head] if below.rule else below.value.content
    return None if below is None else below.meaning


@functools.lru_cache(maxsize=4096)
def transition(language: Language, before: str, after: str) -> float:
    """How much more surprising than usual one predicate is after another, or at the start."""
    model = language.sequences
    if model is None or not after:
        return 0.0
    state = model.advance(model.start, before)[1] if before else model.start
    return max(-_BOUND, min(_BOUND, model.advance(state, after)[0] - _USUAL))
