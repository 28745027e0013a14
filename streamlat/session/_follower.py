"""Follow the events of a stream of messages, utterance after utterance."""

from __future__ import annotations

import contextlib
from collections.abc import AsyncGenerator, AsyncIterable, AsyncIterator, Callable, Iterable
from typing import TYPE_CHECKING

from .._errors import InputError, LimitError, UsageError
from .._text import decode
from ..feed._guesses import content_of
from ..feed._messages import Dialogues, Reader, parse
from ..feed.dialects import End, Event, Guess, Message, Start, Word
from ._result import Partial, Result
from ._settings import stated_moment
from ._utterance import Utterance

if TYPE_CHECKING:
    from ._interpreter import Interpreter


async def apply(utterance: Utterance, event: Word | Guess | End) -> Partial | Result | None:
    """Do what an event says. After an `InputError` or a `LimitError` the utterance goes on."""
    if isinstance(event, Word):
        return await utterance.add(event)
    if isinstance(event, Guess):
        return await utterance.revise(content_of(event))
    return await utterance.end()


async def follow(
    interpreter: Interpreter,
    messages: Iterable[Message | bytes] | AsyncIterable[Message | bytes],
    *,
    on_error: Callable[[InputError | LimitError], object] | None = None,
) -> AsyncGenerator[Partial | Result, None]:
    """Translate a recognizer's own messages as they come: objects, JSON text or other lines.

    Yields the partial results and the result of each utterance. A bad message raises, unless
    `on_error` is there to be told; then it is dropped and the utterance goes on.
    """

    def check(start: Start) -> None:
        stated_moment(start.now)
        if start.pack not in (None, interpreter.pack.name):
            raise InputError(f"the pack here is {interpreter.pack.name}; name no other")

    def report(error: InputError | LimitError) -> None:
        if on_error is None:
            raise error
        on_error(error)

    async def events() -> AsyncIterator[Event]:
        reader = Reader(check)
        async for message in _asynchronous(messages):
            try:
                given = decode(message) if isinstance(message, bytes) else message
                read = (
                    reader.read(parse(given) if isinstance(given, str) else given) if given else []
                )
            except InputError as error:
                report(InputError(error.message))
                continue
            for event in read:
                yield event
        for event in reader.close():
            yield event

    dialogues, count = Dialogues(joined=False), 0
    async with contextlib.AsyncExitStack() as stack:
        async for event in events():
            if isinstance(event, Start):
                count += 1
                dialogue = dialogues.of(event, interpreter.pack.name)
                id = event.id or f"u{count}"
                utterance = interpreter.utterance(id=id, now=event.now, dialogue=dialogue)
                await stack.aclose()
                await stack.enter_async_context(utterance)
                continue
            try:
                reply = await apply(utterance, event)
            except (InputError, LimitError) as error:
                report(error)
            else:
                if reply is not None:
                    yield reply


async def _asynchronous(
    messages: Iterable[Message | bytes] | AsyncIterable[Message | bytes],
) -> AsyncIterator[Message | bytes]:
    if isinstance(messages, str | bytes | dict):
        raise UsageError("`follow` takes a list or a stream of messages; write [message]")
    if isinstance(messages, AsyncIterable):
        async for message in messages:
            yield message
    else:
        for message in messages:
            yield message
