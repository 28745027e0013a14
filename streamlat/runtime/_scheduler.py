"""Who works next, and termination by message counters (Amtrup 4.2.4, after Mattern).

Most stages never wait, and have little to do in most steps. So the task that opens a step calls
each stage as it becomes ready, with no turn of the event loop between them. Only when a stage does
wait, as for a thread or a socket, is a further task started for those that are ready beside it.
"""

from __future__ import annotations

import asyncio
from collections import deque
from collections.abc import Awaitable, Callable, Sequence
from time import perf_counter
from typing import TYPE_CHECKING, TypeVar

import anyio
import anyio.abc
import anyio.lowlevel

from .._errors import StageError, StreamlatError
from .._registry import describe
from ..chart._events import TimeEvent

if TYPE_CHECKING:
    from ._actor import Actor, Sender

T = TypeVar("T")

# Seconds for which an utterance may keep the event loop.
_TURN = 0.004


class Scheduler:
    """Takes steps through the stages of one utterance, inside `drive`.

    A receiver counts its batches as handled only after all the work that they led to, sending
    included. So the counters cannot agree while any stage has something to do.
    """

    def __init__(self) -> None:
        self.turn_ends = 0.0
        self._sent = self._handled = 0
        self._agreed: asyncio.Event | None = None
        self._ready: deque[Actor] = deque()
        self._closing: Sequence[TimeEvent] = ()
        self._group: anyio.abc.TaskGroup | None = None
        self._errors: list[Exception] = []
        self._watching = False
        self._pausing = 0

    async def drive(self, steps: Callable[[], Awaitable[T]]) -> T:
        """Run `steps`. The first error, there or in a stage, ends all the tasks."""
        self.turn_ends = perf_counter() + _TURN
        try:
            async with anyio.create_task_group() as self._group:
                try:
                    result = await steps()
                except Exception as error:
                    self._fail(error)
        finally:
            self._group = None
        if self._errors:
            errors, self._errors = self._errors, []
            raise errors[0]
        return result

    async def step(self, feed: Sender, closing: Sequence[TimeEvent]) -> None:
        """Send on what the feed has written, and return when the counters agree."""
        self._closing = closing
        self._send(feed)
        await self._work()
        if self._sent != self._handled:
            self._agreed = asyncio.Event()
            await self._agreed.wait()
        if perf_counter() > self.turn_ends:
            await self.pause()

    async def pause(self) -> None:
        """Give the event loop a turn. That is no waiting, so it starts no task."""
        self._pausing += 1
        try:
            await anyio.lowlevel.checkpoint()
        finally:
            self._pausing -= 1
        self.turn_ends = perf_counter() + _TURN
        if self._ready and not self._watching:
            self._watch()

    def _send(self, sender: Sender) -> None:
        sender.flush(self._closing)
        self._sent += len(sender.receivers)
        for receiver in sender.receivers:
            receiver.missing -= 1
            if not receiver.missing:
                if receiver.shares_loop:
                    self._ready.append(receiver)
                else:  # so that it works while the others do
                    self._ready.appendleft(receiver)

    async def _work(self) -> None:
        ready = self._ready
        while ready:
            actor = ready.popleft()
            if ready and not self._watching:
                self._watch()
            actor.missing = actor.senders
            try:
                await actor.handle(actor.take(self._closing), self._closing)
                self._send(actor)
            except StageError:
                raise
            except Exception as error:
                raise blame(actor.name, error) from error
            self._handled += actor.senders

    def _watch(self) -> None:
        """The loop gets to call back only once the working task has let go of it."""
        self._watching = True
        asyncio.get_running_loop().call_soon(self._relieve)

    def _relieve(self) -> None:
        self._watching = False
        if self._ready and not self._pausing and self._group is not None:
            self._group.start_soon(self._help)

    async def _help(self) -> None:
        await anyio.lowlevel.checkpoint_if_cancelled()
        try:
            await self._work()
        except StageError as error:
            self._fail(error)
        if self._agreed is not None and self._sent == self._handled:
            self._agreed.set()

    def _fail(self, error: Exception) -> None:
        assert self._group is not None
        self._errors.append(error)
        self._ready.clear()
        self._group.cancel_scope.cancel()


def blame(stage: str, error: Exception) -> StageError:
    return StageError(stage, str(error) if isinstance(error, StreamlatError) else describe(error))
