"""`streamlat translate`: one result for each utterance."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import anyio

from .._errors import InputError, StreamlatError, UsageError
from ..feed._inputs import Utterance
from ..lattice._format import FRAME_SHIFT
from ..session._interpreter import Interpreter
from ..session._playback import Report, replay
from ..session._result import Result
from ..session._settings import moment
from . import _options as o
from . import _sound as a
from . import _sources as s
from ._app import make_app
from ._jobs import Job, Workers, with_progress
from ._output import say, say_json

app = make_app()


@app.command()
def translate(
    inputs: s.InputsArgument = None,
    text: s.TextOption = None,
    pack: o.PackOption = "de-en",
    now: o.NowOption = None,
    dialogue: o.DialogueOption = False,
    deadline: o.DeadlineOption = None,
    time_mapping: o.TimeMappingOption = "exact",
    search: o.SearchOption = "incremental",
    weights: o.WeightsOption = None,
    stages: o.WithOption = None,
    pipeline: o.PipelineOption = None,
    jobs: o.JobsOption = 1,
    cluster: o.ClusterOption = None,
    recognizer: a.RecognizerOption = None,
    pause: a.PauseOption = a.PAUSE,
    format: s.FormatOption = None,
    symbols: s.SymbolsOption = None,
    frame_shift: s.FrameShiftOption = FRAME_SHIFT,
    json: s.JsonOption = False,
) -> None:
    """Translate lattices, text or audio."""
    workers = Workers(
        jobs,
        cluster,
        pack=pack,
        stages=stages,
        pipeline=pipeline,
        now=now,
        dialogue=dialogue,
        deadline=deadline,
        time_mapping=time_mapping,
        search=search,
        weights=weights,
    )
    with a.hearing_of(workers.interpreter.pack, inputs, recognizer, pause) as ear:
        sources = s.Sources(
            inputs, text=text, format=format, symbols=symbols, frame_shift=frame_shift, hearing=ear
        )
        for utterance, outcome in with_progress(workers.map(_jobs(sources, workers.interpreter))):
            if isinstance(outcome, StreamlatError):
                sources.report(utterance, outcome)
            elif json:
                say_json(outcome.to_dict())
            else:
                say(outcome.translation)
    sources.finish()


def _jobs(sources: s.Sources, interpreter: Interpreter) -> Iterator[tuple[Utterance, Job]]:
    for utterance in sources:
        try:
            job = Job(utterance.content, utterance.id, own_now(utterance))
        except InputError as error:
            sources.report(utterance, error)
            continue
        if utterance.recording is not None:
            report = partial(sources.report, utterance)
            job = job._replace(work=partial(anyio.run, _follow, interpreter, utterance, report))
        yield utterance, job


async def _follow(interpreter: Interpreter, utterance: Utterance, report: Report) -> Result:
    """The result of a recognizer's messages. `report` is told of each that has to be dropped."""
    assert utterance.recording is not None
    id, now, file = utterance.id, own_now(utterance), utterance.file
    replies = replay(interpreter, utterance.recording, id=id, now=now, file=file, report=report)
    (result,) = [reply async for reply in replies if isinstance(reply, Result)]
    return result


def own_now(utterance: Utterance) -> str | None:
    """The reference time that an input states. A wrong one is the input's fault."""
    try:
        return utterance.now and moment(utterance.now).isoformat()
    except UsageError as error:
        raise InputError(f'"now": {error}') from None
