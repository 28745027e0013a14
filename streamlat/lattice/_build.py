"""Make a lattice from arcs in any order: topological sorting (Amtrup's Algorithm 1)."""

from __future__ import annotations

import heapq
import itertools
import operator
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from .._errors import InputError
from ._lattice import Arc, Lattice


def build(
    arcs: Iterable[Arc],
    *,
    id: str = "",
    start: int | None = None,
    finals: Mapping[int, float] | None = None,
    times: Mapping[int, float] | None = None,
    lm_scale: float | None = None,
    lines: Sequence[int] | None = None,
) -> Lattice:
    """A lattice of these arcs, whose vertices are renumbered in order of time and of the arcs.

    Without `start` it begins at the earliest vertex that no arc enters, and without `finals`
    it ends at the latest that none leaves. A vertex with no time, or with one before that of a
    predecessor, takes its predecessor's. A cycle, or the lack of any complete path, raises
    `InputError`; `lines` gives it the line of each arc.
    """
    columns = list(zip(*arcs, strict=True)) or [()] * len(Arc._fields)
    return from_columns(
        columns, id=id, start=start, finals=finals, times=times, lm_scale=lm_scale, lines=lines
    )


def from_columns(
    columns: Sequence[Sequence[Any]],
    *,
    id: str,
    start: int | None,
    finals: Mapping[int, float] | None,
    times: Mapping[int, float] | None,
    lm_scale: float | None,
    lines: Sequence[int] | None,
) -> Lattice:
    """`build` for one sequence for each field of `Arc`, which spares making the arcs twice."""
    starts, ends, *rest = columns
    left, entered = set(starts), set(ends)
    vertices = left | entered | set(finals or ()) | (set() if start is None else {start}) or {0}
    known = times or {}
    order = sorted(sorted(vertices), key=lambda vertex: known.get(vertex, 0.0))
    number, new_starts, new_ends = _renumber(order, starts, ends)
    if not all(map(operator.lt, new_starts, new_ends)):
        order = _sort(order, new_starts, new_ends, lines)
        number, new_starts, new_ends = _renumber(order, starts, ends)
    clock = None
    if any(known.values()):
        clock = list(itertools.accumulate((known.get(vertex, 0.0) for vertex in order), max))

    if finals is None:
        sinks = [number[vertex] for vertex in order if vertex not in left]
        stops = {v: 0.0 for v in sinks if clock is None or clock[v] == clock[sinks[-1]]}
    else:
        stops = dict(sorted((number[vertex], cost) for vertex, cost in finals.items()))
    if start is None:
        sources = [number[vertex] for vertex in order if vertex not in entered]
        first = [v for v in sources if clock is None or clock[v] == clock[sources[0]]]
    else:
        first = [number[start]]

    rows = zip(new_starts, new_ends, *rest, strict=True)
    arcs = list(map(tuple.__new__, itertools.repeat(Arc), rows))
    # The first vertex has the lowest number, so it can lead to others that begin as early.
    arcs += [Arc(first[0], other, None) for other in first[1:]]
    lattice = Lattice(id, arcs, first[0], stops, clock, lm_scale=lm_scale)
    _require_path(lattice, lines)
    return lattice


def _renumber(
    order: Sequence[int], starts: Sequence[int], ends: Sequence[int]
) -> tuple[dict[int, int], list[int], list[int]]:
    number = {vertex: i for i, vertex in enumerate(order)}
    return number, list(map(number.__getitem__, starts)), list(map(number.__getitem__, ends))


def _sort(
    names: Sequence[int], starts: Sequence[int], ends: Sequence[int], lines: Sequence[int] | None
) -> list[int]:
    """The names in topological order, and otherwise as given. The arcs join places in `names`."""
    waiting = Counter(ends)
    successors = defaultdict(list)
    for start, end in zip(starts, ends, strict=True):
        successors[start].append(end)
    ready = [vertex for vertex in range(len(names)) if vertex not in waiting]
    order = []
    while ready:
        vertex = heapq.heappop(ready)
        order.append(names[vertex])
        for successor in successors[vertex]:
            waiting[successor] -= 1
            if not waiting[successor]:
                heapq.heappush(ready, successor)
    if len(order) == len(names):
        return order

    # Every vertex still waiting is entered from another such, so going back must come round.
    way_in = {ends[i]: i for i, start in enumerate(starts) if waiting[start]}
    vertex, seen = next(iter(way_in)), set()
    while vertex not in seen:
        seen.add(vertex)
        vertex = starts[way_in[vertex]]
    arc = way_in[vertex]
    raise InputError(
        f"the edge from {names[starts[arc]]} to {names[vertex]} is part of a cycle, and a word "
        "graph has none; give a recognizer's lattice, not a grammar network",
        line=lines[arc] if lines else None,
    )


def _require_path(lattice: Lattice, lines: Sequence[int] | None) -> None:
    reached = [False] * lattice.vertices
    reached[lattice.start] = True
    for arc in lattice.arcs:
        if reached[arc[0]]:
            reached[arc[1]] = True
    if not any(reached[vertex] for vertex in lattice.finals):
        raise InputError(
            "no path leads from the start to the end; edges are missing, so write the file again",
            line=lines[-1] if lines else None,
        )
