"""Unify by union-find on a scratch graph, and encode the result in one canonical form.

A value that is neither shared nor has features is a *leaf*: it gets no node, so that most of a
structure is copied, compared and hashed by the set operations of the interpreter.
"""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from typing import TypeAlias

from ._types import Sort, Types

Leaves: TypeAlias = frozenset[tuple[str, Sort]]
Row: TypeAlias = tuple[Sort, Leaves, tuple[tuple[str, int], ...]]
"""A node: its sort, its leaves, and its links to other rows."""
Call: TypeAlias = tuple[str, tuple[int | tuple[Sort], ...]]
"""A function's name, then its result and arguments: each a row, or an atom in a tuple."""
Code: TypeAlias = tuple[tuple[Row, ...], tuple[Call, ...]]
"""The rows in breadth-first order from the root, and the calls that still wait."""

NO_LEAVES: Leaves = frozenset()


class Node:
    __slots__ = ("forward", "leaves", "links", "sort")

    def __init__(self, sort: Sort, leaves: Leaves = NO_LEAVES) -> None:
        self.sort = sort
        self.leaves = leaves
        self.links: dict[str, Node] = {}
        self.forward: Node | None = None

    def find(self) -> Node:
        node = self
        while node.forward is not None:
            node = node.forward
        return node


_Parts: TypeAlias = dict[
    Node, tuple[list[tuple[str, Sort]], list[tuple[str, Node]], Mapping[str, int]]
]
"""For each node with links: those that lead to atoms, the others, and what its sort allows."""


class Mismatch(Exception):
    """Its arguments: the node, the feature of it or None, and the two sides, as sorts or text."""


class Graph:
    """The nodes of one unification. After a `Mismatch` it is good only for finding the path."""

    __slots__ = ("calls", "types")

    def __init__(self, types: Types) -> None:
        self.types = types
        self.calls: list[tuple[str, list[Node]]] = []

    def thaw(self, code: Code) -> Node:
        rows, calls = code
        nodes = [Node(row[0], row[1]) for row in rows]
        for node, row in zip(nodes, rows):  # noqa: B905 (a keyword makes the call slower)
            for feature, index in row[2]:
                node.links[feature] = nodes[index]
        for name, places in calls:
            self.calls.append(
                (name, [nodes[p] if isinstance(p, int) else Node(*p) for p in places])
            )
        return nodes[0]

    def child(self, node: Node, feature: str) -> Node:
        """The value of a feature that the node's sort allows, as a node."""
        node = node.find()
        found = node.links.get(feature)
        if found is None:
            sort = dict(node.leaves).get(feature)
            if sort is None:
                sort = self.types._appropriate(node.sort).get(feature, self.types._top)
            else:
                node.leaves -= {(feature, sort)}
            found = node.links[feature] = Node(sort)
        return found.find()

    def narrow(self, node: Node, sort: Sort) -> None:
        self.merge(node, Node(sort))

    def merge(self, first: Node, second: Node) -> None:
        types = self.types
        meet = types._meet
        pairs = [(first, second)]
        while pairs:
            a, b = pairs.pop()
            while a.forward is not None:
                a = a.forward
            while b.forward is not None:
                b = b.forward
            if a is b:
                continue
            b.forward = a
            retyped = a.sort != b.sort
            if retyped:
                sort = meet(a.sort, b.sort)
                if not sort:
                    raise Mismatch(a, None, a.sort, b.sort)
                # Restricting a node that learnt nothing would go round a cycle for ever.
                retyped = sort != a.sort or bool(b.leaves or b.links)
                a.sort = sort
            if b.leaves or b.links:
                self._take_features(a, b, pairs)
            if retyped and types._varying and (a.leaves or a.links):
                self._restrict(a, pairs)

    def _take_features(self, a: Node, b: Node, pairs: list[tuple[Node, Node]]) -> None:
        mine, links = a.leaves, a.links
        for feature, node in b.links.items():
            if feature in links:
                pairs.append((links[feature], node))
            else:
                links[feature] = node
        leaves = mine | b.leaves if mine else b.leaves
        if not leaves or (not links and not (mine and b.leaves)):
            a.leaves = leaves
            return
        values = dict(leaves)
        if len(values) < len(leaves):
            theirs = dict(b.leaves)
            for feature, sort in sorted(mine - b.leaves):
                if feature in theirs:
                    values[feature] = self.types._meet(sort, theirs[feature])
                    if not values[feature]:
                        raise Mismatch(a, feature, sort, theirs[feature])
            leaves = frozenset(values.items())
        if linked := [(feature, values[feature]) for feature in links if feature in values]:
            leaves = leaves.difference(linked)
            top = self.types._top
            for leaf in linked:
                node = links[leaf[0]]
                if node.sort == top and node.forward is None:
                    node.sort = leaf[1]
                elif node.sort != leaf[1]:
                    pairs.append((Node(leaf[1]), node) if leaf in mine else (node, Node(leaf[1])))
        a.leaves = leaves

    def _restrict(self, node: Node, pairs: list[tuple[Node, Node]]) -> None:
        """Hold the values to what the node's new sort allows."""
        types = self.types
        allowed = types._appropriate(node.sort)
        for feature, old in sorted([leaf for leaf in node.leaves if leaf[0] in types._varying]):
            sort = types._meet(old, allowed[feature])
            if not sort:
                raise Mismatch(node, feature, old, allowed[feature])
            if sort == allowed[feature]:
                node.leaves -= {(feature, old)}
            elif sort != old:
                node.leaves ^= {(feature, old), (feature, sort)}
        for feature, value in node.links.items():
            if feature in types._varying:
                pairs.append((value, Node(allowed[feature])))

    def freeze(self, root: Node, *, with_calls: bool = True) -> Code:
        """The canonical code of all that a node reaches. The graph stays as it is."""
        root = root.find()
        order = [root]
        shared = {root: True}
        parts: _Parts = {}
        self._walk(order, 0, shared, parts)
        calls = self._reached_calls(order, shared, parts) if self.calls and with_calls else None

        # Children come before their parents here, so a value that says nothing vanishes whole.
        kept: dict[Node, tuple[Leaves, list[tuple[str, Node]] | None]] = {}
        for node in reversed(order):
            leaves, remaining = node.leaves, None
            if node.links:
                atoms, links, allowed = parts[node]
                remaining = []
                for link in links:
                    feature, value = link
                    if shared[value] or value in kept:
                        remaining.append(link)
                    elif value.sort != allowed.get(feature, self.types._top):
                        atoms.append((feature, value.sort))
                if atoms:
                    leaves = leaves.union(atoms)
            if leaves or remaining or shared[node]:
                kept[node] = (leaves, remaining)
        number = dict(zip(reversed(kept), range(len(kept)), strict=True))
        rows = tuple(
            [
                (node.sort, leaves, tuple([(f, number[v]) for f, v in rest]) if rest else ())
                for node, (leaves, rest) in reversed(kept.items())
            ]
        )
        if not calls:
            return rows, ()
        is_atom = self.types._is_atom
        encoded = (
            (name, tuple((n.sort,) if is_atom(n.sort) else number[n] for n in nodes))
            for name, nodes in calls
        )
        return rows, tuple(dict.fromkeys(encoded))

    def _walk(self, order: list[Node], done: int, shared: dict[Node, bool], parts: _Parts) -> None:
        """Go on breadth first from `order[done]`, and note which nodes are reached twice."""
        types = self.types
        atom_sorts = types._atoms
        for node in itertools.islice(order, done, None):
            if node.links:
                allowed = types._allowed.get(node.sort) or types._appropriate(node.sort)
                atoms, links, _ = parts[node] = ([], [], allowed)
                for feature, value in sorted(node.links.items()):
                    while value.forward is not None:
                        value = value.forward
                    sort = value.sort
                    if sort in atom_sorts if isinstance(sort, int) else len(sort) == 1:
                        if sort != allowed.get(feature):
                            atoms.append((feature, sort))
                        continue
                    links.append((feature, value))
                    if value in shared:
                        shared[value] = True
                    else:
                        shared[value] = False
                        order.append(value)

    def _reached_calls(
        self, order: list[Node], shared: dict[Node, bool], parts: _Parts
    ) -> list[tuple[str, list[Node]]]:
        """The waiting calls that touch the walked nodes. Their own nodes are walked too."""
        is_atom = self.types._is_atom
        waiting = [(name, [node.find() for node in nodes]) for name, nodes in self.calls]
        reached: list[tuple[str, list[Node]]] = []
        while True:
            rank = {node: index for index, node in enumerate(order) if not is_atom(node.sort)}
            touching = [
                (name, [(rank.get(n, -1), _spelling(n.sort)) for n in nodes], index)
                for index, (name, nodes) in enumerate(waiting)
                if any(node in rank for node in nodes)
            ]
            if not touching:
                return reached
            reached.append(waiting.pop(min(touching)[2]))
            done = len(order)
            for node in reached[-1][1]:
                if not is_atom(node.sort):
                    if node not in shared:
                        order.append(node)
                    shared[node] = True
            self._walk(order, done, shared, parts)


def _spelling(sort: Sort) -> list[str]:
    return [hex(sort)] if isinstance(sort, int) else sorted(map(repr, sort))
