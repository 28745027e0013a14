"""`streamlat send`: play inputs to a server, and show its replies."""

from __future__ import annotations

import asyncio
import contextlib
import ssl
from collections.abc import AsyncIterator
from typing import Annotated

import attrs
import typer

from .._errors import InputError, UsageError
from ..feed._inputs import Utterance
from ..feed.dialects import Guess, Start, Word
from ..lattice._format import FRAME_SHIFT
from ..runtime._address import reason_of
from ..serve import Client, connect
from ..serve._client import paced_events
from ..session._clock import Pacer
from ..session._playback import as_they_come, paced
from ..session._settings import moment
from . import _options as o
from . import _sources as s
from ._app import make_app
from ._display import display
from ._play import SpeedOption
from ._serve import TokenOption, token_of

app = make_app()

CaOption = Annotated[
    str | None,
    typer.Option("--ca", metavar="FILE", help="Certificates to trust, in place of the system's."),
]


@app.command()
def send(
    url: Annotated[
        str, typer.Argument(metavar="URL", help="The server, such as tcp://127.0.0.1:7700.")
    ],
    inputs: s.InputsArgument = None,
    text: s.TextOption = None,
    speed: SpeedOption = 1.0,
    pack: Annotated[
        str | None, typer.Option("--pack", metavar="PACK", help="One of the server's packs.")
    ] = None,
    now: o.NowOption = None,
    dialogue: o.DialogueOption = False,
    token_file: TokenOption = None,
    ca: CaOption = None,
    format: s.FormatOption = None,
    symbols: s.SymbolsOption = None,
    frame_shift: s.FrameShiftOption = FRAME_SHIFT,
    json: Annotated[bool, typer.Option("--json", help="Print the server's messages.")] = False,
) -> None:
    """Play an input to a server and show its replies."""
    sources = s.Sources(inputs, text=text, format=format, symbols=symbols, frame_shift=frame_shift)
    Pacer(speed, None)  # a wrong speed is refused before anything is sent
    given = Start(pack=pack, now=now and moment(now).isoformat(), dialogue=dialogue or None)
    token, tls = token_of(token_file), trust_of(ca)

    async def send_all() -> None:
        async with connect(url, token=token, tls=tls) as client:
            async for utterance in as_they_come(sources):
                await _send(client, utterance, _start(utterance, given), sources, speed, json)

    asyncio.run(send_all())
    sources.finish()


def trust_of(ca: str | None) -> ssl.SSLContext | None:
    try:
        return None if ca is None else ssl.create_default_context(cafile=ca)
    except OSError as error:
        raise UsageError(
            f"{ca} cannot be used: {reason_of(error)}; give certificates in PEM"
        ) from None


def _start(utterance: Utterance, given: Start) -> Start:
    """What the input says of itself goes before the options."""
    own = utterance.recording.start if utterance.recording else Start()
    stated = attrs.asdict(attrs.evolve(own, id=utterance.id[:256], now=utterance.now))
    return attrs.evolve(given, **{key: value for key, value in stated.items() if value is not None})


async def _send(
    client: Client, utterance: Utterance, start: Start, sources: s.Sources, speed: float, json: bool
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
