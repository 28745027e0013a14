"""The stage that reports dialogue acts and times."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import attrs

from streamlat import Edge, Frame, Stage

from ._cues import cues_of
from ._dialogue import Memory, understand

NOTES = "frames"
# Whether a proposal awaits its answer. Being plain, this note reaches stages in other processes.
OFFERED = "frames.offered"
# A remark can change the reading of those near it, so fragments are read a passage at a time.
# After so many words, a passage ends with a written sentence, with a clause, or anywhere.
_WORDS_TO_SENTENCE, _WORDS_TO_CLAUSE, _MOST_WORDS = 30, 45, 70


class _Shown(NamedTuple):
    fragments: tuple[Edge, ...]
    before: Memory
    after: Memory
    edge: Edge


@attrs.frozen
class _State:
    memory: Memory
    """As it stands after the passages that are final."""
    fragments: tuple[Edge, ...] = ()
    """Those that follow these passages."""
    shown: tuple[_Shown, ...] = ()
    committed: float = 0.0


class Frames(Stage):
    """Says what an utterance does, and which times it speaks of.

    Only the passages that may still change are read again, so the work is linear in the input.
    """

    consumes = ("meanings",)
    produces = "frames"

    async def on_start(self) -> None:
        self._cues = cues_of(self.context.pack)
        self._before: Memory = (self.context.dialogue or {}).get(NOTES, Memory())
        self._state = _State(self._before)

    async def on_added(self, edge: Edge) -> None:
        kept = (old for old in self._state.fragments if old.live and old is not edge)
        self._become(attrs.evolve(self._state, fragments=(*kept, edge)))

    async def on_committed(self, time: float) -> None:
        self._become(attrs.evolve(self._state, committed=time))

    async def on_step(self, time: float) -> None:
        await self._read(everything=self.context.watched)

    async def on_end(self) -> None:
        memory = await self._read(everything=True)
        if (notes := self.context.dialogue) is None:
            return
        notes[NOTES] = memory.next_turn()
        notes[OFFERED] = bool(notes[NOTES].offers)
        if memory.appointment() != self._before.appointment():
            await self.add(Frame(details={"appointment": memory.appointment()}), made_from=())

    def _become(self, state: _State) -> None:
        self.undo(setattr, self, "_state", self._state)
        self._state = state

    async def _read(self, *, everything: bool) -> Memory:
        """Bring the frames up to date: those of the final passages, or all."""
        state = self._state
        rest = sorted((edge for edge in state.fragments if edge.live), key=_place)
        memory = final_memory = state.memory
        unsettled: list[Edge] = []
        shown: list[_Shown] = []
        stale = list(state.shown)
        while rest:
            length = _passage(rest)
            passage, rest = tuple(rest[: length or None]), rest[length:] if length else []
            final = bool(length) and not unsettled and passage[-1].end <= state.committed
            if not final:
                unsettled += passage
                if not everything:
                    continue
            current = await self._frame(passage, memory, stale)
            memory = current.after
            if final:
                final_memory = memory
            else:
                shown.append(current)
        for old in stale:
            if old.edge.live:
                await self.revoke(old.edge)
        new = _State(final_memory, tuple(unsettled), tuple(shown), state.committed)
        if new != state:
            self._become(new)
        return memory

    async def _frame(self, passage: tuple[Edge, ...], before: Memory, old: list[_Shown]) -> _Shown:
        """A passage's frame. If it is among the old ones, it is taken from there."""
        for place, shown in enumerate(old):
            if shown.fragments == passage and shown.before == before and shown.edge.live:
                return old.pop(place)
        meanings = [edge.value for edge in passage]
        frame, after = understand(meanings, self._cues, self.context.now, before)
        return _Shown(passage, before, after, await self.add(frame, made_from=passage))


def _place(edge: Edge) -> tuple[float, float]:
    return edge.start, edge.end


def _passage(fragments: Sequence[Edge]) -> int:
    """How many of the fragments make the first passage; 0 if it is still open."""
    words = 0
    for count, edge in enumerate(fragments, 1):
        meaning = edge.value
        words += len(meaning.words)
        if (
            words >= _MOST_WORDS
            or (words >= _WORDS_TO_CLAUSE and meaning.complete)
            or (words >= _WORDS_TO_SENTENCE and any(mark in meaning.punctuation for mark in ".!"))
        ):
            return count
    return 0
