"""Shrink a word graph by merging vertices. No string is lost, but strings are added."""

from __future__ import annotations

from collections import defaultdict

import attrs

from .._errors import UsageError
from ._editing import Draft
from ._lattice import Arc, Lattice
from ._prune import trim
from ._silence import remove_epsilons

_FRAME = 0.01  # the least time that an arc is taken to last, so that it has a cost for each second


def merge_vertices(lattice: Lattice, kept: int, gone: int) -> Lattice:
    """Amtrup's Algorithm 5: move the arcs of `gone` to `kept`. Of twins the cheaper stays."""
    if kept == gone or not (0 <= kept < lattice.vertices and 0 <= gone < lattice.vertices):
        raise UsageError(f"name two different vertices below {lattice.vertices}")
    draft = Draft(lattice)
    if not draft.make_neighbours(kept, gone):
        raise UsageError(f"a path joins {kept} and {gone}, so merging them would make a cycle")
    draft.merge(kept, gone)
    return draft.lattice()


def merge_unreachable(lattice: Lattice) -> Lattice:
    """Amtrup, section 2.5.4: merge vertices until a path joins every two.

    Vertices merge if the longest ways to them have equally many arcs. As the book warns, this
    flatters the oracle accuracy and makes nonsense of times and costs.
    """
    draft = Draft(lattice := trim(lattice))
    depths = [0] * lattice.vertices
    for arc in lattice.arcs:
        depths[arc.end] = max(depths[arc.end], depths[arc.start] + 1)
    first: dict[int, int] = {}
    for vertex, depth in enumerate(depths):
        if first.setdefault(depth, vertex) != vertex:
            draft.merge(first[depth], vertex)
    return draft.lattice()


def merge_overlapping(lattice: Lattice) -> Lattice:
    """Nederhof's node merging: join the ends, then the starts, of overlapping arcs of one word.

    An arc that gets longer or shorter keeps its cost for each second.
    """
    lattice = remove_epsilons(lattice)
    clock = lattice._clock

    def scaled(arc: Arc, power: int) -> Arc:
        factor = max(clock[arc.end] - clock[arc.start], _FRAME) ** power
        return Arc(*arc[:3], arc[3] * factor, arc[4] * factor, arc[5] * factor)

    draft = Draft(attrs.evolve(lattice, arcs=[scaled(arc, -1) for arc in lattice.arcs]))
    find = draft.find
    seen: list[dict[str | None, list[tuple[int, int]]]] = [defaultdict(list), defaultdict(list)]
    for vertex in range(lattice.vertices):
        for side in (1, 0):
            for end, word in sorted(draft.leaving[vertex], key=lambda key: key[0]):
                new, earlier = (find(vertex), find(end)), seen[side][word]
                # Arcs are seen in order of their start, so one that is over will not be met again.
                while earlier and clock[find(earlier[-1][1])] <= clock[new[0]]:
                    earlier.pop()
                if earlier and clock[find(earlier[-1][0])] < clock[new[1]]:
                    one, other = new[side], find(earlier[-1][side])
                    if one != other and not _merge_in_order(draft, other, one):
                        _merge_in_order(draft, one, other)
                earlier.append(new)

    arcs = list(draft.arcs())
    for arc in arcs:
        draft.remove(arc)
    for arc in arcs:
        draft.add(scaled(arc, 1))
    return draft.lattice()


def _merge_in_order(draft: Draft, kept: int, gone: int) -> bool:
    """Merge if every arc then still leads to a higher vertex."""
    if kept < gone:
        possible = all(start < kept for start, _ in draft.entering[gone])
    else:
        possible = all(kept < end for end, _ in draft.leaving[gone])
    if possible:
        draft.merge(kept, gone)
    return possible
