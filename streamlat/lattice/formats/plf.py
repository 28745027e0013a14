"""The Python Lattice Format of Moses and cdec: one lattice on each line."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ..._errors import InputError
from .._build import build
from .._format import Format, Source, attempt, count, decimal, number, shown
from .._lattice import Arc, Lattice
from .._prune import trim, with_one_end
from .._words import spoken_word

__all__ = ["FORMAT", "dump", "dumps", "load", "loads"]

_LOOK_AHEAD = 1000  # lines that are held while it is open whether scores are logarithms
_STRING = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_FEATURES = rf"\{{(?:{_STRING}|[^}}'\"])*+\}}"
_TOKEN = rf"[\s,]*+(?:\(\s*+u?({_STRING})\s*+,\s*+({_FEATURES})?([^()]*+)\)|([()]))"


class _Entry(NamedTuple):
    start: int
    end: int
    word: str | None
    scores: list[float]
    features: float
    """The sum of cdec's named features, which are always logarithms."""


def _detect(head: Sequence[str]) -> bool:
    first = next((line for line in head if not re.fullmatch(r"\(\s*\)", line)), None)
    return first is None or bool(re.match(r"""\(\s*\(\s*\(\s*u?['"]""", first))


def _entries(text: str, line: int) -> tuple[list[_Entry], int]:
    """One line's arcs, and how many columns it has."""
    entries: list[_Entry] = []
    next_token, text = re.compile(_TOKEN).match, text.rstrip()
    at = depth = columns = 0
    while at < len(text):
        match = next_token(text, at)
        if match and match[1] and depth == 2:
            entries.append(_entry(match, columns, line))
        elif match and match[4] == "(" and (depth == 1 or at == 0):
            depth += 1
        elif match and match[4] == ")" and depth:
            depth -= 1
            columns += depth
        else:
            raise InputError(
                f"expected ('word', score, jump) or a bracket but found {shown(text[at:])}; "
                "the line is damaged or cut off",
                line=line,
                column=at + 1,
            )
        at = match.end()
    if depth:
        raise InputError("a bracket is not closed; the line is cut off", line=line)
    if wrong := next((entry for entry in entries if not entry.start < entry.end <= columns), None):
        raise InputError(
            f"an arc of column {wrong.start + 1} jumps by {wrong.end - wrong.start}; "
            f"a jump must be from 1 to {columns - wrong.start} there",
            line=line,
        )
    return entries, columns


def _entry(match: re.Match[str], column: int, line: int) -> _Entry:
    *scores, jump = match[3].replace(",", " ").split() or [""]
    features = re.findall(r":\s*([^\s,}]*)", re.sub(_STRING, "", match[2] or ""))
    return _Entry(
        column,
        column + count(jump, "an arc's jump", line),
        spoken_word(re.sub(r"\\(.)", r"\1", match[1][1:-1])),
        [number(score, "a score", line) for score in scores],
        sum(number(value, "a feature", line) for value in features),
    )


def _lattice(entries: list[_Entry], columns: int, id: str, logarithms: bool) -> Lattice:
    arcs = []
    for start, end, word, scores, features in entries:
        if not logarithms and min(scores, default=1) < 0:
            raise InputError(
                "a score is negative, but those of the lines before were probabilities; "
                "give the file one kind of score"
            )
        if logarithms or all(scores):
            cost = 0.0 - features - sum(scores if logarithms else map(math.log, scores))
            arcs.append(Arc(start, end, word, cost, 0.0, cost))
    return build(arcs, id=id, start=0, finals={columns: 0.0})


def _parse(source: Source) -> Iterator[Lattice | InputError]:
    held: list[tuple[int, tuple[list[_Entry], int] | InputError]] = []
    logarithms: bool | None = None
    positive = False

    def release(logarithms: bool) -> Iterator[Lattice | InputError]:
        for line, item in held:
            if isinstance(item, InputError):
                yield item
            else:
                yield attempt(line, _lattice, *item, source.id, logarithms)
        held.clear()

    for line, text in enumerate(source.lines, 1):
        try:
            held.append((line, parsed := _entries(text, line)))
        except InputError as error:
            held.append((line, error))
            parsed = [], 0
        if logarithms is None:
            scores = [score for entry in parsed[0] for score in entry.scores]
            positive |= max(scores, default=0) > 0
            if min(scores, default=0) < 0:
                logarithms = True
            elif len(held) >= _LOOK_AHEAD:
                logarithms = not positive
        if logarithms is not None:
            yield from release(logarithms)
    yield from release(not positive)


def _arc_text(arc: Arc) -> str:
    word = re.sub(r"['\\]", r"\\\g<0>", " ".join((arc.word or "*EPS*").split()))
    # A positive score could be taken for a probability. A named feature cannot.
    score = decimal(-arc.cost) if arc.cost >= 0 else f"{{'LatticeCost_0':{decimal(-arc.cost)}}}"
    return f"('{word}',{score},{arc.end - arc.start}),"


def _write(lattices: Iterable[Lattice]) -> Iterator[str]:
    for lattice in lattices:
        columns = with_one_end(trim(lattice)).leaving()[:-1]
        yield "(" + "".join(f"({''.join(map(_arc_text, arcs))})," for arcs in columns) + ")"


FORMAT = Format(name="plf", detect=_detect, parse=_parse, write=_write, order=10)
load, loads, dump, dumps = FORMAT.load, FORMAT.loads, FORMAT.dump, FORMAT.dumps
