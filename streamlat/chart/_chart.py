"""The layered chart (Amtrup 4.1): the layers of all stages over one stretch of speech."""

from __future__ import annotations

import threading
from collections.abc import Iterable, Mapping

from .._errors import UsageError
from ._edge import Edge
from ._journal import Journal
from ._layer import Layer


class LayeredChart:
    """A reader's view of the chart: the layers that it may look at, by name."""

    def __init__(self, layers: Mapping[str, Layer]) -> None:
        self._layers = layers

    def edges(self, layer: str) -> list[Edge]:
        """The live edges of a layer, oldest first."""
        if layer not in self._layers:
            raise UsageError(
                f"the layer {layer!r} cannot be read here, only {', '.join(self._layers)}; "
                "a stage must name it in `consumes`"
            )
        return self._layers[layer].edges()

    def before(self, edge: Edge, *, layer: str | None = None) -> list[Edge]:
        """The edges that end where this one starts, in its own layer unless another is named."""
        return [e for e in self.edges(layer or edge.layer) if not e.ends.isdisjoint(edge.starts)]

    def after(self, edge: Edge, *, layer: str | None = None) -> list[Edge]:
        """The edges that start where this one ends, in its own layer unless another is named."""
        return [e for e in self.edges(layer or edge.layer) if not e.starts.isdisjoint(edge.ends)]

    def successors(self, edge: Edge) -> list[Edge]:
        """The live edges that were made from this one."""
        return [built for layer in self._layers.values() for built in layer.successors(edge)]


class Layers:
    """The writers' side of the chart: what is done to all layers, between steps of time."""

    def __init__(self, undo_depth: int) -> None:
        self.journal = Journal(undo_depth)
        self.by_stage: dict[str, Layer] = {}
        self.committed = 0.0
        self._commit = 0.0
        self._lock = threading.Lock()

    def add(self, name: str, stage: str, *, transient: bool = False) -> Layer:
        layer = self.by_stage[stage] = Layer(name, stage, self.journal, transient=transient)
        return layer

    def commit(self, time: float) -> None:
        """Ask for the chart to be committed up to this time, at the next step."""
        with self._lock:  # stages in threads may ask at once
            self._commit = max(self._commit, time)

    @property
    def inhibitions_wait(self) -> bool:
        return any(layer.inhibitions for layer in self.by_stage.values())

    def begin_step(self) -> bool:
        """Do what stages asked for in the last step. Returns whether more is committed now."""
        self.journal.begin_step()
        asked = [(layer, layer.inhibitions) for layer in self.by_stage.values()]
        self.journal.record(self._ask_again, asked, self.committed, self._commit)
        for layer, inhibitions in asked:
            layer.inhibitions = []
            for edge, penalty in inhibitions:
                self.by_stage[edge.stage].penalise(edge, penalty)
        if self._commit <= self.committed:
            return False
        self.committed = self._commit
        for layer in self.by_stage.values():
            if layer.transient:
                layer.free(self.committed)
        return True

    def rewind(self, step: int, source: Layer, returning: Iterable[str] | None) -> None:
        """Undo this step and the later ones. `source` will get the words `returning` again."""
        self.journal.rewind(step)
        for layer in self.by_stage.values():
            layer.announce_rewind(returning if layer is source else None)

    def sweep(self) -> None:
        for layer in self.by_stage.values():
            layer.sweep()

    def _ask_again(
        self, asked: list[tuple[Layer, list[tuple[Edge, float]]]], committed: float, commit: float
    ) -> None:
        for layer, inhibitions in asked:
            layer.inhibitions = inhibitions
        self.committed, self._commit = committed, commit
