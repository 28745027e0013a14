"""`streamlat translate`: one result for each utterance."""

from __future__ import annotations

from functools import partial

import anyio

from .._errors import InputError, UsageError
from ..feed._inputs import Utterance
from ..lattice._format import FRAME_SHIFT
from ..session._interpreter import Interpreter
from ..session._playback import Report, replay
from ..session._result import Result
from ..session._settings import moment
from . import _options as o
from . import _sources as s
from ._app import make_app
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
    stages: o.WithOption = None,
    format: s.FormatOption = None,
    symbols: s.SymbolsOption = None,
    frame_shift: s.FrameShiftOption = FRAME_SHIFT,
    json: s.JsonOption = False,
) -> None:
    """Translate lattices or text."""
    sources = s.Sources(inputs, text=text, format=format, symbols=symbols, frame_shift=frame_shift)
    interpreter = o.interpreter_of(
        pack=pack,
        stages=stages,
        now=now,
        dialogue=dialogue,
        deadline=deadline,
        time_mapping=time_mapping,
    )

    def work(utterance: Utterance) -> None:
        result = result_of(interpreter, utterance, partial(sources.report, utterance))
        if json:
            say_json(result.to_dict())
        else:
            say(result.translation)

    sources.run(work)


def result_of(interpreter: Interpreter, utterance: Utterance, report: Report) -> Result:
    """Translate one input. `report` is told of each message in it that has to be dropped."""
    id, now = utterance.id, own_now(utterance)
    if (recording := utterance.recording) is None:
        return interpreter.translate(utterance.content, id=id, now=now)

    async def follow() -> Result:
        replies = replay(interpreter, recording, id=id, now=now, file=utterance.file, report=report)
        (result,) = [reply async for reply in replies if isinstance(reply, Result)]
        return result

    return anyio.run(follow)


def own_now(utterance: Utterance) -> str | None:
    """The reference time that an input states. A wrong one is the input's fault."""
    try:
        return utterance.now and moment(utterance.now).isoformat()
    except UsageError as error:
        raise InputError(f'"now": {error}') from None
