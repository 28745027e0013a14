"""A queue that is bounded by the sizes of its items, and whose ends can be looked at."""

from __future__ import annotations

import asyncio
from collections import deque
from typing import Generic, TypeVar

T = TypeVar("T")


class Queue(Generic[T]):
    """One task puts and one takes. It is full at `capacity`, in the unit of the items' sizes."""

    def __init__(self, capacity: int) -> None:
        self._capacity = capacity
        self._items: deque[tuple[T, int]] = deque()
        self._size = 0
        self._closed = False
        self._changed = asyncio.Event()

    @property
    def first(self) -> T | None:
        return self._items[0][0] if self._items else None

    @property
    def last(self) -> T | None:
        return self._items[-1][0] if self._items else None

    def put(self, item: T, size: int) -> None:
        """Add an item, even if it is full. Await `room` before making more."""
        self._items.append((item, size))
        self._size += size
        self._changed.set()

    def drop_last(self) -> None:
        self._size -= self._items.pop()[1]

    def close(self) -> None:
        """Nothing more will be put."""
        self._closed = True
        self._changed.set()

    async def room(self) -> None:
        while self._size >= self._capacity:
            await self._change()

    def __aiter__(self) -> Queue[T]:
        return self

    async def __anext__(self) -> T:
        while not self._items:
            if self._closed:
                raise StopAsyncIteration
            await self._change()
        item, size = self._items.popleft()
        self._size -= size
        self._changed.set()
        return item

    async def _change(self) -> None:
        self._changed.clear()
        await self._changed.wait()
