"""Edges of the layered chart (Amtrup, definition 4.1.2), and the vertices that they join."""

from __future__ import annotations

from typing import Any, NamedTuple

import attrs


class Vertex(NamedTuple):
    """A point between words. Hypotheses that meet at one time may still be different vertices."""

    time: float
    number: int


class Member(NamedTuple):
    """One real word hypothesis inside a hyperedge."""

    start: Vertex
    end: Vertex
    onset: float
    """When the word itself begins: later than `start` after a pause."""
    detour: float = 0.0
    """What a path loses by reaching `end` this way and not the best way.

    The detours along a path add up to how far it is behind the recognizer's best, by acoustics and
    n-gram together.
    """
    entry: float = 0.0
    """What a path loses by reaching this word from `start`, and not from the best vertex for it."""


@attrs.define(eq=False, repr=False, weakref_slot=False)
class Edge:
    """A hypothesis about a stretch of the input. The chart keeps it up to date; never write to it.

    Times are in seconds, or in words where the input has none.
    """

    layer: str
    stage: str
    number: int
    """With `stage`, identifies the edge within its utterance."""
    value: Any
    made_from: tuple[Edge, ...]
    starts: frozenset[Vertex] = frozenset()
    ends: frozenset[Vertex] = frozenset()
    start: float = 0.0
    """The earliest time at which it may begin."""
    end: float = 0.0
    """The latest time at which it may end."""
    cost: float = 0.0
    """In nats: its own cost, its penalty and the costs of what it was made from.

    A word's own cost is how far the best path through it has been behind the best of all.
    """
    penalty: float = 0.0
    """The part of `cost` that inhibitions of this very edge add."""
    members: tuple[Member, ...] = ()
    """For a word, and for an edge made from one word, the hypotheses that it stands for."""
    punctuation: str = ""
    """What was written after its last word, if the input is text."""
    live: bool = False
    """False once it is revoked."""

    def words(self) -> list[Edge]:
        """The edges of the layer "words" that it was made from, in spoken order."""
        found: dict[Edge, None] = {}
        todo = [self]
        while todo:
            if (edge := todo.pop()).layer == "words":
                found[edge] = None
            else:
                todo += edge.made_from
        return sorted(found, key=first_end)

    def __repr__(self) -> str:
        return f"<{self.layer} {self.value!r} {self.start:g}-{self.end:g} cost {self.cost:.3g}>"


def first_end(word: Edge) -> Vertex:
    """The order of words. Unlike its start, a hyperedge's first end is after its predecessor's."""
    return min(word.ends, default=Vertex(word.end, 0))
