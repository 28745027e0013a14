"""A client of the server, for asyncio."""

from __future__ import annotations

import asyncio
import contextlib
import json
import ssl
from collections.abc import AsyncGenerator, AsyncIterator, Awaitable, Callable
from typing import Any

from .._errors import StreamlatError, UsageError, reason_of
from ..feed._guesses import Timetable
from ..feed._outgoing import events_of
from ..feed.dialects import End, Guess, Message, Start, Word
from ..feed.dialects._native import message_of
from ..lattice import Lattice
from ..runtime._address import Address
from ..session._clock import Clock, Pacer
from ._protocol import encode

_LONGEST_REPLY = 1 << 26
_PATIENCE = 10.0


class Client:
    """An open connection. Get one from `connect`. `async for` yields replies until it closes.

    A connection that breaks raises `StreamlatError`.
    """

    def __init__(
        self,
        address: Address,
        send: Callable[[bytes], Awaitable[None]],
        receive: Callable[[], Awaitable[bytes]],
    ) -> None:
        self._address = address
        self._send = send
        self._receive = receive

    async def send(self, message: Message) -> None:
        """Send a message in any dialect: an object, JSON text or another line."""
        if isinstance(message, str):
            data = b" ".join(message.encode(errors="replace").splitlines())
        else:
            data = encode(message)
        try:
            await self._send(data)
        except OSError as error:
            raise self._broken(error) from None

    def __aiter__(self) -> Client:
        return self

    async def __anext__(self) -> dict[str, Any]:
        try:
            if not (data := await self._receive()):
                raise StopAsyncIteration
            reply = json.loads(data)
        except OSError as error:
            raise self._broken(error) from None
        except (ValueError, RecursionError):
            reply = None
        if not isinstance(reply, dict) or "type" not in reply:
            raise StreamlatError(f"{self._address} does not answer as streamlat; check the URL")
        return reply

    def play(
        self,
        source: str | Lattice,
        *,
        id: str | None = None,
        now: str | None = None,
        pack: str | None = None,
        dialogue: str | bool | None = None,
        speed: float = 0.0,
        clock: Clock | None = None,
    ) -> AsyncGenerator[dict[str, Any], None]:
        """Send text or a lattice as one utterance, and yield the replies up to its final.

        `speed` 1 is the pace of speech by the `clock`, and 0 does not wait.
        """
        if id is None and isinstance(source, Lattice):
            id = source.id or None
        start = Start(id=id, now=now, pack=pack, dialogue=dialogue)
        return self._play(start, paced_events(source, Pacer(speed, clock)))

    async def _play(
        self, start: Start, events: AsyncIterator[Word | Guess]
    ) -> AsyncGenerator[dict[str, Any], None]:
        async def feed() -> None:
            await self.send(message_of(start))
            async for event in events:
                await self.send(message_of(event))
            await self.send(message_of(End()))

        # Replies are read meanwhile, or a long input and its replies would wait for each other.
        feeding = asyncio.create_task(feed())
        reading: asyncio.Task[dict[str, Any] | None] | None = None
        said = ""
        try:
            while True:
                reading = asyncio.ensure_future(anext(self, None))
                await asyncio.wait([reading, feeding], return_when=asyncio.FIRST_COMPLETED)
                # If the connection broke, the server's last reply tells why.
                if feeding.done() and not isinstance(feeding.exception(), _Broken | None):
                    feeding.result()
                try:
                    reply = await reading
                except _Broken:
                    if not said:
                        raise
                    reply = None
                if reply is None:
                    raise _Broken(f"{self._address} closed the connection before the final{said}")
                said = f": {reply.get('message')}" if reply["type"] == "error" else ""
                yield reply
                if reply["type"] == "final":
                    return
        finally:
            tasks = [task for task in (feeding, reading) if task is not None]
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)

    def _broken(self, error: BaseException) -> StreamlatError:
        return _Broken(f"the connection to {self._address} broke: {reason_of(error)}")


class _Broken(StreamlatError):
    pass


async def paced_events(source: str | Lattice, pacer: Pacer) -> AsyncIterator[Word | Guess]:
    timetable = Timetable()
    for event in events_of(source):
        await pacer.wait(timetable.due(event))
        yield event


@contextlib.asynccontextmanager
async def connect(
    url: str, *, token: str | None = None, tls: ssl.SSLContext | None = None
) -> AsyncIterator[Client]:
    """Connect to a server at `tcp://`, `tls://`, `unix://`, `ws://` or `wss://`.

    `tls` says which certificates to trust, in place of the system's.
    """
    address = Address.parse(url)
    if address.scheme in ("wyoming", "http"):
        raise UsageError(
            f"{url} takes no utterances from this client; use tcp://, unix:// or ws://"
        )
    if tls is not None and not address.secure:
        raise UsageError(f"{url} is not encrypted; use tls:// or wss://")
    tls = (tls or ssl.create_default_context()) if address.secure else None
    if address.scheme in ("ws", "wss"):
        from ._websocket_client import open_websocket

        async with open_websocket(url, token=token, tls=tls) as link:
            yield Client(address, link.send_text, link.receive)
        return
    try:
        async with asyncio.timeout(_PATIENCE):
            reader, writer = await (
                asyncio.open_unix_connection(address.path, limit=_LONGEST_REPLY)
                if address.scheme == "unix"
                else asyncio.open_connection(
                    address.host, address.port, ssl=tls, limit=_LONGEST_REPLY
                )
            )
    except OSError as error:
        raise StreamlatError(
            f"cannot connect to {address}: {reason_of(error)}; check the URL and the server"
        ) from None

    async def send(data: bytes) -> None:
        writer.write(data + b"\n")
        await writer.drain()

    try:
        client = Client(address, send, reader.readline)
        if token is not None:
            await client.send({"type": "auth", "token": token})
        yield client
    finally:
        writer.close()
        with contextlib.suppress(OSError):
            await asyncio.wait_for(writer.wait_closed(), 1.0)
