"""The expected trigram counts of sentence patterns, computed without expanding them.

A choice is summarised once by how it begins and ends, so a use of it costs only the trigrams
that cross its borders.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import TypeAlias

import attrs

# Pads a history on the left. In a summary it stands for whatever precedes the choice.
_EDGE = "<s>"

Items: TypeAlias = "tuple[str | Choice, ...]"
Counts = dict[tuple[str, ...], float]
_Histories = dict[tuple[str, str], float]


@attrs.frozen(eq=False)
class Choice:
    """Weighted alternatives, whose weights add up to 1. `entropy` measures their variety."""

    options: tuple[tuple[float, Items], ...]
    entropy: float

    @classmethod
    def of(cls, options: Sequence[tuple[float, Items]]) -> Choice:
        total = sum(weight for weight, _ in options)
        shares = tuple((weight / total, items) for weight, items in options)
        return cls(shares, sum(p * (variety(items) - math.log(p)) for p, items in shares))


def variety(items: Sequence[str | Choice]) -> float:
    """The entropy of a pattern's derivations, in nats."""
    return sum(item.entropy for item in items if isinstance(item, Choice))


@attrs.frozen
class _Summary:
    firsts: list[tuple[str, float]]
    pairs: list[tuple[str, str, float]]
    inner: Counts
    ends: _Histories
    uses: dict[Choice, float]


def expected_counts(patterns: Sequence[tuple[float, Items]]) -> Counts:
    """Count as `NGramModel.from_counts` wants it, each pattern as often as its weight says."""
    summaries: dict[Choice, _Summary] = {}
    counts: Counts = defaultdict(float)
    uses: dict[Choice, float] = defaultdict(float)
    for weight, items in patterns:
        _walk((*items, "</s>"), weight, counts, uses, summaries)
    # A choice is summarised after those within it, so in reverse its uses are complete.
    for choice, summary in reversed(summaries.items()):
        weight = uses[choice]
        for gram, count in summary.inner.items():
            counts[gram] += weight * count
        for part, count in summary.uses.items():
            uses[part] += weight * count
    for gram in [gram for gram in counts if gram[1] == _EDGE]:
        counts[gram[1:]] = counts.pop(gram)
    return counts


def _walk(
    items: Sequence[str | Choice],
    weight: float,
    counts: Counts,
    uses: dict[Choice, float],
    summaries: dict[Choice, _Summary],
) -> _Histories:
    """Count the trigrams that lie within no choice, and return how the items can end."""
    histories: _Histories = {(_EDGE, _EDGE): weight}
    for item in items:
        after: _Histories = defaultdict(float)
        if isinstance(item, str):
            for (a, b), p in histories.items():
                counts[a, b, item] += p
                after[b, item] += p
        else:
            summary = summaries.get(item) or _summarise(item, summaries)
            uses[item] += weight
            lasts: dict[str, float] = defaultdict(float)
            for (a, b), p in histories.items():
                lasts[b] += p
                for c, q in summary.firsts:
                    counts[a, b, c] += p * q
            for b, p in lasts.items():
                for c, d, q in summary.pairs:
                    counts[b, c, d] += p * q
            for (y, z), q in summary.ends.items():
                if y != _EDGE:
                    after[y, z] += weight * q
                elif z != _EDGE:
                    for b, p in lasts.items():
                        after[b, z] += p * q
                else:
                    for history, p in histories.items():
                        after[history] += p * q
        histories = after
    return histories


def _summarise(choice: Choice, summaries: dict[Choice, _Summary]) -> _Summary:
    counts: Counts = defaultdict(float)
    summary = _Summary([], [], {}, defaultdict(float), defaultdict(float))
    for share, items in choice.options:
        for history, p in _walk(items, share, counts, summary.uses, summaries).items():
            summary.ends[history] += p
    for (a, b, c), p in counts.items():
        if a != _EDGE:
            summary.inner[a, b, c] = p
        elif b != _EDGE:
            summary.pairs.append((b, c, p))
        else:
            summary.firsts.append((c, p))
    summaries[choice] = summary
    return summary
