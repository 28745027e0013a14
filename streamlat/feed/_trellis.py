"""The forward pass: a Viterbi search with an n-gram model over arcs in order of their end."""

from __future__ import annotations

import itertools
import math
from operator import itemgetter
from typing import TYPE_CHECKING

from ..chart import Vertex
from ..runtime._weights import Weights

if TYPE_CHECKING:
    from ..lattice import NGramModel

Label = tuple[str, str]
"""A word and the punctuation after it."""

# How far behind, and how many, the histories at one place may be. This is wider than the beam of
# the chart, because the next words may yet favour a history that is behind.
_MARGIN = 3.0
_HISTORIES = 6

_by_cost = itemgetter(0)


class Node:
    """The end of a word at one place, in one state of the model. It is a vertex of the chart."""

    __slots__ = ("slack", "vertex", "ways")

    def __init__(self, vertex: Vertex) -> None:
        self.vertex = vertex
        self.slack = math.inf
        """How far behind the best path it was when its words were last admitted."""
        self.ways: list[tuple[float, float, Node, Label, float]] = []
        """Detour, entry, previous node, label and onset of each way here, best first."""


History = tuple[float, int, Node]
"""The cost of a path, the model's state after it, and the node of its last word."""


class Place:
    """A vertex of the recognizer's lattice."""

    __slots__ = ("arrivals", "best", "histories", "time")

    def __init__(self, time: float) -> None:
        self.time = time
        self.best = math.inf
        self.arrivals: list[tuple[float, int, Node, Label | None, float]] = []
        self.histories: list[History] | None = None
        """Set once an arc leaves the place. No arc may end there after that."""


class Trellis:
    """Extends the best histories at an arc's start by its word."""

    def __init__(self, model: NGramModel, weights: Weights) -> None:
        self.model = model
        self.weights = weights
        self._numbers = itertools.count(1)
        self._best_at: dict[float, float] = {}
        self.start = Place(0.0)
        self.start.best = 0.0
        self.start.histories = [(0.0, model.start, Node(Vertex(0.0, 0)))]
        self._peeked: tuple[Place, int, list[History]] = self.start, 0, self.start.histories
        self.narrow(1.0)

    def narrow(self, effort: float) -> None:
        """Search with this share of the usual beam."""
        self._beam = (self.weights.beam + _MARGIN) * effort
        self._histories = max(1, round(_HISTORIES * effort))

    def extend(
        self, source: Place, target: Place, label: Label | None, cost: float, onset: float
    ) -> None:
        histories = source.histories or self.close(source)
        best, arrivals = target.best, target.arrivals
        best_at = self._best_at.get(target.time, math.inf)
        # What `_recombine` will drop need not be scored: its limit can only fall from here.
        limit = best_at + self._beam
        if limit < best:
            limit = best
        word = None if label is None else label[0]
        cost += self.weights.silence if word is None else self.weights.word
        for total, state, node in histories:
            total += cost
            if total > limit:
                break
            if word is not None:
                surprise, state = self.model.advance(state, word)
                total += self.weights.ngram * surprise
            if total <= limit:
                arrivals.append((total, state, node, label, onset))
                if total < best:
                    best = total
                    limit = max(best, min(best, best_at) + self._beam)
        target.best = best
        if best < best_at:
            self._best_at[target.time] = best

    def close(self, place: Place) -> list[History]:
        """The best history for each state at a place that all its arcs have reached."""
        if place.histories is None:
            place.histories = self.peek(place)
            place.arrivals = []
        return place.histories

    def peek(self, place: Place) -> list[History]:
        """The histories at a place that more arcs may reach yet."""
        if self._peeked[:2] != (place, len(place.arrivals)):
            self._peeked = place, len(place.arrivals), self._recombine(place)
        return self._peeked[2]

    def _recombine(self, place: Place) -> list[History]:
        # A place that is far behind its time keeps one history: the better ones may be dead ends.
        limit = max(place.best, self._best_at[place.time] + self._beam)
        histories: list[History] = []
        nodes: dict[int, tuple[float, Node] | None] = {}
        best_for: dict[Label, float] = {}
        place.arrivals.sort(key=_by_cost)
        for total, state, previous, label, onset in place.arrivals:
            if total > limit:
                break
            if state in nodes:
                known = nodes[state]
            elif len(histories) == self._histories:
                continue
            elif label is None:
                known = nodes[state] = None
                histories.append((total, state, previous))
            else:
                known = nodes[state] = total, Node(Vertex(place.time, next(self._numbers)))
                histories.append((total, state, known[1]))
            if known is not None and label is not None:
                entry = total - best_for.setdefault(label, total)
                known[1].ways.append((total - known[0], entry, previous, label, onset))
        return histories
