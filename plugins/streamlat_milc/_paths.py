"""The best sequence of fragments, kept up to date as they come (Amtrup, Algorithm 14).

The parsers work on hyperedges and an optimistic bound. Here a fragment gets the true cost of the
hypotheses that it stands on, and one that no real path supports gets none (van Noord's two phases).
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Generic, NamedTuple, TypeVar

from streamlat import Edge, Weights
from streamlat.chart import Vertex

from ._junctions import Undo, assign, first_end, hush, members_of, replace

T = TypeVar("T")
Words = tuple[Edge, ...]

_ORIGIN = Vertex(0.0, 0)
_NEVER = Vertex(math.inf, 0)


class Link(NamedTuple, Generic[T]):
    """The last fragment of the best path to a vertex, or with no `words` a gap."""

    total: float
    start: Vertex
    words: Words
    choice: T | None
    predicate: str = ""


class BestPath(Generic[T]):
    """Fragments are known by their words. `judge(words)` gives a cost, a reading and a predicate.

    `follows(a, b)` prices one predicate after another, for the best path to each vertex. Costs
    are on the grammar's scale. A path pays `gap` where no word joins two vertices.
    """

    def __init__(
        self,
        judge: Callable[[Words], tuple[float, T, str]],
        follows: Callable[[str, str], float],
        weights: Weights,
        *,
        gap: float,
        undo: Undo,
    ) -> None:
        self._judge = judge
        self._follows = follows
        self._scale = 1 / weights.grammar
        self._pause = weights.pause
        self._gap = gap
        self._undo = undo
        self._ending: dict[Edge, dict[Words, None]] = {}
        self._seeds = {_ORIGIN: Link[T](0.0, _ORIGIN, (), None)}
        self._settled = -math.inf
        # What follows is derived from the above, so a revision only has to clear it.
        self._arcs: dict[Words, list[tuple[Vertex, Vertex, float]]] = {}
        self._judged: dict[Words, tuple[float, T, str]] = {}
        self._links: dict[Edge, dict[Vertex, Link[T]]] = {}
        self._stale = _NEVER

    def add(self, words: Words) -> None:
        """There is a new fragment over these words, or the cost of one has changed."""
        if first_end(words[0]).time <= self._settled:
            return
        if (last := words[-1]) not in self._ending:
            assign(self._undo, self._ending, last, {})
        if words not in self._ending[last]:
            assign(self._undo, self._ending[last], words, None)
        self._judged.pop(words, None)
        self._stale = min(self._stale, first_end(last))

    def grow(self, word: Edge) -> None:
        """A word has more members."""
        for words in [words for words in self._arcs if word in words]:
            del self._arcs[words]
        self._stale = min(self._stale, first_end(word))

    def search(self, frontier: Mapping[Vertex, float]) -> list[Link[T]]:
        """The fragments of the best path from where the utterance is settled to the frontier."""
        if self._undo:
            self._undo(self._clear)
        best = dict(self._seeds)
        for order, word in sorted(((first_end(w), w) for w in self._ending), key=lambda p: p[0]):
            if order >= self._stale or word not in self._links:
                self._stale = min(self._stale, order)
                self._links[word] = self._reach(word, best)
            for vertex, link in self._links[word].items():
                if vertex not in best or link.total < best[vertex].total:
                    best[vertex] = link
        self._stale = _NEVER
        best |= self._gaps(frontier, best)
        ends = [(best[v].total + self._scale * c, v) for v, c in frontier.items() if v in best]
        if not ends:
            return []
        path, (_, vertex) = [], min(ends)
        while (link := best[vertex]) is not self._seeds.get(vertex):
            if link.words:
                path.append(link)
            vertex = link.start
        return path[::-1]

    def settle(self, link: Link[T]) -> float:
        """Make every later path go on from this fragment. Returns the time that it settles."""
        ends = [(end, cost) for start, end, cost in self._arcs[link.words] if start == link.start]
        seeds = {end: Link[T](cost, end, (), None, link.predicate) for end, cost in ends}
        time = first_end(link.words[-1]).time
        ending = {
            word: {words: None for words in spans if first_end(words[0]).time > time}
            for word, spans in self._ending.items()
            if first_end(word).time > time
        }
        for name, value in (("_seeds", seeds), ("_settled", time), ("_ending", ending)):
            replace(self._undo, self, name, value)
        self._links.clear()
        live = [words for spans in ending.values() for words in spans]
        self._arcs = {words: self._arcs[words] for words in live if words in self._arcs}
        self._judged = {words: self._judged[words] for words in live if words in self._judged}
        return time

    def _clear(self) -> None:
        self._arcs, self._judged, self._links = {}, {}, {}

    def _reach(self, word: Edge, best: dict[Vertex, Link[T]]) -> dict[Vertex, Link[T]]:
        """The best fragment that ends with this word at each of its ends, and gaps before it."""
        links = self._gaps(word.starts, best)
        best |= links
        for words in self._ending[word]:
            if (judged := self._judged.get(words)) is None:
                judged = self._judged[words] = self._judge(words)
            own, choice, predicate = judged
            if own == math.inf:
                continue
            for start, end, cost in self._arcs_of(words):
                if before := best.get(start):
                    total = before.total + cost + own + self._follows(before.predicate, predicate)
                    if end not in links or total < links[end].total - 1e-9:
                        links[end] = Link(
                            total, start, words, choice, predicate or before.predicate
                        )
        return links

    def _gaps(self, wanted: Iterable[Vertex], best: dict[Vertex, Link[T]]) -> dict[Vertex, Link[T]]:
        links = {}
        for vertex in sorted(vertex for vertex in wanted if vertex not in best):
            if earlier := [
                (-v.time, at.total, v) for v, at in best.items() if v.time <= vertex.time
            ]:
                _, total, start = min(earlier)
                links[vertex] = Link[T](total + self._gap, start, (), None)
        return links

    def _arcs_of(self, words: Words) -> list[tuple[Vertex, Vertex, float]]:
        """Between which vertices these words are a real path, and the least detour that takes."""
        if (arcs := self._arcs.get(words)) is None:
            ways: dict[Vertex, list[tuple[Vertex, float]]] = {}
            pause = self._pause if words[1:] else 0.0
            for member in members_of(words[-1]):
                cost = self._scale * (member.detour + pause * hush(member))
                ways.setdefault(member.start, []).append((member.end, cost))
            before = self._arcs_of(words[:-1]) if words[1:] else [(v, v, 0.0) for v in ways]
            costs: dict[tuple[Vertex, Vertex], float] = {}
            for first, reached, so_far in before:
                for end, cost in ways.get(reached, ()):
                    if so_far + cost < costs.get((first, end), math.inf):
                        costs[first, end] = so_far + cost
            arcs = self._arcs[words] = [(start, end, cost) for (start, end), cost in costs.items()]
        return arcs
