"""How much a stretch of words looks like a slip that the following words correct.

A correction runs parallel to what it replaces (Levelt's rule), so the two are aligned word by word.
The pack's `slips` grammar says which words are alike, and which announce a correction.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from streamlat.fs import FeatureStructure, unify
from streamlat.packs import Language, Reading

LONGEST_SLIP = 5

# With an editing word, before the costs that the pack gives it and the likenesses.
_SAME, _ALIKE = -0.7, -0.9
_DROPPED, _DROPPED_LIGHT, _INSERTED = 1.5, 0.7, 0.6
_MOST = 3.0
# Without one. A restart costs more than a clause, so that it replaces only what does not parse.
_REPEAT, _LONGER_REPEAT = 1.2, 0.2
_RESTART, _SAME_LEMMA, _ABANDONED = 3.6, -1.0, 0.25


class Traits(NamedTuple):
    """What the grammar says of one word."""

    key: str
    lemmas: frozenset[str]
    likenesses: Mapping[str, float]
    """Its classes, each with the cost of one of its words replacing another."""
    light: frozenset[str]
    """The classes in which a speaker may abandon it without saying so."""
    counts: bool
    """Whether saying it twice says more, as with digits and letters."""
    editing: float


class Aligner:
    """Finds slips in the words of one language."""

    def __init__(self, language: Language) -> None:
        self._language = language
        self._phrases: dict[tuple[str, ...], float] = {}
        self._classes: list[tuple[FeatureStructure, FeatureStructure, float]] = []
        for rule in language.grammar("slips").rules:
            if (category := rule.daughters[0].category) is not None:
                self._classes.append((category, rule.mother, rule.cost))
            elif rule.mother.type == "editing":
                self._phrases[tuple(d.terminal or "" for d in rule.daughters)] = rule.cost
        self.longest_editing = 1 + max(map(len, self._phrases), default=0)
        self._by_type: dict[str, list[tuple[int, FeatureStructure]]] = {}
        self.traits = functools.lru_cache(maxsize=8192)(self._traits)

    def slips(self, words: Sequence[Traits]) -> Iterator[tuple[int, int, float]]:
        """Each `words[first:last]` that the rest, up to the very last word, corrects; its cost."""
        count = len(words)
        for last in range(max(1, count - LONGEST_SLIP), count):
            correction = words[last:]
            for edit in range(max(1, last - self.longest_editing), last + 1):
                announced = self._editing(words[edit:last])
                if announced == math.inf:
                    continue
                for first in range(max(0, edit - LONGEST_SLIP), edit):
                    slip = words[first:edit]
                    cost = _unannounced(slip, correction)
                    if edit < last and (edited := announced + _align(slip, correction)) < _MOST:
                        cost = min(cost, edited)
                    if cost < math.inf:
                        yield first, last, cost

    def _editing(self, words: Sequence[Traits]) -> float:
        """The cost of these words as an editing term, with any hesitations around it."""
        if not words:
            return 0.0
        spoken = tuple(word.key for word in words if word.editing == math.inf)
        return self._phrases.get(spoken, math.inf) if spoken else words[0].editing

    def _classes_of(self, readings: Iterable[Reading]) -> list[int]:
        found: set[int] = set()
        for category, *_ in readings:
            if (fitting := self._by_type.get(category.type)) is None:
                # Most classes fail on the type alone, which is found out once.
                bare = self._language.types.parse(category.type)
                daughters = enumerate(daughter for daughter, _, _ in self._classes)
                fitting = self._by_type[category.type] = [d for d in daughters if unify(d[1], bare)]
            found.update(
                n for n, daughter in fitting if n not in found and unify(daughter, category)
            )
        return sorted(found)

    def _traits(self, word: str) -> Traits:
        language = self._language
        readings = language.readings(language.split(word)[0]) if word else ()
        likenesses: dict[str, float] = {}
        flags, light, editing = set(), set(), math.inf
        for _, mother, cost in map(self._classes.__getitem__, self._classes_of(readings)):
            if mother.type == "editing":
                editing = min(editing, cost)
                continue
            kind = str(mother["kind"].value)
            likenesses[kind] = min(cost, likenesses.get(kind, math.inf))
            flags |= {flag for flag in ("counts", "vital") if mother[flag].value}
            light |= {kind} if mother["light"].value else set()
        guessed = any(reading.guessed for reading in readings)
        meanings = (reading.meaning for reading in readings)
        return Traits(
            language.key(word),
            frozenset(m.word.partition("/")[0] for m in meanings if m is not None and m.word),
            likenesses,
            frozenset(() if "vital" in flags or guessed else light),
            "counts" in flags or guessed,
            editing,
        )


def _likeness(said: Traits, meant: Traits) -> float:
    if said.key == meant.key:
        return _SAME
    shared = (cost for kind, cost in said.likenesses.items() if kind in meant.likenesses)
    return _ALIKE + min(shared, default=math.inf)


def _unannounced(slip: Sequence[Traits], correction: Sequence[Traits]) -> float:
    """The cost of a repetition or a restart, which need no editing word."""
    if len(correction) > len(slip) or _likeness(slip[0], correction[0]) == math.inf:
        return math.inf
    if [word.key for word in slip] == [word.key for word in correction]:
        if all(word.counts for word in slip):
            return math.inf
        return _REPEAT if len(slip) == 1 else _LONGER_REPEAT
    # A restart shows in its first word, or its first two.
    if len(correction) != min(2, len(slip)) or not all(word.light for word in slip):
        return math.inf
    cost = _RESTART + _ABANDONED * (len(slip) - 1)
    for said, meant in zip(slip, correction, strict=False):
        if said.light.isdisjoint(meant.likenesses):
            return math.inf
        if said.key != meant.key and said.lemmas & meant.lemmas:
            cost += _SAME_LEMMA
    return cost


def _align(slip: Sequence[Traits], correction: Sequence[Traits]) -> float:
    """The cheapest alignment in which the last word of the correction replaces some word."""
    dropped = [_DROPPED_LIGHT if word.light else _DROPPED for word in slip]
    # The two start alike, but for one word such as a preposition.
    row = [0.0, _DROPPED_LIGHT if slip[0].light else math.inf] + [math.inf] * (len(slip) - 1)
    for meant in correction[:-1]:
        above, row = row, [row[0] + _INSERTED]
        for i, said in enumerate(slip):
            ways = (
                above[i] + _likeness(said, meant),
                above[i + 1] + _INSERTED,
                row[i] + dropped[i],
            )
            row.append(min(ways))
    ends = enumerate(slip)
    return min(row[i] + _likeness(said, correction[-1]) + sum(dropped[i + 1 :]) for i, said in ends)
