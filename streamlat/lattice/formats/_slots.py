"""What the formats of confusion networks share: a chain of slots, with words and probabilities."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..._errors import InputError
from .._build import build
from .._format import number, shown
from .._lattice import Arc, Lattice
from .._words import spoken_word

PROBABILITY = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"


class Choice(NamedTuple):
    slot: int
    label: str
    probability: float
    line: int


def choices(slot: int, fields: Sequence[str], line: int) -> list[Choice]:
    """A slot that is written as labels and probabilities by turns."""
    if not fields or len(fields) % 2:
        raise InputError(
            f"expected words, each with its probability, but found {shown(' '.join(fields))}; "
            "the line is damaged or cut off",
            line=line,
        )
    found = [
        Choice(slot, label, number(text, "a probability", line), line)
        for label, text in zip(fields[::2], fields[1::2], strict=True)
    ]
    probabilities = [choice.probability for choice in found]
    if min(probabilities) < 0 or max(probabilities) == 0:
        raise InputError(
            "a slot needs probabilities, and one above 0; if these are logarithms, convert them",
            line=line,
        )
    return found


def word_of(label: str) -> str | None:
    """`spoken_word`, with the bare name that confusion networks have for the empty word."""
    return None if label == "eps" else spoken_word(label)


def chain(
    id: str,
    found: Sequence[Choice],
    words: Sequence[str | None],
    times: Mapping[int, float] | None = None,
) -> Lattice:
    """The lattice of these choices, each with its word. One of probability 0 is no arc."""
    arcs = [
        Arc(choice.slot, choice.slot + 1, word, cost, 0.0, cost)
        for choice, word in zip(found, words, strict=True)
        if choice.probability > 0
        for cost in [0.0 - math.log(choice.probability)]
    ]
    end = max((choice.slot + 1 for choice in found), default=0)
    return build(arcs, id=id, start=0, finals={end: 0.0}, times=times)
