"""Read the start of an input twice: to tell its format, and then to parse it."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import attrs

from .._errors import InputError
from ._format import Source


class Lookahead:
    """Iterating takes lines from the source. An error ends them, and is kept as `failure`."""

    def __init__(self, source: Source) -> None:
        self.failure: InputError | None = None
        self._source = source
        # A run of blank lines is held as its length, since a small gzip file can have millions.
        self._taken: list[str | int] = []

    def __iter__(self) -> Iterator[str]:
        taken = self._taken
        try:
            for line in self._source.lines:
                if line and not line.isspace():
                    taken.append(line)
                elif taken and isinstance(taken[-1], int):
                    taken[-1] += 1
                else:
                    taken.append(1)
                yield line
        except InputError as error:
            self.failure = error

    def rewound(self) -> Source:
        """The source with all its lines, and the failure in its place, still to come."""
        return attrs.evolve(self._source, lines=itertools.chain(self._again(), self._source.lines))

    def _again(self) -> Iterator[str]:
        for each in self._taken:
            yield from itertools.repeat("", each) if isinstance(each, int) else [each]
        if self.failure is not None:
            raise self.failure
