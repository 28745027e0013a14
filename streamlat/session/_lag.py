"""How late and how restless the partial results of an utterance were."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

from ..feed._writer import shared
from ._replies import bare
from ._result import Partial, Result


def erasure(messages: Sequence[Partial | Result]) -> float:
    """Words taken back for each word of the last translation (Arivazhagan et al. 2020)."""
    shown = [bare(message.translation) for message in messages]
    erased = sum(len(old) - shared(old, new) for old, new in itertools.pairwise(shown))
    return erased / max(1, len(shown[-1]))


def average_lagging(messages: Sequence[Partial | Result], origin: float = 0.0) -> float:
    """How far the words lag behind an interpreter who keeps even pace, as SimulEval defines it.

    A word counts as given once it and all before it no longer change. The unit is that of `at`.
    The utterance began at `origin`.
    """
    final, length = bare(messages[-1].translation), messages[-1].at - origin
    delays = [length] * len(final)
    lasting = len(final)
    for message in reversed(messages):
        lasting = min(lasting, shared(bare(message.translation), final))
        delays[:lasting] = [message.at - origin] * lasting
    lags = []
    for index, delay in enumerate(delays):
        lags.append(delay - index * length / len(final))
        if delay >= length:
            break
    return sum(lags) / len(lags) if lags else 0.0
