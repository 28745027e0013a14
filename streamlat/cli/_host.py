"""`streamlat host`: run Python stages for pipelines in other processes."""

from __future__ import annotations

import asyncio
import contextlib
import os
import signal
import socket
import sys
from collections.abc import Callable, Coroutine
from functools import partial
from typing import Annotated, Any

import anyio
import attrs
import typer

from .._errors import StreamlatError, UsageError
from .._registry import default_name, load_plugin, plugins_of
from ..packs import Pack, load_pack
from ..runtime._address import Address, Listener
from ..runtime._codecs import Codec
from ..runtime._host import Host
from ..runtime._links import stage_address
from ..runtime._spec import check_class
from ..runtime._wire import MAX_LINE, TOKEN_VARIABLE, VERSION, Message, PeerError, dump, parse
from ._app import make_app
from ._output import say

app = make_app()

_SECONDS_TO_GREET = 10
_SECONDS_TO_CALL_AGAIN = 0.1


@app.command()
def host(
    stages: Annotated[list[str], typer.Argument(help="Stages, by name or as file.py:Class.")],
    listen: Annotated[
        str | None,
        typer.Option(metavar="URL", help="tcp://HOST:PORT or unix://FILE; else standard input."),
    ] = None,
    connect: Annotated[
        str | None,
        typer.Option(metavar="URL", help="Call a pipeline that listens there, until stopped."),
    ] = None,
    packs: Annotated[
        list[str] | None,
        typer.Option("--pack", metavar="FOLDER", help="A pack to offer beside the installed ones."),
    ] = None,
) -> None:
    """Run stages for pipelines in other processes or on other hosts."""
    if listen is not None and connect is not None:
        raise UsageError("give just one of --listen and --connect")
    url = listen if connect is None else connect
    if url is None:
        # Before a stage's file is imported: whatever it prints must not get into the protocol.
        output = os.dup(sys.stdout.fileno())
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    kinds = {default_name(stage): load_plugin("stage", stage) for stage in stages}
    if len(kinds) < len(stages):
        raise UsageError("two of these stages have one name; host them apart")
    for name, kind in kinds.items():
        check_class(kind, name)
    if url is None:
        child = Host(kinds, lambda _, folder: load_pack(folder), _read_reply)
        asyncio.run(_serve_parent(child, output))
        return
    address = stage_address(url, listening=connect is None)
    offered = {pack.name: pack for pack in map(load_pack, packs or ())}

    def find_pack(name: str, _folder: str) -> Pack:
        if name not in offered and name not in plugins_of("pack"):
            raise UsageError(f"this host has no pack {name!r}; start it with --pack FOLDER")
        return offered.get(name) or load_pack(name)

    token = os.environ.get(TOKEN_VARIABLE)
    make_host = partial(Host, kinds, find_pack, _read_reply, token)
    if connect is None:
        asyncio.run(_until_stopped(_serve(address, make_host)))
    else:
        call = {"type": "attach", "version": VERSION, "names": list(kinds)}
        call |= {"token": token} if token else {}
        asyncio.run(_until_stopped(_call(address, dump(call), make_host)))


def _read_reply(message: Message) -> object:
    from ..session._result import Partial, Result

    kind = Partial if message.pop("type") == "partial" else Result
    fields = attrs.fields_dict(kind).keys() & message.keys()
    return Codec.of(kind).decode({name: message[name] for name in fields})


async def _serve_parent(host: Host, output: int) -> None:
    with os.fdopen(output, "wb") as answers:
        while not host.failed and (line := sys.stdin.buffer.readline(MAX_LINE)):
            if answer := await host.feed(line):
                answers.write(answer)
                answers.flush()
        await host.close()


async def _until_stopped(work: Coroutine[Any, Any, None]) -> None:
    with anyio.CancelScope() as scope:
        asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, scope.cancel)
        await work


async def _serve(address: Address, make_host: Callable[[], Host]) -> None:
    async def answer(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        await _talk(make_host(), reader, writer)

    with contextlib.closing(Listener(address)) as listener:
        server = await asyncio.start_server(answer, sock=listener.socket, limit=MAX_LINE)
        with contextlib.closing(server):
            say(f"listening on {listener.address}")
            await anyio.sleep_forever()


async def _call(address: Address, call: bytes, make_host: Callable[[], Host]) -> None:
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
            writer.write(call)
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
