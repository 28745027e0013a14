"""One connection, as three tasks: one reads, one interprets and one writes.

Bounded queues lie between them. So a client that sends too fast, or reads too slowly, only ever
holds up itself.
"""

from __future__ import annotations

import itertools
import typing
from collections.abc import Iterable
from time import monotonic
from typing import NamedTuple

import anyio
import anyio.lowlevel

from ..feed.dialects import End, Guess, Start, Word
from ._conversation import Conversation, describe
from ._protocol import Answer, Fault, Item, Protocol, Reply
from ._queue import Queue
from ._service import Service, log
from ._sound import Hearer, Sound

# Each queue holds this many bytes of messages. A message counts as at least `_LEAST`.
_CAPACITY, _LEAST = 1 << 18, 128
# No task keeps the loop for longer than this between two messages.
_TURN = 0.002
# At a stop, what the client has already sent is read for this long.
_LAST_CALL = 0.05


class Gone(Exception):
    """The client can be reached no more."""


class Transport(typing.Protocol):
    async def receive(self) -> bytes | None:
        """The next bytes, or None if the client has ended its input. Raises `Gone`."""

    async def send(self, data: bytes) -> None:
        """Return once the data is on its way. Raises `Gone`."""

    async def close(self) -> None:
        """Close without losing what was sent."""

    def abort(self) -> None:
        """Close at once."""


class _Arrival(NamedTuple):
    item: Item
    line: int
    time: float


class Connection:
    def __init__(
        self, service: Service, number: int, protocol: Protocol, transport: Transport
    ) -> None:
        self._service = service
        self._number = number
        self._protocol = protocol
        self._transport = transport
        self._inbox: Queue[_Arrival] = Queue(_CAPACITY)
        self._outbox: Queue[tuple[Reply, bytes]] = Queue(_CAPACITY)
        self._conversation = Conversation(service, number, self._emit, partials=protocol.partials)
        self._hearer = Hearer(service)
        self._whole = anyio.CancelScope()
        self._reading = anyio.CancelScope()
        self._stop_at = float("inf")
        self._turn_began = monotonic()
        self._unqueued = 0

    async def run(self) -> None:
        """Serve the client until it is done, gone or out of time."""
        try:
            with self._whole:
                async with anyio.create_task_group() as tasks:
                    tasks.start_soon(self._read)
                    tasks.start_soon(self._interpret)
                    tasks.start_soon(self._write)
                with anyio.move_on_after(self._service.limits.idle):
                    await self._transport.close()
        except* Gone:
            pass
        except* Exception as error:
            self._service.metrics.add("error internal")
            log.error("stream %d failed: %s", self._number, describe(error, self._service))
        finally:
            self._transport.abort()
            self._hearer.close()
            await self._conversation.abandon()

    def stop(self) -> None:
        """End the open utterance as if the input had ended, send what is due, and close."""
        now = anyio.current_time()
        self._stop_at = min(self._stop_at, now + _LAST_CALL)
        self._reading.deadline = min(self._reading.deadline, self._stop_at)
        self._whole.deadline = min(self._whole.deadline, now + self._service.limits.grace)

    async def _read(self) -> None:
        protocol, limits = self._protocol, self._service.limits
        # Only a whole message earns more time, so that a trickle of bytes cannot hold a place.
        due = anyio.current_time() + (
            limits.idle if protocol.trusted else min(limits.idle, limits.grace)
        )
        while not protocol.closed:
            with anyio.CancelScope(deadline=min(due, self._stop_at)) as self._reading:
                data = await self._transport.receive()
            before = protocol.count
            if self._reading.cancelled_caught:
                await self._queue(itertools.chain(protocol.close(), self._farewell(due)), 0)
            elif data is None:
                await self._queue(protocol.receive_eof(), 0)
            else:
                await self._queue(protocol.receive(data), len(data))
                if anyio.current_time() > self._stop_at + limits.grace / 2:
                    await self._queue(protocol.close(), 0)
            self._service.metrics.add("messages_total", protocol.count - before)
            if protocol.count > before and protocol.trusted:
                due = anyio.current_time() + limits.idle
        self._inbox.close()

    def _farewell(self, due: float) -> list[Fault]:
        if self._stop_at <= due:
            return []
        if not self._protocol.trusted:
            return [Fault("token", "no token came in time; send it first", fatal=True)]
        idle = self._service.limits.idle
        return [
            Fault(
                "idle", f"no message came for {idle:g} s; an empty line counts as one", fatal=True
            )
        ]

    async def _queue(self, items: Iterable[Item], size: int) -> None:
        arrived = monotonic()
        self._unqueued += size
        for item in items:
            if isinstance(item, Sound):
                self._unqueued = 0  # it is not queued: the client waits while it is heard
                for event in await self._hearer.hear(item):
                    await self._queue(self._protocol.heard(event), 0)
                continue
            # The bytes that have come since the last item are laid to the charge of this one.
            self._inbox.put(
                _Arrival(item, self._protocol.count, arrived), max(_LEAST, self._unqueued)
            )
            self._unqueued = 0
            await self._inbox.room()
            await self._give_way()
        await self._give_way()

    async def _interpret(self) -> None:
        conversation = self._conversation
        waiting: list[_Arrival] = []
        async for arrival in self._inbox:
            item, following = arrival.item, self._inbox.first
            if isinstance(item, Start):
                conversation.begin(item)
            elif isinstance(item, End):
                await conversation.end()
                self._service.metrics.wait(monotonic() - arrival.time)
            elif isinstance(item, Fault):
                conversation.refuse(item)
            elif isinstance(item, Answer):
                self._emit(item.reply)
            elif isinstance(item, Guess) and following and isinstance(following.item, Guess):
                # The next guess replaces this one, which is needed only if that is refused.
                waiting = [*waiting[-7:], arrival]
                continue
            else:
                for event, line, time in [arrival, *reversed(waiting)]:
                    assert isinstance(event, Word | Guess)
                    if await conversation.feed(event, line=line, backlog=monotonic() - time):
                        break
                waiting = []
            await self._outbox.room()
            await self._give_way()
        self._outbox.close()

    def _emit(self, reply: Reply) -> None:
        """Queue a reply. A partial result replaces one that has not gone out yet."""
        if (
            reply["type"] == "partial"
            and (last := self._outbox.last)
            and last[0]["type"] == "partial"
        ):
            self._outbox.drop_last()
            self._service.metrics.add("partials_skipped_total")
            if last[0].get("retracted"):
                reply = {**reply, "retracted": True}
        data = self._protocol.send(reply)
        self._outbox.put((reply, data), max(_LEAST, len(data)))

    async def _write(self) -> None:
        async for _, data in self._outbox:
            with anyio.move_on_after(self._service.limits.idle) as patience:
                await self._transport.send(data)
            if patience.cancelled_caught:
                self._service.metrics.add("error idle")
                raise Gone

    async def _give_way(self) -> None:
        if monotonic() - self._turn_began > _TURN:
            await anyio.lowlevel.checkpoint()
            self._turn_began = monotonic()
