"""How hosted stages reach their pipelines: by a parent's pipes, by listening, or by calling."""

from __future__ import annotations

import asyncio
import contextlib
import os
import signal
import socket
import sys
from collections.abc import Callable, Coroutine
from typing import Any

import anyio

from .._errors import StreamlatError
from ..runtime._address import Address, Listener
from ..runtime._host import Host
from ..runtime._wire import MAX_LINE, PeerError, parse
from ._output import say

_SECONDS_TO_GREET = 10
_SECONDS_TO_CALL_AGAIN = 0.1


async def serve_parent(host: Host, output: int) -> None:
    with os.fdopen(output, "wb") as answers:
        while not host.failed and (line := sys.stdin.buffer.readline(MAX_LINE)):
            if answer := await host.feed(line):
                answers.write(answer)
                answers.flush()
        await host.close()


async def until_stopped(work: Coroutine[Any, Any, None]) -> None:
    with anyio.CancelScope() as scope:
        asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, scope.cancel)
        await work


async def serve(address: Address, make_host: Callable[[], Host]) -> None:
    async def answer(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        await _talk(make_host(), reader, writer)

    with contextlib.closing(Listener(address)) as listener:
        server = await asyncio.start_server(answer, sock=listener.socket, limit=MAX_LINE)
        with contextlib.closing(server):
            say(f"listening on {listener.address}")
            await anyio.sleep_forever()


async def call(address: Address, greeting: bytes, make_host: Callable[[], Host]) -> None:
    """Always have one call waiting, for the pipeline to take when it needs a connection."""
    say(f"calling {address}")
    talks: set[asyncio.Task[None]] = set()
    while True:
        writer, first = None, b""
        with contextlib.suppress(OSError, ValueError):
            if address.scheme == "unix":
                reader, writer = await asyncio.open_unix_connection(address.path, limit=MAX_LINE)
            else:
                reader, writer = await asyncio.open_connection(
                    address.host, address.port, limit=MAX_LINE
                )
                _keep_alive(writer)
            writer.write(greeting)
            first = await reader.readline()
        if writer is None or not first:
            if writer is not None:
                writer.close()
            await asyncio.sleep(_SECONDS_TO_CALL_AGAIN)
            continue
        if refusal := _refusal(first):
            writer.close()
            raise StreamlatError(f"{address} did not take the call: {refusal}")
        talks.add(talk := asyncio.create_task(_talk(make_host(), reader, writer, first)))
        talk.add_done_callback(talks.discard)


def _keep_alive(writer: asyncio.StreamWriter) -> None:
    """Else a call to a machine that has lost power would wait for ever."""
    connection = writer.get_extra_info("socket")
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
    if hasattr(socket, "TCP_KEEPIDLE"):
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_KEEPIDLE, _SECONDS_TO_GREET)


def _refusal(line: bytes) -> str | None:
    with contextlib.suppress(PeerError):
        if (message := parse(line))["type"] == "hello":
            return None
        if message["type"] == "error":
            return str(message.get("message"))
    return "it is no pipeline that awaits stages; check the URL"


async def _talk(
    host: Host, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, line: bytes = b"\n"
) -> None:
    # A line that is too long, a peer that is silent or gone: each just ends its connection.
    with contextlib.closing(writer), contextlib.suppress(OSError, ValueError):
        try:
            async with asyncio.timeout(_SECONDS_TO_GREET) as greeting:
                while line:
                    if answer := await host.feed(line):
                        greeting.reschedule(None)
                        writer.write(answer)
                        await writer.drain()
                    line = b"" if host.failed else await reader.readline()
        finally:
            await host.close()
