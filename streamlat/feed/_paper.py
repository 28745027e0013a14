"""Time mapping as Amtrup and Weber published it, with a score for each frame."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any

from ._decoder import Decoder


class PaperDecoder(Decoder):
    """Decodes the arcs that the hyperedges imply, which are more and cheaper than the real ones."""

    def __init__(self, *args: Any, **options: Any) -> None:
        from ..lattice import Arc, TimeMapper

        super().__init__(*args, **options)
        self._numbers: dict[Hashable, int] = {}
        self._names: list[Hashable] = []
        self._times: list[float] = []
        self._mapper = TimeMapper(self._times)
        self._arc = Arc
        self._pending: list[Arc] = []

    def knows(self, vertex: Hashable) -> bool:
        return vertex in self._numbers or super().knows(vertex)

    def add(
        self, start: Hashable, end: Hashable, word: str | None, cost: float, onset: float, at: float
    ) -> None:
        first, last = self._number(start, onset), self._number(end, at)
        if self._pending and self._pending[0].end != last:
            self._flush()
        self._pending.append(self._arc(first, last, word, cost))

    def end(self, finals: Mapping[Hashable, float] | None = None) -> None:
        self._flush()
        super().end(finals)

    def _number(self, vertex: Hashable, time: float) -> int:
        if vertex not in self._numbers:
            self._numbers[vertex] = len(self._names)
            self._names.append(vertex)
            self._times.append(time)
        return self._numbers[vertex]

    def _flush(self) -> None:
        arcs, self._pending = self._pending, []
        names, times = self._names, self._times
        for start, end, word, cost, _, _ in self._mapper.step(arcs):
            super().add(names[start], names[end], word, cost, times[start], times[end])
