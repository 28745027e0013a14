"""Weigh each arc by the paths through it, and drop those that weigh too little."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping

import attrs

from .._errors import UsageError
from ._lattice import Arc, Lattice
from ._search import costs_from_start, costs_to_end, no_path


def trim(lattice: Lattice) -> Lattice:
    """The lattice without dead ends: every vertex lies on a complete path."""
    return prune(lattice, math.inf)


def prune(lattice: Lattice, beam: float) -> Lattice:
    """What lies on a path that costs at most `beam` more than the best."""
    if not beam >= 0:
        raise UsageError(f"the beam is {beam}; give a cost of 0 or more")
    behind, ahead = costs_from_start(lattice), costs_to_end(lattice)
    if (best := ahead[lattice.start]) == math.inf:
        raise no_path(lattice)
    # The same path sums differently from its two ends.
    noise = 1e-12 * sum(abs(arc[3]) for arc in lattice.arcs) + 1e-12 * abs(best) + 1e-12
    bound = best + beam + noise
    arcs = [arc for arc in lattice.arcs if behind[arc[0]] + arc[3] + ahead[arc[1]] < bound]
    finals = {v: cost for v, cost in lattice.finals.items() if behind[v] + cost < bound}
    return restrict(lattice, arcs, finals)


def restrict(lattice: Lattice, arcs: list[Arc], finals: Mapping[int, float]) -> Lattice:
    """The lattice with these arcs and finals, and without the vertices that they do not use."""
    used = sorted({lattice.start, *finals, *(arc[0] for arc in arcs), *(arc[1] for arc in arcs)})
    if len(used) == lattice.vertices:
        return attrs.evolve(lattice, arcs=arcs, finals=finals)
    number = {vertex: i for i, vertex in enumerate(used)}
    return attrs.evolve(
        lattice,
        arcs=[Arc(number[arc[0]], number[arc[1]], *arc[2:]) for arc in arcs],
        start=number[lattice.start],
        finals={number[vertex]: cost for vertex, cost in finals.items()},
        times=lattice.times and [lattice.times[vertex] for vertex in used],
    )


def with_one_end(lattice: Lattice) -> Lattice:
    """The same paths, ending in one vertex that costs nothing and that nothing leaves."""
    if list(lattice.finals.values()) == [0] and all(
        arc[0] not in lattice.finals for arc in lattice.arcs
    ):
        return lattice
    end = lattice.vertices
    return attrs.evolve(
        lattice,
        arcs=[*lattice.arcs, *(Arc(v, end, None, cost) for v, cost in lattice.finals.items())],
        finals={end: 0.0},
        times=lattice.times and [*lattice.times, lattice.times[-1]],
    )


def posteriors(lattice: Lattice, *, scale: float | None = None) -> list[float]:
    """For each arc, the probability that the utterance passes through it.

    Costs are multiplied by `scale` first. By default that undoes the lattice's `lm_scale`.
    """
    if scale is None:
        scale = 1 / max(lattice.lm_scale or 1, 1)
    if not 0 <= scale < math.inf:
        raise UsageError(f"the scale is {scale}; give a factor of 0 or more, such as 0.1")
    steps = [(arc[0], arc[1], scale * arc[3]) for arc in lattice.arcs]
    stops = {vertex: scale * cost for vertex, cost in lattice.finals.items()}
    behind = _sum_paths(lattice.vertices, {lattice.start: 0.0}, steps)
    ahead = _sum_paths(lattice.vertices, stops, ((e, s, cost) for s, e, cost in reversed(steps)))
    if (total := ahead[lattice.start]) == math.inf:
        raise no_path(lattice)
    return [math.exp(min(0.0, total - behind[s] - cost - ahead[e])) for s, e, cost in steps]


def _sum_paths(
    size: int, first: Mapping[int, float], steps: Iterable[tuple[int, int, float]]
) -> list[float]:
    costs = [first.get(vertex, math.inf) for vertex in range(size)]
    for source, target, cost in steps:
        if (new := costs[source] + cost) < math.inf:
            old = costs[target]
            costs[target] = min(old, new) - math.log1p(math.exp(-abs(old - new)))
    return costs
