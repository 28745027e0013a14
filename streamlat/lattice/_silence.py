"""Remove silence: Nederhof's epsilon elimination, and Amtrup's Algorithms 9 to 11."""

from __future__ import annotations

import heapq
import math

from .._errors import LimitError
from ._editing import Draft, shifted
from ._lattice import MAX_ARCS, Arc, Lattice
from ._prune import restrict, trim, with_one_end


def remove_epsilons(lattice: Lattice) -> Lattice:
    """The same strings at the same costs, with a word on every arc.

    Silence joins the word after it, or becomes the cost of a final vertex.
    """
    lattice = trim(lattice)
    words: list[list[Arc]] = [[] for _ in range(lattice.vertices)]
    silences: list[list[Arc]] = [[] for _ in range(lattice.vertices)]
    for arc in lattice.arcs:
        (silences if arc.word is None else words)[arc.start].append(arc)

    arcs: list[Arc] = []
    finals: dict[int, float] = {}
    steps = 0
    for start in sorted({lattice.start, *(arc.end for row in words for arc in row)}):
        cheapest: dict[tuple[int, str | None], Arc] = {}
        for vertex, pause in _pauses(start, silences).items():
            if (stop := pause.cost + lattice.finals.get(vertex, math.inf)) < math.inf:
                finals[start] = min(stop, finals.get(start, math.inf))
            for arc in words[vertex]:
                twin = cheapest.get(key := arc[1:3])
                if twin is None or arc[3] + pause[3] < twin[3]:
                    cheapest[key] = arc if vertex == start else shifted(arc, start, arc[1], pause)
            steps += len(words[vertex]) + len(silences[vertex])
        arcs += cheapest.values()
        if len(arcs) > MAX_ARCS or steps > 10 * MAX_ARCS:
            raise LimitError(
                f"removing silence passes the limit of {MAX_ARCS:,} edges, or ten times as many "
                "steps; prune the lattice with a beam first"
            )
    return restrict(lattice, arcs, finals)


def _pauses(start: int, silences: list[list[Arc]]) -> dict[int, Arc]:
    """The cheapest run of silence to each vertex that one reaches, as a single arc."""
    found, waiting = {start: Arc(start, start, None)}, [start]
    while waiting:
        pause = found[vertex := heapq.heappop(waiting)]
        for arc in silences[vertex]:
            if arc.end not in found:
                heapq.heappush(waiting, arc.end)
            elif found[arc.end].cost <= pause.cost + arc.cost:
                continue
            found[arc.end] = shifted(arc, start, arc.end, pause)
    return found


def remove_all_silence(lattice: Lattice) -> Lattice:
    """Algorithm 11: the same strings and costs, with silence only before the one final vertex."""
    return with_one_end(remove_epsilons(lattice))


def remove_isolated_silence(lattice: Lattice) -> Lattice:
    """Algorithm 9: merge two vertices if a silence is the only way from one to the other.

    No string is lost or gets dearer. Strings may be added.
    """
    draft = Draft(lattice := trim(lattice))
    for original in [arc for arc in lattice.arcs if arc.word is None]:
        start, end = draft.find(original.start), draft.find(original.end)
        if (pause := draft.leaving[start].get((end, None))) is None:
            continue
        draft.remove(pause)
        if not draft.make_neighbours(start, end):
            draft.add(pause)
            continue
        # What leaves the later vertex pays for the silence. What else enters it is paid back.
        into, out = draft.detach(end)
        for arc in into:
            draft.add(shifted(arc, arc.start, end, pause, -1))
        for arc in out:
            draft.add(shifted(arc, end, arc.end, pause))
        if end in draft.finals:
            draft.finals[end] += pause.cost
        draft.merge(start, end)
    return draft.lattice()


def remove_consecutive_silence(lattice: Lattice) -> Lattice:
    """Algorithm 10: remove a vertex between two silences, and move its arcs to the outer two.

    No string is lost or gets dearer. Strings may be added.
    """
    draft = Draft(lattice := trim(lattice))
    for vertex in range(lattice.vertices):
        into, out = draft.entering[vertex], draft.leaving[vertex]
        if not into or not out or vertex in draft.finals:
            continue
        # The silences must be the shortest arcs, or moving the others would turn them round.
        left, right = max(start for start, _ in into), min(end for end, _ in out)
        before, after = into.get((left, None)), out.get((right, None))
        if before is None or after is None:
            continue
        if any(v == left and word for v, word in into) and any(
            v == right and word for v, word in out
        ):
            continue  # both words would span the same two vertices, and lose the path through both
        entering, leaving = draft.detach(vertex)
        for arc in entering:
            if arc.start == left:
                draft.add(shifted(arc, left, right, after))
            else:
                draft.add(shifted(arc, arc.start, left, before, -1))
        for arc in leaving:
            if arc.end == right:
                draft.add(shifted(arc, left, right, before))
            else:
                draft.add(shifted(arc, right, arc.end, after, -1))
    return draft.lattice()
