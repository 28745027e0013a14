"""Keep Python's cycle collector from taking a third of a command's time."""

from __future__ import annotations

import atexit
import gc


def calm_the_collector() -> None:
    """Collect seldom, and not at all as the process ends.

    There is little to find: the pack and its memos stay, and a chart frees itself when it closes.
    """
    gc.set_threshold(400_000, 5, 5)
    atexit.unregister(gc.freeze)
    atexit.register(gc.freeze)
