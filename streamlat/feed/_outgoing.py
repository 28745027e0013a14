"""Text and lattices as the events that a live recognizer would have sent."""

from __future__ import annotations

from collections.abc import Iterator

from ..lattice import Lattice
from ..runtime._weights import Weights
from ._guesses import SECONDS_A_WORD
from ._lattices import depths, factors
from .dialects import Guess, Word

_SILENCE = "<sil>"


def events_of(content: str | Lattice) -> Iterator[Word | Guess]:
    """Text as guesses that grow by a word, or a lattice as its edges in order of their end."""
    if isinstance(content, Lattice):
        yield from _edges(content)
    else:
        words = content.split()
        yield from (Guess(" ".join(words[:count])) for count in range(1, len(words) + 1))


def _edges(lattice: Lattice) -> Iterator[Word]:
    timed = lattice.times if lattice.seconds else None
    times = timed or [depth * SECONDS_A_WORD for depth in depths(lattice)]
    weights = Weights()
    # A word message has one cost, which the server will scale as an acoustic one.
    whole, acoustic, language = (each / weights.acoustic for each in factors(lattice, weights))
    reached = {lattice.start}

    def edge(label: str | None, start: int, end: int, at: float, cost: float) -> Word:
        onset = max(times[start], 0.0)
        return Word(label or _SILENCE, onset, max(at, 0.0), cost, from_vertex=start, to_vertex=end)

    for start, end, label, cost, sound, grammar in sorted(lattice.arcs, key=lambda a: times[a[1]]):
        if start in reached:
            reached.add(end)
            yield edge(
                label, start, end, times[end], whole * cost + acoustic * sound + language * grammar
            )
    # A growing lattice ends at its latest vertices, so any other ends need an edge to a later one.
    latest = max(times[vertex] for vertex in reached)
    if lattice.finals != {vertex: 0.0 for vertex in reached if times[vertex] == latest}:
        for vertex in sorted(reached & lattice.finals.keys()):
            cost = lattice.finals[vertex] * (whole or language)
            yield edge(None, vertex, lattice.vertices, latest + 0.01, cost)
