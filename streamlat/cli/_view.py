"""`streamlat view`: show the chart of an input or a trace in a browser."""

from __future__ import annotations

import os
import sys
import tempfile
import webbrowser
from functools import partial
from pathlib import Path
from typing import Annotated

import anyio
import typer

from .._errors import InputError
from .._writing import writing
from ..feed._inputs import Input
from ..session._playback import outcome
from ..view import page, read_trace, recording
from ..view._trace import Record, is_trace
from ..view._why import PAIRS
from . import _options as o
from . import _sound as a
from ._app import make_app, with_groups
from ._output import check_target, complain, say
from ._sources import Inputs

app = make_app()

MAX_UTTERANCES = 200
_TOO_MANY = f"a page takes {MAX_UTTERANCES} utterances, so the rest is left out; split the input"


@app.command()
@with_groups
def view(
    *,
    inputs: Inputs,
    output: Annotated[
        str | None,
        typer.Option(
            "-o", "--output", metavar="FILE", help="Write the page here, and open nothing."
        ),
    ] = None,
    pairs: Annotated[
        int,
        typer.Option(
            "--pairs", metavar="N", min=0, help="Explain so many pairs of neighbouring edges."
        ),
    ] = PAIRS,
    pack: o.PackOption = "de-en",
    setup: o.Setup,
    stable: o.StableOption = None,
    recognizer: a.RecognizerOption = None,
    pause: a.PauseOption = a.PAUSE,
) -> None:
    """Show the chart of an input or a trace in a browser."""
    if output not in (None, "-"):
        check_target(output, inputs.files, "-o")
    traces = list(filter(is_trace, inputs.files))
    inputs.files = [name for name in inputs.files if name not in traces]
    utterances: list[list[Record]] = []
    failed = False
    for name in traces:
        try:
            for records in read_trace(name):
                if len(utterances) >= MAX_UTTERANCES:
                    raise InputError(_TOO_MANY, file=name)
                utterances.append(records)
        except InputError as error:
            complain(error)
            failed = True
    if inputs.files or inputs.text or not traces:
        interpreter = setup.interpreter(pack, stable=stable)
        with (
            a.hearing_of(interpreter.pack, inputs.files, recognizer, pause) as ear,
            recording(interpreter, utterances.append, pairs=pairs),
        ):
            sources = inputs.open(hearing=ear)

            def record(utterance: Input) -> bool:
                if has_room := len(utterances) < MAX_UTTERANCES:
                    report = partial(sources.report, utterance)
                    anyio.run(partial(outcome, interpreter, utterance, report, watched=True))
                return has_room

            if not all(sources.each(record)):
                complain(_TOO_MANY)
                failed = True
        failed |= sources.failed
    if utterances:
        _deliver(page(utterances), output)
    elif not failed:
        raise InputError("the input holds no utterance, so there is nothing to show")
    if failed:
        raise typer.Exit(1)


def _deliver(html: str, output: str | None) -> None:
    if output == "-":
        sys.stdout.buffer.write(html.encode())
        return
    opens = output is None
    if output is None:
        handle, output = tempfile.mkstemp(prefix="streamlat-", suffix=".html")
        os.close(handle)
    with writing(output) as write:
        write(html)
    if opens:
        say(url := Path(output).as_uri())
        if not webbrowser.open(url):
            complain("no browser was found; open this address in one")
