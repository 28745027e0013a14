"""End a command cleanly, whatever stops it: an error, a signal, a closed pipe or a full disk."""

from __future__ import annotations

import contextlib
import errno
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from typing import Any

from .._errors import StreamlatError, UsageError, reason_of
from ._output import complain

_INTERRUPTED, _TERMINATED = 130, 143
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def ending_cleanly(command: Callable[[], int]) -> int:
    """Run the command, and give its exit code."""
    with _sigterm_as_ctrl_c() as terminated, _ignoring_half_made_loops():
        try:
            code = command()
        except KeyboardInterrupt:
            code = _INTERRUPTED
        except BaseExceptionGroup as group:  # a second Ctrl-C strikes inside a stage
            if group.subgroup(KeyboardInterrupt) is None:
                raise
            code = _INTERRUPTED
        except StreamlatError as error:
            code = _fail(error, 2 if isinstance(error, UsageError) else 1)
        except BrokenPipeError:
            code = 1
        except OSError as error:
            place = error.filename or (error.errno in _NO_ROOM and "the output cannot be written")
            code = _fail(f"{place}: {reason_of(error)}" if place else reason_of(error), 1)
        except MemoryError:
            code = _fail("the memory has run out; split or prune the input", 1)
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            # Python flushes the stream again as it exits, and would complain then.
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    return _TERMINATED if terminated and code == _INTERRUPTED else code


def _fail(message: object, code: int) -> int:
    with contextlib.suppress(OSError):
        complain(message)
    return code


@contextlib.contextmanager
def _ignoring_half_made_loops() -> Iterator[None]:
    """Ctrl-C may strike while an event loop is being made, and that one fails as it is freed."""

    def hook(unraisable: Any) -> None:
        trace = unraisable.exc_traceback
        if trace is None or trace.tb_frame.f_code.co_qualname != "BaseEventLoop.__del__":
            before(unraisable)

    before, sys.unraisablehook = sys.unraisablehook, hook
    try:
        yield
    finally:
        sys.unraisablehook = before


@contextlib.contextmanager
def _sigterm_as_ctrl_c() -> Iterator[list[int]]:
    """So drafts are removed, workers ended and the terminal restored. Gives the signals seen."""
    seen: list[int] = []
    if threading.current_thread() is not threading.main_thread():
        yield seen
        return

    def stop() -> None:
        raise KeyboardInterrupt

    def handle(number: int, _: object) -> None:
        seen.append(number)
        asyncio = sys.modules.get("asyncio")
        try:
            loop = asyncio and asyncio.get_running_loop()
        except (RuntimeError, AttributeError):  # none runs, or asyncio is half imported
            loop = None
        if loop is None or len(seen) > 1:
            stop()
        else:
            loop.call_soon_threadsafe(stop)  # between two tasks, so that each is cancelled whole

    before = signal.signal(signal.SIGTERM, handle)
    try:
        yield seen
    finally:
        signal.signal(signal.SIGTERM, before)
