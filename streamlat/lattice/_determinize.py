"""Give each string one path: Amtrup's Algorithm 4, and Nederhof's `wfa` by Mohri's method."""

from __future__ import annotations

import bisect
import heapq
import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TypeAlias

from .._errors import LimitError
from ._lattice import Arc, Lattice
from ._prune import restrict
from ._search import costs_to_end
from ._silence import remove_epsilons

MAX_STEPS = 5_000_000
"""The most arcs that a determinization may follow, counted over all of its states."""

_GRAIN = 1 << 16  # costs that differ by less than one part of a nat in this many count as equal

Step: TypeAlias = "tuple[int, int, str | None, float]"


class Budget:
    """Counts a determinization's work, and stops it before it explodes."""

    def __init__(self, limit: int) -> None:
        self._limit = self._left = limit

    def spend(self, steps: int) -> None:
        self._left -= steps
        if self._left < 0:
            raise LimitError(
                f"determinizing takes more than the limit of {self._limit:,} steps; "
                "prune the lattice with a beam first, as with --beam 20"
            )


def rebuilt(
    source: Lattice, steps: Iterable[Step], finals: Mapping[int, float], origins: Sequence[int]
) -> Lattice:
    """A lattice that starts at 0, each of whose vertices has the time of its origin in `source`.

    Costs have moved along the paths, so their parts cannot be told apart any more.
    """
    if all(arc[3] == arc[4] for arc in source.arcs):
        arcs = [Arc(*step, step[3]) for step in steps]
    else:
        arcs = [Arc(*step, 0.0, step[3]) for step in steps]
    times = source.times and [source.times[vertex] for vertex in origins]
    return Lattice(source.id, arcs, 0, finals, times)


def determinize(lattice: Lattice, *, limit: int = MAX_STEPS) -> Lattice:
    """The same strings at the same costs; no two arcs that leave a vertex have the same word."""
    return _subsets(remove_epsilons(lattice), Budget(limit), weighted=True, merging=False)


def unique_strings(lattice: Lattice, *, merging: bool = False, limit: int = MAX_STEPS) -> Lattice:
    """Algorithm 4: one path for each string. Costs can only fall, and no string is added.

    With `merging`, vertices of one time are merged as they arise, and then those that go on
    alike. The graph cannot explode then, but strings may be added.
    """
    result = _subsets(remove_epsilons(lattice), Budget(limit), weighted=False, merging=merging)
    return _merge_alike(result, weighted=False) if merging else result


def minimize(lattice: Lattice, *, limit: int = MAX_STEPS) -> Lattice:
    """Nederhof's `wfa`: the smallest deterministic graph with the same strings and costs."""
    return _merge_alike(push(determinize(lattice, limit=limit)), weighted=True)


def push(lattice: Lattice) -> Lattice:
    """Move costs towards the start of a lattice with no dead ends. No path's cost changes.

    Afterwards only what leaves the start can be negative, and only if a whole path is.
    """
    ahead = costs_to_end(lattice)
    ahead[lattice.start] = 0.0
    steps = [(s, e, word, cost + ahead[e] - ahead[s]) for s, e, word, cost, _, _ in lattice.arcs]
    finals = {vertex: cost - ahead[vertex] for vertex, cost in lattice.finals.items()}
    return rebuilt(lattice, steps, finals, range(lattice.vertices))


def _subsets(lattice: Lattice, budget: Budget, *, weighted: bool, merging: bool) -> Lattice:
    """The powerset construction. A state has vertices, each with a cost that is still owed."""
    leaving, clock = lattice.leaving(), lattice._clock
    states = [{lattice.start: 0.0}]
    known: dict[Hashable, int] = {}
    # A state's lowest vertex rises along every arc, so this order is topological.
    agenda = [(lattice.start, 0)]
    number: dict[int, int] = {}
    finals: dict[int, float] = {}
    origins, steps = [], []
    while agenda:
        origin, state = heapq.heappop(agenda)
        number[state] = here = len(number)
        origins.append(origin)
        following: dict[str | None, dict[int, float]] = {}
        for vertex, owed in states[state].items():
            budget.spend(len(leaving[vertex]))
            if vertex in lattice.finals:
                finals[here] = min(owed + lattice.finals[vertex], finals.get(here, math.inf))
            for _, end, word, cost, _, _ in leaving[vertex]:
                if (ends := following.get(word)) is None:
                    following[word] = {end: owed + cost}
                elif owed + cost < ends.get(end, math.inf):
                    ends[end] = owed + cost
        states[state] = {}
        for word, ends in following.items():
            least, lowest = min(ends.values()), min(ends)
            owing = {v: ends[v] - least if weighted else 0.0 for v in sorted(ends)}
            key: Hashable
            if merging:
                first_of_time = bisect.bisect_left(clock, clock[lowest])
                key = lowest = first_of_time if first_of_time > origin else lowest
            else:
                key = (*owing, *[round(cost * _GRAIN) for cost in owing.values()])
            if (target := known.setdefault(key, len(states))) == len(states):
                states.append(owing)
                heapq.heappush(agenda, (lowest, target))
            elif merging:
                states[target] |= owing
            steps.append((here, target, word, least))
    return rebuilt(lattice, ((s, number[e], w, c) for s, e, w, c in steps), finals, origins)


def _merge_alike(lattice: Lattice, *, weighted: bool) -> Lattice:
    """Merge the vertices of a deterministic graph that go on alike, from the end backwards."""

    def graded(cost: float | None) -> int | None:
        return None if cost is None else round(cost * _GRAIN) if weighted else 0

    classes: dict[Hashable, int] = {}
    kept = list(range(lattice.vertices))
    cheapest: dict[tuple[int, str | None], Arc] = {}
    finals: dict[int, float] = {}
    for vertex, arcs in reversed(list(enumerate(lattice.leaving()))):
        stop = lattice.finals.get(vertex)
        onward = frozenset((arc.word, kept[arc.end], graded(arc.cost)) for arc in arcs)
        # The highest of a class stands for it, and its successors are higher still.
        kept[vertex] = start = classes.setdefault((graded(stop), onward), vertex)
        if stop is not None:
            finals[start] = min(stop, finals.get(start, math.inf))
        for arc in arcs:
            if (twin := cheapest.get((start, arc.word))) is None or arc.cost < twin.cost:
                cheapest[start, arc.word] = Arc(start, kept[arc.end], *arc[2:])
    return restrict(lattice, list(cheapest.values()), finals)
