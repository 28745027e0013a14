"""The values of the layers "idioms", "phrases" and "clauses": analyses of a stretch of words."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import attrs

from streamlat import Edge
from streamlat.fs import FeatureStructure
from streamlat.meaning import Term
from streamlat.packs import Language, Reading
from streamlat.parse import Tree

END = -1


class Port(NamedTuple):
    """A parser's vertex: the start of a word, its `END`, or a place inside a contracted form."""

    word: Edge
    offset: int


@attrs.define(eq=False, weakref_slot=False)
class Analysis:
    """One way to read some words. An edge's value is a tuple of these, the cheapest first."""

    category: FeatureStructure
    cost: float
    """Of its entries and rules, and of the punctuation that it spans."""
    _estimate: float = attrs.field(repr=False)
    """With the least that its words can add: what the parsers go by."""
    _words: tuple[Edge, ...] = attrs.field(repr=False)
    _start: Port = attrs.field(repr=False)
    _end: Port = attrs.field(repr=False)
    _language: Language = attrs.field(repr=False)
    _derivation: Tree | Reading = attrs.field(repr=False)
    _repaired: bool = attrs.field(default=False, repr=False)
    """Whether a repair went into it."""

    @property
    def meaning(self) -> Term | None:
        """What it says. It is worked out when asked for, since most analyses never are."""
        return next(self._nodes()).term

    def _view_(self) -> dict[str, object]:
        shown: dict[str, object] = {"structure": self.category, "meaning": self.meaning}
        shown["grammar cost"] = self.cost
        if isinstance(self._derivation, Tree) and self._derivation.rule:
            shown["rules"] = self._derivation
        return {"label": self.category.label, **shown}

    def _nodes(self) -> Iterator[Node]:
        """The derivation from the top down, without what was passed over."""
        todo = [_node(self._derivation, self._words, self._language)]
        while todo:
            yield (node := todo.pop())
            todo += reversed(node.children)

    def __eq__(self, other: object) -> bool:
        return self is other or (
            type(other) is Analysis
            and (self.category, self.cost, self._words, self._start, self._end)
            == (other.category, other.cost, other._words, other._start, other._end)
            and self.meaning == other.meaning
        )

    def __hash__(self) -> int:
        return hash((self.category, self._words))


class Leaf(NamedTuple):
    """What a parser's leaf stands for: a reading or an analysis of an edge, or its bare word."""

    edge: Edge
    words: tuple[Edge, ...]
    content: Analysis | Reading | None
    ends_word: bool

    def _view_(self) -> dict[str, object]:
        return {"label": " ".join(str(word.value) for word in self.words)}


class Node(NamedTuple):
    """A node of a derivation. `reading` is set at an entry of the lexicon."""

    term: Term | None
    words: tuple[Edge, ...]
    children: tuple[Node, ...] = ()
    reading: Reading | None = None


def _node(derivation: Tree | Reading | None, words: tuple[Edge, ...], language: Language) -> Node:
    if derivation is None:
        return Node(None, words)
    if isinstance(derivation, Reading):
        return Node(derivation.meaning, words, (), derivation)
    if (rule := derivation.rule) is None:
        _, words, content, _ = derivation.value
        below = content._derivation if isinstance(content, Analysis) else content
        return _node(below, words, language)
    daughters = [_node(child, (), language) if child else None for child in derivation.children]
    term = language.compose(rule, [daughter.term if daughter else None for daughter in daughters])
    children = tuple(daughter for daughter in daughters if daughter)
    return Node(term, tuple(word for child in children for word in child.words), children)


def surcharge(edge: Edge) -> float:
    """What stages have added to an edge's cost, apart from the recognizer's own doubt."""
    doubt = 0.0
    todo = [edge]
    for source in todo:
        if source.made_from:
            todo += source.made_from
        else:
            doubt += source.cost - source.penalty
    return edge.cost - doubt
