"""The text form of finite-state machines, which OpenFst and Kaldi share."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence

from ..._errors import InputError
from .._build import build
from .._format import Source, attempt, count, is_count, number, shown, token
from .._lattice import Arc, Lattice
from .._words import spoken_word

_WEIGHT = r"[-+]?(\d[\d.]*+(e[-+]?\d+)?|\.\d+|inf(inity)?)"
_PAIR = rf"{_WEIGHT},{_WEIGHT}(,[\d_]*)?"
ARC = rf"(?i)\d+\s+\d+(\s+\S+){{1,2}}?(\s+({_WEIGHT}|{_PAIR}))?"
FINAL = rf"(?i)\d+(\s+({_WEIGHT}|{_PAIR}))?"
KALDI_WEIGHT = rf"(?i)\d+\s(.*\s)?{_PAIR}"

_Row = tuple[int, list[str]]


def is_body(line: str) -> bool:
    """Whether a line could be an arc or a final state."""
    return bool(re.fullmatch(ARC, line) or re.fullmatch(FINAL, line))


def words_of(labels: Sequence[str], lines: Sequence[int], source: Source) -> list[str | None]:
    """The word for each label. The labels are ids if all of them are numbers."""
    known: dict[str, str | None] = {}
    distinct = set(labels)
    numbered = all(map(is_count, distinct))
    for label, line in zip(labels, lines, strict=True):
        if label in known:
            continue
        if label == "0" and "<eps>" not in distinct:
            known[label] = None
        elif not numbered or (source.symbols is None and not source.needs_words):
            known[label] = spoken_word(label)
        elif source.symbols is None:
            raise InputError(
                "the words are given as ids; name their table, often words.txt, with --symbols",
                line=line,
            )
        elif int(label) in source.symbols:
            known[label] = spoken_word(source.symbols[int(label)])
        else:
            raise InputError(
                f"the symbol table has no id {label}; give --symbols the table that the "
                "recognizer used",
                line=line,
            )
    return [known[label] for label in labels]


def parse(source: Source, *, kaldi: bool) -> Iterator[Lattice | InputError]:
    """Each machine of a file or an archive."""
    for key, line, rows in _entries(source.lines):
        yield attempt(line, _machine, key or source.id, rows, source, kaldi)


def _entries(lines: Iterable[str]) -> Iterator[tuple[str, int, list[_Row]]]:
    """Each key, with the entry's last line and its rows."""
    key, last, after_blank = "", 0, True
    rows: list[_Row] = []
    ended = False
    for line, text in enumerate(lines, 1):
        if not (fields := text.split()):
            after_blank = True
            continue
        if not is_count(fields[0]):
            opens = after_blank or len(fields) == 1
        else:
            # Keys may be numbers, and so look like final states.
            opens = after_blank and len(fields) == 1 and (ended or not last)
        if opens:
            if last:
                yield key, last, rows
            key, rows, ended = text.strip(), [], False
        else:
            rows.append((line, fields))
            ended |= len(fields) < 3
        last, after_blank = line, False
    if last:
        yield key, last, rows


def _machine(id: str, rows: list[_Row], source: Source, kaldi: bool) -> Lattice:
    if not rows:
        raise InputError(f"the lattice {id!r} is empty; decode the utterance again, or remove it")
    word_column = _word_column([fields for _, fields in rows], kaldi)
    fresh = 1 << 62
    steps, labels, lines = [], [], []
    finals: dict[int, float] = {}
    for line, fields in rows:
        width = 1 if len(fields) < 3 else word_column + 1
        if not width <= len(fields) <= width + 1:
            raise InputError(
                f"expected {width} or {width + 1} columns but found {shown(' '.join(fields))}; "
                "the line is damaged or cut off",
                line=line,
            )
        start = count(fields[0], "a state", line)
        end = fresh if width == 1 else count(fields[1], "a state", line)
        graph, acoustic, frames = _weight(fields[width] if fields[width:] else "0", line, kaldi)
        if graph == math.inf:
            continue
        if width == 1 and not (kaldi and (graph or acoustic or frames)):
            finals[start] = graph
            continue
        # A final weight of Kaldi's has parts and takes time, so it becomes an arc.
        if width == 1:
            finals[fresh] = 0.0
        frames += kaldi and width == 4 and fields[2] != "0"
        steps.append((start, end, graph, acoustic, frames))
        labels.append("0" if width == 1 else fields[word_column])
        lines.append(line)
    if not finals:
        raise InputError("there is no final state; the file is cut off, so write it again")

    start = int(rows[0][1][0])
    words = words_of(labels, lines, source)
    arcs = (
        Arc(s, e, None if e == fresh else word, graph + acoustic, acoustic, graph)
        for (s, e, graph, acoustic, _), word in zip(steps, words, strict=True)
    )
    times = {v: n * source.frame_shift for v, n in _frames(start, steps).items()} if kaldi else None
    scale = 1.0 if any(step[3] for step in steps) else None
    return build(arcs, id=id, start=start, finals=finals, times=times, lm_scale=scale, lines=lines)


def _word_column(rows: Sequence[Sequence[str]], kaldi: bool) -> int:
    """2 for an acceptor or a compact lattice, 3 for a transducer or a plain one."""
    widths = {len(fields) for fields in rows}
    if 5 in widths or 3 in widths:
        return 3 if 5 in widths else 2
    pairs = [fields[2:] for fields in rows if len(fields) == 4]
    if any("," in last and last[0] in "+-.0123456789" for _, last in pairs):
        return 2
    if kaldi or all(is_count(label) and is_count(last) for label, last in pairs):
        return 3
    weights = sum(bool(re.fullmatch(_WEIGHT, last, re.IGNORECASE)) for _, last in pairs)
    return 2 if 2 * weights > len(pairs) else 3


def _weight(text: str, line: int, kaldi: bool) -> tuple[float, float, int]:
    """The graph cost, the acoustic cost and the count of transition ids."""
    graph, acoustic, ids, *rest = *text.split(","), *("0", "")[text.count(",") :]
    if graph.lower() in ("inf", "infinity"):
        return math.inf, 0.0, 0
    if not kaldi:
        return number(text, "a weight", line), 0.0, 0
    if rest or ids.strip("0123456789_"):
        raise InputError(
            f"expected graph-cost,acoustic-cost,transition-ids but found {shown(text)}; "
            "the line is damaged, or has decimal commas",
            line=line,
        )
    frames = ids.count("_") + 1 if ids else 0
    return number(graph, "a weight", line), number(acoustic, "a weight", line), frames


def _frames(start: int, steps: Iterable[tuple[int, int, float, float, int]]) -> dict[int, int]:
    leaving = defaultdict(list)
    for source, target, _, _, frames in steps:
        leaving[source].append((target, frames))
    found, waiting = {start: 0}, [start]
    while waiting:
        for target, frames in leaving[state := waiting.pop()]:
            if target not in found:
                found[target] = found[state] + frames
                waiting.append(target)
    return found


def lines_of(lattice: Lattice, weight: Callable[[Arc], str]) -> Iterator[str]:
    """An acceptor with words for labels. `weight` gets a final state as an arc to itself."""
    words = {arc.word for arc in lattice.arcs} - {None}
    # A pronunciation's number keeps a word that is a number from being read as an id.
    like_ids = all(is_count(word or "") for word in words)
    leaving = lattice.leaving()
    for vertex in (lattice.start, *(v for v in range(lattice.vertices) if v != lattice.start)):
        for arc in leaving[vertex]:
            label = "<eps>" if arc.word is None else token(arc.word)
            if arc.word is not None and (like_ids or arc.word == "0"):
                label += "(1)"
            yield f"{vertex}\t{arc.end}\t{label}\t{weight(arc)}"
        if vertex in lattice.finals:
            yield f"{vertex}\t{weight(Arc(vertex, vertex, None, lattice.finals[vertex]))}"
