"""Translate many utterances here, on all cores or on a Dask cluster, and keep their order."""

from __future__ import annotations

import contextlib
import functools
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import attrs

from .._errors import GrammarError, InputError, StreamlatError, UsageError
from ..packs._options import split_options
from ._collector import calm_the_collector
from ._options import interpreter_of
from ._progress import progress_bar

if TYPE_CHECKING:
    from concurrent.futures import ProcessPoolExecutor

    from ..lattice import Lattice
    from ..runtime._weights import Weights
    from ..session._interpreter import Interpreter
    from ..session._result import Result

T = TypeVar("T")
Recipe = tuple[tuple[str, Any], ...]

MAX_JOBS = 1024
# Utterances that wait for each worker, so that none idles and memory stays bounded.
_AHEAD = 4
# A Dask worker may have threads, and a pack's memos are not made for them.
_ONE_AT_A_TIME = threading.Lock()


class Job(NamedTuple):
    """An utterance to translate. One that only this process can read brings its own `work`."""

    content: str | Lattice | os.PathLike[str]
    id: str
    now: str | None
    work: Callable[[], Result] | None = None


class Workers:
    """Runs jobs with the interpreter that `options` describe. A failed job gives its error."""

    def __init__(self, jobs: int, cluster: str | None, **options: Any) -> None:
        if not 0 <= jobs <= MAX_JOBS:
            raise UsageError(
                f"--jobs takes 1 to {MAX_JOBS} processes, or 0 for all cores, not {jobs}"
            )
        self._count = jobs or _cores()
        self._cluster = cluster
        self.local = self._count == 1 and cluster is None
        if options.get("dialogue") and not self.local:
            if jobs or cluster:
                raise UsageError("the turns of a --dialogue depend on each other; use --jobs 1")
            self.local, self._count = True, 1
        self.interpreter = interpreter_of(**options)
        if os.path.isdir(split_options(options["pack"])[0]):  # noqa: PTH112 (never raises)
            pack = self.interpreter.pack
            options["pack"] = ",".join([str(pack.folder), *map("=".join, pack.options.items())])
        self._recipe = tuple(options.items())

    def with_weights(self, weights: Weights) -> Workers:
        return Workers(self._count, self._cluster, **dict(self._recipe) | {"weights": weights})

    def map(self, jobs: Iterable[tuple[T, Job]]) -> Iterator[tuple[T, Result | StreamlatError]]:
        """Each job's tag and outcome, in the order of the jobs."""
        if self.local:
            return ((tag, _checked(_attempt(self.interpreter, job))) for tag, job in jobs)
        return self._spread(iter(jobs))

    def _spread(self, jobs: Iterator[tuple[T, Job]]) -> Iterator[tuple[T, Result | StreamlatError]]:
        waiting: deque[tuple[T, Job, Future[Result | StreamlatError]]] = deque()
        with contextlib.ExitStack() as pools:
            pool, room = self._open(pools)
            while True:
                while len(waiting) < room and (item := next(jobs, None)):
                    waiting.append((*item, self._submit(pool, item[1])))
                if not waiting:
                    return
                tag, job, future = waiting.popleft()
                if isinstance(future.exception(), BrokenExecutor):
                    # Any waiting job may have killed the pool. Alone, the guilty one shows itself.
                    pools.close()
                    pool, room = self._open(pools)
                    future = self._submit(pool, job)
                    if isinstance(future.exception(), BrokenExecutor):
                        pools.close()
                        pool, room = self._open(pools)
                    for index, (other, lost, outcome) in enumerate(list(waiting)):
                        if isinstance(outcome.exception(), BrokenExecutor):
                            waiting[index] = other, lost, self._submit(pool, lost)
                yield tag, _checked(_outcome(future))

    def _submit(self, pool: Executor, job: Job) -> Future[Result | StreamlatError]:
        done: Future[Result | StreamlatError] = Future()
        try:
            if job.work is None:
                with _deaf_to_ctrl_c():
                    return pool.submit(_work, self._recipe, job)
            done.set_result(_attempt(self.interpreter, job))
        except BrokenExecutor as error:
            done.set_exception(error)
        return done

    def _open(self, pools: contextlib.ExitStack) -> tuple[Executor, int]:
        """A pool that lasts until `pools` closes, and how many jobs to hand it at a time."""
        if self._cluster is not None:
            client = pools.enter_context(_connect(self._cluster))
            return client.get_executor(pure=False), _AHEAD * max(4, sum(client.nthreads().values()))
        import multiprocessing
        from concurrent.futures import ProcessPoolExecutor

        pool = ProcessPoolExecutor(self._count, multiprocessing.get_context("spawn"), _prepare)
        pools.push(lambda kind, *_: _end(pool, at_once=kind is not None))
        return pool, _AHEAD * self._count


def with_progress(items: Iterable[T], *, total: int | None = None) -> Iterator[T]:
    """Count the items on standard error, if that is a terminal and the results go elsewhere."""
    if not sys.stderr.isatty() or (total is None and sys.stdout.isatty()):
        yield from items
        return
    with progress_bar("Translating", total) as advance:
        for item in items:
            yield item
            advance(1)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise UsageError(
            "--cluster needs Dask; install streamlat with the extra `cluster`"
        ) from None
    try:
        return Client(address, timeout=10, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise UsageError(f"there is no Dask scheduler at {address}: {error}") from None


def _outcome(future: Future[Result | StreamlatError]) -> Result | StreamlatError:
    error = future.exception()
    if error is None:
        return future.result()
    if isinstance(error, StreamlatError):
        raise error  # the worker could not even load the pack or a stage
    return InputError(f"its worker died or failed: {type(error).__name__}: {error}")


def _checked(outcome: Result | StreamlatError) -> Result | StreamlatError:
    if isinstance(outcome, GrammarError | UsageError):
        raise outcome  # every other utterance would meet it too
    return outcome


def _attempt(interpreter: Interpreter, job: Job) -> Result | StreamlatError:
    try:
        if job.work is not None:
            return job.work()
        return interpreter.translate(job.content, id=job.id, now=job.now)
    except StreamlatError as error:
        return error.__cause__ if isinstance(error.__cause__, GrammarError) else error


def _end(pool: ProcessPoolExecutor, *, at_once: bool) -> None:
    if at_once:  # nobody wants what the workers have in hand, and it may take minutes
        for process in list(pool._processes.values()):  # `kill_workers`, before Python 3.14
            process.kill()
    pool.shutdown(cancel_futures=True)


@contextlib.contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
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


@functools.lru_cache(maxsize=4)
def _interpreter(recipe: Recipe) -> Interpreter:
    return interpreter_of(**dict(recipe))


def _work(recipe: Recipe, job: Job) -> Result | StreamlatError:
    from ..session._json import to_json

    with _ONE_AT_A_TIME:
        outcome = _attempt(_interpreter(recipe), job)
    if isinstance(outcome, StreamlatError):
        return outcome
    return attrs.evolve(outcome, layers=to_json(outcome.layers), details=to_json(outcome.details))
