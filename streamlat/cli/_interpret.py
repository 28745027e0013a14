"""`streamlat interpret`: two sides, each with its pack, in one dialogue."""

from __future__ import annotations

import contextlib
import itertools
import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any

import anyio
import attrs
import typer

from .._errors import InputError, StreamlatError, UsageError
from .._text import name_of, read_lines
from ..feed._audio import MICROPHONE, holds_audio, is_microphone
from ..feed._hearing import Hearing
from ..feed._inputs import Input, Skipped, read_inputs
from ..packs import load_pack
from ..runtime._spec import StageSpec
from ..session._interpreter import Interpreter
from ..session._result import Result
from ..session._settings import stated_moment
from . import _options as o
from . import _sound as a
from ._app import make_app, option
from ._output import complain, say, say_json

app = make_app()


@attrs.frozen
class Side:
    code: str
    interpreter: Interpreter
    hearing: Hearing


Turn = tuple[Side, Input] | InputError


@app.command()
def interpret(
    inputs: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[TURNS...]",
            help="LANG:FILE for a recording, lattice or text of that side, or a script whose lines "
            "are `LANG: text`. Else turns are typed, and `LANG:` alone listens for one.",
        ),
    ] = None,
    packs: Annotated[
        list[str] | None,
        option("--pack", "PACK", "One for each side.  [default: de-en and en-de]"),
    ] = None,
    calendar: Annotated[
        str | None, option("--calendar", "FILE.ics", "Where to write the appointment.")
    ] = None,
    zone: Annotated[
        str | None, option("--zone", "ZONE", "Its time zone.  [default: this computer's]")
    ] = None,
    title: Annotated[str | None, option("--title", "TEXT", "Its title.")] = None,
    now: o.NowOption = None,
    deadline: o.DeadlineOption = None,
    stages: Annotated[
        list[str] | None,
        option("--with", "[LANG=]PLUGIN", "Add a stage, for both speakers or for one."),
    ] = None,
    recognizers: Annotated[
        list[str] | None,
        option("--recognizer", "[LANG=]NAME[:MODEL]", "What hears both speakers, or one."),
    ] = None,
    pause: a.PauseOption = a.PAUSE,
    json: o.JsonOption = False,
) -> None:
    """Interpret between two sides, and put what they agree into a calendar."""
    loaded = [load_pack(pack) for pack in packs or ["de-en", "en-de"]]
    codes = [pack.source.code for pack in loaded]
    if len(codes) != 2 or codes[0] == codes[1]:
        raise UsageError("give --pack twice, once for each side's language")
    given = {"file": calendar, "zone": zone, "title": title}
    options = {key: value for key, value in given.items() if value is not None}
    if options and calendar is None:
        raise UsageError("--zone and --title need --calendar FILE.ics")
    written = [StageSpec("calendar", options=options)] if options else []
    failed = False
    dialogue: dict[str, Any] = {}
    with contextlib.ExitStack() as stack:
        sides = {}
        for code, pack in zip(codes, loaded, strict=True):
            own: list[StageSpec | str] = [*_meant_for(code, codes, stages), *written]
            *_, recognizer = None, *_meant_for(code, codes, recognizers)
            sides[code] = Side(
                code,
                Interpreter(pack, stages=own, now=now, deadline=deadline),
                stack.enter_context(a.hearing_of(pack, (), recognizer, pause)),
            )
        for turn in itertools.chain.from_iterable(_turns(i, sides) for i in inputs or ["-"]):
            try:
                if isinstance(turn, InputError):
                    raise turn
                _show(turn[0], anyio.run(_translated, *turn, dialogue), json)
            except UsageError:
                raise
            except StreamlatError as error:
                failed |= not isinstance(error, Skipped)
                if isinstance(turn, tuple):
                    error = InputError(str(error), file=turn[1].file, line=turn[1].line)
                complain(error)
    raise typer.Exit(int(failed))


def _meant_for(code: str, codes: Sequence[str], values: Sequence[str] | None) -> Iterator[str]:
    for value in values or ():
        label = re.match(r"(\w+)=", value)
        if label and label[1] not in codes:
            raise UsageError(f"no side speaks {label[1]!r}; choose from {', '.join(codes)}")
        if label is None or label[1] == code:
            yield value.removeprefix(f"{code}=")


def _turns(input: str, sides: Mapping[str, Side]) -> Iterator[Turn]:
    code, _, file = input.partition(":")
    if file and (side := sides.get(code.lower())):
        yield from _spoken(side, file)
    elif input != "-" and holds_audio(input):
        named = " or ".join(f"{code}:{input}" for code in sides)
        yield InputError(f"say who speaks: write {named}", file=input)
    else:
        try:
            yield from _script(input, sides)
        except InputError as error:
            yield error


def _spoken(side: Side, file: str) -> Iterator[Turn]:
    for item in read_inputs([file], hearing=side.hearing):
        yield item if isinstance(item, InputError) else (side, item)
        if is_microphone(file):
            return  # it is the other side's turn


def _script(file: str, sides: Mapping[str, Side]) -> Iterator[Turn]:
    name, typed = name_of(file), file == "-" and sys.stdin.isatty()
    if typed:
        labels = " or ".join(f"`{code}:`" for code in sides)
        print(f"Type a turn, or {labels} to speak one. Ctrl-D ends.", file=sys.stderr)
    empty = not typed
    for number, line in enumerate(read_lines(file), 1):
        label, colon, text = (part.strip() for part in line.partition(":"))
        side = sides.get(label.lower()) if colon else None
        if side is None:
            if text := line.strip():
                side = min(sides.values(), key=lambda side: _strangeness(side, text))
        elif typed and not text:
            yield from _spoken(side, MICROPHONE)
        if side is not None and text:
            empty = False
            yield side, Input(f"turn-{number}", text, file=name, line=number)
    if empty:
        raise InputError("it holds no turn; write `LANG: text` on each line", file=name)


def _strangeness(side: Side, text: str) -> float:
    language = side.interpreter.pack.source
    return language.ngram.cost(token.text for token in language.tokens(text[:500]))


async def _translated(side: Side, given: Input, dialogue: dict[str, Any]) -> Result:
    utterance = side.interpreter.utterance(
        id=given.id, now=stated_moment(given.now), dialogue=dialogue, partials=False
    )
    async with utterance:
        return await utterance._whole(given.content)


def _show(side: Side, result: Result, json: bool) -> None:
    if json:
        say_json(result.to_dict() | {"side": side.code})
        return
    say(f"{side.code}: {result.source}\n    {result.translation}")
    if appointment := result.details.get("appointment"):
        span = " to ".join(appointment[key] for key in ("start", "end") if key in appointment)
        say(f"agreed: {', '.join(filter(None, [span, appointment.get('part')]))}")
    elif "appointment" in result.details:
        say("cancelled")
