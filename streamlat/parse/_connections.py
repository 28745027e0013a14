"""Which vertices of a growing word graph lead to which (van Noord's connection relation)."""

from __future__ import annotations

from collections.abc import Callable, Hashable

from ._gaps import Undo, assign

_MAX_MEMO = 100_000


class Connections:
    """The reflexive and transitive closure of the leaves and joins, memoised."""

    def __init__(self, undo: Undo | None) -> None:
        self._undo = undo
        self._next: dict[Hashable, dict[Hashable, int]] = {}
        self._finals: dict[Hashable, None] = {}
        self._numbers: dict[Hashable, int] = {}
        self._reach: dict[Hashable, int] = {}

    def add(self, start: Hashable, end: Hashable, words: int) -> None:
        """Note a leaf, which is one word long, or a join, which is none."""
        following = self._next.setdefault(start, {})
        if following.get(end, -1) < words:
            assign(self._undo, following, end, words)
            self._changed()

    def finish(self, vertex: Hashable) -> None:
        assign(self._undo, self._finals, vertex, None)

    def forget(self, is_old: Callable[[Hashable], bool]) -> None:
        if self._undo:
            self._undo(setattr, self, "_next", self._next)
        self._next = {vertex: ends for vertex, ends in self._next.items() if not is_old(vertex)}
        self._changed()

    def _changed(self) -> None:
        self._clear()
        if self._undo:
            self._undo(self._clear)

    def _clear(self) -> None:
        self._reach.clear()
        self._numbers.clear()

    def __call__(self, start: Hashable, end: Hashable) -> bool:
        """Whether a path leads from one to the other. None is unbound, and connects with all."""
        if start is None or end is None:
            return True
        reach = self._reach.get(start) or self._explore(start)
        number = self._numbers.get(end)
        return number is not None and bool(reach >> number & 1)

    def _explore(self, start: Hashable) -> int:
        """The vertices that one reaches, as bits. Each is worked out once, from its successors'."""
        if len(self._reach) > _MAX_MEMO:
            self._clear()
        reach, numbers = self._reach, self._numbers
        stack = [start]
        while stack:
            vertex = stack[-1]
            following = self._next.get(vertex, ())
            if vertex not in numbers:
                numbers[vertex] = len(numbers)
                stack += [end for end in following if end not in numbers]
                continue
            stack.pop()
            if vertex not in reach:
                bits = 1 << numbers[vertex]
                for end in following:
                    bits |= reach.get(end, 0)
                reach[vertex] = bits
        return reach[start]

    def continues(self, vertex: Hashable, words: int) -> bool:
        """Whether so many words follow a vertex, or fewer and then the end of the utterance."""
        seen = {(vertex, words)}
        stack = [(vertex, words)]
        while stack:
            vertex, words = stack.pop()
            if words <= 0 or vertex in self._finals:
                return True
            for end, length in self._next.get(vertex, {}).items():
                if (end, words - length) not in seen:
                    seen.add((end, words - length))
                    stack.append((end, words - length))
        return False
