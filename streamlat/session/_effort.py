"""Count the time spent on an utterance, and narrow the search as it runs out (Amtrup 4.11.2)."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from time import perf_counter

from ..runtime._context import Context

# The share of a deadline that is kept for translating what was understood.
_RESERVE = 0.22
# Load shedding starts when so many seconds of input wait, and is complete at so many.
_BACKLOG = (0.5, 4.0)
# Short of time, the search still follows one path and finds its phrases.
_LEAST = 0.05


class Effort:
    """Sets `context.effort` before each step. With no deadline and no backlog it stays at 1."""

    def __init__(self, context: Context, deadline: float | None) -> None:
        self._context = context
        self._deadline = deadline
        self._spent = 0.0
        self._since: float | None = None
        self._counted_from = 0.0
        self._length: float | None = None
        self._level = 1.0
        self._last = (0.0, 0.0)
        self._rate = 0.0
        self._narrowed = False

    @property
    def seconds(self) -> float:
        return self._spent + (0.0 if self._since is None else perf_counter() - self._since)

    @property
    def cut_short(self) -> bool:
        return self._narrowed or self._context.effort < 1

    @contextlib.contextmanager
    def working(self) -> Iterator[None]:
        self._since = perf_counter()
        try:
            yield
        finally:
            self._spent, self._since = self.seconds, None

    def start_deadline(self, at: float, length: float) -> None:
        """From now on the deadline runs, with the input taken up to `at` of its `length`."""
        if self._length is None:
            self._length, self._counted_from = length, self.seconds
            self._last = (at, self.seconds)

    def set(self, at: float, backlog: float) -> float:
        """The effort for the step after the time `at`, while `backlog` seconds of input wait."""
        self._narrowed = self.cut_short
        least, most = _BACKLOG
        effort = max(_LEAST, min(1.0, (most - backlog) / (most - least)))
        if self._deadline is not None and self._length is not None:
            left = self._deadline * (1 - _RESERVE) - (self.seconds - self._counted_from)
            self._context._due = perf_counter() + left
            effort = min(effort, self._affordable(at, self._length, left)) if left > 0 else 0.0
        self._context.effort = effort
        return effort

    def _affordable(self, at: float, length: float, left: float) -> float:
        """Steer the cost of a second of input towards what is left for each second to come."""
        (then, spent), now = self._last, self.seconds
        if at - then >= length / 50 > 0:
            rate = (now - spent) / (at - then)
            self._rate = (self._rate + rate) / 2 if self._rate else rate
            self._last = (at, now)
            if at < length and self._rate:
                self._level *= left / (length - at) / self._rate
                self._level = max(_LEAST, min(1.0, self._level))
        return self._level
