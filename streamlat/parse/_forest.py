"""Count the trees of a packed forest, and list them lazily by cost (Huang and Chiang's third
algorithm in "Better k-best Parsing")."""

from __future__ import annotations

import functools
import heapq
import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple, TypeAlias

from .._errors import GrammarError, UsageError
from ..fs._types import NAME
from ._automaton import Variant
from ._items import Active, Gap, Item
from ._tree import Tree

_Node: TypeAlias = "Item | Active | None"
"""None stands above the roots."""
_Steps: TypeAlias = tuple[tuple[Gap, bool], ...]


class _Edge(NamedTuple):
    """One way to build a node: from an `Active` and more daughters, or as a leaf, or a root."""

    tails: tuple[Item | Active, ...]
    cost: float
    variant: Variant | None = None
    steps: _Steps = ()
    leaf: Tree | None = None


class Forest:
    """All derivations of some items, from a parser that was made with `forest=True`.

    A mapping gives a cost to add to each item's trees. The parser should have finished.
    """

    def __init__(self, items: Iterable[Item] | Mapping[Item, float]) -> None:
        self._roots = dict(items) if isinstance(items, Mapping) else dict.fromkeys(items, 0.0)
        if any(item._ways is None and not item._leaves for item in self._roots):
            raise UsageError("the parser kept only the best trees; make it with forest=True")

    def __bool__(self) -> bool:
        return bool(self._roots)

    @property
    def best(self) -> Tree | None:
        """The cheapest tree. It exists even where a cycle of rules allows infinitely many."""
        item = min(self._roots, key=lambda item: item.cost + self._roots[item], default=None)
        return _dearer(item.best, self._roots[item]) if item else None

    def count(self) -> int:
        """How many trees there are. A cycle of rules raises `GrammarError`."""
        counts: dict[_Node, int] = {}
        for node, edges in self._edges.items():
            counts[node] = sum([math.prod([counts[tail] for tail in edge[0]]) for edge in edges])
        return counts[None]

    def trees(self) -> Iterator[Tree]:
        """The trees, cheapest first. Each is built when it is asked for."""
        ranking = _Ranking(self._edges)
        rank = 0
        while (found := ranking.get(None, rank)) is not None:
            yield found[1]
            rank += 1

    @functools.cached_property
    def _edges(self) -> dict[_Node, list[_Edge]]:
        """The ways to build each node that a root uses, with tails before their heads."""
        done: dict[_Node, list[_Edge]] = {}
        path: dict[_Node, list[_Edge]] = {}
        stack: list[tuple[_Node, Iterator[_Node]]] = []

        def enter(node: _Node, edges: list[_Edge]) -> None:
            path[node] = edges
            stack.append((node, iter([tail for edge in edges for tail in edge[0]])))

        enter(None, [_Edge((item,), cost) for item, cost in self._roots.items()])
        while stack:
            node, tails = stack[-1]
            for tail in tails:
                if tail not in done:
                    if tail in path:
                        raise _cycle(path, tail)
                    assert tail is not None
                    enter(tail, _edges_of(tail))
                    break
            else:
                stack.pop()
                done[node] = path.pop(node)
        return done


def _dearer(tree: Tree, cost: float) -> Tree:
    if not cost:
        return tree
    return Tree(tree.category, tree.cost + cost, tree._variant, tree._chain, tree.value)


def _cycle(path: dict[_Node, list[_Edge]], first: _Node) -> GrammarError:
    nodes = list(path)
    nodes = nodes[nodes.index(first) :]
    rules = [
        next(edge.variant.rule for edge in path[node] if edge.variant and below in edge.tails)
        for node, below in zip(nodes, [*nodes[1:], first], strict=True)
        if isinstance(node, Item)
    ]
    return rules[0].place.error(
        f"a cycle of rules ({', '.join(rule.name for rule in rules)}) gives infinitely many trees; "
        "remove a rule, or give it a feature that stops it"
    )


def _edges_of(node: Item | Active) -> list[_Edge]:
    if isinstance(node, Active):
        if node.ways is None:
            return [_Edge((), 0.0)]
        return [_Edge((a, i), way[0][0], None, (way,)) for (a, i, _), way in node.ways.items() if i]
    edges = [_Edge((), leaf.cost, leaf=leaf) for leaf in node._leaves]
    groups: dict[tuple[Active, Item | None], list[_Edge]] = {}
    for (active, item, variant), way in (node._ways or {}).items():
        assert variant is not None
        if item is None:
            edge = _Edge((active,), variant.cost, variant)
        else:
            edge = _Edge((active, item), way[0][0] + variant.cost, variant, (way,))
        groups.setdefault((active, item), []).append(edge)
    for group in groups.values():
        overlap = len(group) > 1 and NAME in node.category.types._features
        edges += _distinct(group) if overlap else group
    return edges


def _distinct(group: list[_Edge]) -> Iterator[_Edge]:
    """NLTK's rules have no names: two count as one wherever their daughters make them equal."""
    stack = [(group[0].tails, group[0].steps)]
    while stack:
        (active, *daughters), steps = stack.pop()
        assert isinstance(active, Active)
        if active.ways is not None:
            for (before, item, _), way in active.ways.items():
                assert item is not None
                stack.append(((before, item, *daughters), (way, *steps)))
            continue
        seen = set()
        for edge in sorted(group, key=lambda edge: edge.cost):
            assert edge.variant is not None
            structure: Any = edge.variant.rule.structure
            for index, daughter in zip(edge.variant.order, daughters, strict=True):
                if isinstance(daughter, Item) and daughter.category is not None:
                    structure = structure.unify_at(index + 1, daughter.category)
            if structure not in seen:
                seen.add(structure)
                cost = edge.variant.cost + sum(gap.cost for gap, _ in steps)
                yield _Edge((active, *daughters), cost, edge.variant, steps)


class _Ranking:
    """The derivations of each node in order of cost: a tree for an item, else a chain."""

    def __init__(self, edges: dict[_Node, list[_Edge]]) -> None:
        self._edges = edges
        self._found: dict[_Node, list[tuple[float, Any]]] = {}
        self._heaps: dict[_Node, list[tuple[float, int, tuple[int, ...]]]] = {}
        # The candidates that follow a node's last derivation, whose tails are yet to be ranked.
        self._due: dict[_Node, list[tuple[int, tuple[int, ...]]]] = {}
        for node, ways in edges.items():
            self._found[node], self._heaps[node] = [], []
            self._due[node] = [(number, (0,) * len(edge.tails)) for number, edge in enumerate(ways)]

    def _lacks(self, node: _Node, rank: int) -> bool:
        return len(self._found[node]) <= rank and bool(self._due[node] or self._heaps[node])

    def get(self, top: _Node, top_rank: int) -> tuple[float, Any] | None:
        found = self._found
        stack = [(top, top_rank)]
        while stack:
            node, rank = stack[-1]
            if not self._lacks(node, rank):
                stack.pop()
            elif due := self._due[node]:
                number, ranks = due[-1]
                edge = self._edges[node][number]
                parts = list(zip(edge.tails, ranks, strict=True))
                if missing := [part for part in parts if self._lacks(*part)]:
                    stack += missing
                    continue
                due.pop()
                if all(r < len(found[tail]) for tail, r in parts):
                    cost = edge.cost + sum(found[tail][r][0] for tail, r in parts)
                    heapq.heappush(self._heaps[node], (cost, number, ranks))
            else:
                self._take(node, *heapq.heappop(self._heaps[node]))
        return found[top][top_rank] if top_rank < len(found[top]) else None

    def _take(self, node: _Node, cost: float, number: int, ranks: tuple[int, ...]) -> None:
        edge = self._edges[node][number]
        parts = [self._found[tail][rank][1] for tail, rank in zip(edge.tails, ranks, strict=True)]
        value: Any
        if node is None:
            value = _dearer(parts[0], edge.cost)
        elif not parts:
            value = edge.leaf
        else:
            value = parts[0]
            for tree, (gap, leftwards) in zip(parts[1:], edge.steps, strict=True):
                value = (value, tree, gap.skipped, leftwards)
            if isinstance(node, Item):
                value = Tree(node.category, cost, edge.variant, value)
        self._found[node].append((cost, value))
        # A rank rises only while those after it are 0, so each candidate is reached just once.
        for index in reversed(range(len(ranks))):
            self._due[node].append(
                (number, (*ranks[:index], ranks[index] + 1, *ranks[index + 1 :]))
            )
            if ranks[index]:
                break
