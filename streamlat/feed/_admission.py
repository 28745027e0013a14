"""Choose the words that enter the chart, and gather them into hyperedges.

A search back from the best histories finds every word on a path within the beam. Hypotheses of one
word that overlap in time become one hyperedge (Amtrup, Algorithm 12), which remembers them.
"""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Iterable, Iterator, Sequence

from ..chart import Member, Vertex
from ._steps import Hypothesis
from ._trellis import Label, Node

# A node's words are looked at again only if it has caught up by this much.
_NOTABLE = 1.0
# Of the hyperedges for one word, so many of the latest can still take members.
_OPEN = 8


class _Hyperedge:
    __slots__ = ("cost", "first_end", "key", "label", "last_onset", "members")

    def __init__(self, key: int, label: Label, member: Member, cost: float) -> None:
        self.key = key
        self.label = label
        self.members = [member]
        self.cost = cost
        self.last_onset = member.onset
        self.first_end = member.end.time


class Admission:
    """With `merge` off, only hypotheses with the very same times share an edge."""

    def __init__(self, *, merge: bool) -> None:
        self._merge = merge
        self._keys = itertools.count()
        self._open: dict[Label, list[_Hyperedge]] = {}
        self._admitted: dict[tuple[Node, int], _Hyperedge] = {}

    def admit(
        self,
        ends: Sequence[tuple[float, Node]],
        *,
        horizon: float,
        beam: float,
        most: int,
        singly: bool = False,
    ) -> Iterator[tuple[tuple[Hypothesis, ...], dict[Vertex, float]]]:
        """The new and grown hyperedges behind `ends`, and the frontier: at once, or path by path.

        Words that end after `horizon` wait, since the next few frames refute most of them. Once
        there are `most` new hyperedges, no further path is begun.
        """
        given, reached = most, 0.0
        frontier: dict[Vertex, float] = {}
        changed: dict[_Hyperedge, None] = {}
        waiting: set[Node] = set()
        order = itertools.count()
        # Slack, order, node, one of its ways or -1 for itself, and whether all after it waits.
        heap = [(slack, next(order), node, -1, True) for slack, node in ends if slack <= beam]
        heapq.heapify(heap)
        while heap:
            slack, _, node, way, open_ended = heapq.heappop(heap)
            if slack > beam:
                break
            if singly and slack > reached and most < given:
                yield _hypotheses(changed), dict(frontier)
                changed, given = {}, most
            reached = slack
            if way >= 0:
                if not open_ended and (hyperedge := self._enter(node, way, slack, changed)):
                    most -= len(hyperedge.members) == 1
                    if most <= 0:
                        beam = slack
                node = node.ways[way][2]
            if open_ended and node.vertex.time > horizon and node.ways:
                if node in waiting:
                    continue
                waiting.add(node)
            else:
                if open_ended:
                    frontier.setdefault(node.vertex, slack)
                    open_ended = False
                if slack > node.slack - _NOTABLE:
                    continue
                node.slack = slack
            for way, (detour, *_) in enumerate(node.ways):
                if slack + detour > beam:
                    break
                heapq.heappush(heap, (slack + detour, next(order), node, way, open_ended))
        yield _hypotheses(changed), frontier

    def _enter(
        self, node: Node, way: int, slack: float, changed: dict[_Hyperedge, None]
    ) -> _Hyperedge | None:
        """Admit one way into a node. Returns its hyperedge, unless it was admitted before."""
        if known := self._admitted.get((node, way)):
            if slack < known.cost - _NOTABLE:
                known.cost = slack
                changed[known] = None
            return None
        detour, entry, previous, label, onset = node.ways[way]
        member = Member(previous.vertex, node.vertex, onset, detour, entry)
        hyperedge = self._admitted[node, way] = self._gather(label, member, slack)
        changed[hyperedge] = None
        return hyperedge

    def _gather(self, label: Label, member: Member, slack: float) -> _Hyperedge:
        onset, end = member.onset, member.end.time
        candidates = self._open.setdefault(label, [])
        for known in reversed(candidates):
            # All members share an instant, so no hyperedge can come to follow itself.
            last_onset, first_end = max(known.last_onset, onset), min(known.first_end, end)
            same = known.last_onset == onset and known.first_end == end
            if last_onset < first_end and (self._merge or same):
                known.last_onset, known.first_end = last_onset, first_end
                known.members.append(member)
                known.cost = min(known.cost, slack)
                return known
        if self._merge:
            del candidates[:-_OPEN]
        candidates.append(_Hyperedge(next(self._keys), label, member, slack))
        return candidates[-1]


def _hypotheses(changed: Iterable[_Hyperedge]) -> tuple[Hypothesis, ...]:
    words = sorted(changed, key=lambda hyperedge: (hyperedge.first_end, hyperedge.key))
    return tuple(Hypothesis(h.key, *h.label, tuple(h.members), h.cost) for h in words)
