"""Self-corrections: offer the parsers a bridge over words that the speaker took back.

After Kasper et al., 4.2. A bridge is only an offer, at a cost. The grammar decides whether the
sentence is better with the words or without them.
"""

from __future__ import annotations

import functools

from streamlat import Edge, Stage
from streamlat.chart import Member, Vertex
from streamlat.packs import Reading

from ._alignment import LONGEST_SLIP, Aligner
from ._analysis import END, Analysis, Port
from ._junctions import SENTENCE_ENDS, assign, members_of, replace, undo_of

# Bridges over one path. More come only from a word said over and over, and swamp the parsers.
_MOST_BRIDGES = 16

_aligner = functools.lru_cache(maxsize=8)(Aligner)


class Slips(Stage):
    """Finds self-corrections along the recognizer's best path, with the pack's `slips` grammar."""

    consumes = ("words",)
    produces = "slips"
    transient = True

    def __init__(self) -> None:
        self._ways: dict[Vertex, tuple[Member, Edge]] = {}
        self._seen: dict[tuple[Edge, ...], float] = {}
        self._offered: dict[tuple[Edge, ...], float] = {}

    async def on_start(self) -> None:
        self._language = self.context.pack.source
        self._aligner = _aligner(self._language)
        self._skipped = self._language.grammar("phrases").skips
        self._undo = undo_of(self)

    async def on_added(self, edge: Edge) -> None:
        for member in members_of(edge):
            known = self._ways.get(member.end)
            if known is None or member.detour < known[0].detour:
                assign(self._undo, self._ways, member.end, (member, edge))

    async def on_changed(self, edge: Edge) -> None:
        await self.on_added(edge)

    async def on_committed(self, time: float) -> None:
        ways = {vertex: way for vertex, way in self._ways.items() if way[1].start >= time}
        replace(self._undo, self, "_ways", ways)
        for name in ("_seen", "_offered"):
            kept = {words: c for words, c in getattr(self, name).items() if words[0].end > time}
            replace(self._undo, self, name, kept)

    async def on_step(self, time: float) -> None:
        if not self._skipped or not self.frontier or self.context.effort < 0.5:
            return
        path = self._best_path()
        reach = 2 * LONGEST_SLIP + self._aligner.longest_editing
        for end in range(2, len(path) + 1):
            if (key := tuple(path[max(0, end - 3) : end])) in self._seen:
                continue
            assign(self._undo, self._seen, key, 0.0)
            if sum(map(set(path).issuperset, self._offered)) >= _MOST_BRIDGES:
                continue
            words = path[max(0, end - reach) : end]
            while any(SENTENCE_ENDS & {*word.punctuation} for word in words[:-1]):
                del words[0]
            traits = [self._aligner.traits(str(word.value)) for word in words]
            for first, last, cost in self._aligner.slips(traits):
                await self._offer(tuple(words[first:last]), cost)

    def _best_path(self) -> list[Edge]:
        words = []
        vertex = min(self.frontier, key=self.frontier.__getitem__)
        while way := self._ways.get(vertex):
            vertex = way[0].start
            words.append(way[1])
        return words[::-1]

    async def _offer(self, words: tuple[Edge, ...], cost: float) -> None:
        if cost >= self._offered.get(words, cost + 1):
            return
        assign(self._undo, self._offered, words, cost)
        start, end, category = Port(words[0], 0), Port(words[-1], END), self._skipped[0]
        reading = Reading(category, None, cost)
        analysis = Analysis(category, cost, cost, words, start, end, self._language, reading, True)
        await self.add((analysis,), made_from=words, cost=cost)
