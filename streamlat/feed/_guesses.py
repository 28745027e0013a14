"""Guesses and growing lattices as word graphs, and when each is due."""

from __future__ import annotations

import bisect
from collections.abc import Hashable, Sequence

from ..lattice import Arc, Lattice, build, spoken_word
from ._word import Word
from .dialects import Alternative, Guess

# Where an input has no times, playback takes this long for each word.
SECONDS_A_WORD = 0.35


def content_of(guess: Guess) -> str | Sequence[Word] | Lattice:
    """A guess in the form that `Utterance.revise` takes."""
    if guess.lattice is not None:
        return guess.lattice
    best, *others = guess.alternatives
    return tree_of(guess.alternatives) if others else best.words or best.text


def tree_of(alternatives: Sequence[Alternative], id: str = "") -> Lattice:
    """Alternatives, best first, as a tree of prefixes. Each pays where it leaves a better one."""
    timed = all(each.words or not each.text for each in alternatives)
    children: dict[tuple[int, str | None], int] = {}
    arcs: list[Arc] = []
    paid, times, stops = [alternatives[0].cost], {0: 0.0}, []
    for each in alternatives:
        here = 0
        untimed = (Word(label, 0, 0) for label in each.text.split())
        for word in each.words if timed else untimed:
            if (label := spoken_word(word.text)) is None:
                continue
            if (here, label) not in children:
                child = children[here, label] = len(paid)
                arcs.append(Arc(here, child, label, each.cost - paid[here]))
                paid.append(each.cost)
                times[0] = word.start if child == 1 else min(times[0], word.start)
                times[child] = max(word.end, times[here])
            here = children[here, label]
        stops.append((here, each.cost - paid[here]))
    end = len(paid)
    arcs += [Arc(here, end, None, cost) for here, cost in stops]
    times[end] = max(times.values())
    return build(arcs, id=id, start=0, finals={end: 0.0}, times=times)


def lattice_of(words: Sequence[Word], id: str = "") -> Lattice:
    """The lattice that these words grow. One that nothing leads to joins the vertex before it."""
    numbers: dict[Hashable, int] = {}
    times = [min(word.start for word in words)]
    arcs = []
    for word in sorted(words, key=lambda word: word.end):
        start = round(word.start, 3) if word.from_vertex is None else (word.from_vertex,)
        end = round(word.end, 3) if word.to_vertex is None else (word.to_vertex,)
        source = numbers.setdefault(start, bisect.bisect_right(times, word.start) - 1)
        if (target := numbers.setdefault(end, len(times))) == len(times):
            times.append(word.end)
        if source != target:
            arcs.append(Arc(source, target, spoken_word(word.text), word.cost, word.cost))
    return build(arcs, id=id, start=0, times=dict(enumerate(times)))


class Timetable:
    """Tells when each event of one utterance is due, in seconds after its first word began."""

    def __init__(self) -> None:
        self._due = 0.0
        self._origin: float | None = None

    def due(self, event: Word | Guess) -> float:
        if words := (event,) if isinstance(event, Word) else event.alternatives[0].words:
            self._origin = words[0].start if self._origin is None else self._origin
            self._due = max(self._due, words[-1].end - self._origin)
        elif isinstance(event, Guess):
            self._due = max(self._due, len(event.alternatives[0].text.split()) * SECONDS_A_WORD)
        return self._due
