"""OpenFst's text form, as `fstprint` writes it. Of a transducer the output side is read."""

from __future__ import annotations

import functools
import itertools
import re
from collections.abc import Iterable, Iterator, Sequence

from .._format import Format, decimal, token
from .._lattice import Lattice
from ._fst_text import ARC, FINAL, is_body, lines_of, parse

__all__ = ["FORMAT", "dump", "dumps", "load", "loads"]


def _detect(head: Sequence[str]) -> bool:
    body = [line for line in head if is_body(line)]
    keys = sum(len(line.split()) == 1 and not line.isdigit() for line in head)
    if len(body) + keys < len(head) or keys > len(body):
        return False
    if any(re.fullmatch(ARC, line) for line in body):
        # Times of day and dates also begin with two numbers.
        return any(re.fullmatch(FINAL, line) for line in body) or body[0].split()[0] == "0"
    return bool(body) and all(re.fullmatch(r"0\t\S+", line) for line in body)


def _write(lattices: Iterable[Lattice]) -> Iterator[str]:
    """One machine as `fstcompile --acceptor` reads it; several as an archive of Kaldi's."""
    rest = iter(lattices)
    first = list(itertools.islice(rest, 2))
    for lattice in itertools.chain(first, rest):
        lines = lines_of(lattice, lambda arc: decimal(arc.cost))
        yield from lines if len(first) == 1 else (f"{token(lattice.id)} ", *lines, "")


FORMAT = Format(
    name="openfst",
    detect=_detect,
    parse=functools.partial(parse, kaldi=False),
    write=_write,
    order=70,
)
load, loads, dump, dumps = FORMAT.load, FORMAT.loads, FORMAT.dump, FORMAT.dumps
