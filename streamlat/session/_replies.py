"""Make partial results and the result: what to show of a translation, and what is safe to speak."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable
from typing import Literal

import attrs

from .._errors import UsageError
from ..feed._writer import shared
from ..runtime._run import Run
from ._reading import Reading, confidence, fragments, report
from ._result import Partial, Result, Stats

Policy = Literal["settled"] | int

_CLOSING = ".,?!"
# For so many readings a translation may be kept.
_MOST_HELD = 4
# Erasing more words than this takes two readings that agree, not one.
_FEW = 3


def check_policy(policy: object) -> None:
    if policy != "settled" and (type(policy) is not int or policy < 1):
        raise UsageError(f'`stable` must be "settled" or a number of words from 1, not {policy!r}')


class Replies:
    """The replies of one utterance, each made from a reading of its chart."""

    def __init__(self, id: str, policy: Policy) -> None:
        self._id = id
        self._steadiness = Steadiness()
        self._stability = Stability(policy)
        self._shown: Partial | None = None

    def partial(self, reading: Reading, at: float) -> Partial | None:
        """The partial result, or None if it has not changed."""
        heard = reading.source.count(" ") + 1
        denies = "denial" in reading.acts
        translation = self._steadiness.update(reading.source, reading.translation, denies=denies)
        stable, retracted = self._stability.update(translation, reading, heard)
        partial = Partial(
            id=self._id,
            at=0.0,
            source=reading.source,
            translation=translation,
            stable=stable,
            acts=reading.acts,
            times=reading.times,
        )
        if partial == self._shown or (self._shown is None and not partial.source):
            return None
        self._shown = partial
        return attrs.evolve(partial, at=round(at, 3), retracted=retracted)

    def result(
        self, reading: Reading, at: float, run: Run, layers: Iterable[str], stats: Stats
    ) -> Result:
        return Result(
            id=self._id,
            at=round(at, 3),
            source=reading.source,
            translation=reading.translation,
            acts=reading.acts,
            times=reading.times,
            confidence=confidence(run),
            fragments=fragments(reading.pieces),
            unknown=tuple(word for piece in reading.pieces for word in piece.value.unknown),
            details=reading.details,
            layers={name: report(run, name) for name in layers},
            stats=stats,
            retracted=self._stability.overturned_by(reading.translation),
        )


class Steadiness:
    """Keeps partial translations from flickering.

    One that only adds words is shown at once. One that would erase words waits until the next
    reading bears it out, as long as what is shown is still a translation of words that were said.
    A denial never waits, or what is shown would say the opposite of what was heard.
    """

    def __init__(self) -> None:
        self._source: list[str] = []
        self._shown = ""
        self._recent: deque[list[str]] = deque([[], []], maxlen=2)
        self._held = 0
        self._denied = False

    def update(self, source: str, translation: str, *, denies: bool = False) -> str:
        """The translation to show."""
        heard, words, shown = source.split(), bare(translation), bare(self._shown)
        kept = shared(shown, words)
        witnesses = list(self._recent)[-1 if len(shown) - kept <= _FEW else 0 :]
        borne_out = all(shared(earlier, words) > kept for earlier in witnesses)
        grew = len(heard) > len(self._source) and heard[: len(self._source)] == self._source
        self._recent.append(words)
        may_wait = grew and self._held < _MOST_HELD and (self._denied or not denies)
        if kept < len(shown) and may_wait and not borne_out:
            self._held += 1
        else:
            self._source, self._shown, self._held = heard, translation, 0
            self._denied = denies
        return self._shown


class Stability:
    """What is settled is stable. With a number N, so are fragments that N more words left alone."""

    def __init__(self, policy: Policy) -> None:
        self._patience = None if policy == "settled" else policy
        self._recent: deque[tuple[int, list[str]]] = deque()
        self._stable: list[str] = []

    def update(self, translation: str, reading: Reading, heard: int) -> tuple[str, bool]:
        """The stable start of what is shown for `heard` words; whether it overturns the last."""
        words, latest = bare(translation), bare(reading.translation)
        kept = shared(self._stable, words)
        retracted = kept < len(self._stable)
        agreed = self._agreed(latest, heard)
        safe = max([reading.settled, *(n for n in reading.bounds[:-1] if n <= agreed)])
        count = max(kept, min(safe, shared(words, latest)))
        self._stable = words[:count]
        return " ".join(translation.split(" ")[:count]).rstrip(_CLOSING), retracted

    def overturned_by(self, translation: str) -> bool:
        return bare(translation)[: len(self._stable)] != self._stable

    def _agreed(self, words: list[str], heard: int) -> int:
        if self._patience is None:
            return 0
        recent = self._recent
        recent.append((heard, words))
        while len(recent) > 1 and (recent[1][0] <= heard - self._patience or len(recent) > 256):
            recent.popleft()
        if recent[0][0] > heard - self._patience:
            return 0
        return min(shared(earlier, words) for _, earlier in recent)


def bare(text: str) -> list[str]:
    """The words as one would speak them: a new capital or comma takes nothing back."""
    return [word.rstrip(_CLOSING) for word in text.lower().split(" ")] if text else []
