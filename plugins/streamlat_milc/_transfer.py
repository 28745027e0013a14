"""The transfer stage (Amtrup, section 4.8)."""

from __future__ import annotations

import math

import attrs

from streamlat import Edge, LimitError, Stage
from streamlat.meaning import Term
from streamlat.packs import Pack

from ._meaning import Meaning


@attrs.frozen
class Transferred:
    """A value of the layer "transfers": a fragment, and its meaning in the target language."""

    source: Meaning
    term: Term | None
    """None if the fragment has no one meaning."""

    def _view_(self) -> dict[str, object]:
        label = self.term or " ".join(self.source.words)
        return {"label": label, "meaning": self.term, "source meaning": self.source.term}


def transfer(pack: Pack, term: Term | None) -> Term | None:
    """The term in the target language, or None if there is none or it is too deep."""
    try:
        return None if term is None else pack.transfer(term)
    except LimitError:
        return None


class Transfer(Stage):
    """Rewrites each fragment's meaning for the target language.

    If nobody looks at partial results, it waits until a fragment is final: most never are.
    """

    consumes = ("meanings",)
    produces = "transfers"

    def __init__(self) -> None:
        self._waiting: tuple[Edge, ...] = ()
        self._committed = -math.inf

    async def on_added(self, edge: Edge) -> None:
        if self.context.watched:
            await self._transfer(edge)
        else:
            self._set("_waiting", (*(e for e in self._waiting if e.live and e is not edge), edge))

    async def on_committed(self, time: float) -> None:
        if not self.context.watched:
            self._set("_committed", time)

    async def on_step(self, time: float) -> None:
        await self._catch_up(self._committed)

    async def on_end(self) -> None:
        await self._catch_up(math.inf)

    async def _catch_up(self, time: float) -> None:
        if ripe := [edge for edge in self._waiting if edge.live and edge.end <= time]:
            self._set("_waiting", tuple(edge for edge in self._waiting if edge not in ripe))
            for edge in ripe:
                await self._transfer(edge)

    def _set(self, name: str, value: object) -> None:
        self.undo(setattr, self, name, getattr(self, name))
        setattr(self, name, value)

    async def _transfer(self, edge: Edge) -> None:
        meaning: Meaning = edge.value
        self.count(tasks=1)
        term = transfer(self.context.pack, meaning.term)
        await self.add(Transferred(meaning, term), made_from=[edge])
