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
from ..lattice._format import FRAME_SHIFT
from ..view import page, read_trace, recording
from ..view._trace import Record, is_trace
from ..view._why import PAIRS
from . import _options as o
from . import _sound as a
from . import _sources as s
from ._app import make_app
from ._output import complain, say
from ._tracing import check_target
from ._translate import follow

app = make_app()

MAX_UTTERANCES = 200
_TOO_MANY = f"a page takes {MAX_UTTERANCES} utterances, so the rest is left out; split the input"


@app.command()
def view(
    inputs: s.InputsArgument = None,
    text: s.TextOption = None,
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
) -> None:
    """Show the chart of an input or a trace in a browser."""
    if output not in (None, "-"):
        check_target(output, inputs, "-o")
    traces = [name for name in inputs or () if is_trace(name)]
    others = [name for name in inputs or () if name not in traces]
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
    if others or text or not traces:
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
        with (
            a.hearing_of(interpreter.pack, others, recognizer, pause) as ear,
            recording(interpreter, utterances.append, pairs=pairs),
        ):
            sources = s.Sources(
                others,
                text=text,
                format=format,
                symbols=symbols,
                frame_shift=frame_shift,
                hearing=ear,
            )
            for utterance in sources:
                if len(utterances) >= MAX_UTTERANCES:
                    complain(_TOO_MANY)
                    sources.failed = True
                    break
                work = partial(follow, interpreter, utterance, partial(sources.report, utterance))
                sources.attempt(utterance, partial(anyio.run, work, True))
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
