"""Translate many utterances here, on all cores or on a Dask cluster, and keep their order."""

from __future__ import annotations

import contextlib
import functools
import os
import re
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Future
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import attrs

from .._errors import GrammarError, InputError, StreamlatError, UsageError
from ..packs._options import split_options
from ..session._interpreter import Interpreter, Now, Source, opened
from . import _pools
from ._options import interpreter_of

if TYPE_CHECKING:
    from ..runtime._weights import Weights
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

    content: Source
    id: str
    now: Now
    work: Callable[[], Result] | None = None


class Workers:
    """Runs jobs with the interpreter that `options` describe. A failed job gives its error."""

    def __init__(self, jobs: int, cluster: str | None, **options: Any) -> None:
        if not 0 <= jobs <= MAX_JOBS:
            raise UsageError(
                f"--jobs takes 1 to {MAX_JOBS} processes, or 0 for all cores, not {jobs}"
            )
        self._count = jobs or _pools.cores()
        self._cluster = cluster
        self.local = self._count == 1 and cluster is None
        if options.get("dialogue") and not self.local:
            if jobs or cluster:
                raise UsageError("the turns of a --dialogue depend on each other; use --jobs 1")
            self.local, self._count = True, 1
        self.interpreter = interpreter_of(**options)
        self._recipe = _portable(options, self.interpreter)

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
            pool = self._open(pools)
            while True:
                while len(waiting) < _AHEAD * pool.size and (item := next(jobs, None)):
                    waiting.append((*item, self._submit(pool, item[1])))
                if not waiting:
                    return
                tag, job, future = waiting.popleft()
                if pool.is_broken_by(future):
                    # Any waiting job may have killed the pool. Alone, the guilty one shows itself.
                    pools.close()
                    pool = self._open(pools)
                    future = self._submit(pool, job)
                    if pool.is_broken_by(future):
                        pools.close()
                        pool = self._open(pools)
                    for index, (other, lost, outcome) in enumerate(list(waiting)):
                        if _pools.is_lost(outcome):
                            waiting[index] = other, lost, self._submit(pool, lost)
                yield tag, _checked(_outcome(future))

    def _submit(self, pool: _pools.Pool, job: Job) -> Future[Result | StreamlatError]:
        done: Future[Result | StreamlatError] = Future()
        try:
            if job.work is None:
                if self._cluster is not None:  # its workers need not see this machine's files
                    job = Job(*opened(job.content, self.interpreter.pack, job.id, job.now))
                with _pools.deaf_to_ctrl_c():
                    return pool.executor.submit(_work, self._recipe, job)
            done.set_result(_attempt(self.interpreter, job))
        except InputError as error:
            done.set_result(error)
        except BrokenExecutor as error:
            done.set_exception(error)
        return done

    def _open(self, pools: contextlib.ExitStack) -> _pools.Pool:
        """A pool that lasts until `pools` closes."""
        if self._cluster is None:
            return pools.enter_context(_pools.processes(self._count))
        return pools.enter_context(_pools.cluster(self._cluster))


def _portable(options: dict[str, Any], interpreter: Interpreter) -> Recipe:
    """The options as a worker with another working folder can follow them."""
    changed: dict[str, Any] = {"weights": interpreter.weights}
    if os.path.isdir(split_options(options["pack"])[0]):  # noqa: PTH112 (never raises)
        pack = interpreter.pack
        changed["pack"] = ",".join([str(pack.folder), *map("=".join, pack.options.items())])
    if options["pipeline"] is not None:
        changed["pipeline"] = str(Path(options["pipeline"]).absolute())
    changed["stages"] = tuple(
        re.sub(r"^[^,]+\.py(?=:)", lambda file: str(Path(file[0]).absolute()), stage)
        for stage in options["stages"]
    )
    return tuple((options | changed).items())


def _outcome(future: Future[Result | StreamlatError]) -> Result | StreamlatError:
    ended = future.done() and not future.cancelled()
    error = future.exception() if ended else BrokenExecutor("a process ended abruptly")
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
