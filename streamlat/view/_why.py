"""Ask the stages why two edges did not combine: on demand, or beforehand for all neighbours."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from .._registry import describe
from ..chart import Edge, Vertex
from ..runtime._stage import Stage
from ._trace import Record

PAIRS = 3000


class Explainer:
    """`numbers` and `stages` are the recorder's, and grow with it."""

    def __init__(
        self,
        numbers: Mapping[Edge, int],
        stages: Mapping[str, Stage],
        emit: Callable[[Record], object],
    ) -> None:
        self._numbers = numbers
        self._stages = stages
        self._emit = emit
        self._reasons: dict[tuple[object, ...], int] = {}

    def explain(self, left: int, right: int) -> None:
        """Emit the answer for the edges with these numbers."""
        edges = {number: edge for edge, number in self._numbers.items() if number in (left, right)}
        if left in edges and right in edges:
            self._answer(edges[left], edges[right])

    def explain_neighbours(self, limit: int) -> None:
        """Emit it for the cheapest pairs that meet at a vertex, and say whether that was all."""
        pairs = heapq.nsmallest(limit + 1, self._neighbours(), key=lambda p: p[0].cost + p[1].cost)
        for left, right in pairs[:limit]:
            self._answer(left, right)
        self._emit({"type": "explained", "all": len(pairs) <= limit})

    def _neighbours(self) -> Iterator[tuple[Edge, Edge]]:
        edges = [edge for edge in self._numbers if any(self._judges(edge, edge))]
        starting: dict[Vertex, list[Edge]] = {}
        for edge in edges:
            for vertex in edge.starts:
                starting.setdefault(vertex, []).append(edge)
        for left in edges:
            after = (right for vertex in sorted(left.ends) for right in starting.get(vertex, ()))
            for right in dict.fromkeys(after):
                if any(self._judges(left, right)):
                    yield left, right

    def _judges(self, left: Edge, right: Edge) -> Iterator[str]:
        for name, stage in self._stages.items():
            if hasattr(stage, "_view_why_not_"):
                layers = (*stage.consumes, stage.produces)
                if left.layer in layers and right.layer in layers:
                    yield name

    def _answer(self, left: Edge, right: Edge) -> None:
        reasons = []
        for name in self._judges(left, right):
            for found in _asked(self._stages[name], left, right):
                key = name, *found.items()
                if key not in self._reasons:
                    self._reasons[key] = len(self._reasons)
                    reason = {"type": "reason", "number": self._reasons[key], "stage": name}
                    self._emit(reason | found)
                reasons.append(self._reasons[key])
        pair = {"left": self._numbers[left], "right": self._numbers[right]}
        self._emit({"type": "why", **pair, "reasons": reasons})


def _asked(stage: Any, left: Edge, right: Edge) -> list[Record]:
    """A stage's reasons. One that fails to give them does not cost the utterance its result."""
    try:
        return [
            {"text": "", "fits": bool(found.get("fits"))}
            | {key: str(found[key]) for key in ("text", "rule", "place") if key in found}
            for found in stage._view_why_not_(left, right)
        ]
    except Exception as error:
        return [{"text": f"The stage cannot say: {describe(error)}", "fits": False}]
