"""N-best lists as Moses, SRILM and Kaldi write them. Each list becomes a tree of prefixes."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from ..._errors import InputError
from .._format import Format, Source, attempt, count, number, shown
from .._lattice import Arc, Lattice
from .._words import spoken_word
from ._fst_text import words_of

__all__ = ["FORMAT", "dump", "dumps", "load", "loads"]

_SCORE = r"-?\d+(?:\.\d*)?(?:[eE][-+]?\d+)?"
_BYTELOG = 1024 * math.log(1.0001)


class _Hypothesis(NamedTuple):
    words: Sequence[str | None]
    acoustic: float
    language: float


def _damaged(text: str, expected: str, line: int) -> InputError:
    return InputError(
        f"expected `{expected}` but found {shown(text)}; the line is damaged or cut off", line=line
    )


def _spoken(text: str) -> list[str | None]:
    return [spoken_word(label) for label in text.split()]


def _moses(text: str, line: int, source: Source) -> _Hypothesis:
    if len(parts := text.split("|||")) < 3:
        raise _damaged(text, "id ||| words ||| features ||| score", line)
    return _Hypothesis(_spoken(parts[1]), 0.0, -number(parts[:4][-1], "the score", line))


def _decipher(text: str, line: int, source: Source) -> _Hypothesis:
    if not (match := re.match(r"\(([^()]*)\)(.*)", text)):
        raise _damaged(text, "(score) words", line)
    labels, words, reached = match[2].split(), [], -math.inf
    if labels[1:3] != ["(", "st:"]:
        words = _spoken(match[2])
    elif len(labels) % 11:
        raise _damaged(text, "word ( st: S et: E g: G a: A )", line)
    else:
        for label, end in zip(labels[::11], labels[5::11], strict=True):
            # Phones and states are listed like words, but lie within the word before them.
            if (time := number(end, "et:", line)) > reached:
                words, reached = [*words, spoken_word(label)], time
    return _Hypothesis(words, 0.0, -_BYTELOG * number(match[1], "the score", line))


def _srilm(text: str, line: int, source: Source) -> _Hypothesis:
    if len(fields := text.split(None, 3)) < 3:
        raise _damaged(text, "acoustic-score lm-score word-count words", line)
    count(fields[2], "the word count", line)
    acoustic, language = (-math.log(10) * number(f, "a score", line) for f in fields[:2])
    return _Hypothesis(_spoken("".join(fields[3:])), acoustic, language)


def _kaldi(text: str, line: int, source: Source) -> _Hypothesis:
    """Its scores lie in other files, so the probability is taken to fall as 1 / rank."""
    key, *labels = text.split()
    place = count(key.rpartition("-")[2], "the rank after the key's last hyphen", line)
    return _Hypothesis(words_of(labels, [line] * len(labels), source), 0.0, math.log(place or 1))


def _dialect(first: str) -> Callable[[str, int, Source], _Hypothesis]:
    if "|||" in first:
        return _moses
    if first.startswith(("NBestList", "(")):
        return _decipher
    return _srilm if re.match(rf"{_SCORE}\s", first) else _kaldi


def _detect(head: Sequence[str]) -> bool:
    if re.match(rf"NBestList[12]\.0|\S+\s+\|\|\|.*\|\|\|\s+(\S+\s+)*?{_SCORE}(\s|$)", head[0]):
        return True
    if re.match(rf"(?=-\d){_SCORE}\s+{_SCORE}\s+\d+(\s|$)", head[0]):
        return True
    key = head[0].split()[0]
    return key.endswith("-1") and len(head) > 1 and head[1].split()[0] == f"{key[:-1]}2"


def _tree(id: str, hypotheses: Iterator[_Hypothesis]) -> Lattice:
    children: dict[tuple[int, str], int] = {}
    stops = []
    for words, acoustic, language in hypotheses:
        here = 0
        for word in filter(None, words):
            here = children.setdefault((here, word), len(children) + 1)
        stops.append((here, acoustic + language, acoustic, language))
    end = len(children) + 1
    arcs = [Arc(start, child, word) for (start, word), child in children.items()]
    arcs += [Arc(here, end, None, *costs) for here, *costs in stops]
    scale = 1.0 if any(stop[2] for stop in stops) else None
    return Lattice(id, arcs, 0, {end: 0.0}, lm_scale=scale)


def _parse(source: Source) -> Iterator[Lattice | InputError]:
    rows = ((line, text.strip()) for line, text in enumerate(source.lines, 1) if text.strip())
    if (first := next(rows, None)) is None:
        return
    read, lists = _dialect(first[1]), 0

    def key(row: tuple[int, str]) -> tuple[int, str]:
        nonlocal lists
        lists += row[1].startswith("NBestList")
        if read is _kaldi:
            return lists, row[1].split()[0].rpartition("-")[0]
        return lists, row[1].partition("|||")[0].strip() if read is _moses else ""

    for (_, id), group in itertools.groupby(itertools.chain([first], rows), key):
        own = list(group)
        if listed := [row for row in own if not row[1].startswith("NBestList")]:
            hypotheses = (read(text, line, source) for line, text in listed)
            yield attempt(own[0][0], _tree, id or source.id, hypotheses)
        else:
            yield InputError("the list is empty; the file is cut off", line=own[0][0])


FORMAT = Format(name="nbest", detect=_detect, parse=_parse, order=55)
load, loads, dump, dumps = FORMAT.load, FORMAT.loads, FORMAT.dump, FORMAT.dumps
