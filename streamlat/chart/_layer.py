"""One stage's layer of the chart, which carries changes down to what was built on them."""

from __future__ import annotations

import threading
from collections import Counter
from collections.abc import Iterable
from typing import Any

from ._edge import Edge, Member
from ._events import Changed, Inhibited, Kept, News, Restored, Revoked
from ._journal import Journal
from ._standing import Record, derive, put_back, snapshot, spread

_blank = object.__new__
_filing = threading.Lock()  # stages in threads may read one layer at once


class Layer:
    """The edges of one stage. Each change is journalled, and announced in `outbox`."""

    def __init__(self, name: str, stage: str, journal: Journal, *, transient: bool) -> None:
        self.name = name
        self.stage = stage
        self.transient = transient
        self.outbox: list[News] = []
        self.inhibitions: list[tuple[Edge, float]] = []
        """Penalties for edges of any layer, which the chart hands out at the next step."""
        self._journal = journal
        # New edges with their own costs. They are filed when the layer is next read or changed.
        self._unfiled: list[Edge] = []
        self._unfiled_costs: list[float] = []
        self._filed: dict[Edge, Record] = {}
        self._links: dict[Edge, list[Edge]] = {}
        self._made = 0
        self._numbers = 0
        # Edges that a revision has undone, by what they were made from. Most come back.
        self._suspended: dict[tuple[Edge, ...], list[Edge]] = {}
        self._suspended_costs: dict[Edge, float] = {}
        self._unrevoked: list[Edge] = []

    @property
    def made(self) -> int:
        """How many edges it has been given, apart from those that a revision undid."""
        return self._made + len(self._unfiled)

    @property
    def _records(self) -> dict[Edge, Record]:
        if self._unfiled:
            self._file()
        return self._filed

    @property
    def _built_on(self) -> dict[Edge, list[Edge]]:
        if self._unfiled:
            self._file()
        return self._links

    def edges(self) -> list[Edge]:
        """The live edges, oldest first."""
        records = self._records
        return sorted(records, key=lambda edge: records[edge].order)

    def successors(self, edge: Edge) -> list[Edge]:
        return [built for built in self._built_on.get(edge, ()) if built in self._records]

    def add(
        self, value: Any, made_from: tuple[Edge, ...], cost: float, immune: bool = False
    ) -> Edge:
        """A new edge. An `immune` one does not inherit the penalties of `made_from`."""
        for source in made_from:
            if not source.live:
                return Edge(self.name, self.stage, -1, value, made_from)
        edge = self._new_or_kept(value, made_from)
        self._enter(edge, cost, immune)
        return edge

    def add_over(self, value: Any, source: Edge, cost: float) -> Edge:
        """`add` for the commonest case, an edge over a single one, in one go."""
        if self._suspended or not source.live:
            return self.add(value, (source,), cost)
        edge = _blank(Edge)  # calling the class takes twice as long
        edge.layer = self.name
        edge.stage = self.stage
        edge.number = self._numbers
        edge.value = value
        edge.made_from = (source,)
        edge.starts = source.starts
        edge.ends = source.ends
        edge.start = source.start
        edge.end = source.end
        edge.cost = cost + source.cost if cost else source.cost
        edge.penalty = 0.0
        edge.members = source.members
        edge.punctuation = source.punctuation
        edge.live = True
        self._numbers += 1
        self._unfiled.append(edge)
        self._unfiled_costs.append(cost)
        if self._journal.active:
            self._journal.record(self._suspend, edge)
        self.outbox.append(edge)
        return edge

    def add_word(
        self, word: str, members: tuple[Member, ...], cost: float, punctuation: str = ""
    ) -> Edge:
        edge = self._new_or_kept(word, ())
        edge.punctuation, edge.cost, edge.live = punctuation, cost + edge.penalty, True
        spread(edge, members)
        self._unfiled.append(edge)
        self._unfiled_costs.append(cost)
        if self._journal.active:
            self._journal.record(self._suspend, edge)
        return edge

    def extend_word(self, edge: Edge, members: tuple[Member, ...], cost: float) -> None:
        """Give a hyperedge all its members so far, and their least cost."""
        self._remember(edge)
        spread(edge, members)
        self._records[edge].cost = cost
        edge.cost = cost + edge.penalty
        self.outbox.append(Changed(edge))

    def rescore(self, edge: Edge, cost: float) -> None:
        """Set an edge's own cost."""
        if record := self._records.get(edge):
            self._remember(edge)
            record.cost = cost
            self._refresh([edge])

    def inhibit(self, edge: Edge, penalty: float, by: Edge | None) -> None:
        """Ask for a penalty on any edge, which lasts as long as our edge `by` does."""
        if by is not None:
            if not (record := self._records.get(by)):
                return
            self._journal.record(setattr, record, "inhibits", record.inhibits)
            record.inhibits += ((edge, penalty),)
        self.inhibitions.append((edge, penalty))

    def penalise(self, edge: Edge, penalty: float) -> None:
        if record := self._records.get(edge):
            self._remember(edge)
            edge.penalty += penalty
            derive(edge, record)
            self.outbox.append(Inhibited(edge, penalty))
            self._refresh(self.successors(edge))

    def revoke(self, *edges: Edge) -> None:
        """Take edges back, with all in this layer that was built on them."""
        todo = list(edges)
        for edge in todo:
            if record := self._records.pop(edge, None):
                edge.live = False
                self._journal.record(self._unrevoke, edge, record)
                self.inhibitions += ((target, -penalty) for target, penalty in record.inhibits)
                self.outbox.append(Revoked(edge))
                todo += self._built_on.get(edge, ())

    def carry(self, events: Iterable[News]) -> None:
        """Bring this layer in line with what happened to the layers that it is built on."""
        stale: list[Edge] = []
        for event in events:
            if not isinstance(event, Edge) and (built := self._built_on.get(event.edge)):
                if (kind := type(event)) is Changed or kind is Inhibited:
                    stale += built
                elif kind is Revoked:
                    self.revoke(*built)
        if stale:
            self._refresh(list(dict.fromkeys(stale)))

    def free(self, time: float) -> None:
        """Forget the edges that end by this time. Only the journal still holds them."""
        self._journal.record(self._unfree, self._records, self._built_on)
        self._filed = {e: r for e, r in self._filed.items() if e.end > time}
        self._links = {}
        for edge in self.edges():
            self._link(edge)

    def keep(self, source: Edge) -> None:
        """Bring back what was built on an edge that came through a revision."""
        todo = [source]
        for kept in todo:
            for made_from in [key for key in self._suspended if kept in key]:
                if all(edge.live for edge in made_from):
                    for edge in list(self._suspended[made_from]):
                        todo.append(self.add(edge.value, made_from, self._suspended_costs[edge]))

    def find(self, value: Any, made_from: tuple[Edge, ...]) -> Edge | None:
        """A live edge with this value, made from these edges."""
        candidates = self.successors(made_from[0]) if made_from else self.edges()
        same = (e for e in candidates if e.made_from == made_from and _equal(e.value, value))
        return next(same, None)

    def announce_rewind(self, returning: Iterable[str] | None) -> None:
        """Say what a rewind brought back, and revoke what cannot come back.

        `returning` has the values that the layer of words is about to be given again.
        """
        self.outbox += (Restored(edge) for edge in reversed(self._unrevoked) if edge.live)
        self._unrevoked.clear()
        if returning is not None:
            wanted = Counter(returning)
            for edge in list(self._suspended.get((), ())):
                wanted[edge.value] -= 1
                if wanted[edge.value] < 0:
                    self._drop(edge)

    def sweep(self) -> None:
        """Revoke what a revision undid and the new input did not bring back."""
        for edge in list(self._suspended_costs):
            self._drop(edge)

    def _drop(self, edge: Edge) -> None:
        self._release(edge)
        self.outbox.append(Revoked(edge, revised=True))

    def _release(self, edge: Edge) -> None:
        del self._suspended_costs[edge]
        twins = self._suspended[edge.made_from]
        twins.remove(edge)
        if not twins:
            del self._suspended[edge.made_from]

    def _new_or_kept(self, value: Any, made_from: tuple[Edge, ...]) -> Edge:
        if self._suspended:
            for edge in self._suspended.get(made_from, ()):
                if _equal(edge.value, value):
                    self._release(edge)
                    edge.value = value
                    self.outbox.append(Kept(edge))
                    return edge
        edge = Edge(self.name, self.stage, self._numbers, value, made_from)
        self._numbers += 1
        self.outbox.append(edge)
        return edge

    def _enter(self, edge: Edge, cost: float, immune: bool) -> None:
        edge.live = True
        record = self._records[edge] = Record(self.made, cost, immune)
        derive(edge, record)
        self._made += 1
        self._link(edge)
        if self._journal.active:
            self._journal.record(self._suspend, edge)

    def _file(self) -> None:
        with _filing:
            for edge, cost in zip(self._unfiled, self._unfiled_costs, strict=True):
                self._filed[edge] = Record(self._made, cost, False)
                self._made += 1
                self._link(edge)
            self._unfiled, self._unfiled_costs = [], []

    def _link(self, edge: Edge) -> None:
        built_on = self._links
        for source in edge.made_from:
            if source in built_on:
                built_on[source].append(edge)
            else:
                built_on[source] = [edge]

    def _refresh(self, todo: list[Edge]) -> None:
        for edge in todo:
            if record := self._records.get(edge):
                before = snapshot(edge)
                derive(edge, record)
                if snapshot(edge) != before:
                    self._journal.record(put_back, edge, before, record, record.cost)
                    self.outbox.append(Changed(edge))
                    todo += self._built_on.get(edge, ())

    def _remember(self, edge: Edge) -> None:
        record = self._records[edge]
        self._journal.record(put_back, edge, snapshot(edge), record, record.cost)

    def _suspend(self, edge: Edge) -> None:
        edge.live = False
        cost = self._records.pop(edge).cost
        self._made -= 1
        for source in edge.made_from:
            built = self._links.get(source, [])
            if built and built[-1] is edge:
                built.pop()
        if edge in self._unrevoked:
            # Its readers have been told that it is gone.
            self._unrevoked.remove(edge)
        else:
            self._suspended.setdefault(edge.made_from, []).insert(0, edge)
            self._suspended_costs[edge] = cost

    def _unrevoke(self, edge: Edge, record: Record) -> None:
        edge.live = True
        self._records[edge] = record
        self._unrevoked.append(edge)

    def _unfree(self, records: dict[Edge, Record], built_on: dict[Edge, list[Edge]]) -> None:
        self._filed, self._links = records, built_on


def _equal(a: Any, b: Any) -> bool:
    """Equality that holds its tongue for values, such as arrays, that compare in other ways."""
    try:
        return a is b or (type(a) is type(b) and (a == b) is True)
    except (TypeError, ValueError):
        return False
