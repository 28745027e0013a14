"""Run tasks best first, and set aside those that fall out of a beam (Amtrup, 4.1 and 4.6)."""

from __future__ import annotations

import math
from bisect import bisect_left, insort
from collections.abc import Callable, Hashable
from typing import Generic, NamedTuple, TypeVar

import attrs
from sortedcontainers import SortedList

from .._errors import UsageError

T = TypeVar("T", bound=Hashable)


@attrs.frozen(kw_only=True)
class Beam:
    """Which tasks run. Rivals are tasks whose costs can be compared, such as those of one span."""

    width: float | None = None
    """How many nats a task may cost above its cheapest rival."""
    share: float | None = None
    """The cheapest part of the rivals that runs, from 0 to 1."""
    rivals: int | None = None
    """How many of the cheapest rivals run."""
    tasks: int | None = None
    """How many tasks run at one vertex, by priority."""

    def __attrs_post_init__(self) -> None:
        if self.width is not None and not self.width >= 0:
            raise UsageError(f"a beam's width is 0 nats or more, not {self.width}")
        if self.share is not None and not 0 < self.share <= 1:
            raise UsageError(f"a beam's share is above 0 and at most 1, not {self.share}")
        for name, count in (("rivals", self.rivals), ("tasks", self.tasks)):
            if count is not None and count < 1:
                raise UsageError(f"a beam's {name} must be at least 1, not {count}")


class _Entry(NamedTuple):
    priority: float
    serial: int
    task: Hashable
    cost: float
    rivals: Hashable
    vertex: Hashable


_WAITING, _PRUNED, _DONE = range(3)


class Agenda(Generic[T]):
    """Tasks in order of priority, lowest first, and then in order of arrival.

    A pruned task is kept. It runs after all when it is pushed again with a better score, or when
    those that outranked it get worse or go. `undo(action, *args)` is told how to take back each
    change.
    """

    def __init__(
        self, *, beam: Beam | None = None, undo: Callable[..., object] | None = None
    ) -> None:
        self._beam = beam
        self._undo = undo
        self._serial = 0
        self._queue: SortedList[_Entry] = SortedList()
        self._known: dict[T, tuple[_Entry, int]] = {}
        self._pruned: dict[T, _Entry] = {}
        self._by_rivals: dict[Hashable, list[tuple[float, int, T]]] = {}
        self._by_vertex: dict[Hashable, list[tuple[float, int, T]]] = {}

    def __len__(self) -> int:
        """How many tasks wait. The beam may yet prune some of them."""
        return len(self._queue)

    @property
    def pruned(self) -> int:
        """How many tasks are set aside."""
        return len(self._pruned)

    def is_pruned(self, task: T) -> bool:
        """Whether the task is set aside."""
        return task in self._pruned

    @property
    def beam(self) -> Beam | None:
        """The beam. Setting a wider one wakes the tasks that it lets in."""
        return self._beam

    @beam.setter
    def beam(self, beam: Beam | None) -> None:
        if self._undo:
            self._undo(self._set_beam, self._beam)
        self._set_beam(beam)
        for task, entry in sorted(self._pruned.items(), key=lambda pair: pair[1].serial):
            if self._admits(entry):
                self._change(task, entry, _WAITING)

    def _set_beam(self, beam: Beam | None) -> None:
        self._beam = beam
        self._by_rivals, self._by_vertex = {}, {}
        for task, (entry, _) in self._known.items():
            self._rank(task, entry)

    def push(
        self,
        task: T,
        priority: float,
        *,
        cost: float | None = None,
        rivals: Hashable = None,
        vertex: Hashable = None,
    ) -> None:
        """Have a task run, or run again, or give it a new score. `cost` defaults to `priority`."""
        old = self._known.get(task)
        self._serial += 1
        fields = (priority, self._serial, task, priority if cost is None else cost, rivals, vertex)
        entry = tuple.__new__(_Entry, fields)
        if old is None and self._undo is None:  # The usual case, spared three calls.
            self._known[task] = (entry, _WAITING)
            self._queue.add(entry)
            if self._beam is None:
                return
            self._rank(task, entry)
        else:
            self._change(task, entry, _WAITING)
        if self._pruned and self._beam is not None:
            if old is not None and (entry.cost >= old[0].cost or priority >= old[0].priority):
                self._wake(old[0])
            elif self._beam.share is not None:
                self._wake(entry)

    def pop(self) -> T | None:
        """The best task within the beam, or None if there is none."""
        while self._queue:
            entry = self._queue.pop(0)
            task: T = entry.task  # type: ignore[assignment]
            if self._undo:
                self._undo(self._place, task, entry, _WAITING)
            if self._beam is None:
                del self._known[task]
                return task
            if self._admits(entry):
                self._known[task] = (entry, _DONE)
                return task
            self._known[task] = (entry, _PRUNED)
            self._pruned[task] = entry
        return None

    def discard(self, task: T) -> None:
        """Drop a task, whether it waits, is pruned or has run. It outranks no other any more."""
        old = self._known.get(task)
        if old is not None:
            self._change(task, None, _DONE)
            self._wake(old[0])

    def forget(self, is_old: Callable[[T], bool]) -> None:
        """Drop tasks to free memory. This wakes none."""
        for task in [task for task in self._known if is_old(task)]:
            self._change(task, None, _DONE)

    def _admits(self, entry: _Entry) -> bool:
        beam = self._beam
        if beam is None:
            return True
        rivals = self._by_rivals[entry.rivals]
        if beam.width is not None and entry.cost > rivals[0][0] + beam.width:
            return False
        if beam.rivals is not None or beam.share is not None:
            rank = bisect_left(rivals, (entry.cost, entry.serial))
            if rank >= min(beam.rivals or math.inf, len(rivals) * (beam.share or 1)):
                return False
        if beam.tasks is None:
            return True
        others = self._by_vertex[entry.vertex]
        return len(others) <= beam.tasks or bisect_left(others, entry[:2]) < beam.tasks

    def _wake(self, near: _Entry) -> None:
        for ranking in (self._by_rivals.get(near.rivals), self._by_vertex.get(near.vertex)):
            for _, _, task in list(ranking or ()):
                entry = self._pruned.get(task)
                if entry is not None and self._admits(entry):
                    self._change(task, entry, _WAITING)

    def _change(self, task: T, entry: _Entry | None, status: int) -> None:
        if self._undo:
            self._undo(self._place, task, *self._known.get(task, (None, _DONE)))
        self._place(task, entry, status)

    def _place(self, task: T, entry: _Entry | None, status: int) -> None:
        known = self._known.pop(task, None)
        if known is not None:
            old, was = known
            if was == _WAITING:
                self._queue.remove(old)
            elif was == _PRUNED:
                del self._pruned[task]
            if self._beam is not None:
                _unrank(self._by_rivals, old.rivals, (old.cost, old.serial))
                if self._beam.tasks is not None:
                    _unrank(self._by_vertex, old.vertex, (old.priority, old.serial))
        if entry is not None:
            self._known[task] = (entry, status)
            if status == _WAITING:
                self._queue.add(entry)
            elif status == _PRUNED:
                self._pruned[task] = entry
            if self._beam is not None:
                self._rank(task, entry)

    def _rank(self, task: T, entry: _Entry) -> None:
        if self._beam is not None:
            priority, serial, _, cost, rivals, vertex = entry
            insort(self._by_rivals.setdefault(rivals, []), (cost, serial, task))
            if self._beam.tasks is not None:
                insort(self._by_vertex.setdefault(vertex, []), (priority, serial, task))


def _unrank(
    rankings: dict[Hashable, list[tuple[float, int, T]]], group: Hashable, key: tuple[float, int]
) -> None:
    ranking = rankings[group]
    del ranking[bisect_left(ranking, key)]
    if not ranking:
        del rankings[group]
