"""Where jobs run elsewhere: in processes that end with their parent, or on a Dask cluster."""

from __future__ import annotations

import contextlib
import logging
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, wait
from typing import Any, NamedTuple

from .._errors import StreamlatError, UsageError
from ._collector import calm_the_collector
from ._output import complain


class Pool(NamedTuple):
    executor: Executor
    size: int
    """For how many workers to plan."""
    connected: Callable[[], bool] = lambda: True
    bereft: Callable[[], bool] = lambda: False
    """Whether a worker has died that the pool cannot do without."""

    def is_broken_by(self, future: Future[Any]) -> bool:
        """Wait for a job. Was it lost with a worker that took the whole pool with it?"""
        # Dask never ends a job whose result was on its way when the scheduler went.
        while not wait([future], timeout=0.5).done:
            if not self.connected():
                raise CancelledError
            # Python's pool can miss a death, or a job, that comes while it starts a worker.
            if self.bereft():
                return True
        return isinstance(future.exception(), BrokenExecutor)


def is_lost(future: Future[Any]) -> bool:
    """Whether a job of a pool that is now closed was left without an outcome."""
    return not future.done() or future.cancelled() or isinstance(future.exception(), BrokenExecutor)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextlib.contextmanager
def processes(count: int) -> Iterator[Pool]:
    """Fresh processes. If one dies, the pool is broken."""
    import multiprocessing.connection
    from concurrent.futures import ProcessPoolExecutor

    pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _prepare)

    def bereft() -> bool:
        sentinels = [process.sentinel for process in list(pool._processes.values())]
        return bool(pool._broken or multiprocessing.connection.wait(sentinels, 0))

    sound = False
    try:
        yield Pool(pool, count, bereft=bereft)
        sound = not bereft()
    finally:
        if not sound:  # nobody wants what the workers have in hand, and it may never end
            for process in list(pool._processes.values()):  # `kill_workers`, before Python 3.14
                process.kill()
        pool.shutdown(cancel_futures=True)


@contextlib.contextmanager
def cluster(address: str) -> Iterator[Pool]:
    """The workers of a Dask scheduler, which itself repeats the jobs of one that dies."""
    try:
        from distributed import Client
    except ImportError:
        raise UsageError(
            "--cluster needs Dask; install streamlat with the extra `cluster`"
        ) from None
    # Dask logs a lost scheduler with a traceback for each job that was waiting.
    for handler in logging.getLogger("distributed").handlers:
        handler.setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=10, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise UsageError(f"there is no Dask scheduler at {address}: {error}") from None
    with client:
        try:
            if not (threads := sum(client.nthreads().values())):  # type: ignore[no-untyped-call]
                complain(f"the Dask scheduler at {address} has no worker yet; waiting for one")
            executor = client.get_executor(pure=False)  # type: ignore[no-untyped-call]
            yield Pool(executor, max(4, threads), lambda: client.status == "running")
        except Exception as error:
            if client.status == "running" and not isinstance(error, CancelledError):
                raise
            raise StreamlatError(
                f"the Dask scheduler at {address} is gone, so the rest is not done"
            ) from None


@contextlib.contextmanager
def deaf_to_ctrl_c() -> Iterator[None]:
    """A worker that starts in the block inherits the mask. Ctrl-C is its parent's to handle."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _prepare() -> None:
    import multiprocessing

    def follow_the_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=follow_the_parent, daemon=True).start()
    calm_the_collector()
