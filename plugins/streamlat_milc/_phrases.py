"""The partial parser: phrases from words, left to right (Amtrup, 4.6)."""

from __future__ import annotations

from streamlat import Edge
from streamlat.chart import Beam
from streamlat.packs import Reading
from streamlat.parse import Strategy

from ._analysis import END, Analysis, Leaf, Port
from ._parsing import Parsing


class Phrases(Parsing):
    """Parses with the pack's `phrases` grammar, and hands on its goals and what may be skipped.

    `beam` is how many nats an analysis may cost above the best of its span, `tasks` how many may
    end at one word, and `comma` the cost of reading across one.
    """

    consumes = ("words", "idioms", "slips")
    optional = ("idioms", "slips")
    produces = "phrases"
    _grammar_name = "phrases"
    _runs_to_the_end = True  # Phrases cost no more to find and translate than their words do.

    def __init__(
        self,
        *,
        strategy: Strategy = "left-corner",
        beam: float = 6.0,
        tasks: int = 200,
        comma: float = 1.2,
    ) -> None:
        super().__init__(strategy=strategy, beam=Beam(width=beam, tasks=tasks), comma=comma)
        self._skipped: list[tuple[Edge, Analysis]] = []

    async def on_added(self, edge: Edge) -> None:
        await super().on_added(edge)
        if edge.layer != "words":
            self._skipped += ((edge, a) for a in edge.value if self._grammar.is_skipped(a.category))

    async def on_step(self, time: float) -> None:
        skipped, self._skipped = self._skipped, []
        for edge, analysis in skipped:
            await self._report((edge,), [analysis])
        await super().on_step(time)

    def _offer_word(self, word: Edge, text: str, start: Port, end: Port, extra: float) -> None:
        super()._offer_word(word, text, start, end, extra)
        grammar, words = self._grammar, (word,)
        # A word that a stage has blanked out is passed over like a hesitation.
        blank = (Reading(category, None) for category in grammar.skips[:1])
        for reading in self._language.readings(text) if text else blank:
            category, cost = reading.category, reading.cost
            leaf = Leaf(word, words, reading, end.offset == END)
            self._parser.add(start, end, category, cost=cost + extra, value=leaf)
            if grammar.is_skipped(category):
                analysis = Analysis(
                    category, cost, cost, words, start, end, self._language, reading
                )
                self._skipped.append((word, analysis))
