"""Send a server's utterances to the pages that watch it, and answer their questions."""

from __future__ import annotations

import asyncio
import itertools
import json
from collections.abc import Awaitable, Callable, Sequence

from ..session._utterance import Utterance
from ._page import assemble
from ._recorder import Recorder
from ._trace import Record, encoded

UTTERANCES = 16
"""How many are recorded at once, and how many that are over can still be asked about."""
_BACKLOG = 100_000  # records; a page that lags further is dropped, and connects again
_BATCH = 500


class Watch:
    """Records only while a page is watching."""

    def __init__(self, packs: Sequence[str]) -> None:
        self._packs = list(packs)
        self._queues: set[asyncio.Queue[str | None]] = set()
        self._open: dict[int, Recorder] = {}
        self._over: dict[int, Recorder] = {}
        self._numbers = itertools.count(1)

    def page(self) -> tuple[str, str]:
        """The content type and the text of the page. It holds nothing that anybody said."""
        return "text/html; charset=utf-8", assemble({"live": True}, connects="'self'")

    def observe(self, stream: int, utterance: Utterance) -> None:
        """Take up an utterance that begins on the connection with this number."""
        if not self._queues or len(self._open) >= UTTERANCES:
            return
        number, audience = next(self._numbers), set(self._queues)

        def emit(record: Record) -> None:
            audience.intersection_update(self._queues)
            record = record | {"stream": stream} if record["type"] == "trace" else record
            line = encoded([number, record]) if audience else ""
            for queue in audience:
                queue.put_nowait(line)
                if queue.qsize() > _BACKLOG:
                    self._queues.discard(queue)
                    queue.put_nowait(None)

        def close() -> None:
            self._over[number] = self._open.pop(number)
            while len(self._over) > (UTTERANCES if self._queues else 0):
                del self._over[next(iter(self._over))]

        self._open[number] = Recorder(utterance, emit, close)

    async def attend(
        self, receive: Callable[[], Awaitable[bytes]], send: Callable[[bytes], Awaitable[None]]
    ) -> None:
        """Serve one page until it lags, or until `receive` or `send` raises, as this then does."""
        queue: asyncio.Queue[str | None] = asyncio.Queue()

        async def tell() -> None:
            await send(encoded({"packs": self._packs, "keeps": UTTERANCES}).encode())
            while True:
                batch = [await queue.get()]
                batch += [queue.get_nowait() for _ in range(min(_BATCH, queue.qsize()))]
                if None in batch:
                    return
                await send(f"[{','.join(filter(None, batch))}]".encode())

        async def listen() -> None:
            while True:
                self._answer(await receive())

        self._queues.add(queue)
        tasks = [asyncio.create_task(tell()), asyncio.create_task(listen())]
        try:
            await next(iter(asyncio.as_completed(tasks)))
        finally:
            self._queues.discard(queue)
            if not self._queues:
                self._over.clear()
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)

    def _answer(self, message: bytes) -> None:
        try:
            question = json.loads(message)
            number, left, right = (int(question[key]) for key in ("utterance", "left", "right"))
        except (ValueError, TypeError, LookupError, OverflowError, RecursionError):
            return  # such as a token that this server does not ask for
        if recorder := self._open.get(number) or self._over.get(number):
            recorder.explainer.explain(left, right)
