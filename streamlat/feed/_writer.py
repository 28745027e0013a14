"""Write steps of time into the layer of words, and take them back when the input is revised."""

from __future__ import annotations

import itertools
import operator
from collections.abc import Sequence

from ..chart import Advanced, Edge
from ..runtime._run import Run
from ._steps import Step


class Writer:
    """The feed's side of one run. Call it only while the run is being driven."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._edges: dict[int, Edge] = {}

    async def write(self, step: Step) -> None:
        """Take one step through all the stages."""
        run = self._run
        run.begin_step()
        committed = run.layers.committed
        for key, word, punctuation, members, cost in step.words:
            if (edge := self._edges.get(key)) is None:
                if max(member.onset for member in members) >= committed:
                    self._edges[key] = run.words.add_word(word, members, cost, punctuation)
                    run.layers.journal.record(self._edges.pop, key)
            elif edge.end > committed:
                run.words.extend_word(edge, members, cost)
        await run.end_step(Advanced(step.time, step.frontier, step.last))

    async def rewind(self, step: int, coming: Sequence[Step]) -> None:
        """Undo this step and the later ones. The words of `coming` may keep their edges."""
        words = {word.key: word.word for later in coming for word in later.words}
        await self._run.rewind(step, words.values())


def shared(old: Sequence[object], new: Sequence[object]) -> int:
    """How many steps, or words, two readings of an utterance begin with in common."""
    differing = itertools.compress(itertools.count(), map(operator.ne, old, new))
    return next(differing, min(len(old), len(new)))
