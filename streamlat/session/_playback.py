"""Play an utterance that a file or standard input holds as a recognizer's messages."""

from __future__ import annotations

import asyncio
import itertools
import sys
import threading
from collections.abc import AsyncGenerator, AsyncIterator, Callable, Iterable
from concurrent.futures import Future
from typing import TYPE_CHECKING, TypeVar

from .._errors import InputError, LimitError
from ..feed._guesses import Timetable
from ..feed._recordings import Recording
from ..feed.dialects import Guess, Word
from ._clock import Pacer
from ._follower import apply
from ._result import Partial, Result

if TYPE_CHECKING:
    from ._interpreter import Interpreter, Now

T = TypeVar("T")
Report = Callable[[InputError], object]


async def as_they_come(items: Iterable[T]) -> AsyncIterator[T]:
    """Items that may have to be waited for, without holding up the event loop or Ctrl-C."""

    def take(taken: Future[list[T]], _stdin: object) -> None:
        # Python would abort at its exit, were it to close the standard input that this reads.
        if taken.set_running_or_notify_cancel():
            try:
                taken.set_result(list(itertools.islice(rest, 1)))
            except BaseException as error:
                taken.set_exception(error)

    rest = iter(items)
    while True:
        taken: Future[list[T]] = Future()
        # Python waits for a pool's threads at its exit, and this one may never return.
        threading.Thread(target=take, args=(taken, sys.stdin), daemon=True).start()
        if not (found := await asyncio.wrap_future(taken)):
            return
        yield found[0]


async def paced(
    recording: Recording, pacer: Pacer, report: Report
) -> AsyncIterator[tuple[int, Word | Guess]]:
    """Each event with its line, when it is due. Those that are live keep their own pace."""
    if recording.live:
        async for line, event in as_they_come(recording.rows):
            if isinstance(event, InputError):
                report(event)
            else:
                yield line, event
        return
    timetable = Timetable()
    for line, event in recording.rows:
        if not isinstance(event, InputError):
            await pacer.wait(timetable.due(event))
            yield line, event


async def replay(
    interpreter: Interpreter,
    recording: Recording,
    *,
    id: str,
    now: Now,
    file: str | None,
    report: Report,
    pacer: Pacer | None = None,
) -> AsyncGenerator[Partial | Result, None]:
    """Yield each partial result, then the result. With no `pacer`, only the result is wanted."""
    if (pack := recording.start.pack) not in (None, interpreter.pack.name):
        raise InputError(f"the start message asks for another pack; give --pack {pack}")
    watched = pacer is not None
    # Only the last guess counts, if nobody watches and there is no time to be used meanwhile.
    last = 0
    if not watched and not recording.live:
        last = max((line for line, event in recording.rows if isinstance(event, Guess)), default=0)
    utterance = interpreter.utterance(id=id, now=now, dialogue=recording.dialogue, partials=watched)
    async with utterance:
        async for line, event in paced(recording, pacer or Pacer(0, None), report):
            try:
                reply = await apply(utterance, event) if line >= last else None
            except (InputError, LimitError) as error:
                if line == last:
                    raise
                report(InputError(str(error), file=file, line=line))
            else:
                recording.timed = isinstance(event, Word) or bool(
                    event.alternatives[0].words or (event.lattice and event.lattice.seconds)
                )
                if reply is not None:
                    yield reply
        yield await utterance.end()
