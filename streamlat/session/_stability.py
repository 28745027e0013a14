"""Decide how much of a growing translation is safe to speak."""

from __future__ import annotations

import re
from collections import deque
from typing import Literal

from .._errors import UsageError

Policy = Literal["settled"] | int

_CLOSING = ".,?!"


def check_policy(policy: object) -> None:
    if policy != "settled" and (type(policy) is not int or policy < 1):
        raise UsageError(f'`stable` must be "settled" or a number of words from 1, not {policy!r}')


class Stability:
    """What is settled is stable. With a number, so is what that many further words left alone."""

    def __init__(self, policy: Policy) -> None:
        self._patience = None if policy == "settled" else policy
        self._recent: deque[tuple[int, list[str]]] = deque()
        self._stable: list[str] = []

    def update(self, translation: str, settled: str, heard: int) -> tuple[str, bool]:
        """The stable start of a translation of `heard` words, and whether it overturns the last."""
        words = bare(translation)
        kept = shared(self._stable, words)
        retracted = kept < len(self._stable)
        count = max(kept, len(settled.split()), self._agreed(words, heard))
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


def shared(old: list[str], new: list[str]) -> int:
    """How many words the two begin with in common."""
    differing = (i for i, (a, b) in enumerate(zip(old, new, strict=False)) if a != b)
    return next(differing, min(len(old), len(new)))


def bare(text: str) -> list[str]:
    """The words as one would speak them: a new capital or comma takes nothing back."""
    return re.sub(rf"[{_CLOSING}]+(?= |$)", "", text.lower()).split(" ") if text else []
