"""Lattices as steps of time, whether they come whole or grow word by word."""

from __future__ import annotations

import bisect
import functools
import math
from collections.abc import Hashable, Iterator
from operator import itemgetter
from typing import TYPE_CHECKING

from .._errors import InputError, LimitError
from ..lattice import Lattice, spoken_word
from ..runtime._weights import Weights
from ._decoder import SECONDS, WORDS, Decoder, Pace
from ._paper import PaperDecoder
from ._plan import Plan
from ._steps import Step
from ._word import MAX_NAME, MAX_SECONDS, Word

if TYPE_CHECKING:
    from ..packs import Language

_ORIGIN = object()

# Short of time, the decoder sees only the arcs of paths that the recognizer's own costs put within
# so many nats of its best: the first figure at no effort, and the second more at nearly full.
_THIN, _THINNING = 6.0, 6.0


def _decoder(language: Language, plan: Plan, start: Hashable, pace: Pace) -> Decoder:
    kind = PaperDecoder if plan.time_mapping == "paper" else Decoder
    return kind(language, plan, start=start, pace=pace)


class WholeLattice:
    """A lattice that is all there. Iterating decodes it, a step at a time."""

    def __init__(self, lattice: Lattice, language: Language, plan: Plan) -> None:
        if max(map(len, {arc.word or "" for arc in lattice.arcs}), default=0) > MAX_NAME:
            raise LimitError(f"a word in a lattice may have {MAX_NAME} characters; split it")
        if lattice.times and max(map(abs, lattice.times)) > MAX_SECONDS:
            raise LimitError(f"a time may be at most {MAX_SECONDS:g}; give times in seconds")
        self._lattice = lattice
        self._factors = whole, _, rest = factors(lattice, plan.weights)
        self._finals: dict[Hashable, float] = {
            v: c * (whole or rest) for v, c in lattice.finals.items()
        }
        self.timed = bool(lattice.seconds)
        self._times = lattice.times if lattice.times and self.timed else depths(lattice)
        self.length = max(self._times)
        pace = SECONDS if self.timed else WORDS
        self.decoder = _decoder(language, plan, lattice.start, pace)

    def __iter__(self) -> Iterator[Step]:
        lattice, decoder, times = self._lattice, self.decoder, self._times
        arcs = lattice.arcs if self.timed else sorted(lattice.arcs, key=lambda a: times[a.end])
        whole, acoustic, language = self._factors
        steps, add = decoder.steps, decoder.add
        # By the recognizer's own costs: the best way to each vertex, and in a hurry from it.
        behind = [math.inf] * lattice.vertices
        behind[lattice.start] = 0.0
        ahead, limit = [0.0] * lattice.vertices, math.inf
        for start, end, word, cost, sound, grammar in arcs:
            if (total := behind[start]) == math.inf:
                continue
            cost = whole * cost + acoustic * sound + language * grammar
            total += cost
            if total + ahead[end] > limit:
                continue
            if total < behind[end]:
                behind[end] = total
            add(start, end, word, cost, times[start], times[end])
            while steps:
                yield steps.popleft()
                limit = math.inf
                if decoder.effort < 1:
                    ahead = self._ahead
                    limit = ahead[lattice.start] + _THIN + _THINNING * decoder.effort
        decoder.end(self._finals)
        yield from steps

    @functools.cached_property
    def _ahead(self) -> list[float]:
        whole, acoustic, language = self._factors
        ahead = [self._finals.get(vertex, math.inf) for vertex in range(self._lattice.vertices)]
        for start, end, _, cost, sound, grammar in reversed(self._lattice.arcs):
            total = whole * cost + acoustic * sound + language * grammar + ahead[end]
            if total < ahead[start]:
                ahead[start] = total
        return ahead


class GrowingLattice:
    """A lattice that arrives as words, in order of their end."""

    def __init__(self, language: Language, plan: Plan) -> None:
        self.decoder = _decoder(language, plan, _ORIGIN, SECONDS)
        self._scale = plan.weights.acoustic
        self._time = 0.0
        self._known: list[tuple[float, Hashable]] = [(0.0, _ORIGIN)]
        self._bridges: dict[Hashable, Hashable] = {}

    def add(self, word: Word) -> None:
        """Take a word, or refuse it and stay as before."""
        onset, at = float(word.start), float(word.end)
        start: Hashable = round(onset, 3) if word.from_vertex is None else (word.from_vertex,)
        end: Hashable = round(at, 3) if word.to_vertex is None else (word.to_vertex,)
        target = self.decoder.places.get(end)
        if at < self._time:
            raise InputError(
                f"the word ends at {at:g}, before an earlier one at {self._time:g}; "
                "send words in order of their end"
            )
        if start == end:
            raise InputError("the word starts and ends at one vertex; give it some length")
        if end in self._bridges or (target and (target.histories or at - target.time > 1e-3)):
            raise InputError(
                "the word ends at a vertex that is already past; send all words into a vertex "
                "together, before those that leave it"
            )
        if not self.decoder.knows(start):
            start = self._bridges.get(start) or self._bridge(start, onset, at)
        if not self.decoder.knows(end):
            self._known.append((at, end))
        self._time = at
        self.decoder.add(start, end, spoken_word(word.text), self._scale * word.cost, onset, at)

    def _bridge(self, start: Hashable, onset: float, at: float) -> Hashable:
        """Join a word that nothing leads to, as after a pause, to the nearest vertex."""
        known = self._known
        index = bisect.bisect_right(known, onset, key=itemgetter(0))
        near = [entry for entry in known[index - 1 : index + 1] if entry[0] < at] or known[:1]
        _, vertex = min(near, key=lambda entry: abs(entry[0] - onset))
        known.insert(index, (onset, vertex))
        self._bridges[start] = vertex
        return vertex


def depths(lattice: Lattice) -> list[float]:
    """Time in words, for a lattice that has none in seconds: the longest way to each vertex."""
    depths = [0.0] * lattice.vertices
    for arc in lattice.arcs:
        depths[arc.end] = max(depths[arc.end], depths[arc.start] + (arc.word is not None))
    return depths


def factors(lattice: Lattice, weights: Weights) -> tuple[float, float, float]:
    """The weights of an arc's whole cost, of its acoustic part and of its other part."""
    if not any(arc.acoustic for arc in lattice.arcs):
        return 1.0, 0.0, 0.0
    # A file that states its scale knows best what its acoustics are worth.
    stated = lattice.lm_scale or 0.0
    return 0.0, 1 / stated if stated > 1 else weights.acoustic, weights.recognizer
