"""`streamlat host`: run Python stages for pipelines in other processes."""

from __future__ import annotations

import asyncio
import contextlib
import os
import signal
import sys
from collections.abc import Callable
from functools import partial
from typing import Annotated

import attrs
import typer

from .._errors import UsageError
from .._registry import default_name, load_plugin, plugins_of
from ..packs import Pack, load_pack
from ..runtime import Codec
from ..runtime._host import Host
from ..runtime._spec import check_class
from ..runtime._wire import MAX_LINE, TOKEN_VARIABLE, Message
from ._app import make_app
from ._output import say

app = make_app()

_SECONDS_TO_GREET = 10


@app.command()
def host(
    stages: Annotated[list[str], typer.Argument(help="Stages, by name or as file.py:Class.")],
    listen: Annotated[
        str | None,
        typer.Option(metavar="URL", help="tcp://HOST:PORT or unix://FILE; else standard input."),
    ] = None,
    packs: Annotated[
        list[str] | None,
        typer.Option("--pack", metavar="FOLDER", help="A pack to offer beside the installed ones."),
    ] = None,
) -> None:
    """Run stages for pipelines in other processes or on other hosts."""
    if listen is None:
        # Before a stage's file is imported: whatever it prints must not get into the protocol.
        output = os.dup(sys.stdout.fileno())
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    kinds = {default_name(stage): load_plugin("stage", stage) for stage in stages}
    if len(kinds) < len(stages):
        raise UsageError("two of these stages have one name; host them apart")
    for name, kind in kinds.items():
        check_class(kind, name)
    if listen is None:
        child = Host(kinds, lambda _, folder: load_pack(folder), _read_reply)
        asyncio.run(_serve_parent(child, output))
        return
    offered = {pack.name: pack for pack in map(load_pack, packs or ())}

    def find_pack(name: str, _folder: str) -> Pack:
        if name not in offered and name not in plugins_of("pack"):
            raise UsageError(f"this host has no pack {name!r}; start it with --pack FOLDER")
        return offered.get(name) or load_pack(name)

    token = os.environ.get(TOKEN_VARIABLE)
    asyncio.run(
        _serve(listen, partial(Host, kinds, find_pack, _read_reply, token), guarded=bool(token))
    )


def _read_reply(message: Message) -> object:
    from ..session._result import Partial, Result

    kind = Partial if message.pop("type") == "partial" else Result
    fields = {name: message.pop(name) for name in attrs.fields_dict(kind) if name in message}
    return Codec.of(kind).decode(fields | ({"details": message} if kind is Result else {}))


async def _serve_parent(host: Host, output: int) -> None:
    with os.fdopen(output, "wb") as answers:
        while not host.failed and (line := sys.stdin.buffer.readline(MAX_LINE)):
            if answer := await host.feed(line):
                answers.write(answer)
                answers.flush()
        await host.close()


async def _serve(url: str, make_host: Callable[[], Host], *, guarded: bool) -> None:
    from ..runtime._address import Address, Listener

    address = Address.parse(url)
    if address.scheme not in ("tcp", "unix"):
        raise UsageError(f"a host listens at tcp://HOST:PORT or unix://FILE, not at {url}")
    if not address.local and not guarded:
        raise UsageError(
            f"anybody who reaches {address} could use the stages; "
            f"set {TOKEN_VARIABLE} to the same secret here and for the pipeline"
        )

    async def talk(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        host = make_host()
        # A line that is too long, a peer that is silent or gone: each just ends its connection.
        with contextlib.closing(writer), contextlib.suppress(OSError, ValueError):
            try:
                async with asyncio.timeout(_SECONDS_TO_GREET) as greeting:
                    while not host.failed and (line := await reader.readline()):
                        if answer := await host.feed(line):
                            greeting.reschedule(None)
                            writer.write(answer)
                            await writer.drain()
            finally:
                await host.close()

    stopped = asyncio.Event()
    asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, stopped.set)
    with contextlib.closing(Listener(address)) as listener:
        server = await asyncio.start_server(talk, sock=listener.socket, limit=MAX_LINE)
        with contextlib.closing(server):
            say(f"listening on {listener.address}")
            await stopped.wait()
