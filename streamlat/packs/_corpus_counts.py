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
# Stands for the first word of a history that is too rare to keep.
_FORGOTTEN = ""
LEAST = 0.02
# How often a choice is taken to be used, which is not yet known when it is summarised.
_USES = 30

Items: TypeAlias = "tuple[str | Choice, ...]"
Counts = dict[tuple[str, ...], float]
_Histories = dict[tuple[str, str], float]


@attrs.frozen(eq=False)
class Choice:
    """Weighted alternatives, whose weights add up to 1. `depth` counts nested choices."""

    options: tuple[tuple[float, Items], ...]
    entropy: float
    depth: int

    @classmethod
    def of(cls, options: Sequence[tuple[float, Items]]) -> Choice:
        total = sum(weight for weight, _ in options)
        shares = tuple((weight / total, items) for weight, items in options)
        entropy = sum(p * (variety(items) - math.log(p)) for p, items in shares)
        depths = [item.depth for _, items in shares for item in items if isinstance(item, Choice)]
        return cls(shares, entropy, 1 + max(depths, default=0))


def variety(items: Sequence[str | Choice]) -> float:
    """The entropy of a pattern's derivations, in nats."""
    return sum(item.entropy for item in items if isinstance(item, Choice))


@attrs.frozen
class _Summary:
    """How a choice begins, likeliest first, what lies within it, and how it ends."""

    firsts: list[tuple[float, str]]
    pairs: list[tuple[float, str, str]]
    inner: Counts
    ends: _Histories
    uses: dict[Choice, float]


def expected_counts(patterns: Sequence[tuple[float, Items]], *, least: float = LEAST) -> Counts:
    """Count as `NGramModel._from_counts` wants it, each pattern as often as its weight says.

    Where a trigram across a border is expected less than `least` times, only its last two words
    are counted. The counts of bigrams stay exact.
    """
    counter = _Counter(least)
    counts: Counts = defaultdict(float)
    uses: dict[Choice, float] = defaultdict(float)
    for weight, items in patterns:
        counter.walk((*items, "</s>"), weight, counts, uses, least)
    # A choice is summarised after those within it, so in reverse its uses are complete.
    for choice, summary in reversed(counter.summaries.items()):
        weight = uses[choice]
        for gram, count in summary.inner.items():
            counts[gram] += weight * count
        for part, count in summary.uses.items():
            uses[part] += weight * count
    for gram in [gram for gram in counts if gram[1] == _EDGE or gram[0] == _FORGOTTEN]:
        counts[gram[1:]] += counts.pop(gram)
    return counts


class _Counter:
    def __init__(self, least: float) -> None:
        self.summaries: dict[Choice, _Summary] = {}
        self._least = least / _USES

    def walk(
        self, items: Items, weight: float, counts: Counts, uses: dict[Choice, float], least: float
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
                summary = self.summaries.get(item) or self._summarise(item)
                uses[item] += weight
                lasts = _enter(histories, summary, counts, least)
                for (y, z), q in summary.ends.items():
                    if y != _EDGE:
                        after[y if weight * q >= least else _FORGOTTEN, z] += weight * q
                    elif z != _EDGE:
                        rest = weight
                        for p, b in lasts:
                            if p * q < least and b != _EDGE:
                                after[_FORGOTTEN, z] += rest * q
                                break
                            after[b, z] += p * q
                            rest -= p
                    else:
                        for (a, b), p in histories.items():
                            after[a if p * q >= least or a == _EDGE else _FORGOTTEN, b] += p * q
            histories = after
        return histories

    def _summarise(self, choice: Choice) -> _Summary:
        counts: Counts = defaultdict(float)
        summary = _Summary([], [], {}, defaultdict(float), defaultdict(float))
        for share, items in choice.options:
            for history, p in self.walk(items, share, counts, summary.uses, self._least).items():
                summary.ends[history] += p
        for (a, b, c), p in counts.items():
            if a != _EDGE:
                summary.inner[a, b, c] = p
            elif b != _EDGE:
                summary.pairs.append((p, b, c))
            else:
                summary.firsts.append((p, c))
        summary.firsts.sort(reverse=True)
        summary.pairs.sort(reverse=True)
        self.summaries[choice] = summary
        return summary


def _enter(
    histories: _Histories, summary: _Summary, counts: Counts, least: float
) -> list[tuple[float, str]]:
    """Count the trigrams that reach into a choice, and return the words before it.

    Each row is in falling order, so a loop stops at the first rare trigram. The edge stands
    first and is never forgotten, since a summary needs it.
    """
    rows: dict[str, list[tuple[float, str]]] = defaultdict(list)
    for (a, b), p in histories.items():
        rows[b].append((p, a))
    lasts = []
    for b, row in rows.items():
        row.sort(key=_rank)
        total = sum(p for p, _ in row)
        lasts.append((total, b))
        for q, c in summary.firsts:
            rest = total
            for p, a in row:
                if p * q < least and a != _EDGE:
                    counts[_FORGOTTEN, b, c] += rest * q
                    break
                counts[a, b, c] += p * q
                rest -= p
    lasts.sort(key=_rank)
    total = sum(p for p, _ in lasts)
    for q, c, d in summary.pairs:
        rest = total
        for p, b in lasts:
            if p * q < least and b != _EDGE:
                counts[_FORGOTTEN, c, d] += rest * q
                break
            counts[b, c, d] += p * q
            rest -= p
    return lasts


def _rank(entry: tuple[float, str]) -> float:
    return -math.inf if entry[1] == _EDGE else -entry[0]
