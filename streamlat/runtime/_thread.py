"""Run a stage that blocks in a thread of its own.

The chart needs no lock. While a stage works on a step, the stages before it have finished theirs
and those after it have not begun, so all that it can read stands still.
"""

from __future__ import annotations

import asyncio
import contextlib
import queue
import socket
import threading
from collections.abc import Callable, Coroutine, Sequence
from functools import partial
from typing import Any

import anyio

from ..chart._events import News, TimeEvent
from ._actor import Actor

_Job = Callable[[], Coroutine[Any, Any, None]]


class ThreadActor(Actor):
    """Calls all hooks in one thread, as database connections and many models demand."""

    shares_loop = False

    async def start(self) -> None:
        self._jobs: queue.SimpleQueue[_Job | None] = queue.SimpleQueue()
        self._error: BaseException | None = None
        self._busy = False
        # A socket wakes any event loop, and takes no second thread to wait on.
        self._bell, ringer = socket.socketpair()
        threading.Thread(target=self._labour, args=[ringer], name=self.name, daemon=True).start()
        await self._call(super().start)

    async def handle(self, events: Sequence[News], closing: Sequence[TimeEvent]) -> None:
        await self._call(partial(super().handle, events, closing))

    async def reply(self, reply: Any) -> None:
        await self._call(partial(super().reply, reply))

    async def close(self) -> None:
        try:
            if self._busy:  # nothing can interrupt a thread, so it cleans up when it is free
                self._jobs.put(self.stage.on_close)
            else:
                await self._call(super().close)
        finally:
            self._jobs.put(None)
            self._bell.close()

    async def _call(self, job: _Job) -> None:
        self._busy = True
        self._jobs.put(job)
        await anyio.wait_readable(self._bell)
        self._bell.recv(1)
        self._busy = False
        error, self._error = self._error, None
        if error is not None:
            raise error

    def _labour(self, ringer: socket.socket) -> None:
        with ringer, asyncio.Runner() as runner:
            while job := self._jobs.get():
                try:
                    runner.run(job())
                except BaseException as error:
                    self._error = error
                with contextlib.suppress(OSError):
                    ringer.send(b".")
