"""The task behind a stage: gather a step's events, call the stage, send on what it made."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from time import perf_counter
from typing import Any

import anyio
import anyio.lowlevel

from .._errors import UsageError
from ..chart import Edge, LayeredChart
from ..chart._chart import Layers
from ..chart._events import (
    Added,
    Advanced,
    Committed,
    EdgeEvent,
    Ended,
    Event,
    Kept,
    Restored,
    Revoked,
    TimeEvent,
)
from ..chart._layer import Layer
from ._channel import Channel, Counters, Inbox
from ._codecs import Codecs
from ._context import Context
from ._stage import Stage

# Seconds for which a stage may keep the event loop.
_TURN = 0.004


class Sender:
    """Sends a layer's events to its consumers and listeners, in batches of bounded size."""

    def __init__(self, layer: Layer, batch_size: int) -> None:
        self.layer = layer
        self.batch_size = batch_size
        self.outputs: list[Channel] = []
        self.listeners: list[Callable[[Event], object]] = []

    async def flush(self, closing: Sequence[TimeEvent] | None = None) -> None:
        events, self.layer.outbox = self.layer.outbox, []
        for listener in self.listeners:
            for event in (*events, *(closing or ())):
                listener(event)
        size = self.batch_size
        while len(events) > size:
            batch, events = events[:size], events[size:]
            for channel in self.outputs:
                await channel.send(batch, None)
        for channel in self.outputs:
            if events or not channel.feedback:
                await channel.send(events, closing)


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
        batch_size: int,
        codecs: Codecs,
    ) -> None:
        super().__init__(layer, batch_size)
        self.stage = stage
        self.name = layer.stage
        self.layers = layers
        self.context = context
        self.codecs = codecs
        self.inputs: list[Channel] = []
        self.readable = {self.name}
        self.advanced = Advanced(0.0, {})
        self.tasks = self.pruned = 0
        self.contextual = False
        """Whether the stage has ever done more than make edges from the one that it was shown."""
        self.journals = False
        """Whether it keeps state that a revision undoes."""
        self._repeating = False
        self._turn_ends = 0.0
        self._wants_changes = type(stage).on_changed is not Stage.on_changed
        stage._actor = self

    async def start(self) -> None:
        await self.stage.on_start()

    async def reply(self, reply: Any) -> None:
        await self.stage.on_reply(reply)

    async def close(self) -> None:
        await self.stage.on_close()

    async def serve(self, inbox: Inbox, counters: Counters) -> None:
        """Handle batches until the inbox is closed."""
        forward = sum(not channel.feedback for channel in self.inputs)
        closed = 0
        while batch := await inbox.get():
            channel, events, closing = batch
            channel.arrived += events
            if closing is not None and not channel.feedback:
                closed += 1
                if closed == forward:
                    closed = 0
                    in_time = bool(closing) and type(closing[-1]) is Advanced
                    await self.handle(self._take(feedback=in_time), closing)
                    await self.flush(closing)
            counters.count(channel)

    async def add(
        self, value: Any, made_from: tuple[Edge, ...], cost: float, inhibit: float
    ) -> Edge:
        if self.stage.produces is None:
            raise UsageError('a stage that adds edges must name its layer: `produces = "name"`')
        for source in made_from:
            if type(source) is not Edge:
                raise UsageError(f"`made_from` takes edges, not {source!r}")
            if source.stage not in self.readable:
                raise UsageError(
                    f"an edge cannot be made from {source!r} of the stage {source.stage!r}, whose "
                    f"changes would not reach it; add {source.layer!r} to `consumes`"
                )
        if not math.isfinite(cost):
            raise UsageError(f"an edge's cost must be a finite number, not {cost}")
        layer = self.layer
        if self._repeating and (twin := layer.find(value, made_from)):
            return twin
        edge = layer.add(value, made_from, cost, bool(inhibit))
        if inhibit or not made_from:
            self.contextual = True
            for source in made_from:
                layer.inhibit(source, inhibit, edge)
        if len(layer.outbox) >= self.batch_size and self.shares_loop:
            await self.flush()
        return edge

    async def checkpoint(self) -> None:
        now = perf_counter()
        if now > self.context._due:
            self.context.effort = 0.0
        if now > self._turn_ends:
            await anyio.lowlevel.checkpoint()
            self._turn_ends = perf_counter() + _TURN

    async def handle(self, events: list[EdgeEvent], closing: Sequence[TimeEvent]) -> None:
        """Show the stage all that one step brought."""
        self._turn_ends = perf_counter() + _TURN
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
            await stage.on_step(self.advanced.time)
        elif closing and type(closing[-1]) is Ended:
            await stage.on_end()

    def _take(self, *, feedback: bool) -> list[EdgeEvent]:
        """The step's events in the order of the inputs, whatever the order of their arrival."""
        events: list[EdgeEvent] = []
        for channel in self.inputs:
            if channel.feedback:
                if not feedback:
                    continue
                self.layers.journal.record(setattr, channel, "arrived", channel.arrived)
            events += channel.arrived
            channel.arrived = []
        return events

    async def _deliver(self, events: list[EdgeEvent]) -> None:
        stage = self.stage
        unseen: set[Edge] = set()  # came and went within the step
        for event in events:
            kind, edge = type(event), event.edge
            if kind is Added and edge.live:
                await stage.on_added(edge)
            elif type(event) is Revoked:
                if edge not in unseen and not (event.revised and self.journals):
                    await stage.on_revoked(edge)
            elif not edge.live:
                if kind is Added or kind is Restored:
                    unseen.add(edge)
            elif kind is Kept:
                if self.contextual or self.journals:
                    await stage.on_added(edge)
                else:
                    self.layer.keep(edge)
            elif kind is Restored:
                if not self.journals:
                    # The rewind brought back what the stage had made of it, too.
                    self._repeating = True
                    await stage.on_added(edge)
                    self._repeating = False
            elif self._wants_changes:
                await stage.on_changed(edge)
            if perf_counter() > self._turn_ends:
                await self.checkpoint()
