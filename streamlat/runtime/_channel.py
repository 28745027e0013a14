"""Bounded channels, and termination by message counters (Amtrup 4.2.4, after Mattern)."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import anyio
from anyio.streams.memory import MemoryObjectSendStream

from ..chart._events import EdgeEvent, TimeEvent


class Batch(NamedTuple):
    """Events on their way. `closing` is set on a channel's last batch of a step."""

    channel: Channel
    events: Sequence[EdgeEvent]
    closing: Sequence[TimeEvent] | None


class Channel:
    """The way from one stage's layer to another stage's inbox."""

    inbox: MemoryObjectSendStream[Batch]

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
            self.inbox.send_nowait(batch)
        except anyio.WouldBlock:
            await self.inbox.send(batch)


class Counters:
    """Knows when a step is over: every batch that was sent has been handled.

    A receiver counts a batch only after all the work that it led to, sending included. So the
    counters cannot agree while any stage has something to do.
    """

    def __init__(self, channels: Sequence[Channel]) -> None:
        self._channels = channels
        self._agreed: anyio.Event | None = None

    def agree(self) -> bool:
        return all(channel.sent == channel.handled for channel in self._channels)

    def count(self, channel: Channel) -> None:
        channel.handled += 1
        if self._agreed is not None and self.agree():
            self._agreed.set()

    async def wait(self) -> None:
        if not self.agree():
            self._agreed = anyio.Event()
            try:
                await self._agreed.wait()
            finally:
                self._agreed = None
