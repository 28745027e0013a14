"""Shortest paths in a whole lattice (Amtrup's Algorithm 13), and the n best distinct strings."""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import TypeAlias

import attrs

from .._errors import InputError, UsageError
from ._lattice import Arc, Lattice

# The arcs of a path, last first, as nested pairs. Paths that begin alike share them.
_Trail: TypeAlias = "tuple[Arc, _Trail] | None"
# For one string, each vertex that it leads to, with the cheapest way there.
_Reach: TypeAlias = dict[int, tuple[float, _Trail]]


@attrs.frozen
class Path:
    """A way from the start to a final vertex. `cost` includes that of stopping there."""

    arcs: tuple[Arc, ...] = attrs.field(repr=False)
    cost: float

    @property
    def words(self) -> tuple[str, ...]:
        """What was said, without silence and noise."""
        return tuple(arc.word for arc in self.arcs if arc.word is not None)

    @property
    def text(self) -> str:
        """The words, with a space between each two."""
        return " ".join(self.words)

    def __repr__(self) -> str:
        return f"<Path {self.text!r}, cost {self.cost:.6g}>"


def no_path(lattice: Lattice) -> InputError:
    """The error for a lattice that was made by hand and has no complete path."""
    return InputError(f"no path leads through the lattice {lattice.id!r}; add the missing edges")


def costs_from_start(lattice: Lattice) -> list[float]:
    """The cost of the best way to each vertex, or infinity."""
    return _forward(lattice)[0]


def costs_to_end(lattice: Lattice) -> list[float]:
    """The cost of the best way from each vertex to a stop, or infinity."""
    costs = [lattice.finals.get(vertex, math.inf) for vertex in range(lattice.vertices)]
    for start, end, _, cost, _, _ in reversed(lattice.arcs):
        if (total := cost + costs[end]) < costs[start]:
            costs[start] = total
    return costs


def _forward(lattice: Lattice) -> tuple[list[float], list[Arc | None]]:
    costs = [math.inf] * lattice.vertices
    last: list[Arc | None] = [None] * lattice.vertices
    costs[lattice.start] = 0.0
    for arc in lattice.arcs:
        if (total := costs[arc[0]] + arc[3]) < costs[arc[1]]:
            costs[arc[1]], last[arc[1]] = total, arc
    return costs, last


def best_path(lattice: Lattice) -> Path:
    """The cheapest path."""
    costs, last = _forward(lattice)
    stops = ((costs[vertex] + cost, vertex) for vertex, cost in lattice.finals.items())
    total, vertex = min(stops, default=(math.inf, 0))
    if total == math.inf:
        raise no_path(lattice)
    arcs = []
    while arc := last[vertex]:
        arcs.append(arc)
        vertex = arc.start
    return Path(tuple(reversed(arcs)), total)


def n_best(lattice: Lattice, n: int) -> list[Path]:
    """The best path of each of the n cheapest strings, cheapest first."""
    if n < 0:
        raise UsageError(f"n is {n}; ask for 0 or more paths")
    return [best_path(lattice)] if n == 1 else list(_cheapest(lattice, n))


def _cheapest(lattice: Lattice, n: int) -> Iterator[Path]:
    """Search the tree of prefixes, which is the determinized lattice, building only what is seen.

    The cost to the end is known exactly, so the best prefix on the agenda leads straight to the
    next string. The work is n times the length, however many paths share a string or a cost.
    """
    leaving, ahead = lattice.leaving(), costs_to_end(lattice)
    # Of strings that tie, the first is to be the one that `best_path` gives.
    guide: Iterator[str | None] = iter((*best_path(lattice).words, None))
    ticket = itertools.count()
    agenda: list[tuple[float, int, bool, _Reach]] = [(0.0, -1, False, {lattice.start: (0.0, None)})]
    while agenda and n:
        total, _, ended, reach = heapq.heappop(agenda)
        while not ended:
            choices = {
                word: (min(cost + ahead[v] for v, (cost, _) in onward.items()), onward)
                for word, onward in _extend(reach, leaving, ahead).items()
            }
            stops = [(reach[v][0] + lattice.finals[v], v) for v in reach if v in lattice.finals]
            options: dict[str | None, tuple[float, _Reach]] = dict(choices.items())
            if stops:
                cost, vertex = min(stops)
                options[None] = cost, {vertex: reach[vertex]}
            chosen = next(guide, min(options, key=lambda word: options[word][0]))
            ended, (total, reach) = chosen is None, options.pop(chosen)
            for word, (cost, other) in options.items():
                heapq.heappush(agenda, (cost, next(ticket), word is None, other))
            if len(agenda) > 2 * n:  # each prefix gives a string, so only the best n can count
                agenda = heapq.nsmallest(n, agenda)
        ((_, trail),) = reach.values()
        yield Path(_unwind(trail), total)
        n -= 1


def _extend(
    reach: _Reach, leaving: Sequence[Sequence[Arc]], ahead: Sequence[float]
) -> dict[str, _Reach]:
    """Where each next word leads. `reach` itself grows by what silence leads to."""
    following: dict[str, _Reach] = {}
    waiting = sorted(reach)
    while waiting:
        so_far, trail = reach[vertex := heapq.heappop(waiting)]
        for arc in leaving[vertex]:
            if ahead[end := arc[1]] == math.inf:
                continue
            if arc[2] is not None:
                target = following.setdefault(arc[2], {})
            elif end not in (target := reach):
                heapq.heappush(waiting, end)
            if end not in target or so_far + arc[3] < target[end][0]:
                target[end] = so_far + arc[3], (arc, trail)
    return following


def _unwind(trail: _Trail) -> tuple[Arc, ...]:
    arcs = []
    while trail is not None:
        arc, trail = trail
        arcs.append(arc)
    return tuple(reversed(arcs))
