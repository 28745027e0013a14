"""The inputs that every command takes, and the loop that reports a bad one and goes on."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from .._errors import InputError, StreamlatError, UsageError
from ..feed._inputs import Input, Skipped, read_inputs
from ..lattice._format import FRAME_SHIFT
from ._app import Group, option
from ._output import complain

if TYPE_CHECKING:
    from ..feed._hearing import Hearing

T = TypeVar("T")

_Files = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="INPUT...", help="Files, folders, or - for standard input.", show_default=False
    ),
]
_Text = Annotated[list[str] | None, option("--text", "TEXT", "An utterance, in place of a file.")]
_Format = Annotated[
    str | None,
    option("--format", "NAME", "The inputs' format, if the content should not decide."),
]
_Symbols = Annotated[str | None, option("--symbols", "FILE", "A table that names word ids.")]
_FrameShift = Annotated[
    float,
    option(
        "--frame-shift",
        "SECONDS",
        "The length of a frame in Kaldi's lattices; 0.03 for chain models.",
    ),
]


class Inputs(Group):
    """What a command is to read, and how."""

    def __init__(
        self,
        files: _Files = None,
        text: _Text = None,
        format: _Format = None,
        symbols: _Symbols = None,
        frame_shift: _FrameShift = FRAME_SHIFT,
    ) -> None:
        self.files = files or []
        self.text = text or []
        self._read = partial(read_inputs, format=format, symbols=symbols, frame_shift=frame_shift)

    def open(self, *, hearing: Hearing | None = None, needs_words: bool = True) -> Sources:
        if not self.files and not self.text:
            raise UsageError('there is no input; give files, a folder, - or --text "…"')
        return Sources(
            self._read(self.files, text=self.text, hearing=hearing, needs_words=needs_words)
        )


class Sources:
    """A command's utterances. Iterating reports each bad input; `finish` sets the exit code."""

    def __init__(self, items: Iterable[Input | InputError]) -> None:
        self.failed = False
        self._items = items

    def __iter__(self) -> Iterator[Input]:
        for item in self._items:
            if isinstance(item, Input):
                yield item
            else:
                complain(item)
                self.failed |= not isinstance(item, Skipped)

    def report(self, utterance: Input, error: StreamlatError) -> None:
        """Say that the work on an utterance failed, and where the utterance came from."""
        self.failed = True
        if isinstance(error, InputError) and error.file is not None:
            complain(error)
        else:
            message = str(error) if utterance.line else f"{utterance.id}: {error}"
            complain(InputError(message, file=utterance.file, line=utterance.line))

    def each(self, work: Callable[[Input], T]) -> Iterator[T]:
        """The work's result for each utterance. One that fails is reported and passed over."""
        for utterance in self:
            try:
                result = work(utterance)
            except UsageError:
                raise
            except StreamlatError as error:
                self.report(utterance, error)
            else:
                yield result

    def run(self, work: Callable[[Input], object]) -> None:
        """Do the work on each utterance, whichever of them fail, and `finish`."""
        for _ in self.each(work):
            pass
        self.finish()

    def finish(self) -> None:
        """End the command with exit code 1 if any input failed."""
        if self.failed:
            raise typer.Exit(1)
