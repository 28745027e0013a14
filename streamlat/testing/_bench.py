"""Run one stage on a few words, with what it needs before it."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import attrs

from .._errors import UsageError
from ..chart import Added, Edge, Event, Kept, Restored, Revoked
from ..feed._word import Word
from ..packs import Pack, load_pack
from ..runtime._pipeline import WORDS, Pipeline
from ..runtime._spec import StageSpec, load_node, spec_of, specs_of
from ..runtime._stage import Stage
from ..session._clock import Pacer, VirtualClock, run_now
from ..session._interpreter import DEFAULT_PACK, Interpreter, Now
from ..session._result import Partial, Result
from ..session._utterance import Content, Utterance

AnyStage = StageSpec | type[Stage] | str
AnyPack = Pack | str | os.PathLike[str]

# So that a test gives the same on every day.
NOW = "2027-03-03T08:00"


@attrs.frozen(kw_only=True)
class Outcome:
    """What a stage did in one utterance."""

    edges: list[Edge]
    """Those of its edges that were not revoked, in spoken order."""
    events: list[tuple[float, Event]]
    """All that it sent, each with the virtual clock's time in seconds."""
    partials: list[Partial]
    result: Result
    _by_stage: Mapping[str, list[Edge]] = attrs.field(repr=False)

    @property
    def values(self) -> list[Any]:
        """The values of `edges`."""
        return [edge.value for edge in self.edges]


class Recorder:
    """Follows the chart as a listener does, by the events alone."""

    def __init__(self, utterance: Utterance, stage: str) -> None:
        self.clock = VirtualClock()
        self.partials: list[Partial] = []
        self._stage = stage
        self._live: dict[str, dict[Edge, None]] = {}
        self._events: list[tuple[float, Event]] = []
        utterance.listen(self._hear)

    def _hear(self, stage: str, event: Event) -> None:
        if stage == self._stage:
            self._events.append((self.clock.now(), event))
        if isinstance(event, Added | Kept | Restored):
            self._live.setdefault(stage, {})[event.edge] = None
        elif isinstance(event, Revoked):
            self._live[stage].pop(event.edge, None)

    def outcome(self, result: Result) -> Outcome:
        by_stage = {
            stage: sorted(edges, key=lambda edge: (edge.start, edge.end))
            for stage, edges in self._live.items()
        }
        return Outcome(
            edges=by_stage.get(self._stage, []),
            events=self._events,
            partials=self.partials,
            result=result,
            by_stage=by_stage,
        )


class Bench:
    """A stage in a pipeline: after `stages`, and among the pack's own if it needs their layers."""

    def __init__(
        self,
        stage: AnyStage,
        options: Mapping[str, Any] | None,
        stages: Iterable[AnyStage],
        pack: AnyPack,
        now: Now,
        dialogue: Iterable[str] | None,
    ) -> None:
        if isinstance(dialogue, str):
            raise UsageError(f"`dialogue` takes a list of earlier turns: write [{dialogue!r}]")
        self._turns = None if dialogue is None else list(dialogue)
        spec = spec_of(stage)
        spec = attrs.evolve(spec, options={**spec.options, **(options or {})})
        node, others = load_node(spec), specs_of(stages)
        self.name = node.name
        self.writes = bool(node.kind.produces)
        self._pack = load_pack(pack)
        nodes = [*map(load_node, others), node]
        self.tested = [n.name for n in nodes]
        makers = [n.kind for n in nodes if n.kind.produces not in n.kind.consumes]
        made = {WORDS, *(kind.produces for kind in makers)}
        needed = {layer for n in nodes for layer in {*n.kind.consumes} - {*n.kind.optional}}
        self._specs = [*others, spec]
        if needed - made:
            own = {n.name: s for n, s in zip(nodes, self._specs, strict=True)}
            usual = [load_node(StageSpec(name)) for name in self._pack.stages]
            kept = [n.name for n in usual if n.name in own or n.kind.produces not in made]
            self._specs = [own.pop(name, StageSpec(name)) for name in kept]
            self._specs += own.values()
        self._interpreter = Interpreter(self._pack, pipeline=Pipeline(self._specs), now=now)

    async def utterance(self, *, watched: bool = True) -> Utterance:
        """A new utterance. If there are earlier turns, it has a dialogue of its own."""
        notes: dict[str, Any] | None = None if self._turns is None else {}
        for turn in self._turns or ():
            async with self._interpreter.utterance(dialogue=notes, partials=False) as earlier:
                await earlier._whole(turn)
        return self._interpreter.utterance(dialogue=notes, partials=watched)

    async def whole(self, guess: Content, *, watched: bool = True) -> Outcome:
        """Play one input, a step at a time."""
        async with await self.utterance(watched=watched) as utterance:
            recorder = Recorder(utterance, self.name)
            async for message in utterance._stepwise(guess, Pacer(1, recorder.clock)):
                if isinstance(message, Partial):
                    recorder.partials.append(message)
        assert isinstance(message, Result)
        return recorder.outcome(message)

    async def revised(self, guesses: Sequence[Content]) -> Outcome:
        """Play each guess in place of the one before it, a second later."""
        async with await self.utterance() as utterance:
            recorder = Recorder(utterance, self.name)
            for second, guess in enumerate(guesses, 1):
                await recorder.clock.sleep_until(second)
                if partial := await utterance.revise(guess):
                    recorder.partials.append(partial)
            return recorder.outcome(await utterance.end())

    async def grown(self, words: Iterable[Word], *, watched: bool = True) -> Outcome:
        """Play the edges of a growing lattice."""
        async with await self.utterance(watched=watched) as utterance:
            recorder = Recorder(utterance, self.name)
            for word in words:
                await utterance.add(word)
            return recorder.outcome(await utterance.end())


def run_stage(
    stage: AnyStage,
    *guesses: Content,
    options: Mapping[str, Any] | None = None,
    stages: Iterable[AnyStage] = (),
    pack: AnyPack = DEFAULT_PACK,
    now: Now = NOW,
    dialogue: Iterable[str] | None = None,
) -> Outcome:
    """Run a stage on text, timed words or a lattice, on a virtual clock, so without waiting.

    One input is played at the pace of speech. Of several, each revises the one before it, a second
    later. `stages` run with it, and so do the pack's own if it consumes a layer that is missing.
    With `dialogue`, the input is a turn that follows these.
    """
    if not guesses:
        raise UsageError('give the words to run it on: run_stage(stage, "some words")')
    bench = Bench(stage, options, stages, pack, now, dialogue)
    return run_now(lambda: bench.revised(guesses) if guesses[1:] else bench.whole(guesses[0]))
