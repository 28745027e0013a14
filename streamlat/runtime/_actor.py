"""The actor behind a stage: gather a step's events, call the stage, send on what it made."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from time import perf_counter
from typing import Any

from .._errors import UsageError
from ..chart import Edge, LayeredChart
from ..chart._chart import Layers
from ..chart._events import (
    Advanced,
    Committed,
    Ended,
    Event,
    Kept,
    News,
    Restored,
    Revoked,
    TimeEvent,
    events_of,
)
from ..chart._layer import Layer
from ._codecs import Codecs
from ._context import Context
from ._scheduler import Scheduler
from ._stage import Stage


class Channel:
    """The way from one stage's layer to another stage. It holds one batch: a step's events.

    That bounds it, since no step begins before the last is over. And a sender never has to wait
    for room, so a loop of channels cannot deadlock.
    """

    __slots__ = ("batch", "feedback", "source")

    def __init__(self, source: str, *, feedback: bool) -> None:
        self.source = source
        self.feedback = feedback
        self.batch: Sequence[News] = ()


class Sender:
    """Sends a layer's events to its consumers and listeners."""

    def __init__(self, layer: Layer) -> None:
        self.layer = layer
        self.outputs: list[Channel] = []
        self.receivers: list[Actor] = []
        """Those that wait for it in each step: all its consumers but those of feedback."""
        self.listeners: list[Callable[[Event], object]] = []

    def flush(self, closing: Sequence[TimeEvent]) -> None:
        if news := self.layer.outbox:
            self.layer.outbox = []
            for channel in self.outputs:
                channel.batch = [*channel.batch, *news] if channel.batch else news
        if self.listeners:
            events = [*events_of(news), *closing]
            for listener in self.listeners:
                for event in events:
                    listener(event)


class Actor(Sender):
    """Runs one stage for one utterance."""

    chart: LayeredChart
    shares_loop = True
    """Whether the stage runs in the pipeline's event loop, and so must take turns."""

    def __init__(
        self,
        stage: Stage,
        layer: Layer,
        layers: Layers,
        context: Context,
        scheduler: Scheduler,
        codecs: Codecs,
    ) -> None:
        super().__init__(layer)
        self.stage = stage
        self.name = layer.stage
        self.layers = layers
        self.context = context
        self.codecs = codecs
        self.inputs: list[Channel] = []
        self.senders = 0
        self.missing = 0
        """How many of its senders have yet to finish the step."""
        self.readable = {self.name}
        self.advanced = Advanced(0.0, {})
        self.shown: Edge | None = None
        """The latest new edge that the stage was shown, until it makes one from it."""
        self.tasks = self.pruned = 0
        self.contextual = False
        """Whether the stage has ever done more than make edges from the one that it was shown."""
        self.journals = False
        """Whether it keeps state that a revision undoes."""
        self._repeating = False
        # In a thread or a host, it takes turns in that event loop by itself.
        self._scheduler = scheduler if self.shares_loop else Scheduler()
        self._wants_steps = type(stage).on_step is not Stage.on_step
        self._wants_changes = type(stage).on_changed is not Stage.on_changed
        stage._actor = self

    async def start(self) -> None:
        await self.stage.on_start()

    async def reply(self, reply: Any) -> None:
        await self.stage.on_reply(reply)

    async def close(self) -> None:
        await self.stage.on_close()

    def add(self, value: Any, sources: Iterable[Edge], cost: float, inhibit: float) -> Edge:
        if isinstance(sources, Edge):
            raise UsageError("`made_from` takes a list of edges: write `made_from=[edge]`")
        made_from, layer = tuple(sources), self.layer
        if not layer.name:
            raise UsageError('a stage that adds edges must name its layer: `produces = "name"`')
        for source in made_from:
            if type(source) is not Edge:
                raise UsageError(f"`made_from` takes edges, not {source!r}")
            if source.stage not in self.readable:
                raise UsageError(
                    f"an edge cannot be made from {source!r} of the stage {source.stage!r}, whose "
                    f"changes would not reach it; add {source.layer!r} to `consumes`"
                )
        if cost and not math.isfinite(cost):
            raise UsageError(f"an edge's cost must be a finite number, not {cost}")
        if self._repeating and (twin := layer.find(value, made_from)):
            return twin
        if len(made_from) == 1 and not inhibit:
            return layer.add_over(value, made_from[0], cost)
        edge = layer.add(value, made_from, cost, bool(inhibit))
        if inhibit or not made_from:
            self.contextual = True
            for source in made_from:
                layer.inhibit(source, inhibit, edge)
        return edge

    async def checkpoint(self) -> None:
        now = perf_counter()
        if now > self.context._due:
            self.context.effort = 0.0
        if now > self._scheduler.turn_ends:
            await self._scheduler.pause()

    async def handle(self, events: Sequence[News], closing: Sequence[TimeEvent]) -> None:
        """Show the stage all that one step brought."""
        stage = self.stage
        in_time = False
        for signal in closing:
            if type(signal) is Advanced:
                self.advanced = signal
                in_time = True
            elif type(signal) is Committed:
                await stage.on_committed(signal.time)
        if events:
            self.layer.carry(events)
            await self._deliver(events)
        if in_time:
            if self._wants_steps:
                await stage.on_step(self.advanced.time)
        elif closing and type(closing[-1]) is Ended:
            await stage.on_end()

    def take(self, closing: Sequence[TimeEvent]) -> Sequence[News]:
        """The step's events in the order of the inputs, whatever the order of their arrival."""
        events: Sequence[News] = ()
        for channel in self.inputs:
            if channel.feedback:
                if not closing or type(closing[-1]) is not Advanced:
                    continue
                self.layers.journal.record(setattr, channel, "batch", channel.batch)
            if batch := channel.batch:
                events = [*events, *batch] if events else batch
                channel.batch = ()
        return events

    async def _deliver(self, events: Sequence[News]) -> None:
        stage, scheduler, writes = self.stage, self._scheduler, bool(self.layer.name)
        unseen: set[Edge] = set()  # came and went within the step
        for event in events:
            if isinstance(event, Edge):
                if event.live:
                    self.shown = event if writes else None
                    await stage.on_added(event)
                else:
                    unseen.add(event)
            elif type(event) is Revoked:
                if event.edge not in unseen and not (event.revised and self.journals):
                    await stage.on_revoked(event.edge)
            elif not (edge := event.edge).live:
                if type(event) is Restored:
                    unseen.add(edge)
            elif type(event) is Kept:
                if self.contextual or self.journals:
                    await stage.on_added(edge)
                else:
                    self.layer.keep(edge)
            elif type(event) is Restored:
                if not self.journals:
                    # The rewind brought back what the stage had made of it, too.
                    self._repeating, self.shown = True, None
                    await stage.on_added(edge)
                    self._repeating = False
            elif self._wants_changes:
                await stage.on_changed(edge)
            if perf_counter() > scheduler.turn_ends:
                await self.checkpoint()
