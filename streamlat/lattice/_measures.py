"""How large and how good a word graph is (Amtrup, sections 2.3, 2.4 and 4.6.2)."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Sequence

import attrs

from .._errors import LimitError, UsageError
from ._lattice import Arc, Lattice
from ._search import costs_from_start, no_path

MAX_RANK_STEPS = 2_000_000


def density(lattice: Lattice, reference: Sequence[str] | None = None) -> float:
    """Word hypotheses for each word of the reference.

    Without one, the mean number of arcs that pass between two neighbouring vertices (Algorithm 2).
    """
    if reference is None:
        return sum(arc.end - arc.start for arc in lattice.arcs) / max(lattice.vertices - 1, 1)
    return sum(arc.word is not None for arc in lattice.arcs) / max(len(_words(reference)), 1)


def perplexity(lattice: Lattice) -> float:
    """The geometric mean of how many arcs leave a vertex. It is 1 for a single path."""
    degrees = Counter(arc.start for arc in lattice.arcs).values()
    return math.exp(sum(map(math.log, degrees)) / lattice.vertices)


def _paths_to(lattice: Lattice) -> list[int]:
    counts = [0] * lattice.vertices
    counts[lattice.start] = 1
    for arc in lattice.arcs:
        counts[arc[1]] += counts[arc[0]]
    return counts


def count_paths(lattice: Lattice) -> int:
    """How many complete paths there are (Algorithm 3)."""
    counts = _paths_to(lattice)
    return sum(counts[vertex] for vertex in lattice.finals)


def count_derivations(lattice: Lattice, *, splits: bool = True) -> int:
    """The steps of a parser that shares subpaths but packs nothing (Algorithm 6).

    Each subpath is split in two in every way, which gives the book's (n³ - n) / 6 for n words in
    a row. Without `splits` each subpath of two or more arcs counts once, as in its pseudocode.
    """
    subpaths, cuts = [0] * lattice.vertices, [0] * lattice.vertices
    for start, end, *_ in lattice.arcs:
        subpaths[end] += subpaths[start] + 1
        cuts[end] += cuts[start] + subpaths[start]
    return sum(cuts) if splits else sum(subpaths) - len(lattice.arcs)


def rank(lattice: Lattice, cost: float) -> int:
    """The place of a path of this cost among all paths; the best has 1 (Algorithms 7 and 8).

    The work is exponential at worst, and past `MAX_RANK_STEPS` raises `LimitError`.
    """
    counts, least, most = _paths_to(lattice), costs_from_start(lattice), _dearest(lattice)
    # For each vertex: what may still be spent before it, and for how many ways on from it.
    budgets: list[Counter[float]] = [Counter() for _ in range(lattice.vertices)]
    for vertex, stop in lattice.finals.items():
        budgets[vertex][cost - 1e-9 * (1 + abs(cost)) - stop] = 1
    better = steps = 0
    for vertex, arcs in reversed(list(enumerate(lattice.entering()))):
        for budget, ways in budgets.pop().items():
            if budget > most[vertex]:
                better += ways * counts[vertex]
            elif budget > least[vertex]:
                for arc in arcs:
                    budgets[arc[0]][budget - arc[3]] += ways
                if (steps := steps + len(arcs)) > MAX_RANK_STEPS:
                    raise LimitError(
                        f"ranking takes more than the limit of {MAX_RANK_STEPS:,} steps; "
                        "prune the lattice with a beam first"
                    )
    return better + 1


def _dearest(lattice: Lattice) -> list[float]:
    costs = [-math.inf] * lattice.vertices
    costs[lattice.start] = 0.0
    for arc in lattice.arcs:
        costs[arc[1]] = max(costs[arc[1]], costs[arc[0]] + arc[3])
    return costs


@attrs.frozen
class Oracle:
    """The path that is closest to a reference, and of those the cheapest."""

    words: tuple[str, ...]
    cost: float
    errors: int
    """Replacements, insertions and deletions."""
    length: int
    """How many words the reference has."""

    @property
    def accuracy(self) -> float:
        """Word accuracy: 1 less the errors for each word of the reference."""
        return 1 - self.errors / max(self.length, 1)


def oracle(
    lattice: Lattice, reference: Sequence[str], *, key: Callable[[str], str] = str
) -> Oracle:
    """The best that any reader of the lattice could do. Words match if their `key` is equal."""
    wanted = list(map(key, _words(reference)))
    # A cell has the errors and cost up to a vertex and a place in the reference, and its source.
    nowhere: tuple[float, float, Arc | None, int] = (math.inf, 0.0, None, 0)
    table = [[nowhere] * (len(wanted) + 1) for _ in range(lattice.vertices)]
    table[lattice.start][0] = (0, 0.0, None, 0)
    for row, arcs in zip(table, lattice.leaving(), strict=True):
        for i in range(len(wanted)):
            if (skipped := (row[i][0] + 1, row[i][1])) < row[i + 1][:2]:
                row[i + 1] = (*skipped, None, i)
        if row[0][0] == math.inf:
            continue
        for arc in arcs:
            target, word = table[arc.end], None if arc.word is None else key(arc.word)
            for i, (errors, cost, _, _) in enumerate(row):
                cost += arc[3]
                if (errors + (word is not None), cost) < target[i][:2]:
                    target[i] = (errors + (word is not None), cost, arc, i)
                if word is not None and i < len(wanted):
                    errors += word != wanted[i]
                    if (errors, cost) < target[i + 1][:2]:
                        target[i + 1] = (errors, cost, arc, i)

    ends = ((table[v][-1][0], table[v][-1][1] + stop, v) for v, stop in lattice.finals.items())
    errors, cost, vertex = min(ends, default=(math.inf, 0.0, 0))
    if errors == math.inf:
        raise no_path(lattice)
    words, place = [], len(wanted)
    while (vertex, place) != (lattice.start, 0):
        _, _, step, place = table[vertex][place]
        if step is not None:
            vertex = step.start
            words += [] if step.word is None else [step.word]
    return Oracle(tuple(reversed(words)), cost, int(errors), len(wanted))


def _words(reference: Sequence[str]) -> Sequence[str]:
    if isinstance(reference, str):
        raise UsageError("a reference is a sequence of words: pass text.split(), not text")
    return reference
