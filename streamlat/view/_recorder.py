"""Listen to an utterance, and write down what happens to its chart as the records of a trace."""

from __future__ import annotations

import contextlib
import itertools
import math
from collections.abc import Callable, Hashable, Iterator
from typing import Any

from ..chart import (
    Added,
    Advanced,
    Committed,
    Edge,
    Ended,
    Event,
    Inhibited,
    Revoked,
    Rewound,
)
from ..runtime._pipeline import FEED, WORDS
from ..runtime._stage import Stage
from ..session._interpreter import Interpreter
from ..session._result import Partial, Result
from ..session._utterance import Utterance
from ._describe import Painter
from ._trace import VERSION, Record
from ._why import PAIRS, Explainer

MAX_EDGES = 50_000
_MAX_PRUNED = 500  # of one stage at one time


@contextlib.contextmanager
def recording(
    interpreter: Interpreter, keep: Callable[[list[Record]], object], *, pairs: int = PAIRS
) -> Iterator[None]:
    """Record each utterance that begins in the block. `keep` gets its records once it is over.

    They say why two edges did not combine for the cheapest `pairs` of neighbours.
    """

    def begin(utterance: Utterance) -> None:
        records: list[Record] = []

        def close() -> None:
            recorder.explainer.explain_neighbours(pairs)
            keep(records)

        recorder = Recorder(utterance, records.append, close)

    interpreter._observers.append(begin)
    try:
        yield
    finally:
        interpreter._observers.remove(begin)


class Recorder:
    """Gives `emit` each record of an utterance that has had no input yet, then calls `close`."""

    def __init__(
        self, utterance: Utterance, emit: Callable[[Record], object], close: Callable[[], object]
    ) -> None:
        self._utterance = utterance
        self._emit = emit
        self._close = close
        self._painter = Painter(lambda n, it: emit({"type": "shared", "number": n, "value": it}))
        # The chart's own numbers start afresh when a deep revision has all analysed anew.
        self._numbers: dict[Edge, int] = {}
        self._count = itertools.count()
        self._shown: dict[Edge, Record] = {}
        self._stages: dict[str, Stage] = {}
        self._pruned: dict[str, dict[Hashable, tuple[int, float]]] = {}
        self._committed = -math.inf
        self._full = False
        self.explainer = Explainer(self._numbers, self._stages, emit)
        nodes = utterance._settings.pipeline._nodes.values()
        stages = [
            {"name": node.name, "layer": layer, "explains": hasattr(node.kind, "_view_why_not_")}
            for node in nodes
            if (layer := node.kind.produces)
        ]
        emit(
            {
                "type": "trace",
                "version": VERSION,
                "id": utterance.id,
                "pack": utterance._settings.pack.name,
                "stages": [{"name": FEED, "layer": WORDS, "explains": False}, *stages],
            }
        )
        utterance.listen(self._hear)
        utterance._watchers.append(self._reply)

    def _reply(self, reply: Partial | Result | None) -> None:
        if reply is not None:
            self._emit(reply.to_dict())
        else:
            self._emit({"type": "closed"})
            self._close()

    def _hear(self, stage: str, event: Event) -> None:
        if self._full:
            return
        if not isinstance(event, Advanced | Committed | Rewound | Ended):
            edge = event.edge
            if edge not in self._numbers:
                self._numbers[edge] = self._add("added", edge)
                self._shown[edge] = _extent(edge)
            if isinstance(event, Added):
                return
            record: Record = {"type": type(event).__name__.lower(), "edge": self._numbers[edge]}
            if isinstance(event, Revoked):
                self._shown.pop(edge, None)
                self._emit(record | {"revised": event.revised})
                return
            self._shown[edge] = extent = _extent(edge)
            more = {"by": _rounded(event.penalty)} if isinstance(event, Inhibited) else {}
            self._emit(record | extent | more)
        elif stage == FEED:
            self._signal(event)
        elif isinstance(event, Advanced | Rewound):
            self._list_pruned(stage, revised=isinstance(event, Rewound))

    def _signal(self, event: Advanced | Committed | Rewound | Ended) -> None:
        if (run := self._utterance._run) is not None:
            self._stages.update((actor.name, actor.stage) for actor in run.actors)
        record: Record = {"type": type(event).__name__.lower()}
        if isinstance(event, Advanced | Committed):
            record["time"] = _rounded(event.time)
        if isinstance(event, Committed):
            self._committed = event.time
        if isinstance(event, Rewound):
            self._committed = run.layers.committed if run and event.step else -math.inf
            record["committed"] = _rounded(max(0.0, self._committed))
        self._emit(record)
        if isinstance(event, Rewound):
            # The journal puts costs and ends back without a word.
            for edge, shown in self._shown.items():
                if edge.live and (extent := _extent(edge)) != shown:
                    self._shown[edge] = extent
                    self._emit({"type": "changed", "edge": self._numbers[edge], **extent})
            if event.step == 0:
                for known in self._pruned.values():
                    for number, _ in known.values():
                        self._emit({"type": "revoked", "edge": number, "revised": True})
                self._pruned.clear()

    def _list_pruned(self, name: str, *, revised: bool) -> None:
        stage = self._stages.get(name)
        if stage is None or not (hook := getattr(stage, "_view_pruned_", None)):
            return
        found = list(itertools.islice(hook(), _MAX_PRUNED))
        known = self._pruned.setdefault(name, {})
        for task, value, made_from, cost in found:
            if task not in known and made_from and not self._full:
                first = min(made_from, key=lambda source: source.start)
                last = max(made_from, key=lambda source: source.end)
                span = first.starts, last.ends, first.start, last.end
                ghost = Edge(stage.produces or "", name, -1, value, tuple(made_from), *span, cost)
                known[task] = self._add("pruned", ghost), ghost.start
        if len(found) < _MAX_PRUNED:
            still = {task for task, *_ in found}
            for task in [task for task in known if task not in still]:
                number, start = known[task]
                if start < self._committed:  # only freed, and a rewind may bring it back
                    continue
                del known[task]
                gone = {"type": "revoked", "revised": True} if revised else {"type": "woken"}
                self._emit(gone | {"edge": number})

    def _add(self, kind: str, edge: Edge) -> int:
        number = next(self._count)
        label, value = self._painter.paint(edge.value)
        sources = [self._numbers[source] for source in edge.made_from if source in self._numbers]
        record = {"type": kind, "edge": number, "stage": edge.stage, "label": label}
        self._emit(record | {"from": sources, **_extent(edge), "value": value})
        if number + 1 >= MAX_EDGES:
            self._full = True
            self._emit({"type": "full", "edges": MAX_EDGES})
        return number


def _extent(edge: Edge) -> dict[str, Any]:
    """All of an edge that can change."""
    first = edge
    while first.made_from and not first.members:
        first = min(first.made_from, key=lambda source: source.start)
    return {
        "start": _rounded(edge.start),
        "end": _rounded(edge.end),
        "onsets": sorted({_rounded(member.onset) for member in first.members}),
        "starts": [[_rounded(time), number] for time, number in sorted(edge.starts)],
        "ends": [[_rounded(time), number] for time, number in sorted(edge.ends)],
        "members": len(edge.members),
        "cost": _rounded(edge.cost),
        "penalty": _rounded(edge.penalty),
    }


def _rounded(number: float) -> float:
    """JSON has no infinity."""
    return round(max(-1e9, min(1e9, number)), 3)
