"""One utterance's pass through a pipeline, a step of time after another.

All stages finish a step before any begins the next. So no stage ever sees an edge that is ahead of
it, and the result does not depend on who runs first.
"""

from __future__ import annotations

import contextlib
from collections.abc import Awaitable, Callable, Iterable, Iterator, Sequence
from typing import TypeVar

import anyio

from .._errors import StageError, UsageError
from ..chart import LayeredChart
from ..chart._chart import Layers
from ..chart._events import Advanced, Committed, Ended, Event, Rewound, TimeEvent
from ._actor import Actor, Channel, Sender
from ._context import Context
from ._pipeline import FEED, WORDS, Pipeline
from ._scheduler import Scheduler, blame
from ._stage import Stage, make_stage

T = TypeVar("T")
Listener = Callable[[str, Event], object]

# Steps that feedback may go on for once the input has ended.
MAX_ECHOES = 1000


class Run:
    """The stages and the chart of one utterance. Steps are taken inside `drive`."""

    def __init__(
        self,
        pipeline: Pipeline,
        context: Context,
        *,
        undo_depth: int,
        listeners: Sequence[Listener] = (),
    ) -> None:
        self.layers = Layers(undo_depth)
        self.words = self.layers.add(WORDS, FEED)
        self.actors: list[Actor] = []
        self._scheduler = Scheduler()
        self._feed = Sender(self.words)
        self._advanced = Advanced(0.0, {})
        self._signals: list[TimeEvent] = []
        self._started: list[Actor] = []
        for node in pipeline._nodes.values():
            with _blaming(node.name):
                stage = make_stage(node.kind, node.options)
            layer = self.layers.add(stage.produces or "", node.name, transient=stage.transient)
            shared = self.layers, context, self._scheduler, pipeline._codecs
            self.actors.append(node.actor(stage, layer, *shared))
        self._connect(pipeline, listeners)
        last_writers = {name: pipeline._last_writer(c) for name, c in pipeline._writers.items()}
        self.outputs = {name: self.layers.by_stage[stage] for name, stage in last_writers.items()}

    def _connect(self, pipeline: Pipeline, listeners: Sequence[Listener]) -> None:
        senders = {sender.layer.stage: sender for sender in (self._feed, *self.actors)}
        for actor, node in zip(self.actors, pipeline._nodes.values(), strict=True):
            visible = {actor.layer.name: actor.layer} if actor.layer.name else {}
            for source, feedback in node.inputs:
                channel = Channel(source, feedback=feedback)
                actor.inputs.append(channel)
                actor.readable.add(source)
                senders[source].outputs.append(channel)
                visible[senders[source].layer.name] = senders[source].layer
            # The feed tells the time to a stage that has feedback for its only input.
            awaited = [source for source, feedback in node.inputs if not feedback] or [FEED]
            actor.senders = actor.missing = len(awaited)
            for source in awaited:
                senders[source].receivers.append(actor)
            actor.chart = LayeredChart(visible)
        for name, sender in senders.items():
            sender.listeners = [_named(listener, name) for listener in listeners]
        self._feedback = [c for actor in self.actors for c in actor.inputs if c.feedback]

    async def start(self) -> None:
        for actor in self.actors:
            self._started.append(actor)
            try:
                with _blaming(actor.name):
                    await actor.start()
            except StageError as error:
                if isinstance(cause := error.__cause__, UsageError):  # it would fail each utterance
                    raise UsageError(f"the stage {actor.name!r} cannot start: {cause}") from cause
                raise

    async def reply(self, reply: object) -> None:
        """Show the stages a partial result or the result."""
        for actor in self.actors:
            if type(actor.stage).on_reply is not Stage.on_reply:
                with _blaming(actor.name):
                    await actor.reply(reply)

    async def close(self) -> None:
        """Let every stage clean up, even if one fails to."""
        failures = []
        with anyio.CancelScope(shield=True):
            while self._started:
                actor = self._started.pop()
                try:
                    with _blaming(actor.name):
                        await actor.close()
                except StageError as error:
                    failures.append(error)
        # With these cycles cut, the chart is freed at once and costs the collector nothing.
        self.layers.journal.clear()
        while self.actors:
            del self.actors.pop().stage
        if failures:
            raise failures[0]

    async def drive(self, steps: Callable[[], Awaitable[T]]) -> T:
        """Run the stages for as long as `steps` runs. The first error ends them all."""
        return await self._scheduler.drive(steps)

    def begin_step(self) -> None:
        """Open a step: the feed may now write to `words`."""
        if self.layers.begin_step():
            self._signals.append(Committed(self.layers.committed))

    async def end_step(self, advanced: Advanced) -> None:
        """Have every stage work on the step, unless it brings no news at all."""
        moved = advanced.last or advanced.frontier != self._advanced.frontier
        self.layers.journal.record(setattr, self, "_advanced", self._advanced)
        self._advanced = advanced
        if moved or self._signals or self._has_news() or self._looping():
            signals, self._signals = self._signals, []
            await self._round([*signals, advanced])

    async def rewind(self, step: int, returning: Iterable[str]) -> None:
        """Undo this step and the later ones. Call `sweep` once the new input has been played."""
        self.layers.rewind(step, self.words, returning)
        await self._round([Rewound(step)])

    async def sweep(self) -> None:
        self.layers.sweep()
        if self._has_news():
            await self._round([])

    async def finish(self) -> None:
        """After the last step: let feedback die down, end the utterance, and let it die again."""
        await self._echo()
        await self._round([Ended()])
        await self._echo()

    async def _echo(self) -> None:
        for _ in range(MAX_ECHOES):
            if not self._looping() and not self.layers.inhibitions_wait:
                return
            self.begin_step()
            await self.end_step(self._advanced)
        asking = [name for name, layer in self.layers.by_stage.items() if layer.inhibitions]
        raise StageError(
            (self._looping() or asking)[0],
            f"its feedback still went on {MAX_ECHOES} steps after the input had ended",
        )

    def _has_news(self) -> bool:
        return any(layer.outbox for layer in self.layers.by_stage.values())

    def _looping(self) -> list[str]:
        """The stages whose feedback waits for the next step."""
        return [channel.source for channel in self._feedback if channel.batch]

    def _round(self, closing: Sequence[TimeEvent]) -> Awaitable[None]:
        return self._scheduler.step(self._feed, closing)


def _named(listener: Listener, stage: str) -> Callable[[Event], object]:
    return lambda event: listener(stage, event)


@contextlib.contextmanager
def _blaming(stage: str) -> Iterator[None]:
    try:
        yield
    except StageError:
        raise
    except Exception as error:
        raise blame(stage, error) from error
