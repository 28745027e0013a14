"""An edge's span and cost: work them out, note them, and put them back after a revision."""

from __future__ import annotations

from operator import attrgetter
from typing import Any

from ._edge import Edge, Member

_MUTABLE = ("starts", "ends", "start", "end", "cost", "penalty", "members")
snapshot = attrgetter(*_MUTABLE)


class Record:
    """What the layer knows of an edge, and its readers need not."""

    __slots__ = ("cost", "immune", "inhibits", "order")

    def __init__(self, order: int, cost: float, immune: bool) -> None:
        self.order = order
        self.cost = cost
        self.immune = immune
        self.inhibits: tuple[tuple[Edge, float], ...] = ()


def spread(edge: Edge, members: tuple[Member, ...]) -> None:
    edge.members = members
    if len(members) == 1:
        start, end, edge.start, _, _ = members[0]
        edge.starts, edge.ends, edge.end = frozenset((start,)), frozenset((end,)), end.time
    else:
        starts, ends, onsets, _, _ = zip(*members, strict=True)
        edge.starts, edge.ends = frozenset(starts), frozenset(ends)
        edge.start, edge.end = min(onsets), max(ends).time


def derive(edge: Edge, record: Record) -> None:
    """Work out an edge's cost and span from what it was made from."""
    cost = record.cost + edge.penalty
    if sources := edge.made_from:
        first = last = sources[0]
        for source in sources:
            cost += source.cost - source.penalty if record.immune else source.cost
            if source.start < first.start:
                first = source
            if source.end >= last.end:
                last = source
        edge.starts, edge.start = first.starts, first.start
        edge.ends, edge.end, edge.punctuation = last.ends, last.end, last.punctuation
        if len(sources) == 1:
            edge.members = first.members
    edge.cost = cost


def put_back(edge: Edge, before: tuple[Any, ...], record: Record, cost: float) -> None:
    for name, value in zip(_MUTABLE, before, strict=True):
        setattr(edge, name, value)
    record.cost = cost
