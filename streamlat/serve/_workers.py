"""Run a server until a signal stops it: in this process, or in workers that are replaced.

Workers are forked once the packs are warm and the sockets bound. So they share both, and a
replacement is ready at once, while new clients wait in the sockets' queues.
"""

from __future__ import annotations

import asyncio
import contextlib
import gc
import logging
import os
import signal
import time
from collections.abc import Callable

from .._errors import UsageError
from ._conversation import describe
from ._metrics import Metrics
from ._server import Server
from ._service import log

MAX_WORKERS = 1024
_STOPS = (signal.SIGTERM, signal.SIGINT)
# A worker that dies sooner than this after its start is replaced only after as long again.
_BACK_OFF = 0.5


def run(server: Server, *, workers: int, ready: Callable[[], object]) -> None:
    """Serve until SIGTERM or SIGINT. `ready` is called when clients may come."""
    if not 1 <= workers <= MAX_WORKERS:
        raise UsageError(f"there may be 1 to {MAX_WORKERS} workers, not {workers}")
    if workers > 1 and not hasattr(os, "fork"):
        raise UsageError("this system cannot fork workers; run a server on each of several ports")
    _allow_descriptors(server._service.limits.connections)
    try:
        server._bind()
        asyncio.run(server._service.warm())
        # The packs never die. Frozen, they are neither searched for cycles nor copied by a fork.
        gc.collect()
        gc.freeze()
        # Every stream waits while the collector runs, so it takes smaller bites than in a batch.
        gc.set_threshold(10_000, 5, 10)
        if workers == 1:
            asyncio.run(_serve(server, ready=ready))
        else:
            _Supervisor(server, workers).run(ready)
    finally:
        server._unbind()


def _allow_descriptors(connections: int) -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = connections + 2048  # a full queue of newcomers is accepted, to be refused
        if 0 <= soft < wanted:
            resource.setrlimit(
                resource.RLIMIT_NOFILE, (wanted if hard < 0 else min(wanted, hard), hard)
            )


async def _serve(
    server: Server, *, ready: Callable[[], object], lifeline: int | None = None
) -> None:
    loop, stop = asyncio.get_running_loop(), asyncio.Event()

    def orphaned(descriptor: int) -> None:
        loop.remove_reader(descriptor)
        stop.set()

    for number in _STOPS:
        try:
            loop.add_signal_handler(number, stop.set)
        except NotImplementedError:  # on Windows
            signal.signal(number, lambda *_: loop.call_soon_threadsafe(stop.set))
    if lifeline is not None:
        loop.add_reader(lifeline, orphaned, lifeline)
    await server._start()
    ready()
    await stop.wait()
    await server._stop()


class _Supervisor:
    """Sleeps until a signal comes. Row 0 of the metrics is its own."""

    def __init__(self, server: Server, workers: int) -> None:
        self._server = server
        self._metrics = server._service.metrics = Metrics(workers + 1)
        self._rows = range(1, workers + 1)
        self._children: dict[int, tuple[int, float]] = {}
        self._signals = {*_STOPS, signal.SIGCHLD, signal.SIGALRM}
        # Workers see the end of this pipe if the supervisor is killed, and then stop too.
        self._lifeline, self._held = os.pipe()

    def run(self, ready: Callable[[], object]) -> None:
        signal.signal(signal.SIGCHLD, lambda *_: None)  # some systems discard an ignored signal
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, self._signals)
        try:
            for row in self._rows:
                self._fork(row)
            ready()
            while signal.sigwait(self._signals) not in _STOPS:
                for row, lived, status in self._reap():
                    code = os.waitstatus_to_exitcode(status)
                    cause = f"signal {-code}" if code < 0 else f"exit code {code}"
                    log.warning("worker %d ended with %s, and is replaced", row, cause)
                    self._metrics.add("worker_restarts_total")
                    time.sleep(_BACK_OFF if lived < _BACK_OFF else 0)
                    self._fork(row)
        finally:
            self._stop()
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    def _reap(self) -> list[tuple[int, float, int]]:
        """The row, the seconds of life and the status of each worker that has ended."""
        ended = []
        for pid in list(self._children):
            done, status = os.waitpid(pid, os.WNOHANG)
            if done:
                row, born = self._children.pop(pid)
                self._metrics.clear_gauges(row)
                ended.append((row, time.monotonic() - born, status))
        return ended

    def _stop(self) -> None:
        for listener in self._server._listeners:
            listener.socket.close()
        os.close(self._held)
        signal.setitimer(signal.ITIMER_REAL, self._server._service.limits.grace + 2)
        self._reap()
        while self._children:
            if signal.sigwait(self._signals) == signal.SIGALRM:
                for pid in self._children:
                    os.kill(pid, signal.SIGKILL)
            self._reap()
        signal.setitimer(signal.ITIMER_REAL, 0)

    def _fork(self, row: int) -> None:
        if pid := os.fork():
            self._children[pid] = row, time.monotonic()
            log.info("worker %d is process %d", row, pid)
            return
        code = 1
        try:
            os.close(self._held)
            self._metrics.row = row

            def unblock() -> None:
                signal.pthread_sigmask(signal.SIG_UNBLOCK, self._signals)

            asyncio.run(_serve(self._server, ready=unblock, lifeline=self._lifeline))
            code = 0
        except BaseException as error:
            log.error("worker %d failed: %s", row, describe(error, self._server._service))
        finally:
            logging.shutdown()
            os._exit(code)
