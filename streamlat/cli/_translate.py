"""`streamlat translate`: one result for each utterance."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import anyio

from .._errors import InputError, StreamlatError, UsageError
from ..feed._inputs import Utterance
from ..lattice._format import FRAME_SHIFT
from ..session._clock import Pacer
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
from ._tracing import TraceOption, tracing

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
    trace: TraceOption = None,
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
        todo = _jobs(sources, workers.interpreter, watched=trace is not None)
        with tracing(workers.interpreter, trace, inputs):
            for utterance, outcome in with_progress(workers.map(todo)):
                if isinstance(outcome, StreamlatError):
                    sources.report(utterance, outcome)
                elif json:
                    say_json(outcome.to_dict())
                else:
                    say(outcome.translation)
    sources.finish()


def _jobs(
    sources: s.Sources, interpreter: Interpreter, *, watched: bool
) -> Iterator[tuple[Utterance, Job]]:
    for utterance in sources:
        try:
            job = Job(utterance.content, utterance.id, own_now(utterance))
        except InputError as error:
            sources.report(utterance, error)
            continue
        if utterance.recording is not None or watched:
            report = partial(sources.report, utterance)
            work = partial(anyio.run, follow, interpreter, utterance, report, watched)
            job = job._replace(work=work)
        yield utterance, job


async def follow(
    interpreter: Interpreter, utterance: Utterance, report: Report, watched: bool
) -> Result:
    """The result, by way of all partial ones if `watched`. `report` is told of dropped messages."""
    id, now, file = utterance.id, own_now(utterance), utterance.file
    if (messages := utterance.recording) is None:
        replies = interpreter.stream(utterance.content, id=id, now=now)
    else:
        pacer = Pacer(0, None) if watched else None
        replies = replay(
            interpreter, messages, id=id, now=now, file=file, report=report, pacer=pacer
        )
    (result,) = [reply async for reply in replies if isinstance(reply, Result)]
    return result


def own_now(utterance: Utterance) -> str | None:
    """The reference time that an input states. A wrong one is the input's fault."""
    try:
        return utterance.now and moment(utterance.now).isoformat()
    except UsageError as error:
        raise InputError(f'"now": {error}') from None
