"""`streamlat play`: feed an input at the pace of speech, and show the translation as it grows."""

from __future__ import annotations

import sys
from collections.abc import AsyncIterator
from functools import partial
from typing import Annotated

import anyio
import typer

from ..feed._inputs import Utterance
from ..feed._recordings import Recording
from ..lattice import Lattice
from ..lattice._format import FRAME_SHIFT
from ..session._clock import Pacer
from ..session._interpreter import Interpreter
from ..session._lag import average_lagging, erasure
from ..session._playback import Report, replay
from ..session._result import Partial, Result
from . import _options as o
from . import _sound as a
from . import _sources as s
from ._app import make_app
from ._display import display
from ._output import complain
from ._tracing import TraceOption, are_traces, play_traces, tracing
from ._translate import own_now

app = make_app()

SpeedOption = Annotated[
    float,
    typer.Option("--speed", metavar="X", help="1 is the pace of speech, 0 does not wait at all."),
]


@app.command()
def play(
    inputs: s.InputsArgument = None,
    text: s.TextOption = None,
    speed: SpeedOption = 1.0,
    pack: o.PackOption = "de-en",
    now: o.NowOption = None,
    dialogue: o.DialogueOption = False,
    deadline: o.DeadlineOption = None,
    time_mapping: o.TimeMappingOption = "exact",
    search: o.SearchOption = "incremental",
    weights: o.WeightsOption = None,
    stable: o.StableOption = None,
    stages: o.WithOption = None,
    pipeline: o.PipelineOption = None,
    recognizer: a.RecognizerOption = None,
    pause: a.PauseOption = a.PAUSE,
    format: s.FormatOption = None,
    symbols: s.SymbolsOption = None,
    frame_shift: s.FrameShiftOption = FRAME_SHIFT,
    trace: TraceOption = None,
    json: s.JsonOption = False,
) -> None:
    """Feed an input at the pace of speech and show the growing translation."""
    if inputs and are_traces(inputs, alone=not text and trace is None):
        anyio.run(play_traces, inputs, speed, json)
        return
    interpreter = o.interpreter_of(
        pack=pack,
        stages=stages,
        pipeline=pipeline,
        now=now,
        dialogue=dialogue,
        deadline=deadline,
        time_mapping=time_mapping,
        search=search,
        weights=weights,
        stable=stable,
    )
    Pacer(speed, None)  # it refuses a wrong speed
    with a.hearing_of(interpreter.pack, inputs, recognizer, pause, speed=speed) as ear:
        sources = s.Sources(
            inputs, text=text, format=format, symbols=symbols, frame_shift=frame_shift, hearing=ear
        )
        with tracing(interpreter, trace, inputs):
            sources.run(
                lambda u: anyio.run(show, interpreter, u, speed, json, partial(sources.report, u))
            )


async def show(
    interpreter: Interpreter,
    utterance: Utterance,
    speed: float,
    json: bool,
    report: Report = complain,
) -> None:
    """Play one utterance, and report on standard error how well the output kept up."""
    id, now, file = utterance.id, own_now(utterance), utterance.file
    replies: AsyncIterator[Partial | Result]
    if (recording := utterance.recording) is None:
        replies = interpreter.stream(utterance.content, id=id, now=now, speed=speed)
    else:
        pacer = Pacer(speed, None)
        replies = replay(
            interpreter, recording, id=id, now=now, file=file, report=report, pacer=pacer
        )
    messages: list[Partial | Result] = []
    with display(json=json) as draw:
        async for message in replies:
            messages.append(message)
            draw(message.to_dict())
    result = messages[-1]
    assert isinstance(result, Result)
    given = utterance.given
    timed = (
        given.timed
        if isinstance(given, Recording)
        else isinstance(given, Lattice) and given.seconds
    )
    unit = "s" if timed else "words"
    # A recognizer's times count from the start of its stream.
    origin = result.fragments[0].start if recording and result.fragments else 0.0
    lag = average_lagging(messages, origin)
    print(
        f"        final {1000 * result.stats.wait:.0f} ms after the last word, "
        f"erasure {erasure(messages):.2f}, average lagging {lag:.2f} {unit}",
        file=sys.stderr,
    )
