"""How late and how restless the partial results of an utterance were."""

from __future__ import annotations

from ..feed._writer import shared
from ._replies import bare
from ._result import Partial, Result


class Lag:
    """Takes each message of an utterance. It holds only the last, since each has all the text."""

    def __init__(self) -> None:
        self._words: list[str] = []
        self._since: list[float] = []
        self._erased = 0
        self._at = 0.0

    def add(self, message: Partial | Result) -> None:
        words = bare(message.translation)
        kept = shared(self._words, words)
        self._erased += len(self._words) - kept
        self._since[kept:] = [message.at] * (len(words) - kept)
        self._words, self._at = words, message.at

    def erasure(self) -> float:
        """Words taken back for each word of the last translation (Arivazhagan et al. 2020)."""
        return self._erased / max(1, len(self._words))

    def average(self, origin: float = 0.0) -> float:
        """How far the words lag behind an interpreter who keeps even pace, as SimulEval defines it.

        A word counts as given once it and all before it no longer change. The unit is that of `at`.
        The utterance began at `origin`.
        """
        lags = []
        for index, since in enumerate(self._since):
            lags.append(since - origin - index * (self._at - origin) / len(self._since))
            if since >= self._at:
                break
        return sum(lags) / len(lags) if lags else 0.0
