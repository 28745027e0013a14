"""`streamlat host`: run Python stages for pipelines in other processes."""

from __future__ import annotations

import asyncio
import os
import sys
from functools import partial
from typing import Annotated

import attrs
import typer

from .._errors import UsageError
from .._registry import default_name, load_plugin, plugins_of
from ..packs import Pack, load_pack
from ..runtime._codecs import Codec
from ..runtime._host import Host
from ..runtime._links import stage_address
from ..runtime._spec import check_class
from ..runtime._wire import TOKEN_VARIABLE, VERSION, Message, dump
from . import _hosting
from ._app import make_app

app = make_app()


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
        asyncio.run(_hosting.serve_parent(child, output))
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
        asyncio.run(_hosting.until_stopped(_hosting.serve(address, make_host)))
    else:
        call = {"type": "attach", "version": VERSION, "names": list(kinds)}
        call |= {"token": token} if token else {}
        asyncio.run(_hosting.until_stopped(_hosting.call(address, dump(call), make_host)))


def _read_reply(message: Message) -> object:
    from ..session._result import Partial, Result

    kind = Partial if message.pop("type") == "partial" else Result
    fields = attrs.fields_dict(kind).keys() & message.keys()
    return Codec.of(kind).decode({name: message[name] for name in fields})
