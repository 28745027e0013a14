"""Turn the arcs of a lattice, in order of their end, into steps of time.

The steps depend on the arcs alone, never on when they came. So a file, a playback and a socket
give the same result.
"""

from __future__ import annotations

import itertools
import math
from collections import deque
from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, NamedTuple

from ._admission import Admission
from ._plan import Plan
from ._steps import Step
from ._trellis import History, Label, Node, Place, Trellis

if TYPE_CHECKING:
    from ..packs import Language


class Pace(NamedTuple):
    """The lengths of time that the decoder works with, in the input's own unit."""

    step: float
    lag: float
    """A word enters the chart when the best path has gone this far beyond it."""
    window: float
    """The best path so far is sought among those that end this near to the present."""


SECONDS = Pace(step=0.25, lag=0.2, window=0.3)
WORDS = Pace(step=1.0, lag=1.0, window=0.0)

# New hyperedges that one step may bring, besides those on the paths already begun.
_WORDS_A_STEP = 8
# An n-best search gives up after so many paths for each step's length of speech.
_PATHS_A_STEP = 1


class Decoder:
    """Give it arcs with `add` and take `steps` as they fill. `start` names the first vertex."""

    def __init__(self, language: Language, plan: Plan, *, start: Hashable, pace: Pace) -> None:
        self.steps: deque[Step] = deque()
        self._language = language
        self._weights = weights = plan.weights
        self._search = plan.search
        self._pace = pace
        self._trellis = Trellis(language.ngram, weights)
        self._admission = Admission(merge=plan.time_mapping != "off")
        self.places: dict[Hashable, Place] = {start: self._trellis.start}
        self._recent: deque[Place] = deque([self._trellis.start])
        self._labels: dict[str | None, tuple[Label, ...]] = {None: ()}
        self._due = 0.0
        self._begins: float | None = None
        self.effort = 1.0
        self._unbranched = plan.search == "incremental"

    def narrow(self, effort: float) -> None:
        """Go on with this share of the usual beams."""
        self.effort = effort
        self._trellis.narrow(max(effort, 0.5))  # Less loses words, and saves no time.

    def knows(self, vertex: Hashable) -> bool:
        """Whether some path leads to the vertex."""
        return vertex in self.places

    def add(
        self, start: Hashable, end: Hashable, word: str | None, cost: float, onset: float, at: float
    ) -> None:
        """An arc from a known vertex, with its scaled cost. It begins at `onset` and ends `at`."""
        source, recent = self.places[start], self._recent
        if self._unbranched:
            self._unbranched = source is recent[-1] and end not in self.places
        if self._begins is None:
            self._begins = onset
        if at > self._due:
            if not self._unbranched and self._search == "incremental":
                self._step()
            self._due = math.ceil(at / self._pace.step) * self._pace.step
        if (target := self.places.get(end)) is None:
            target = self.places[end] = Place(at)
            recent.append(target)
        if (labels := self._labels.get(word)) is None:
            tokens = self._language.tokens(word or "")
            labels = self._labels[word] = tuple((t.text, t.punctuation) for t in tokens)
        if len(labels) > 1:
            source, onset = self._spell_out(source, labels[:-1], onset, at)
        self._trellis.extend(source, target, labels[-1] if labels else None, cost, onset)
        if self._unbranched and labels:
            # With nothing to choose from there is nothing to wait for.
            self._emit(at, _behind(self._trellis.peek(target)), math.inf)

    def end(self, finals: Mapping[Hashable, float] | None = None) -> None:
        """Take the last step. Paths end at `finals`, or else at the latest vertices."""
        time = self._recent[-1].time
        stops = [(self.places[v], cost) for v, cost in (finals or {}).items() if v in self.places]
        stops = stops or [(place, 0.0) for place in self._recent if place.time == time]
        model, scale = self._trellis.model, self._weights.ngram
        histories = [
            (total + cost + scale * model.end(state), state, node)
            for place, cost in stops
            for total, state, node in self._trellis.close(place)
        ]
        self._emit(time, _behind(histories), math.inf, last=True)

    def _spell_out(
        self, source: Place, labels: tuple[Label, ...], onset: float, at: float
    ) -> tuple[Place, float]:
        """Give each word of a label but the last an arc and an equal share of the time."""
        share = (at - onset) / (len(labels) + 1)
        for label in labels:
            between = Place(max(onset + share, source.time))
            self._trellis.extend(source, between, label, 0.0, onset)
            source, onset = between, between.time
        return source, onset

    def _step(self) -> None:
        recent, pace = self._recent, self._pace
        latest = recent[-1]
        while recent[0].time < latest.time - pace.window:
            recent.popleft()
        # Paths of different lengths compare by how far they are from the mean cost of a second.
        spoken = latest.time - (self._begins or 0.0)
        rate = min(p.best for p in recent if p.time == latest.time) / spoken if spoken > 0 else 0.0
        place = min(recent, key=lambda place: place.best - rate * place.time)
        histories = self._trellis.close(place)
        self._emit(max(self._due, latest.time), _behind(histories), latest.time - pace.lag)

    def _emit(
        self, time: float, ends: list[tuple[float, Node]], horizon: float, *, last: bool = False
    ) -> None:
        steps = 1 + last if self._search == "incremental" else math.ceil(time / self._pace.step)
        singly = self._search == "n-best"
        paths = self._admission.admit(
            ends,
            horizon=horizon,
            beam=self._weights.beam * self.effort * (2 if singly else 1),
            most=_WORDS_A_STEP * max(1, steps),
            singly=singly,
        )
        for words, frontier in itertools.islice(paths, max(1, steps * _PATHS_A_STEP)):
            self.steps.append(Step(time, words, frontier, last))


def _behind(histories: list[History]) -> list[tuple[float, Node]]:
    best = min(total for total, _, _ in histories)
    return [(total - best, node) for total, _, node in histories]
