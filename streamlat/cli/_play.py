"""`streamlat play`: feed an input at the pace of speech, and show the translation as it grows."""

from __future__ import annotations

import sys
from functools import partial

import anyio

from ..feed._inputs import Input
from ..feed._recordings import Recording
from ..lattice import Lattice
from ..session._clock import Pacer
from ..session._interpreter import Interpreter
from ..session._lag import Lag
from ..session._playback import Report, replies_to
from ..session._result import Result
from . import _options as o
from . import _sound as a
from ._app import make_app, with_groups
from ._display import display
from ._output import complain
from ._sources import Inputs
from ._tracing import TraceOption, are_traces, play_traces, tracing

app = make_app()


@app.command()
@with_groups
def play(
    *,
    inputs: Inputs,
    speed: o.SpeedOption = 1.0,
    pack: o.PackOption = "de-en",
    setup: o.Setup,
    stable: o.StableOption = None,
    recognizer: a.RecognizerOption = None,
    pause: a.PauseOption = a.PAUSE,
    trace: TraceOption = None,
    json: o.JsonOption = False,
) -> None:
    """Feed an input at the pace of speech and show the growing translation."""
    if are_traces(inputs.files, alone=not inputs.text and trace is None):
        anyio.run(play_traces, inputs.files, speed, json)
        return
    interpreter = setup.interpreter(pack, stable=stable)
    Pacer(speed, None)  # it refuses a wrong speed
    with a.hearing_of(interpreter.pack, inputs.files, recognizer, pause, speed=speed) as ear:
        sources = inputs.open(hearing=ear)
        with tracing(interpreter, trace, inputs.files):
            sources.run(
                lambda u: anyio.run(show, interpreter, u, speed, json, partial(sources.report, u))
            )


async def show(
    interpreter: Interpreter,
    utterance: Input,
    speed: float,
    json: bool,
    report: Report = complain,
) -> None:
    """Play one utterance, and report on standard error how well the output kept up."""
    lag = Lag()
    with display(json=json) as draw:
        async for result in replies_to(interpreter, utterance, report, speed=speed):
            lag.add(result)
            draw(result.to_dict())
    assert isinstance(result, Result)
    given = utterance.given
    timed = (
        given.timed
        if isinstance(given, Recording)
        else isinstance(given, Lattice) and given.seconds
    )
    unit = "s" if timed else "words"
    # A recognizer's times count from the start of its stream.
    origin = result.fragments[0].start if utterance.recording and result.fragments else 0.0
    print(
        f"        final {1000 * result.stats.wait:.0f} ms after the last word, "
        f"erasure {lag.erasure():.2f}, average lagging {lag.average(origin):.2f} {unit}",
        file=sys.stderr,
    )
