"""The utterance integrator: clauses from phrases, outward from the verb (Amtrup, 4.7)."""

from __future__ import annotations

import functools

from streamlat import Edge
from streamlat.chart import Beam
from streamlat.fs import FeatureStructure
from streamlat.parse import Strategy

from ._analysis import Analysis
from ._junctions import assign, replace
from ._parsing import Parsing


class Clauses(Parsing):
    """Parses with the pack's `clauses` grammar. The options are those of `Phrases`.

    A reading whose feature `prefix` names a separated part waits until a word of the type `prefix`
    supplies it. Else a verb would grow a clause for each of the dozens of prefixes that it takes.
    """

    consumes = ("words", "phrases", "joins")
    optional = ("joins",)
    produces = "clauses"
    _grammar_name = "clauses"
    _looks_up_words = False

    def __init__(
        self,
        *,
        strategy: Strategy = "island",
        beam: float = 6.0,
        tasks: int = 300,
        comma: float = 0.5,
    ) -> None:
        super().__init__(strategy=strategy, beam=Beam(width=beam, tasks=tasks), comma=comma)
        self._waiting: dict[str, tuple[tuple[Edge, Analysis, float], ...]] = {}
        self._supplied: dict[str, float] = {}

    async def on_committed(self, time: float) -> None:
        await super().on_committed(time)
        waiting = {
            prefix: tuple(leaf for leaf in leaves if leaf[0].end > time)
            for prefix, leaves in self._waiting.items()
        }
        replace(self._undo, self, "_waiting", waiting)

    def _offer_analysis(self, edge: Edge, analysis: Analysis, extra: float) -> None:
        prefix, supplies = _prefix_of(analysis.category)
        if supplies:
            latest = max(edge.end, self._supplied.get(prefix, 0.0))
            assign(self._undo, self._supplied, prefix, latest)
            for leaf in self._waiting.get(prefix, ()):
                super()._offer_analysis(*leaf)
            assign(self._undo, self._waiting, prefix, ())
        elif prefix and self._supplied.get(prefix, 0.0) <= edge.start:
            leaves = (*self._waiting.get(prefix, ()), (edge, analysis, extra))
            assign(self._undo, self._waiting, prefix, leaves)
            return
        super()._offer_analysis(edge, analysis, extra)


@functools.lru_cache(maxsize=8192)
def _prefix_of(category: FeatureStructure) -> tuple[str, bool]:
    """The separated part that a category names, and whether it is that part."""
    feature = category.get("prefix")
    prefix = feature.value if feature is not None else None
    return (prefix, category.type == "prefix") if isinstance(prefix, str) else ("", False)
