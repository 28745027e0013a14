"""Undo the latest steps of time, so that a revised input leaves no trace."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from typing import Any

_Entry = tuple[Callable[..., object], tuple[Any, ...]]


class Journal:
    """How to undo each of the last `depth` steps. With a depth of 0 it records nothing."""

    def __init__(self, depth: int) -> None:
        self.depth = depth
        self.active = False
        self.steps = 0
        self._undo: deque[list[_Entry]] = deque(maxlen=depth)

    def begin_step(self) -> None:
        self.steps += 1
        if self.depth:
            self.active = True
            self._undo.append([])

    def record(self, undo: Callable[..., object], *args: Any) -> None:
        if self.active:
            self._undo[-1].append((undo, args))

    def clear(self) -> None:
        """Give up undoing the steps so far."""
        self.active = False
        self._undo.clear()

    def reaches(self, step: int) -> bool:
        """Whether the state before this step, counted from 0, can be brought back."""
        return self.steps - step <= len(self._undo)

    def rewind(self, step: int) -> None:
        self.active = False
        while self.steps > step:
            self.steps -= 1
            for undo, args in reversed(self._undo.pop()):
                undo(*args)
        self.active = bool(self._undo)
