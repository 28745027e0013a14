"""Foresee most failing unifications, by a rule filter and a quick check on bit masks."""

from __future__ import annotations

from collections.abc import Iterable
from functools import reduce
from operator import or_

from ..fs import FeatureStructure, Types
from ..fs._graph import Row
from ..fs._structure import head_sort
from ..fs._types import Sort, remember

_MAX_TESTS = 4096
_MAX_DEPTH = 3

Key = int | str
"""A class of categories, or a terminal."""


class Classes:
    """Sorts the categories that rules ask for into classes that have no member in common."""

    def __init__(self, types: Types, wanted: Iterable[FeatureStructure]) -> None:
        self._types = types
        masks: list[int] = []
        literals: list[frozenset[str | int]] = []
        for sort in dict.fromkeys(map(head_sort, dict.fromkeys(wanted))):
            if isinstance(sort, int):
                joined = reduce(or_, (mask for mask in masks if mask & sort), sort)
                masks = [mask for mask in masks if not mask & sort] + [joined]
            else:
                literals.append(sort)
        open_ended = types._string | types._int
        if any(len(sort) > 1 for sort in literals) or any(mask & open_ended for mask in masks):
            joined = reduce(or_, (mask for mask in masks if mask & open_ended), open_ended)
            masks = [mask for mask in masks if not mask & open_ended] + [joined]
            literals = []
        self._masks = masks
        self._known: dict[Sort, tuple[int, ...]] = {}
        self._literals = {x: key for key, (x,) in enumerate(literals, len(masks))}

    def of(self, category: FeatureStructure) -> tuple[int, ...]:
        """The classes that a category can be in: just one, if a rule asks for it."""
        sort = head_sort(category)
        found = self._known.get(sort)
        return remember(self._known, sort, self._of(sort)) if found is None else found

    def _of(self, sort: Sort) -> tuple[int, ...]:
        meet = self._types._meet
        keys = [key for key, mask in enumerate(self._masks) if meet(mask, sort)]
        if not isinstance(sort, int):
            keys += sorted(self._literals[x] for x in sort if x in self._literals)
        elif sort & (self._types._string | self._types._int):
            keys += self._literals.values()
        return tuple(keys)


class _Path:
    """The values that have been seen under one path, with their bits on either side."""

    __slots__ = ("below", "bits", "seen")

    def __init__(self) -> None:
        self.bits: tuple[dict[tuple[str, Sort], int], ...] = ({}, {})
        self.seen: dict[str, list[tuple[Sort, int]]] = {}
        self.below: dict[str, _Path] = {}


class QuickCheck:
    """Signatures, such that a category cannot be a daughter if theirs have a bit in common.

    Each value at a path has two bits: "I have it" and "I clash with it", swapped for daughters.
    Bits are given out as values turn up. Of two signatures the later one knows the other's values,
    so none needs renewing. Bit 0 is set in each category's, for daughters that nothing can be.
    """

    def __init__(self, types: Types) -> None:
        self._meet = types._meet
        self._anything = types._top
        self._root = _Path()
        self._tests = 0

    def of_category(self, category: FeatureStructure) -> int:
        rows = category._code[0]
        return 1 | self._top(rows[0][0], 0) | self._sign(rows, 0, self._root, 0, _MAX_DEPTH)

    def of_daughter(self, structure: FeatureStructure, slot: str) -> int:
        rows = structure._code[0]
        for feature, row in rows[0][2]:
            if feature == slot:
                return self._top(rows[row][0], 1) | self._sign(rows, row, self._root, 1, _MAX_DEPTH)
        return next((self._top(sort, 1) for feature, sort in rows[0][1] if feature == slot), 0)

    def _top(self, sort: Sort, side: int) -> int:
        return self._bits(self._root, ("", sort), side) if isinstance(sort, int) else 0

    def _sign(self, rows: tuple[Row, ...], index: int, path: _Path, side: int, depth: int) -> int:
        _, leaves, links = rows[index]
        known = path.bits[side]
        # No two features have a bit in common, so a sum is their union.
        try:
            signature = sum(map(known.__getitem__, leaves))
        except KeyError:
            signature = sum([known.get(leaf) or self._bits(path, leaf, side) for leaf in leaves])
        for feature, row in links:
            sort, more_leaves, more_links = rows[row]
            if sort == self._anything:
                continue
            signature |= known.get((feature, sort)) or self._bits(path, (feature, sort), side)
            if depth and (more_leaves or more_links):
                below = path.below.get(feature) or path.below.setdefault(feature, _Path())
                signature |= self._sign(rows, row, below, side, depth - 1)
        return signature

    def _bits(self, path: _Path, leaf: tuple[str, Sort], side: int) -> int:
        found = path.bits[side].get(leaf)
        if found is not None:
            return found
        if self._tests >= _MAX_TESTS:
            return 0
        self._tests += 1
        feature, sort = leaf
        bit = 1 << 2 * self._tests
        categories, daughters = path.bits
        clashes = 0
        for other, other_bit in path.seen.setdefault(feature, []):
            if not self._meet(sort, other):
                clashes |= other_bit
                categories[feature, other] |= bit << 1
                daughters[feature, other] |= bit
        path.seen[feature].append((sort, bit))
        categories[leaf] = bit | clashes << 1
        daughters[leaf] = bit << 1 | clashes
        return path.bits[side][leaf]
