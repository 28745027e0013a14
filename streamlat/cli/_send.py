"""`streamlat send`: play inputs to a server, and show its replies."""

from __future__ import annotations

import asyncio
import contextlib
from collections.abc import AsyncIterator
from typing import Annotated

import attrs
import typer

from .._errors import InputError
from ..feed._inputs import Input
from ..feed._word import MAX_NAME
from ..feed.dialects import Guess, Start, Word
from ..serve import Client, connect
from ..serve._client import paced_events
from ..session._clock import Pacer
from ..session._playback import as_they_come, paced
from ..session._settings import moment
from . import _options as o
from ._app import make_app, with_groups
from ._display import display
from ._security import CaOption, TokenOption, token_of, trust_of
from ._sources import Inputs, Sources

app = make_app()


@app.command()
@with_groups
def send(
    *,
    url: Annotated[
        str, typer.Argument(metavar="URL", help="The server, such as tcp://127.0.0.1:7700.")
    ],
    inputs: Inputs,
    speed: o.SpeedOption = 1.0,
    pack: Annotated[
        str | None, typer.Option("--pack", metavar="PACK", help="One of the server's packs.")
    ] = None,
    now: o.NowOption = None,
    dialogue: o.DialogueOption = False,
    token_file: TokenOption = None,
    ca: CaOption = None,
    json: Annotated[bool, typer.Option("--json", help="Print the server's messages.")] = False,
) -> None:
    """Play an input to a server and show its replies."""
    sources = inputs.open()
    Pacer(speed, None)  # a wrong speed is refused before anything is sent
    given = Start(pack=pack, now=now and moment(now).isoformat(), dialogue=dialogue or None)
    token, tls = token_of(token_file), trust_of(ca)

    async def send_all() -> None:
        async with connect(url, token=token, tls=tls) as client:
            async for utterance in as_they_come(sources):
                await _send(client, utterance, _start(utterance, given), sources, speed, json)

    asyncio.run(send_all())
    sources.finish()


def _start(utterance: Input, given: Start) -> Start:
    """What the input says of itself goes before the options."""
    own = utterance.recording.start if utterance.recording else Start()
    stated = attrs.asdict(attrs.evolve(own, id=utterance.id[:MAX_NAME], now=utterance.now))
    return attrs.evolve(given, **{key: value for key, value in stated.items() if value is not None})


async def _send(
    client: Client, utterance: Input, start: Start, sources: Sources, speed: float, json: bool
) -> None:
    def report(error: InputError) -> None:
        sources.report(utterance, error)

    pacer = Pacer(speed, None)
    events: AsyncIterator[Word | Guess]
    if utterance.recording is None:
        events = paced_events(utterance.content, pacer)
    else:
        events = (event async for _, event in paced(utterance.recording, pacer, report))
    with display(json=json) as draw:
        async with contextlib.aclosing(client._play(start, events)) as replies:
            async for reply in replies:
                if reply["type"] == "error":
                    report(InputError(f"the server says: {reply.get('message')}"))
                if json or reply["type"] in ("partial", "final"):
                    draw(reply)
