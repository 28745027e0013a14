"""Play an utterance that was read from a file or from standard input."""

from __future__ import annotations

import asyncio
import itertools
import sys
import threading
from collections.abc import AsyncIterator, Callable, Iterable
from concurrent.futures import Future
from typing import TYPE_CHECKING, TypeVar

from .._errors import InputError, LimitError
from ..feed._guesses import Timetable
from ..feed._inputs import Input
from ..feed._recordings import Recording
from ..feed.dialects import Guess, Word
from ._clock import Pacer
from ._follower import apply
from ._result import Partial, Result
from ._settings import stated_moment

if TYPE_CHECKING:
    from ._interpreter import Interpreter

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


async def replies_to(
    interpreter: Interpreter, given: Input, report: Report, *, speed: float | None
) -> AsyncIterator[Partial | Result]:
    """Yield each partial result, then the result; with no `speed`, only the result.

    `report` is told of each message that is dropped.
    """
    id, now, recording = given.id, stated_moment(given.now), given.recording
    if recording is None:
        if speed is None:
            yield await interpreter.atranslate(given.content, id=id, now=now)
        else:
            async for reply in interpreter.stream(given.content, id=id, now=now, speed=speed):
                yield reply
        return
    if (pack := recording.start.pack) not in (None, interpreter.pack.name):
        raise InputError(f"the start message asks for another pack; give --pack {pack}")
    watched = speed is not None
    # Only the last guess counts, if nobody watches and there is no time to be used meanwhile.
    last = 0
    if not watched and not recording.live:
        last = max((line for line, event in recording.rows if isinstance(event, Guess)), default=0)
    utterance = interpreter.utterance(id=id, now=now, dialogue=recording.dialogue, partials=watched)
    async with utterance:
        async for line, event in paced(recording, Pacer(speed or 0, None), report):
            try:
                answer = await apply(utterance, event) if line >= last else None
            except (InputError, LimitError) as error:
                if line == last:
                    raise
                report(InputError(str(error), file=given.file, line=line))
            else:
                recording.timed = isinstance(event, Word) or bool(
                    event.alternatives[0].words or (event.lattice and event.lattice.seconds)
                )
                if answer is not None:
                    yield answer
        yield await utterance.end()


async def outcome(
    interpreter: Interpreter, given: Input, report: Report, *, watched: bool
) -> Result:
    """The result alone, by way of all partial ones if something records them."""
    replies = replies_to(interpreter, given, report, speed=0 if watched else None)
    (result,) = [reply async for reply in replies if isinstance(reply, Result)]
    return result
