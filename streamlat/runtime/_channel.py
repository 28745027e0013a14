"""Bounded channels, and termination by message counters (Amtrup 4.2.4, after Mattern)."""

from __future__ import annotations

import asyncio
from collections.abc import Sequence
from typing import NamedTuple

from ..chart._events import EdgeEvent, TimeEvent


class Batch(NamedTuple):
    """Events on their way. `closing` is set on a channel's last batch of a step."""

    channel: Channel
    events: Sequence[EdgeEvent]
    closing: Sequence[TimeEvent] | None


# asyncio's own queue: a step through five stages takes twice as long with anyio's streams.
Inbox = asyncio.Queue[Batch | None]
"""A stage's batches from all its channels. None ends its task."""


class Channel:
    """The way from one stage's layer to another stage's inbox."""

    inbox: Inbox

    def __init__(self, source: str, *, feedback: bool) -> None:
        self.source = source
        self.feedback = feedback
        self.sent = 0
        self.handled = 0
        self.arrived: list[EdgeEvent] = []
        """Events that wait for the receiver to begin its step."""

    async def send(self, events: Sequence[EdgeEvent], closing: Sequence[TimeEvent] | None) -> None:
        self.sent += 1
        batch = Batch(self, events, closing)
        try:
            self.inbox.put_nowait(batch)
        except asyncio.QueueFull:
            await self.inbox.put(batch)


class Counters:
    """Knows when a step is over: every batch that was sent has been handled.

    A receiver counts a batch only after all the work that it led to, sending included. So the
    counters cannot agree while any stage has something to do.
    """

    def __init__(self, channels: Sequence[Channel]) -> None:
        self._channels = channels
        self._agreed: asyncio.Event | None = None

    def agree(self) -> bool:
        for channel in self._channels:  # noqa: SIM110 (this runs for each batch)
            if channel.sent != channel.handled:
                return False
        return True

    def count(self, channel: Channel) -> None:
        channel.handled += 1
        if self._agreed is not None and self.agree():
            self._agreed.set()

    async def wait(self) -> None:
        if not self.agree():
            self._agreed = asyncio.Event()
            try:
                await self._agreed.wait()
            finally:
                self._agreed = None
