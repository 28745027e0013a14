"""`streamlat translate`: one result for each utterance."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import anyio

from .._errors import InputError, StreamlatError
from ..feed._inputs import Input
from ..session._interpreter import Interpreter
from ..session._playback import outcome
from ..session._settings import stated_moment
from . import _options as o
from . import _sound as a
from ._app import make_app, with_groups
from ._jobs import Job, Workers
from ._output import say, say_json
from ._progress import with_progress
from ._sources import Inputs, Sources
from ._tracing import TraceOption, tracing

app = make_app()


@app.command()
@with_groups
def translate(
    *,
    inputs: Inputs,
    pack: o.PackOption = "de-en",
    setup: o.Setup,
    jobs: o.JobsOption = 1,
    cluster: o.ClusterOption = None,
    recognizer: a.RecognizerOption = None,
    pause: a.PauseOption = a.PAUSE,
    trace: TraceOption = None,
    json: o.JsonOption = False,
) -> None:
    """Translate lattices, text or audio."""
    workers = Workers(jobs, cluster, pack=pack, **setup.options)
    with a.hearing_of(workers.interpreter.pack, inputs.files, recognizer, pause) as ear:
        sources = inputs.open(hearing=ear)
        todo = _jobs(sources, workers.interpreter, watched=trace is not None)
        with tracing(workers.interpreter, trace, inputs.files):
            for utterance, result in with_progress(workers.map(todo)):
                if isinstance(result, StreamlatError):
                    sources.report(utterance, result)
                elif json:
                    say_json(result.to_dict())
                else:
                    say(result.translation)
    sources.finish()


def _jobs(
    sources: Sources, interpreter: Interpreter, *, watched: bool
) -> Iterator[tuple[Input, Job]]:
    for utterance in sources:
        try:
            job = Job(utterance.content, utterance.id, stated_moment(utterance.now))
        except InputError as error:
            sources.report(utterance, error)
            continue
        if utterance.recording is not None or watched:
            report = partial(sources.report, utterance)
            work = partial(outcome, interpreter, utterance, report, watched=watched)
            job = job._replace(work=partial(anyio.run, work))
        yield utterance, job
