"""Whether a date exists, as evidence for the choice between words."""

from __future__ import annotations

import calendar
from collections.abc import Iterable, Iterator, Sequence

from streamlat import Edge, Stage
from streamlat.meaning import Term
from streamlat_milc import Meaning

_LEAP_YEAR = 2000


class Dates(Stage):
    """Where a meaning names a day that its month does not have, the day's rivals gain `bonus`."""

    consumes = ("words", "meanings")

    def __init__(self, *, bonus: float = 6.0) -> None:
        self._bonus = bonus
        self._doubted: tuple[Edge, ...] = ()

    async def on_added(self, edge: Edge) -> None:
        if edge.layer == "words":
            await self._favour([edge], self._doubted)
            return
        for place in _impossible_days(edge.value):
            if (day := edge.words()[place]) not in self._doubted:
                heard = [w for w in self.chart.edges("words") if not _rivals(w, self._doubted)]
                await self._favour(heard, [day])
                self._doubt((*self._doubted, day))

    async def on_committed(self, time: float) -> None:
        if self._doubted:
            self._doubt(tuple(day for day in self._doubted if day.end > time))

    def _doubt(self, days: tuple[Edge, ...]) -> None:
        self.undo(setattr, self, "_doubted", self._doubted)
        self._doubted = days

    async def _favour(self, words: Iterable[Edge], days: Sequence[Edge]) -> None:
        # A parser keeps only its best derivation, and builds another only for a bonus.
        for word in words:
            if _rivals(word, days):
                await self.inhibit(word, -self._bonus)


def _rivals(word: Edge, days: Sequence[Edge]) -> bool:
    """Whether the word was heard in the place of one of these days."""
    return any(
        word.value != day.value and word.start < (day.start + day.end) / 2 < word.end
        for day in days
    )


def _impossible_days(meaning: Meaning) -> Iterator[int]:
    """The places of the words that name a day which its month does not have."""
    for date, first, last in meaning.parts:
        if not isinstance(month := date.get("month"), int) or not 1 <= month <= 12:
            continue
        day = date.get("day")
        number = day.get("value") if isinstance(day, Term) else None
        if isinstance(number, int) and number > calendar.monthrange(_LEAP_YEAR, month)[1]:
            inside = (part for part in meaning.parts if first <= part.first and part.last <= last)
            yield from (part.first for part in inside if part.term == day)
