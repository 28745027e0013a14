"""One derivation, and its categories once all its rules have had their say."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from .._errors import UsageError
from ..fs import FeatureStructure
from ..fs._graph import Graph, Node
from ..fs._structure import finish
from ..grammar import Rule

if TYPE_CHECKING:
    from ._automaton import Variant

Chain: TypeAlias = "tuple[Chain | None, Tree, tuple[Tree, ...], bool]"
"""The daughters found before, one more, what was skipped to reach it, and whether leftwards."""


class Tree:
    """A derivation. It never changes, and trees share their parts.

    `category` is what the words below say of it; None for a terminal. `value` is what a leaf was
    added with.
    """

    __slots__ = ("__weakref__", "_chain", "_parts", "_variant", "category", "cost", "value")

    def __init__(
        self,
        category: FeatureStructure | None,
        cost: float,
        variant: Variant | None = None,
        chain: Chain | None = None,
        value: Any = None,
    ) -> None:
        self.category = category
        self.cost = cost
        self.value = value
        self._variant = variant
        self._chain = chain
        self._parts: tuple[tuple[Tree | None, ...], tuple[Tree, ...], list[Tree]] | None = None

    @classmethod
    def leaf(
        cls, category: FeatureStructure | None, *, cost: float = 0.0, value: Any = None
    ) -> Tree:
        """A tree of one node: a category, or with None a terminal."""
        return cls(category, cost, value=value)

    @classmethod
    def of(cls, rule: Rule, children: Sequence[Tree | None]) -> Tree:
        """A derivation by this rule, with None for each optional daughter that is absent.

        Nothing is unified: its category is the rule's mother, until it is `resolved`.
        """
        from ._automaton import Variant

        if len(children) != len(rule.daughters):
            raise UsageError(
                f"{rule.name} has {len(rule.daughters)} daughters, not {len(children)}"
            )
        present = {index: child for index, child in enumerate(children) if child is not None}
        chain: Chain | None = None
        for child in present.values():
            chain = (chain, child, (), False)
        cost = rule.cost + sum(child.cost for child in present.values())
        return cls(rule.mother, cost, Variant(rule, tuple(present)), chain)

    @property
    def rule(self) -> Rule | None:
        """The rule at the top, or None for a leaf."""
        return self._variant.rule if self._variant else None

    @property
    def children(self) -> tuple[Tree | None, ...]:
        """One for each daughter of the rule; None for an optional one that is absent."""
        return (self._parts or self._unchain())[0]

    @property
    def skipped(self) -> tuple[Tree, ...]:
        """What was passed over between the children, from left to right."""
        return (self._parts or self._unchain())[1]

    def leaves(self, *, skipped: bool = True) -> Iterator[Tree]:
        """The leaves from left to right, with or without those that were passed over."""
        stack = [self]
        while stack:
            tree = stack.pop()
            if tree._variant is None:
                yield tree
            else:
                children, _, in_order = tree._parts or tree._unchain()
                stack += reversed(in_order) if skipped else filter(None, reversed(children))

    def _unchain(self) -> tuple[tuple[Tree | None, ...], tuple[Tree, ...], list[Tree]]:
        if self._variant is None:
            return (), (), []
        steps = []
        chain = self._chain
        while chain is not None:
            steps.append(chain)
            chain = chain[0]
        children: list[Tree | None] = [None] * len(self._variant.rule.daughters)
        skipped: tuple[Tree, ...] = ()
        in_order: list[Tree] = []
        for index, (_, child, gap, leftwards) in zip(self._variant.order, steps[::-1], strict=True):
            children[index] = child
            skipped = gap + skipped if leftwards else skipped + gap
            in_order = [child, *gap, *in_order] if leftwards else [*in_order, *gap, child]
        self._parts = (tuple(children), skipped, in_order)
        return self._parts

    def resolved(self) -> Tree:
        """The same tree, with each category as specific as the whole derivation makes it."""
        if self.category is None:
            return self
        graph = Graph(self.category.types)
        places: list[tuple[Tree, Node | None]] = [(self, Node(graph.types._top))]
        firsts = []
        for tree, node in places:
            firsts.append(len(places))
            if node is None or tree.category is None:
                continue
            if tree._variant is None:
                graph.merge(node, graph.thaw(tree.category._code))
                continue
            rule = tree._variant.rule
            slots = graph.thaw(rule.structure._code)
            graph.merge(node, graph.child(slots, "0"))
            for index in tree._variant.order:
                child = tree.children[index]
                assert child is not None
                places.append(
                    (child, graph.child(slots, str(index + 1)) if child.category else None)
                )
        done: dict[int, Tree] = {}
        for number in reversed(range(len(places))):
            tree, node = places[number]
            gaps = []
            chain = tree._chain
            while chain is not None:
                gaps.append(chain[2:])
                chain = chain[0]
            for child_number, (gap, leftwards) in enumerate(reversed(gaps), firsts[number]):
                chain = (chain, done.pop(child_number), gap, leftwards)
            category = finish(graph, node) if node else None
            done[number] = Tree(category, tree.cost, tree._variant, chain, tree.value)
        return done[0]

    def show(self, *, features: bool = True, indent: int | None = None) -> str:
        """The tree in brackets: on one line, or with each category on a line of its own."""
        out = []
        stack: list[tuple[Tree | None, int]] = [(self, 0)]
        while stack:
            tree, depth = stack.pop()
            if tree is None:
                out.append(")")
                continue
            if depth:
                breaks = indent is not None and tree.category is not None
                out.append("\n" + " " * depth * (indent or 0) if breaks else " ")
            if tree.category is None:
                out.append(str(tree.value))
                continue
            plain = not features or isinstance(tree.category.value, str)
            out.append(f"({tree.category.label if plain else tree.category}")
            if tree.value is not None:
                out.append(f" {tree.value}")
            stack.append((None, depth))
            stack += [(child, depth + 1) for child in reversed(tree.children) if child]
        return "".join(out)

    def __str__(self) -> str:
        return self.show()

    def __repr__(self) -> str:
        return f"<Tree {self.show(features=False)} at {self.cost:g}>"
