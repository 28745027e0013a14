"""The time by which playback goes, and how a plain call waits for async work."""

from __future__ import annotations

import asyncio
import math
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import anyio
import anyio.lowlevel

from .._errors import UsageError

T = TypeVar("T")


class Clock:
    """Real time, in seconds. Override both methods to play by another time."""

    def now(self) -> float:
        """The present, from any origin."""
        return anyio.current_time()

    async def sleep_until(self, time: float) -> None:
        """Return once `now()` is at least `time`."""
        await anyio.sleep_until(time)


class VirtualClock(Clock):
    """Starts at 0 and jumps to each time that is waited for, so playback is exact and instant.

    Work takes none of its time. Give each playback that runs at once a clock of its own.
    """

    def __init__(self) -> None:
        self._now = 0.0

    def now(self) -> float:
        return self._now

    async def sleep_until(self, time: float) -> None:
        self._now = max(self._now, time)
        await anyio.lowlevel.checkpoint()


class Pacer:
    """Waits for the moments of one utterance, which begins at the first wait."""

    def __init__(self, speed: float, clock: Clock | None) -> None:
        if not 0 <= speed < math.inf:
            raise UsageError(f"the speed must be 0 or more, not {speed}")
        self._speed = speed
        self._clock = clock or Clock()
        self._began: float | None = None

    async def wait(self, seconds: float) -> None:
        if self._speed:
            self._began = self._clock.now() if self._began is None else self._began
            await self._clock.sleep_until(self._began + seconds / self._speed)


def run_now(work: Callable[[], Awaitable[T]]) -> T:
    """Run to the end, also where this thread's event loop is taken, as in a notebook."""
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        return anyio.run(work)
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(anyio.run, work).result()
