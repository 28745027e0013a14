"""The transfer stage (Amtrup, section 4.8)."""

from __future__ import annotations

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


def transfer(pack: Pack, term: Term | None) -> Term | None:
    """The term in the target language, or None if there is none or it is too deep."""
    try:
        return None if term is None else pack.transfer(term)
    except LimitError:
        return None


class Transfer(Stage):
    """Rewrites each fragment's meaning for the target language."""

    consumes = ("meanings",)
    produces = "transfers"

    async def on_added(self, edge: Edge) -> None:
        meaning: Meaning = edge.value
        self.count(tasks=1)
        term = transfer(self.context.pack, meaning.term)
        await self.add(Transferred(meaning, term), made_from=[edge])
