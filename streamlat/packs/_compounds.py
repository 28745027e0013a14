"""Parse a word that the lexicon lacks into pieces that it has.

The chart is filled from the right, so an item can always be the left corner of a rule whose other
daughters are complete. Meanings are built at once, since a number's parts must fit their patterns.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ..fs import FeatureStructure
from ..grammar import Grammar, Rule
from ..meaning import Term
from ._annotations import UNMATCHED, Composition
from ._forms import Reading, cheapest

LONGEST = 100
"""Longer words are not cut."""
_BEAM = 24
_MOST_READINGS = 12
_MOST_ITEMS = 2000


class _Item(NamedTuple):
    end: int
    terminal: str | None
    reading: Reading | None


class Compounds:
    """A `compounds` grammar. `pieces` gives the readings of a key as a piece."""

    def __init__(
        self,
        grammar: Grammar,
        compositions: Mapping[Rule, Composition],
        pieces: Callable[[str], Sequence[Reading]],
    ) -> None:
        self._grammar = grammar
        self._compositions = compositions
        self._pieces = pieces
        self._corners: dict[str | None, list[tuple[Rule, int]]] = {}
        for rule in grammar.rules:
            for place, daughter in enumerate(rule.daughters):
                self._corners.setdefault(daughter.terminal, []).append((rule, place))
                if not daughter.optional:
                    break

    def readings(
        self, key: str, hyphenated: Mapping[tuple[int, int], Sequence[Reading]]
    ) -> tuple[Reading, ...]:
        """`hyphenated` holds the readings of what stands between hyphens, by its span."""
        leaves = self._leaves(key, hyphenated)
        if len(key) not in leaves:
            return ()
        chart: dict[int, list[_Item]] = {}
        derived: list[_Item] = []
        for start in sorted(leaves, reverse=True):
            own = [item for item in leaves[start] if item.end == len(key) or chart.get(item.end)]
            derived = self._close(own, chart)
            chart[start] = own + derived
        whole = (item.reading for item in derived if item.end == len(key) and item.reading)
        return cheapest(r for r in whole if self._grammar.is_goal(r.category))[:_MOST_READINGS]

    def _leaves(
        self, key: str, hyphenated: Mapping[tuple[int, int], Sequence[Reading]]
    ) -> dict[int, list[_Item]]:
        """The pieces that begin where the word does, or where another piece ends."""
        leaves: dict[int, list[_Item]] = {0: []}
        for start in range(len(key)):
            if start not in leaves:
                continue
            for end in range(start + 1, len(key) + 1):
                text = key[start:end]
                readings = cheapest([*self._pieces(text), *hyphenated.get((start, end), ())])
                found = [_Item(end, None, reading) for reading in readings]
                if text in self._grammar.terminals:
                    found.append(_Item(end, text, None))
                if found:
                    leaves[start] += found
                    leaves.setdefault(end, [])
        return leaves

    def _close(self, leaves: list[_Item], chart: Mapping[int, list[_Item]]) -> list[_Item]:
        """All that rules build from one vertex: for each end, the cheapest few."""
        best: dict[tuple[int, FeatureStructure, Term | None], Reading] = {}
        agenda = list(leaves)
        for item in agenda:
            for rule, place in self._corners.get(item.terminal, ()):
                for end, new in self._extend(rule, rule.structure, [None] * place, item, chart):
                    old = best.get((end, new.category, new.meaning))
                    if (old is None or new.cost < old.cost) and len(agenda) < _MOST_ITEMS:
                        best[end, new.category, new.meaning] = new
                        agenda.append(_Item(end, None, new))
        by_end: dict[int, list[Reading]] = {}
        for (end, _, _), reading in best.items():
            by_end.setdefault(end, []).append(reading)
        return [_Item(end, None, r) for end, rs in by_end.items() for r in cheapest(rs)[:_BEAM]]

    def _extend(
        self,
        rule: Rule,
        structure: FeatureStructure | None,
        found: list[Reading | None],
        item: _Item,
        chart: Mapping[int, list[_Item]],
    ) -> Iterator[tuple[int, Reading]]:
        """Take the item as the next daughter, and complete the rule in every way."""
        if structure is not None and item.reading is not None:
            structure = structure.unify_at(len(found) + 1, item.reading.category)
        if structure is None:
            return
        found = [*found, item.reading]
        for daughter in rule.daughters[len(found) :]:
            for following in chart.get(item.end, ()):
                if following.terminal == daughter.terminal:
                    yield from self._extend(rule, structure, found, following, chart)
            if not daughter.optional:
                return
            found = [*found, None]
        meaning = self._compositions[rule].apply([r.meaning if r else None for r in found])
        if meaning is None or meaning.kind != UNMATCHED:
            cost = rule.cost + sum(reading.cost for reading in found if reading)
            guessed = any(reading.guessed for reading in found if reading)
            yield item.end, Reading(structure.at(0), meaning, cost, guessed)
