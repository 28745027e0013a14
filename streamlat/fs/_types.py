"""The type lattice, on bit vectors (Aït-Kaci et al.; Amtrup, chapter 3).

A type is the set of the types below it, one bit for each. So a greatest lower bound is an AND and
a disjunction an OR, and a bound that nobody declared exists all the same: it is a disjunction.
"""

from __future__ import annotations

import hashlib
import pickle
import weakref
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, TypeVar

from .._errors import UsageError
from .._registry import suggest
from ._scanner import Place, Source, Token

if TYPE_CHECKING:
    from ._graph import Code
    from ._structure import FeatureStructure

Sort: TypeAlias = int | frozenset[str | int]
"""What a node may be: a set of types as bits, or a set of strings and numbers."""

CACHE_SIZE = 20_000

NAME = "*type*"
SLASH = "*slash*"
"""The features that hold the name and the slash of a category in NLTK's notation."""

K = TypeVar("K")
V = TypeVar("V")


def remember(cache: dict[K, V], key: K, value: V, size: int = CACHE_SIZE) -> V:
    """Store in a bounded cache. Emptying a full one keeps a hit as cheap as a dict look-up."""
    if len(cache) >= size:
        cache.clear()
    cache[key] = value
    return value


class Macro(NamedTuple):
    """A value with parameters. `source` holds its lines, and its body is `start:end` in them."""

    parameters: tuple[str, ...]
    source: Source
    start: int
    end: int


class Tables(NamedTuple):
    """All that defines a type lattice. `features` maps a feature's values to their bearers."""

    masks: dict[str, int]
    features: dict[str, dict[int, int]]
    macros: dict[str, Macro]
    files: tuple[str, ...]


_LIVE: weakref.WeakValueDictionary[bytes, Types] = weakref.WeakValueDictionary()


def make_types(tables: Tables) -> Types:
    """The one `Types` in this process that has these tables."""
    return _restore(hashlib.sha256(repr(tables).encode()).digest(), pickle.dumps(tables))


def _restore(digest: bytes, stored: bytes) -> Types:
    types = _LIVE.get(digest)
    if types is None:
        types = _LIVE[digest] = Types(digest, stored)
    return types


class Types:
    """Types, their features, and macros. Make one with `Types.from_text` or `read_types`."""

    def __init__(self, digest: bytes, stored: bytes) -> None:
        self._stored = (digest, stored)
        tables: Tables = pickle.loads(stored)
        self._masks, self._features, self._macros, self._files = tables
        self._names = {mask: name for name, mask in self._masks.items()}
        self._top = self._masks["top"]
        self._string = self._masks["string"]
        self._int = self._masks["int"]
        self._bearers = {name: sum(kinds.values()) for name, kinds in self._features.items()}
        self._varying = frozenset(name for name, kinds in self._features.items() if len(kinds) > 1)
        open_ended = self._string | self._int | self._masks["rule_slots"]
        for bearers in self._bearers.values():
            open_ended |= bearers
        self._atoms = frozenset(m for m in self._names if m.bit_count() == 1 and not m & open_ended)
        self._interned: weakref.WeakValueDictionary[Code, FeatureStructure]
        self._interned = weakref.WeakValueDictionary()
        self._parts: dict[Any, Any] = {}
        self._memo: dict[tuple[Any, ...], FeatureStructure | None] = {}
        self._allowed: dict[Sort, dict[str, int]] = {}
        self._macro_tokens: dict[str, list[Token]] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, self._stored

    @staticmethod
    def from_text(text: str) -> Types:
        """The types that a text of `type` and `macro` statements declares."""
        from ._declarations import types_from_text

        return types_from_text(text)

    @property
    def names(self) -> tuple[str, ...]:
        """Every type's name, the built-in ones first."""
        return tuple(self._masks)

    @property
    def files(self) -> tuple[Path, ...]:
        """The files that were read."""
        return tuple(map(Path, self._files))

    @property
    def top(self) -> FeatureStructure:
        """The structure that says nothing."""
        from ._structure import intern

        return intern(self, (((self._top, frozenset(), ()),), ()))

    def __contains__(self, name: object) -> bool:
        return name in self._masks

    def __repr__(self) -> str:
        return f"<Types: {len(self._masks)} types, {len(self._features)} features>"

    def is_subtype(self, specific: str, general: str) -> bool:
        """Whether the first type is the second, or below it."""
        return not self._mask(specific) & ~self._mask(general)

    def parse(
        self, text: str, *, file: str | None = None, line: int = 1, column: int = 1
    ) -> FeatureStructure:
        """Read a value such as `np[case: nom]`. The options say where it stands, for errors."""
        found = self._memo.get((text,))
        if found is None:
            from ._nltk_values import parse_category
            from ._values import parse_value

            read = parse_category if NAME in self._features else parse_value
            found = read(self, Source(text, Place(file, line, column)))
            remember(self._memo, (text,), found)
        return found

    def decode(self, data: bytes) -> FeatureStructure:
        """The structure that `FeatureStructure.encode` wrote. Other bytes raise `InputError`."""
        from ._encoding import decode

        return decode(self, data)

    def _mask(self, name: str) -> int:
        if name not in self._masks:
            raise UsageError(f"there is no type {name!r}; {suggest(name, self._masks)}")
        return self._masks[name]

    def _meet(self, a: Sort, b: Sort) -> Sort:
        """The greatest lower bound, which is false if there is none."""
        if isinstance(a, int):
            return a & b if isinstance(b, int) else self._literals_in(a, b)
        return self._literals_in(b, a) if isinstance(b, int) else a & b

    def _literals_in(self, mask: int, literals: frozenset[str | int]) -> Sort:
        if mask & self._string and mask & self._int:
            return literals
        return frozenset(
            x for x in literals if mask & (self._string if isinstance(x, str) else self._int)
        )

    def _is_atom(self, sort: Sort) -> bool:
        """Whether nothing more can be said of such a node, so that sharing it means nothing."""
        return sort in self._atoms if isinstance(sort, int) else len(sort) == 1

    def _appropriate(self, sort: Sort) -> Mapping[str, int]:
        """The features that all of a sort's types have, with the values that any allows."""
        found = self._allowed.get(sort)
        if found is None:
            found = {}
            if isinstance(sort, int):
                for name, bearers in self._bearers.items():
                    if not sort & ~bearers:
                        found[name] = 0
                        for value, owners in self._features[name].items():
                            if owners & sort:
                                found[name] |= value
            remember(self._allowed, sort, found)
        return found

    def _maximal(self, mask: int) -> list[str]:
        """The most general types in a set."""
        if mask in self._names:
            return [self._names[mask]]
        inside = [m for m in self._names if not m & ~mask]
        return [self._names[m] for m in inside if not any(m != n and not m & ~n for n in inside)]

    def _complement(self, mask: int) -> int:
        """The types that have nothing in common with these."""
        result = 0
        for other in self._names:
            if not other & mask:
                result |= other
        return result
