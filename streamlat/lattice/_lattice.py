"""The word graph that every reader makes and every algorithm takes."""

from __future__ import annotations

import functools
import operator
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import attrs

from .._errors import UsageError

MAX_ARCS = 2_000_000
"""The most arcs that an algorithm may make of a lattice."""


class Arc(NamedTuple):
    """One word hypothesis between two vertices. Costs are negative natural logarithms.

    It is a tuple because readers make hundreds of thousands a second.
    """

    start: int
    end: int
    word: str | None
    """None for silence, noise and sentence marks."""
    cost: float = 0.0
    """All the evidence, under the file's own scales."""
    acoustic: float = 0.0
    """The unscaled acoustic cost, or 0."""
    language: float = 0.0
    """The recognizer's other evidence, unscaled: its language model, else its posterior."""


def _by_end(arcs: Iterable[Arc]) -> tuple[Arc, ...]:
    return tuple(sorted(arcs, key=operator.itemgetter(1)))


def _frozen(times: Sequence[float] | None) -> Sequence[float] | None:
    return None if times is None else tuple(times)


@attrs.frozen(repr=False)
class Lattice:
    """An acyclic word graph, whose vertices are numbered from 0 so that every arc leads upwards.

    `arcs` are kept in order of their end, and otherwise as given. `finals` holds the cost of
    stopping at each final vertex. `times` has the seconds of each vertex, and never falls.
    Dead ends are allowed. `build` makes a lattice from vertices in any order.
    """

    id: str
    arcs: tuple[Arc, ...] = attrs.field(converter=_by_end)
    start: int
    finals: Mapping[int, float] = attrs.field(hash=False)
    times: Sequence[float] | None = attrs.field(default=None, converter=_frozen)
    lm_scale: float | None = attrs.field(default=None, kw_only=True)
    """The weight of `Arc.language` in `Arc.cost`, where the file states one."""

    def __attrs_post_init__(self) -> None:
        for arc in self.arcs:
            if not 0 <= arc[0] < arc[1]:
                raise UsageError(
                    f"{arc} does not lead to a higher vertex; use streamlat.lattice.build, "
                    "which numbers the vertices"
                )
        if min((self.start, *self.finals)) < 0:
            raise UsageError("vertices are numbered from 0")
        if (times := self.times) is not None:
            if len(times) < self.vertices:
                raise UsageError(f"there are {self.vertices} vertices but {len(times)} times")
            if any(map(operator.gt, times, times[1:])):
                raise UsageError("times must not fall; use streamlat.lattice.build")

    @classmethod
    def from_words(cls, words: Iterable[str], *, id: str = "") -> Lattice:
        """The lattice whose one path has these words."""
        arcs = [Arc(i, i + 1, word) for i, word in enumerate(words)]
        return cls(id, arcs, 0, {len(arcs): 0.0})

    @functools.cached_property
    def vertices(self) -> int:
        """How many vertices there are."""
        last = max((self.start, *self.finals, self.arcs[-1].end if self.arcs else 0))
        return max(last + 1, len(self.times or ()))

    @property
    def seconds(self) -> float | None:
        """How long the utterance lasts, if the lattice is timed."""
        return None if self.times is None else self.times[-1] - self.times[self.start]

    @property
    def _clock(self) -> Sequence[float]:
        """`times`, or for a lattice that has none, each vertex's number."""
        return range(self.vertices) if self.times is None else self.times

    def leaving(self) -> list[list[Arc]]:
        """For each vertex, the arcs that start there."""
        table: list[list[Arc]] = [[] for _ in range(self.vertices)]
        for arc in self.arcs:
            table[arc[0]].append(arc)
        return table

    def entering(self) -> list[list[Arc]]:
        """For each vertex, the arcs that end there."""
        table: list[list[Arc]] = [[] for _ in range(self.vertices)]
        for arc in self.arcs:
            table[arc[1]].append(arc)
        return table

    def _repr_svg_(self) -> str:
        """The drawing that a notebook shows."""
        from ._draw import draw

        return draw(self)

    def __repr__(self) -> str:
        return f"<Lattice {self.id!r}: {self.vertices} vertices, {len(self.arcs)} arcs>"
