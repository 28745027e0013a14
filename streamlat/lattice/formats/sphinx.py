"""The `.lat` files of Sphinx 3 and PocketSphinx, whose words start at their nodes."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence

from ..._errors import InputError
from .._build import build
from .._format import Format, Source, attempt, count, number, shown
from .._lattice import Arc, Lattice
from .._words import spoken_word

__all__ = ["FORMAT", "dump", "dumps", "load", "loads"]

_PARTS = ("frames", "nodes", "initial", "final", "bestsegascr", "edges")


def _detect(head: Sequence[str]) -> bool:
    sign = re.compile(r"#\s+(-logbase\s|getcwd:)|Nodes\s+\d+\s+\(NODEID", re.IGNORECASE)
    return any(map(sign.match, head))


def _lattice(rows: list[tuple[int, list[str]]], source: Source) -> Lattice:
    factor = math.log(1.0001)
    stated: dict[str, int] = {}
    nodes: dict[int, tuple[str | None, int, int]] = {}
    arcs, lines, part = [], [], ""

    def node(text: str, line: int) -> int:
        if (name := count(text, "a node", line)) not in nodes:
            raise InputError(f"node {name} is not defined; add it under Nodes", line=line)
        return name

    for line, fields in rows:
        match fields:
            case ["#", "-logbase", text]:
                if (base := number(text, "the base", line)) <= 1:
                    raise InputError("the base must be above 1, as 1.0001 is", line=line)
                factor = math.log(base)
            case [first, *_] if first.startswith("#"):
                pass
            case [first, *rest] if first.lower() in _PARTS:
                part, text = first.lower(), rest[0] if rest else ""
                if part in ("initial", "final"):
                    stated[part] = node(text, line)
                elif part == "nodes":
                    stated[part] = count(text, "the number of nodes", line)
            case [name, word, start, _, last, *_] if part == "nodes":
                frames = count(start, "a frame", line), count(last, "a frame", line)
                nodes[count(name, "a node", line)] = spoken_word(word), *frames
            case [start, end, score] if part == "edges":
                cost, at = 0.0 - factor * number(score, "the score", line), node(start, line)
                arcs.append(Arc(at, node(end, line), nodes[at][0], cost, cost))
                lines.append(line)
            case _ if part != "bestsegascr":
                raise InputError(
                    f"{shown(' '.join(fields))} is no node and no edge; the line is damaged",
                    line=line,
                )
    if stated.get("nodes") != len(nodes) or len(stated) < 3:
        raise InputError("Initial, Final or some of the Nodes are missing; write the file again")

    times = {name: start * source.frame_shift for name, (_, start, _) in nodes.items()}
    last_word, _, last_frame = nodes[final := stated["final"]]
    if last_word is not None:  # the speech ended with no sentence mark
        arcs.append(Arc(final, final := max(nodes) + 1, last_word))
        lines.append(rows[-1][0])
        times[final] = (last_frame + 1) * source.frame_shift
    start_node = stated["initial"]
    return build(
        arcs, id=source.id, start=start_node, finals={final: 0.0}, times=times, lines=lines
    )


def _parse(source: Source) -> Iterator[Lattice | InputError]:
    rows: list[tuple[int, list[str]]] = []
    for line, text in enumerate(source.lines, 1):
        if text.strip().lower() == "end":
            yield attempt(line, _lattice, rows, source)
            rows = []
        elif fields := text.split():
            rows.append((line, fields))
    if any(fields[0][0] != "#" for _, fields in rows):
        raise InputError(
            "the line `End` is missing; the file is cut off, so write it again", line=rows[-1][0]
        )


FORMAT = Format(name="sphinx", detect=_detect, parse=_parse, order=15)
load, loads, dump, dumps = FORMAT.load, FORMAT.loads, FORMAT.dump, FORMAT.dumps
