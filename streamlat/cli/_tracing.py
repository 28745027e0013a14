"""`--trace FILE`: record a command's utterances, and play such a record again."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from .._errors import UsageError
from .._writing import writing
from ._display import display
from ._output import check_target

if TYPE_CHECKING:
    from ..session._interpreter import Interpreter

TraceOption = Annotated[
    str | None,
    typer.Option("--trace", metavar="FILE", help="Record the run, for `view` and `play`."),
]


@contextlib.contextmanager
def tracing(
    interpreter: Interpreter, name: str | None, inputs: Sequence[str] | None
) -> Iterator[None]:
    """Write the utterances of the block to the file, if one is named."""
    if name is None:
        yield
        return
    from ..view import recording
    from ..view._trace import Record, encoded

    if name == "-":
        raise UsageError("--trace takes a file, since the results go to standard output")
    check_target(name, inputs, "--trace")
    whole = False

    def keep(records: list[Record]) -> None:
        nonlocal whole
        text = "".join(f"{encoded(record)}\n" for record in records)
        whole = False
        write(text)
        whole = True

    stop = None
    with writing(name) as write, recording(interpreter, keep):
        try:
            yield
        except BaseException as error:
            if not whole:
                raise
            stop = error  # a live input ends by Ctrl-C, and its trace is still wanted
    if stop is not None:
        raise stop


def are_traces(inputs: Sequence[str] | None, *, alone: bool) -> bool:
    """Whether the inputs are traces. They play only if `alone`, and not among other inputs."""
    from ..view._trace import is_trace

    found = [is_trace(name) for name in inputs or ()]
    if any(found) and not (alone and all(found)):
        raise UsageError("a trace is played as it is; give no other input and no --trace with it")
    return any(found)


async def play_traces(names: Sequence[str], speed: float, json: bool) -> None:
    """Show the recorded results at their pace. No pack is loaded and no stage runs."""
    from ..feed._guesses import SECONDS_A_WORD
    from ..session._clock import Pacer
    from ..view import read_trace

    for name in names:
        for records in read_trace(name):
            times = [record["time"] for record in records if record["type"] == "advanced"]
            unit = SECONDS_A_WORD if all(time == int(time) for time in times) else 1.0
            pacer = Pacer(speed, None)
            with display(json=json) as draw:
                for record in records:
                    if record["type"] in ("partial", "final"):
                        await pacer.wait(record["at"] * unit)
                        draw(record)
