"""Progress bars on standard error, of which several may run at once."""

from __future__ import annotations

import contextlib
import functools
import sys
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from rich.progress import Progress

T = TypeVar("T")


@functools.cache
def _bars() -> Progress:
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    # Results that go to the terminal too are printed above the bars.
    shared = sys.stdout.isatty()
    return Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=shared)


@contextlib.contextmanager
def progress_bar(title: str, total: float | None) -> Iterator[Callable[[float], None]]:
    """Gives the function that moves the bar on."""
    bars = _bars()
    task = bars.add_task(title, total=total)
    bars.start()
    try:
        yield functools.partial(bars.advance, task)
    finally:
        bars.refresh()  # a short job may end between two timed ones
        bars.remove_task(task)
        if not bars.task_ids:
            bars.stop()


def with_progress(items: Iterable[T], *, total: int | None = None) -> Iterator[T]:
    """Count the items on standard error, if that is a terminal and the results go elsewhere."""
    if not sys.stderr.isatty() or (total is None and sys.stdout.isatty()):
        yield from items
        return
    with progress_bar("Translating", total) as advance:
        for item in items:
            yield item
            advance(1)
