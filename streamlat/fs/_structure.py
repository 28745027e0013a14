"""Immutable, interned feature structures, and memoised operations on them."""

from __future__ import annotations

from typing import Any

import attrs

from .._errors import UsageError
from ._graph import Code, Graph, Mismatch, Node, Row
from ._matching import NeedsGraph, pour
from ._nltk_printing import show_nltk
from ._printing import show, show_sort
from ._types import NAME, Sort, Types, remember


class FeatureStructure:
    """A typed feature structure. Equal structures are one object. `Types.parse` makes them."""

    __slots__ = ("__weakref__", "_code", "_types")

    def __init__(self, types: Types, code: Code) -> None:
        self._types = types
        self._code = code

    def __reduce__(self) -> tuple[Any, ...]:
        return intern, (self._types, self._code)

    def __str__(self) -> str:
        return (show_nltk if NAME in self._types._features else show)(self._types, self._code)

    def __repr__(self) -> str:
        return f"<FeatureStructure {self}>"

    @property
    def types(self) -> Types:
        """The lattice that the structure belongs to."""
        return self._types

    @property
    def type(self) -> str:
        """The name of the type, such as `np`, or a disjunction, such as `nom | acc`."""
        return show_sort(self._types, self._code[0][0][0])

    @property
    def label(self) -> str:
        """A category's name without its features: its type, or as NLTK has it, such as `S/NP`."""
        if NAME in self._types._features:
            return show_nltk(self._types, self._code, features=False)
        return self.value if isinstance(self.value, str) else self.type

    @property
    def value(self) -> str | int | bool | None:
        """The string, number or truth value that this is, if it is one."""
        sort = self._code[0][0][0]
        if isinstance(sort, int):
            return {"true": True, "false": False}.get(self._types._names.get(sort, ""))
        return next(iter(sort)) if len(sort) == 1 else None

    @property
    def features(self) -> tuple[str, ...]:
        """The features about which the structure says more than its type does."""
        _, leaves, links = self._code[0][0]
        return tuple(sorted(feature for feature, _ in (*leaves, *links)))

    def encode(self) -> bytes:
        """A compact form, which `Types.decode` reads in any process with the same types."""
        from ._encoding import encode

        return encode(self)

    def is_a(self, name: str) -> bool:
        """Whether the type is the named one, or below it."""
        sort = self._code[0][0][0]
        return self._types._meet(sort, self._types._mask(name)) == sort

    def get(self, feature: str) -> FeatureStructure | None:
        """A feature's value, its declared type if it is unset, or None if it is not allowed."""
        types = self._types
        found = types._memo.get((self, feature))
        if found is None:
            sort = self._code[0][0][0]
            is_slot = feature.isdigit() and sort == types._masks["rule_slots"]
            if not is_slot and feature not in types._appropriate(sort):
                return None
            found = remember(types._memo, (self, feature), intern(types, self._below(feature)))
        return found

    def _below(self, feature: str) -> Code:
        rows, calls = self._code
        for name, sort in rows[0][1]:
            if name == feature:
                return ((sort, frozenset(), ()),), ()
        for name, index in rows[0][2]:
            if name == feature and not rows[index][2] and not calls:
                return (rows[index],), ()
        graph = Graph(self._types)
        return graph.freeze(graph.child(graph.thaw(self._code), feature))

    def __getitem__(self, feature: str) -> FeatureStructure:
        found = self.get(feature)
        if found is None:
            raise KeyError(f"{self.type} has no feature {feature!r}")
        return found

    def at(self, slot: int) -> FeatureStructure:
        """One category of a rule's structure: 0 is the mother, 1 the first daughter."""
        return self[str(slot)]

    def unify_at(self, slot: int, other: FeatureStructure) -> FeatureStructure | None:
        """A rule's structure after one of its categories is unified with another."""
        try:
            return self._types._memo[self, slot, other]
        except KeyError:
            return remember(self._types._memo, (self, slot, other), _unify(self, other, slot))


def head_sort(category: FeatureStructure) -> Sort:
    """The type of a category, or in NLTK's notation its name."""
    rows = category._code[0]
    sort, leaves, links = rows[0]
    if NAME not in category._types._features:
        return sort
    for feature, value in leaves:
        if feature == NAME:
            return value
    return next((rows[row][0] for feature, row in links if feature == NAME), category._types._top)


def intern(types: Types, code: Code) -> FeatureStructure:
    """The one structure that has this code."""
    found = types._interned.get(code)
    if found is None:
        known = types._parts.get
        code = tuple([known(row) or _pooled(types, row) for row in code[0]]), code[1]
        found = types._interned.setdefault(code, FeatureStructure(types, code))
    return found


def _pooled(types: Types, row: Row) -> Row:
    """The row, made of parts that others have too. Most structures differ in a row or two."""
    parts = types._parts
    sort, leaves, links = row
    shared = parts.get(leaves)
    if shared is None:
        shared = frozenset(map(parts.setdefault, leaves, leaves))
        parts[shared] = shared
    row = sort, shared, parts.setdefault(links, links)
    remember(parts, row, row)
    return row


def finish(graph: Graph, root: Node) -> FeatureStructure:
    """The second phase of unification: run the calls that can run, then intern the result."""
    if graph.calls:
        from ._functions import run_calls

        run_calls(graph)
    return intern(graph.types, graph.freeze(root))


def _merge(graph: Graph, root: Node, other: FeatureStructure, slot: int | None) -> FeatureStructure:
    if graph.types is not other._types:
        raise UsageError("these structures have different Types; read their files into one")
    if slot is not None:
        graph.narrow(root, graph.types._masks["rule_slots"])
    graph.merge(root if slot is None else graph.child(root, str(slot)), graph.thaw(other._code))
    return finish(graph, root)


def _unify(a: FeatureStructure, b: FeatureStructure, slot: int | None) -> FeatureStructure | None:
    graph = Graph(a._types)
    try:
        return _merge(graph, graph.thaw(a._code), b, slot)
    except Mismatch:
        return None


def absorb(
    structure: FeatureStructure, slot: str, category: FeatureStructure, keep: str | None = None
) -> FeatureStructure | None:
    """Unify a daughter into a rule's structure. Returns the other slots, or the one to keep."""
    (rule, rule_calls), (daughter, calls) = structure._code, category._code
    if not rule_calls and not calls:
        try:
            rows = pour(structure._types, rule, slot, daughter, keep)
        except NeedsGraph:
            pass
        else:
            return None if rows is None else intern(structure._types, (rows, ()))
    graph = Graph(structure._types)
    root = graph.thaw(structure._code)
    try:
        graph.merge(graph.child(root, slot), graph.thaw(category._code))
        del root.links[slot]
        return finish(graph, root if keep is None else graph.child(root, keep))
    except Mismatch:
        return None


def unify(a: FeatureStructure, b: FeatureStructure) -> FeatureStructure | None:
    """The most general structure that holds all that both say, or None if they clash."""
    if a is b:
        return a
    try:
        return a._types._memo[a, b]
    except KeyError:
        return remember(a._types._memo, (a, b), _unify(a, b, None))


def subsumes(general: FeatureStructure, specific: FeatureStructure) -> bool:
    """Whether the second structure says all that the first does."""
    (sort, leaves, links), *_ = general._code[0]
    if general._types is specific._types:
        below = specific._code[0][0][0]
        if general._types._meet(sort, below) != below:
            return False
        if not (leaves or links or general._code[1]):
            return True
    return unify(general, specific) is specific


@attrs.frozen
class Clash:
    """Where two structures disagree, and what each has there."""

    path: tuple[str, ...]
    left: str
    right: str

    def __str__(self) -> str:
        where = f"at {'.'.join(self.path)}: " if self.path else ""
        return f"{where}{self.left} does not unify with {self.right}"


def describe(graph: Graph, root: Node, mismatch: Mismatch) -> Clash:
    """The shortest path from the root to a mismatch."""
    node, feature, *sides = mismatch.args
    paths: dict[Node, tuple[str, ...]] = {root.find(): ()}
    queue = [root.find()]
    for parent in queue:
        for name, value in sorted(parent.links.items()):
            if value.find() not in paths:
                paths[value.find()] = (*paths[parent], name)
                queue.append(value.find())
    path = paths.get(node.find(), ()) + (() if feature is None else (feature,))
    return Clash(path, *(s if isinstance(s, str) else show_sort(graph.types, s) for s in sides))


def explain(a: FeatureStructure, b: FeatureStructure, *, slot: int | None = None) -> Clash | None:
    """Why `unify(a, b)`, or `a.unify_at(slot, b)`, fails. None if it does not."""
    graph = Graph(a._types)
    root = graph.thaw(a._code)
    try:
        _merge(graph, root, b, slot)
    except Mismatch as mismatch:
        in_slot = slot is not None and a.is_a("rule_slots")
        return describe(graph, graph.child(root, str(slot)) if in_slot else root, mismatch)
    return None
