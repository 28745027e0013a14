"""Steps of time: the one form that every kind of input takes before it enters the chart."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from .._errors import LimitError, UsageError
from ..chart import Member, Vertex
from ..lattice import spoken_word
from ._word import Word

if TYPE_CHECKING:
    from ..packs import Language

MAX_WORDS = 10_000
MAX_CHARACTERS = 200_000

# What recognizers put into their text for other sounds. People bracket real words too, so unlike in
# a lattice, only these count.
_NOISE = re.compile(
    r"[<\[](/?s|unk|sil|eps|nib|hes|spell|noise|unknown|breath|cough|laugh(ter)?|music|smack"
    r"|silence|inaudible|blank_audio|vocalized-noise|speech)[>\]]|\+\+\w+\+\+",
    re.IGNORECASE,
)


class Hypothesis(NamedTuple):
    """A word's hyperedge as it now stands. A `key` that came before means that it has grown."""

    key: int
    word: str
    punctuation: str
    members: tuple[Member, ...]
    cost: float


class Step(NamedTuple):
    """What is new at `time`, and the vertices at which the best paths stop."""

    time: float
    words: tuple[Hypothesis, ...]
    frontier: Mapping[Vertex, float]
    last: bool = False


def guess_steps(guess: str | Sequence[Word], language: Language) -> list[Step]:
    """The steps of a text, or of the timed words of one hypothesis."""
    if isinstance(guess, str):
        steps = _text_steps(guess, language) if len(guess) <= MAX_CHARACTERS else None
    elif isinstance(guess, Sequence) and all(isinstance(word, Word) for word in guess):
        words = [word for word in guess if isinstance(word, Word)]
        size = sum(len(word.text) + 1 for word in words)
        steps = _word_steps(words, language) if size <= MAX_CHARACTERS else None
    else:
        raise UsageError(f"expected text, a list of Word or a Lattice, not {guess!r:.60}")
    if steps is None or len(steps) > MAX_WORDS:
        raise LimitError(
            f"an utterance may have {MAX_WORDS:,} words and {MAX_CHARACTERS:,} characters; split it"
        )
    return steps


def _text_steps(text: str, language: Language) -> list[Step]:
    """A step for each word. Time is counted in words."""
    spoken = " ".join(label for label in text.split() if not _NOISE.fullmatch(label))
    tokens = language.tokens(spoken)
    return _chain((token.text, token.punctuation, i, i + 1) for i, token in enumerate(tokens))


def _word_steps(words: Sequence[Word], language: Language) -> list[Step]:
    """A step for each of the timed words of one guess."""
    labels = [spoken_word(word.text) or "" for word in words]
    spelt = " ".join(labels)
    # The guess is cut as one text, because a stop may end a sentence or mark an ordinal.
    owners = [word for word, label in zip(words, labels, strict=True) for _ in f"{label} "]
    timed, at = [], 0
    for token in language.tokens(spelt):
        found = spelt.find(token.text, at)
        owner = owners[min(found if found >= 0 else at + 1, len(owners) - 1)]
        at = found + len(token.text) if found >= 0 else at + len(token.text)
        timed.append((token.text, token.punctuation, owner.start, owner.end))
    return _chain(timed)


def closing_step(steps: Sequence[Step]) -> Step:
    """The step that ends a guess, if it does not end by itself."""
    return steps[-1]._replace(words=(), last=True) if steps else Step(0.0, (), {}, last=True)


def _chain(words: Iterable[tuple[str, str, float, float]]) -> list[Step]:
    steps: list[Step] = []
    here = Vertex(0.0, 0)
    for key, (word, punctuation, start, end) in enumerate(words):
        # Recognizers let words overlap, or take no time. Their order is what counts.
        onset = max(float(start), here.time)
        there = Vertex(max(float(end), onset + 1e-6), key + 1)
        hypothesis = Hypothesis(key, word, punctuation, (Member(here, there, onset),), 0.0)
        steps.append(Step(there.time, (hypothesis,), {there: 0.0}))
        here = there
    return steps
