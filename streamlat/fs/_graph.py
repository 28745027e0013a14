"""Unify by union-find on a scratch graph, and encode the result in one canonical form.

A value that is neither shared nor has features is a *leaf*: it gets no node, so that most of a
structure is copied, compared and hashed by the dict and set operations of the interpreter.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeAlias

from ._types import Sort, Types

Row: TypeAlias = tuple[Sort, frozenset[tuple[str, Sort]], tuple[tuple[str, int], ...]]
"""A node: its sort, its leaves, and its links to other rows."""
Call: TypeAlias = tuple[str, tuple[int | tuple[Sort], ...]]
"""A function's name, then its result and arguments: each a row, or an atom in a tuple."""
Code: TypeAlias = tuple[tuple[Row, ...], tuple[Call, ...]]
"""The rows in breadth-first order from the root, and the calls that still wait."""

_NO_LEAVES: frozenset[tuple[str, Sort]] = frozenset()


class Node:
    __slots__ = ("forward", "leaves", "links", "sort")

    def __init__(self, sort: Sort, leaves: Iterable[tuple[str, Sort]] = ()) -> None:
        self.sort = sort
        self.leaves = dict(leaves)
        self.links: dict[str, Node] = {}
        self.forward: Node | None = None

    def find(self) -> Node:
        node = self
        while node.forward is not None:
            node = node.forward
        return node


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
        nodes = [Node(sort, leaves) for sort, leaves, _ in rows]
        for node, row in zip(nodes, rows, strict=True):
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
            sort = node.leaves.pop(feature, None)
            if sort is None:
                sort = self.types._appropriate(node.sort).get(feature, self.types._top)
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
            retyped = a.sort != b.sort
            if retyped:
                sort = meet(a.sort, b.sort)
                if not sort:
                    raise Mismatch(a, None, a.sort, b.sort)
                a.sort = sort
            b.forward = a
            if b.leaves or b.links:
                self._take_features(a, b, pairs)
            if retyped and types._varying and (a.leaves or a.links):
                self._restrict(a, pairs)

    def _take_features(self, a: Node, b: Node, pairs: list[tuple[Node, Node]]) -> None:
        mine, theirs, links = a.leaves, b.leaves, a.links
        if theirs:
            leaves = mine | theirs
            if not mine.items() <= leaves.items():
                for feature, sort in sorted(mine.items() - leaves.items()):
                    leaves[feature] = self.types._meet(sort, theirs[feature])
                    if not leaves[feature]:
                        raise Mismatch(a, feature, sort, theirs[feature])
            for feature, node in links.items():
                if feature in theirs:
                    pairs.append((node, Node(leaves.pop(feature))))
            a.leaves = mine = leaves
        for feature, node in b.links.items():
            if feature in links:
                pairs.append((links[feature], node))
            elif feature in mine:
                links[feature] = Node(mine.pop(feature))
                pairs.append((links[feature], node))
            else:
                links[feature] = node

    def _restrict(self, node: Node, pairs: list[tuple[Node, Node]]) -> None:
        """Hold the values to what the node's new sort allows."""
        types = self.types
        allowed = types._appropriate(node.sort)
        for feature in sorted(types._varying.intersection(node.leaves)):
            sort = types._meet(node.leaves[feature], allowed[feature])
            if not sort:
                raise Mismatch(node, feature, node.leaves[feature], allowed[feature])
            if sort == allowed[feature]:
                del node.leaves[feature]
            else:
                node.leaves[feature] = sort
        for feature, value in node.links.items():
            if feature in types._varying:
                pairs.append((value, Node(allowed[feature])))

    def freeze(self, root: Node, *, with_calls: bool = True) -> Code:
        """The canonical code of all that a node reaches. The graph stays as it is."""
        types = self.types
        root = root.find()
        order = [root]
        shared = {root: True}
        links: dict[Node, list[tuple[str, Node]]] = {}
        _walk(order, 0, shared, links)
        calls = self._reached_calls(order, shared, links) if self.calls and with_calls else None

        # Children come before their parents here, so a value that says nothing vanishes whole.
        kept: dict[Node, tuple[frozenset[tuple[str, Sort]], list[tuple[str, Node]]]] = {}
        for node in reversed(order):
            leaves = node.leaves
            remaining = []
            if node.links:
                leaves = leaves.copy()
                allowed = types._appropriate(node.sort)
                for link in links[node]:
                    feature, value = link
                    if value in kept or (shared[value] and not types._is_atom(value.sort)):
                        remaining.append(link)
                    elif value.sort != allowed.get(feature, types._top):
                        leaves[feature] = value.sort
            if leaves or remaining:
                kept[node] = (frozenset(leaves.items()), remaining)
            elif node is root or (shared[node] and not types._is_atom(node.sort)):
                kept[node] = (_NO_LEAVES, remaining)
        number = {node: index for index, node in enumerate(reversed(kept))}
        rows = tuple(
            [
                (node.sort, leaves, tuple([(f, number[v]) for f, v in rest]) if rest else ())
                for node, (leaves, rest) in reversed(kept.items())
            ]
        )
        if not calls:
            return rows, ()
        encoded = (
            (name, tuple((n.sort,) if types._is_atom(n.sort) else number[n] for n in nodes))
            for name, nodes in calls
        )
        return rows, tuple(dict.fromkeys(encoded))

    def _reached_calls(
        self, order: list[Node], shared: dict[Node, bool], links: dict[Node, list[tuple[str, Node]]]
    ) -> list[tuple[str, list[Node]]]:
        """The waiting calls that touch the walked nodes. Their own nodes are walked too."""
        is_atom = self.types._is_atom
        waiting = [(name, [node.find() for node in nodes]) for name, nodes in self.calls]
        reached = []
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
                if node not in shared:
                    order.append(node)
                shared[node] = True
            _walk(order, done, shared, links)


def _spelling(sort: Sort) -> list[str]:
    return [hex(sort)] if isinstance(sort, int) else sorted(map(repr, sort))


def _walk(
    order: list[Node],
    done: int,
    shared: dict[Node, bool],
    links: dict[Node, list[tuple[str, Node]]],
) -> None:
    """Go on breadth first from `order[done]`, and note which nodes are reached twice."""
    while done < len(order):
        node = order[done]
        done += 1
        if node.links:
            out = links[node] = []
            for feature, value in sorted(node.links.items()):
                while value.forward is not None:
                    value = value.forward
                out.append((feature, value))
                if value in shared:
                    shared[value] = True
                else:
                    shared[value] = False
                    order.append(value)
