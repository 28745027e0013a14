"""What a server counts, in memory that its workers share, and as Prometheus reads it."""

from __future__ import annotations

import bisect
import itertools
import mmap
from collections.abc import Iterator

ERRORS = ("input", "limit", "token", "origin", "idle", "stage", "internal")
_WAITS = (0.001, 0.0025, 0.005, 0.01, 0.02, 0.05, 0.1, 0.25, 0.5, 1.0, 2.5, 10.0)

_GAUGES = {
    "streams": "Connections that are open.",
    "utterances_open": "Utterances that are in progress.",
    "workers": "Worker processes that are serving.",
}
_COUNTERS = {
    "streams_total": "Connections that were accepted.",
    "messages_total": "Messages that came in.",
    "finals_total": "Utterances that were ended.",
    "abandoned_total": "Utterances whose client went away before the final.",
    "partials_total": "Partial results that were made.",
    "partials_skipped_total": "Partial results that a later one replaced before they were sent.",
    "edges_total": "Edges that were made in the charts.",
    "tasks_total": "Tasks that the stages worked.",
    "pruned_total": "Tasks that a beam pruned.",
    "cut_short_total": "Utterances that a deadline or load shedding narrowed.",
    "worker_restarts_total": "Workers that died and were replaced.",
}
_NAMES = [
    *_GAUGES,
    *_COUNTERS,
    *(f"error {kind}" for kind in ERRORS),
    *(f"wait {index}" for index in range(len(_WAITS) + 1)),
    "wait sum",
]
_PLACES = {name: place for place, name in enumerate(_NAMES)}


class Metrics:
    """A row of numbers for each process. A process writes only its own `row`, so none locks."""

    def __init__(self, rows: int = 1) -> None:
        self.row = 0
        self._cells = memoryview(mmap.mmap(-1, 8 * rows * len(_NAMES))).cast("d")

    def add(self, name: str, amount: float = 1) -> None:
        self._cells[self.row * len(_NAMES) + _PLACES[name]] += amount

    def wait(self, seconds: float) -> None:
        """Record the time from the end of an utterance's input to its final."""
        self.add(f"wait {bisect.bisect_left(_WAITS, seconds)}")
        self.add("wait sum", seconds)

    def clear_gauges(self, row: int) -> None:
        """A process is gone. What it has counted stays counted."""
        for name in _GAUGES:
            self._cells[row * len(_NAMES) + _PLACES[name]] = 0.0

    def total(self, name: str) -> float:
        return sum(self._cells[_PLACES[name] :: len(_NAMES)])

    def text(self) -> str:
        """The sums of all processes, in Prometheus's text format 0.0.4."""
        return "".join(f"{line}\n" for line in self._lines())

    def _lines(self) -> Iterator[str]:
        for kind, family in (("gauge", _GAUGES), ("counter", _COUNTERS)):
            for name, about in family.items():
                yield from _heading(name, kind, about)
                yield f"streamlat_{name} {self.total(name):.0f}"
        yield from _heading("errors_total", "counter", "Errors, by their kind.")
        for kind in ERRORS:
            yield f'streamlat_errors_total{{kind="{kind}"}} {self.total(f"error {kind}"):.0f}'
        yield from _heading("wait_seconds", "histogram", "From an utterance's end to its final.")
        counts = list(itertools.accumulate(self.total(f"wait {i}") for i in range(len(_WAITS) + 1)))
        for bound, count in zip((*_WAITS, "+Inf"), counts, strict=True):
            yield f'streamlat_wait_seconds_bucket{{le="{bound}"}} {count:.0f}'
        yield f"streamlat_wait_seconds_sum {self.total('wait sum'):.6f}"
        yield f"streamlat_wait_seconds_count {counts[-1]:.0f}"


def _heading(name: str, kind: str, about: str) -> Iterator[str]:
    yield f"# HELP streamlat_{name} {about}"
    yield f"# TYPE streamlat_{name} {kind}"
