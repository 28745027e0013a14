"""Large tables that load at once, because their rows stay pickled until they are asked for."""

from __future__ import annotations

import pickle
import zlib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Generic, TypeVar

from ..fs._types import remember

V = TypeVar("V")

_MOST_OPEN = 64


class _Pages:
    def __init__(self, pages: Sequence[object]) -> None:
        self._pages = [pickle.dumps(page, pickle.HIGHEST_PROTOCOL) for page in pages]
        self._open: dict[int, Any] = {}

    def _page(self, number: int) -> Any:
        page = self._open.get(number)
        if page is None:
            page = remember(self._open, number, pickle.loads(self._pages[number]), _MOST_OPEN)
        return page


class Shelf(_Pages, Generic[V]):
    """A mapping from strings."""

    def __init__(self, rows: Mapping[str, V]) -> None:
        pages: list[dict[str, V]] = [{} for _ in range(len(rows) // 16 + 1)]
        for key, value in rows.items():
            pages[_hash(key) % len(pages)][key] = value
        super().__init__(pages)
        self._length = len(rows)

    def __len__(self) -> int:
        return self._length

    def get(self, key: str) -> V | None:
        value: V | None = self._page(_hash(key) % len(self._pages)).get(key)
        return value


class Row(_Pages, Generic[V]):
    """A sequence."""

    _PAGE = 8

    def __init__(self, items: Sequence[V]) -> None:
        super().__init__([items[i : i + self._PAGE] for i in range(0, len(items), self._PAGE)])

    def __getitem__(self, index: int) -> V:
        value: V = self._page(index // self._PAGE)[index % self._PAGE]
        return value

    def __iter__(self) -> Iterator[V]:
        for page in self._pages:
            yield from pickle.loads(page)


def _hash(key: str) -> int:
    return zlib.crc32(key.encode(errors="replace"))
