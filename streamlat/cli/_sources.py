"""The inputs that every command takes, and the loop that reports a bad one and goes on."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

from .._errors import InputError, StreamlatError, UsageError
from ..feed._inputs import Skipped, Utterance, read_inputs
from ..lattice._format import FRAME_SHIFT
from ._output import complain

if TYPE_CHECKING:
    from ..feed._hearing import Hearing

InputsArgument = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="INPUT...", help="Files, folders, or - for standard input.", show_default=False
    ),
]
TextOption = Annotated[
    list[str] | None,
    typer.Option("--text", metavar="TEXT", help="An utterance, in place of a file."),
]
FormatOption = Annotated[
    str | None,
    typer.Option(
        "--format", metavar="NAME", help="The inputs' format, if their content should not decide."
    ),
]
SymbolsOption = Annotated[
    str | None, typer.Option("--symbols", metavar="FILE", help="A table that names word ids.")
]
FrameShiftOption = Annotated[
    float,
    typer.Option(
        "--frame-shift",
        metavar="SECONDS",
        help="The length of a frame in Kaldi's lattices; 0.03 for chain models.",
    ),
]
JsonOption = Annotated[
    bool, typer.Option("--json", help="Print one JSON object a line, one for each utterance.")
]


class Sources:
    """A command's utterances. Iterating reports each bad input; `finish` sets the exit code."""

    def __init__(
        self,
        inputs: Sequence[str] | None,
        *,
        text: Sequence[str] | None = None,
        format: str | None = None,
        symbols: str | None = None,
        frame_shift: float = FRAME_SHIFT,
        needs_words: bool = True,
        hearing: Hearing | None = None,
    ) -> None:
        if not inputs and not text:
            raise UsageError('there is no input; give files, a folder, - or --text "…"')
        self.failed = False
        self._items = read_inputs(
            inputs or (),
            text=text,
            format=format,
            symbols=symbols,
            frame_shift=frame_shift,
            needs_words=needs_words,
            hearing=hearing,
        )

    def __iter__(self) -> Iterator[Utterance]:
        for item in self._items:
            if isinstance(item, Utterance):
                yield item
            else:
                complain(item)
                self.failed |= not isinstance(item, Skipped)

    def report(self, utterance: Utterance, error: StreamlatError) -> None:
        """Say that the work on an utterance failed, and where the utterance came from."""
        self.failed = True
        if isinstance(error, InputError) and error.file is not None:
            complain(error)
        else:
            message = str(error) if utterance.line else f"{utterance.id}: {error}"
            complain(InputError(message, file=utterance.file, line=utterance.line))

    def run(self, work: Callable[[Utterance], object]) -> None:
        """Do the work on each utterance, whichever of them fail, and `finish`."""
        for utterance in self:
            self.attempt(utterance, partial(work, utterance))
        self.finish()

    def attempt(self, utterance: Utterance, work: Callable[[], object]) -> None:
        """Do the work on one utterance, and report it if that fails."""
        try:
            work()
        except UsageError:
            raise
        except StreamlatError as error:
            self.report(utterance, error)

    def finish(self) -> None:
        """End the command with exit code 1 if any input failed."""
        if self.failed:
            raise typer.Exit(1)
