"""Kaldi's text archives of lattices, compact or plain."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterable, Iterator, Sequence

from ..._errors import LimitError
from .._format import FRAME_SHIFT, Format, decimal, token
from .._lattice import Arc, Lattice
from ._fst_text import ARC, KALDI_WEIGHT, is_body, lines_of, parse

__all__ = ["FORMAT", "dump", "dumps", "load", "loads"]

_MAX_IDS = 200_000_000


def _detect(head: Sequence[str]) -> bool:
    body = [line for line in head if is_body(line)]
    keyed = len(head) > 1 and not re.fullmatch(ARC, head[0])
    if any(re.fullmatch(KALDI_WEIGHT, line) for line in body):
        # With no key, it takes a point or a third part to tell these from decimal commas.
        sure = keyed or any(re.search(r",\S*[,.]|\.\d*,", line) for line in body)
        return sure and 2 * len(body) >= len(head)
    # With no weights at all, it takes a key and numbers.
    return (
        keyed
        and bool(re.fullmatch(r"0(\s+\d+){2,3}", head[1]))
        and not any(re.fullmatch(r"\d+(\s+\d+){1,3}\s+-?\d*\.\d+", line) for line in body)
    )


def _weight(times: Sequence[float] | None, arc: Arc) -> str:
    frames = 0
    if times is not None:
        frames = round(times[arc.end] / FRAME_SHIFT) - round(times[arc.start] / FRAME_SHIFT)
    return f"{decimal(arc.cost - arc.acoustic)},{decimal(arc.acoustic)},{('1_' * frames)[:-1]}"


def _write(lattices: Iterable[Lattice]) -> Iterator[str]:
    for lattice in lattices:
        clock = lattice.times or [0] * lattice.vertices
        if sum(clock[arc.end] - clock[arc.start] for arc in lattice.arcs) > _MAX_IDS * FRAME_SHIFT:
            raise LimitError(
                f"{lattice.id} needs more than the limit of {_MAX_IDS:,} transition ids; "
                "prune it, or write another format"
            )
        yield f"{token(lattice.id)} "
        yield from lines_of(lattice, functools.partial(_weight, lattice.times))
        yield ""


FORMAT = Format(
    name="kaldi",
    detect=_detect,
    parse=functools.partial(parse, kaldi=True),
    write=_write,
    order=60,
)
load, loads, dump, dumps = FORMAT.load, FORMAT.loads, FORMAT.dump, FORMAT.dumps
