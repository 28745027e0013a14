"""Lines of a Verbmobil word graph (Amtrup, figure 4.9), as the edges of a growing lattice."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from ...lattice.formats.verbmobil import parse_edge
from . import Dialect, End, Event, Message, Start, Word

__all__ = ["Verbmobil"]

_EDGE = re.compile(r"\d+\s+\d+\s+\S+\s+(-[\d.]\S*(\s.*)?|[\d.]\S*\s+\d+\s+\d+)")


class Verbmobil(Dialect):
    """`%TURN: id`, `BEGIN_LATTICE`, edges in order of their end, and `END_LATTICE`."""

    def detects(self, message: Message) -> bool:
        if not isinstance(message, str):
            return False
        marks = ("%", "#", "BEGIN_LATTICE", "END_LATTICE")
        return message[:13].upper().startswith(marks) or bool(_EDGE.fullmatch(message))

    def detects_file(self, head: Sequence[Message]) -> bool:
        return False  # in a file the edges may have any order, so the lattice format reads them

    def read(self, message: str) -> Iterator[Event]:
        mark = message[:13].upper()
        if mark.startswith("%TURN"):
            yield Start(id=message[len("%TURN") :].lstrip(": \t")[:256] or None)
        elif mark.startswith("END_LATTICE"):
            yield End()
        elif mark[0].isdigit():
            arc, start, end = parse_edge(message)
            yield Word(
                arc.word or "<sil>", start, end, arc.cost, from_vertex=arc[0], to_vertex=arc[1]
            )
