"""`streamlat listen`: send audio to a recognizer, and translate its guesses as they come."""

from __future__ import annotations

import asyncio
import contextlib
from collections.abc import AsyncIterator
from functools import partial
from typing import Annotated

import typer

from .._errors import StreamlatError
from ..feed._audio import MICROPHONE, RATES, Audio, open_audio, open_microphone
from ..feed.dialects import Message
from ..feed.dialects._base import MAX_ALTERNATIVES
from ..serve._vosk import recognize
from ..session._clock import Pacer
from ..session._follower import follow
from ..session._interpreter import Interpreter
from ..session._playback import as_they_come
from . import _options as o
from . import _sound as a
from ._app import make_app, with_groups
from ._display import display
from ._output import complain
from ._play import show
from ._security import CaOption, trust_of
from ._sources import Inputs

app = make_app()


@app.command()
@with_groups
def listen(
    *,
    recognizer: Annotated[
        str | None,
        typer.Option(
            "--recognizer",
            metavar="NAME[:MODEL]|URL",
            help="Such as whisper, or a Vosk server: ws://localhost:2700.  [default: pocketsphinx]",
        ),
    ] = None,
    audio: Annotated[
        str | None,
        typer.Argument(
            metavar="[AUDIO]", help="A file, or - for a file or bare samples. Else the microphone."
        ),
    ] = None,
    rate: Annotated[
        int,
        typer.Option(
            "--rate",
            metavar="HZ",
            min=RATES[0],
            max=RATES[-1],
            help="For a microphone or bare samples.",
        ),
    ] = 16_000,
    device: Annotated[
        str | None, typer.Option("--device", metavar="NAME", help="The microphone.")
    ] = None,
    alternatives: Annotated[
        int,
        typer.Option(
            "--alternatives",
            metavar="N",
            min=0,
            max=MAX_ALTERNATIVES,
            help="Ask Vosk for the N best wordings.",
        ),
    ] = 0,
    speed: Annotated[
        float,
        typer.Option(
            "--speed", metavar="X", help="1 plays a file at its own pace, 0 does not wait."
        ),
    ] = 0.0,
    pause: a.PauseOption = a.PAUSE,
    ca: CaOption = None,
    pack: o.PackOption = "de-en",
    setup: o.Setup,
    stable: o.StableOption = None,
    json: Annotated[bool, typer.Option("--json", help="Print a server's messages.")] = False,
) -> None:
    """Translate a microphone or a recording while it is heard. Ctrl-C ends the utterance."""
    pacer, tls = Pacer(speed, None), trust_of(ca)
    interpreter = setup.interpreter(pack, stable=stable)
    if recognizer is None or not recognizer.startswith(("ws://", "wss://")):
        file = f"{MICROPHONE}{device or ''}" if audio is None else audio
        with a.hearing_of(
            interpreter.pack, [file], recognizer, pause, speed=speed, rate=rate, gentle=True
        ) as ear:
            heard = Inputs([file], format="audio").open(hearing=ear)
            heard.run(
                lambda u: asyncio.run(show(interpreter, u, 0, json, partial(heard.report, u)))
            )
        return
    source = open_microphone(device, rate=rate) if audio is None else open_audio(audio, rate=rate)
    with source as sound:
        blocks = _until_interrupted(sound, pacer)
        messages = recognize(
            recognizer, blocks, rate=sound.rate, alternatives=alternatives, tls=tls
        )
        if not asyncio.run(_show(interpreter, messages, json)):
            raise typer.Exit(1)


async def _until_interrupted(sound: Audio, pacer: Pacer) -> AsyncIterator[bytes]:
    """The first Ctrl-C ends the sound, so that its last words are still heard. The second stops."""
    samples = 0
    with a.interruption() as interrupted:
        await pacer.wait(0.0)
        async for block in as_they_come(sound.until(interrupted)):
            samples += len(block) // 2
            await pacer.wait(samples / sound.rate)
            yield block


async def _show(
    interpreter: Interpreter, messages: AsyncIterator[Message | bytes], json: bool
) -> bool:
    """Translate a recognizer's messages. Returns whether nothing failed."""
    failures = 0

    def report(error: StreamlatError) -> None:
        nonlocal failures
        failures += 1
        complain(error)

    async def while_it_lasts() -> AsyncIterator[Message | bytes]:
        try:
            async for message in messages:
                yield message
        except StreamlatError as error:  # what was heard so far still gets its final
            report(error)

    replies = follow(interpreter, while_it_lasts(), on_error=report)
    with display(json=json) as draw:
        async with contextlib.aclosing(replies):
            async for reply in replies:
                draw(reply.to_dict())
    return not failures
