"""Which hyperedges follow which, and the least that a path loses by going from one to the other."""

from __future__ import annotations

import functools
import math
import weakref
from collections.abc import Callable, Hashable
from typing import Any

from streamlat import Edge, Stage
from streamlat.chart import Member, Vertex

Undo = Callable[..., object] | None

SENTENCE_ENDS = frozenset(".?!")


def undo_of(stage: Stage) -> Undo:
    """The stage's way to record changes, or None where the input cannot be revised."""
    if not stage.undo_depth:
        return None
    # The stage keeps it, and a cycle would keep the chart alive.
    return functools.partial(type(stage).undo, weakref.proxy(stage))


def assign(undo: Undo, table: dict[Any, Any], key: Hashable, value: object) -> None:
    if undo:
        if key in table:
            undo(table.__setitem__, key, table[key])
        else:
            undo(table.pop, key)
    table[key] = value


def replace(undo: Undo, owner: object, name: str, value: object) -> None:
    if undo:
        undo(setattr, owner, name, getattr(owner, name))
    setattr(owner, name, value)


def members_of(word: Edge) -> tuple[Member, ...]:
    """A word's hypotheses. One that a stage made from several words has only its vertices."""
    return word.members or tuple(
        Member(start, end, word.start) for start in sorted(word.starts) for end in sorted(word.ends)
    )


def hush(member: Member) -> float:
    """How long the pause before a word is, from 0 for none to 1 for half a second or more."""
    pause = member.onset - member.start.time
    return 0.0 if pause <= 0.1 else min(1.0, (pause - 0.1) / 0.4)


def first_end(word: Edge) -> Vertex:
    """Words are in this order: unlike its start, it is always later than a predecessor's."""
    return min(word.ends)


class Junctions:
    """The costs are optimistic: each junction by itself is real, a chain of them need not be."""

    def __init__(self, undo: Undo, *, pause: float) -> None:
        self._undo = undo
        self._pause = pause
        self._seen: dict[Edge, int] = {}
        self._ending: dict[Vertex, dict[Edge, float]] = {}
        self._starting: dict[Vertex, dict[Edge, float]] = {}
        self.after: dict[Edge, dict[Edge, float]] = {}
        """For each word, the words that can follow it and the cost of that."""

    def update(self, word: Edge) -> list[tuple[Edge, Edge, float]]:
        """Take in a new or grown word. Returns the junctions that are new or cheaper."""
        members, undo = members_of(word), self._undo
        seen = self._seen.get(word, 0) if word.members else 0
        if seen == len(members):
            return []
        assign(undo, self._seen, word, len(members))
        found: dict[tuple[Edge, Edge], float] = {}
        for member in members[seen:]:
            start, end, _, detour, entry = member
            entry += self._pause * hush(member)
            if _lower(undo, self._starting, start, word, entry):
                for before, cost in self._ending.get(start, {}).items():
                    if _lower(undo, self.after, before, word, cost + entry):
                        found[before, word] = cost + entry
            if _lower(undo, self._ending, end, word, detour):
                for after, cost in self._starting.get(end, {}).items():
                    if _lower(undo, self.after, word, after, detour + cost):
                        found[word, after] = detour + cost
        return [(before, after, cost) for (before, after), cost in found.items()]

    def forget(self, time: float) -> None:
        """Drop the words that had ended by this time."""
        undo = self._undo
        live = {word: n for word, n in self._seen.items() if first_end(word).time > time}
        replace(undo, self, "_seen", live)
        replace(undo, self, "after", {w: next_ for w, next_ in self.after.items() if w in live})
        for name in ("_ending", "_starting"):
            table: dict[Vertex, dict[Edge, float]] = getattr(self, name)
            kept = {v: {w: c for w, c in at.items() if w in live} for v, at in table.items()}
            replace(undo, self, name, {vertex: words for vertex, words in kept.items() if words})


def _lower(
    undo: Undo, table: dict[Any, dict[Edge, float]], key: Hashable, word: Edge, cost: float
) -> bool:
    costs = table.get(key)
    if costs is None:
        assign(undo, table, key, {word: cost})
    elif cost < costs.get(word, math.inf):
        assign(undo, costs, word, cost)
    else:
        return False
    return True
