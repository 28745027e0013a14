"""The part of a chart that a stage sees from another process."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ._chart import Layers
from ._edge import Edge
from ._journal import Journal
from ._layer import Layer

Report = Callable[..., None]


class MirroredLayer(Layer):
    """A copy of another stage's layer, which a rewind takes back as it does the original."""

    def put(self, edge: Edge, made_from: tuple[Edge, ...]) -> None:
        """Make an edge live. The caller then sets its span and its cost."""
        if edge in self._records:
            self._remember(edge)
            return
        if edge in self._suspended_costs:
            self._release(edge)
        edge.made_from = made_from
        self._enter(edge, 0.0, False)


class ReportingLayer(Layer):
    """The stage's own layer. Each change is reported, to be made in the real chart too."""

    def __init__(
        self, name: str, stage: str, journal: Journal, report: Report, *, transient: bool
    ) -> None:
        super().__init__(name, stage, journal, transient=transient)
        self._report = report
        self.inhibiting = 0.0
        """The penalty that the edge being added lays on what it is made from."""

    def add(
        self, value: Any, made_from: tuple[Edge, ...], cost: float, immune: bool = False
    ) -> Edge:
        edge = super().add(value, made_from, cost, immune)
        if edge.live:
            self._report(
                "add", id=edge, value=value, made_from=made_from, cost=cost, inhibit=self.inhibiting
            )
        return edge

    def add_over(self, value: Any, source: Edge, cost: float) -> Edge:
        return self.add(value, (source,), cost)

    def revoke(self, *edges: Edge) -> None:
        for edge in edges:
            if edge in self._records:
                self._report("revoke", id=edge)
        super().revoke(*edges)

    def rescore(self, edge: Edge, cost: float) -> None:
        if edge in self._records:
            self._report("rescore", id=edge, cost=cost)
        super().rescore(edge, cost)

    def inhibit(self, edge: Edge, penalty: float, by: Edge | None) -> None:
        if not self.inhibiting and (by is None or by in self._records):
            self._report("inhibit", id=edge, penalty=penalty, by=by)


class MirroredLayers(Layers):
    """Only the real chart decides what is committed, so a stage's wish is passed on."""

    def __init__(self, undo_depth: int, report: Report) -> None:
        super().__init__(undo_depth)
        self._report = report

    def commit(self, time: float) -> None:
        self._report("commit", time=time)

    def catch_up(self, step: int, committed: float) -> None:
        """Begin the steps up to this one. The stage hears nothing of a step with no news."""
        while self.journal.steps <= step:
            if self.journal.steps == step:
                super().commit(committed)
            self.begin_step()
