"""Nederhof's `fa`: the smallest deterministic graph for the strings, with costs averaged."""

from __future__ import annotations

import heapq
import math
from typing import NamedTuple

from ._determinize import MAX_STEPS, Budget, Step, push, rebuilt
from ._lattice import Lattice
from ._silence import remove_epsilons


class _Automaton(NamedTuple):
    """States are numbered topologically from the initial one, 0. Each stems from a vertex."""

    steps: list[Step]
    finals: dict[int, float]
    origins: list[int]


def minimize_roughly(lattice: Lattice, *, limit: int = MAX_STEPS) -> Lattice:
    """The same strings in the fewest vertices that a deterministic graph can have.

    Costs are close to the old ones. Negative ones that the averaging makes are pushed away.
    """
    lattice, budget = remove_epsilons(lattice), Budget(limit)
    graph = _Automaton(
        [arc[:4] for arc in lattice.arcs], dict(lattice.finals), list(range(lattice.vertices))
    )
    graph = _reverse(_reverse(graph, budget), budget)
    return push(rebuilt(lattice, graph.steps, graph.finals, [lattice.start, *graph.origins[1:]]))


def _reverse(old: _Automaton, budget: Budget) -> _Automaton:
    """Reverse and determinize, with one state for each set of old states: his figure 1."""
    entering: list[list[Step]] = [[] for _ in old.origins]
    for step in old.steps:
        entering[step[1]].append(step)
    first = tuple(sorted(old.finals))
    # For each set, every assignment of residual costs with which it has been reached.
    residuals = {first: {tuple(old.finals[state] for state in first): None}}
    agenda = [(-first[-1], first)]
    number: dict[tuple[int, ...], int] = {}
    steps, finals, origins = [], {}, []
    while agenda:
        _, states = heapq.heappop(agenda)
        number[states] = here = len(number)
        origins.append(old.origins[states[-1]])
        assignments = residuals.pop(states)
        means = [sum(column) / len(column) for column in zip(*assignments, strict=True)]
        if states[0] == 0:
            finals[here] = means[0]
        preceding: dict[str | None, dict[int, float]] = {}
        for state, owed in zip(states, means, strict=True):
            budget.spend(len(entering[state]))
            for start, _, word, cost in entering[state]:
                if (starts := preceding.get(word)) is None:
                    preceding[word] = {start: owed + cost}
                elif owed + cost < starts.get(start, math.inf):
                    starts[start] = owed + cost
        for word, starts in preceding.items():
            target, mean = tuple(sorted(starts)), sum(starts.values()) / len(starts)
            if target not in residuals:
                residuals[target] = {}
                heapq.heappush(agenda, (-target[-1], target))
            residuals[target][tuple([starts[state] - mean for state in target])] = None
            steps.append((here, target, word, mean))
    return _Automaton([(s, number[e], word, cost) for s, e, word, cost in steps], finals, origins)
