"""What the `lattice` commands share: their options for input, costs and output."""

from __future__ import annotations

import itertools
import re
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated, TypeVar

import attrs
import typer

from .._errors import StreamlatError, UsageError
from ..feed._inputs import Input
from ..lattice import Format, Lattice, NGramModel, prune, rescore
from ..lattice._io import format_named
from ._app import Group
from ._output import complain, printable
from ._sources import Inputs

_T = TypeVar("_T")

ToOption = Annotated[
    str | None,
    typer.Option(
        "--to", metavar="FORMAT", help="Write slf, verbmobil, kaldi, openfst, plf, ctm or json."
    ),
]
OutputOption = Annotated[
    str | None,
    typer.Option("--output", "-o", metavar="FILE", help="Write here; a name in .gz is packed."),
]
_Beam = Annotated[
    float | None,
    typer.Option("--beam", metavar="COST", help="First drop paths that cost this much more."),
]
_Model = Annotated[
    str | None, typer.Option("--lm", metavar="FILE", help="Rescore with this ARPA model.")
]
_Scale = Annotated[
    float | None,
    typer.Option("--lm-scale", metavar="X", help="The model's weight against the acoustics."),
]
_Penalty = Annotated[
    float, typer.Option("--word-penalty", metavar="COST", help="With --lm, the cost of a word.")
]
_BY_EXTENSION = {"vm": "verbmobil", "ark": "kaldi", "fst": "openfst", "lat": "slf", "jsonl": "json"}


class Lattices(Group):
    """A command's inputs as lattices, pruned and rescored as its options ask."""

    def __init__(
        self,
        inputs: Inputs,
        beam: _Beam = None,
        lm: _Model = None,
        lm_scale: _Scale = None,
        word_penalty: _Penalty = 0.0,
    ) -> None:
        if lm is None and (lm_scale is not None or word_penalty):
            raise UsageError("--lm-scale and --word-penalty weigh a model; name one with --lm")
        if beam is not None and not beam >= 0:
            raise UsageError(f"--beam is {beam}; give a cost of 0 or more")
        self._sources = inputs.open(needs_words=lm is not None)
        self._inputs, self._beam = inputs.files, beam
        self.size_read = (0, 0)
        """The vertices and edges that the current lattice had in its file."""
        self._model = None if lm is None else NGramModel.from_arpa(lm)
        self._scale, self._penalty = lm_scale, word_penalty

    def each(self, work: Callable[[Lattice], _T]) -> Iterator[_T]:
        """The work's result for each lattice. One that fails is reported and passed over."""
        return self._sources.each(lambda utterance: work(self._prepare(utterance)))

    def finish(self) -> None:
        self._sources.finish()

    def write(self, work: Callable[[Lattice], Lattice], destination: Destination) -> None:
        """Write the work's result for each lattice. An input is replaced only if none failed."""

        def results() -> Iterator[Lattice]:
            yield from self.each(work)
            target = Path(destination.file or "")
            if self._sources.failed and target.is_file():
                for name in self._inputs:
                    if target.resolve().is_relative_to(Path(name).resolve()):
                        raise StreamlatError(
                            f"{target} is an input and is left as it was; give -o another name"
                        )

        destination.write(results())

    def _prepare(self, utterance: Input) -> Lattice:
        lattice = utterance.content
        if isinstance(lattice, str):
            lattice = Lattice.from_words(lattice.split(), id=utterance.id)
        self.size_read = lattice.vertices, len(lattice.arcs)
        if self._beam is not None:
            lattice = prune(lattice, self._beam)
        if self._model is None:
            return lattice
        words = {arc.word for arc in lattice.arcs if arc.word is not None}
        if 2 * sum(map(self._model.knows, words)) < len(words):
            complain(f"{lattice.id}: the model lacks most of the words; compare their letter case")
        return rescore(lattice, self._model, scale=self._scale, penalty=self._penalty)


@attrs.frozen
class Destination:
    """Where lattices are written, and how. No file means standard output."""

    format: Format
    file: str | None

    @classmethod
    def of(cls, to: str | None, output: str | None) -> Destination:
        """`--to` names the format; else the file's extension does; else it is SLF."""
        if to is None:
            match = re.search(r"\.(\w+?)(\.txt)?(\.gz)?$", (output or "").lower())
            to = _BY_EXTENSION.get(match[1], match[1]) if match else "slf"
            try:
                format_named(to)
            except UsageError:
                raise UsageError(f"the name {output!r} shows no format; give --to") from None
        chosen = format_named(to)
        chosen.dumps([])  # a format that cannot be written is refused before any work
        return cls(chosen, None if output == "-" else output)

    def write(self, lattices: Iterator[Lattice]) -> None:
        """Write them all. If every input fails, a file that exists is left as it is."""
        if (first := next(lattices, None)) is None:
            return
        lattices = itertools.chain([first], lattices)
        if self.file is None and sys.stdout.isatty():
            print(printable(self.format.dumps(lattices)), end="")
        else:
            self.format.dump(lattices, sys.stdout if self.file is None else self.file)
