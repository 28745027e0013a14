"""Read off the chart what the stages have made of the utterance so far."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from operator import attrgetter
from typing import Any, NamedTuple, TypeVar

from .._errors import StageError
from ..chart import Edge, Member, Vertex
from ..chart._edge import first_end
from ..packs._spelling import capitalised
from ..runtime._pipeline import WORDS
from ..runtime._run import Run
from ._result import Fragment
from ._values import Frame, Time, Translation

T = TypeVar("T")

_SENTENCE_ENDS = (".", "?", "!")


class Piece(NamedTuple):
    """A translation with the words that it is for."""

    value: Translation
    words: Sequence[Edge]


class Reading(NamedTuple):
    pieces: list[Piece]
    source: str
    translation: str
    bounds: list[int]
    """How many words of `translation` there are up to the end of each piece."""
    settled: int
    """How many of them the committed part of the chart accounts for."""
    acts: tuple[str, ...]
    times: tuple[Time, ...]
    details: dict[str, Any]


class Reader:
    """Reads one utterance again and again. Most translations stay, so it keeps their words."""

    def __init__(self) -> None:
        self._words: dict[Edge, list[Edge]] = {}

    def read(self, run: Run, frontier: Mapping[Vertex, float], *, final: bool) -> Reading:
        translations, known = _values(run, "translations", Translation), self._words
        self._words = {edge: known.get(edge) or edge.words() for edge, _ in translations}
        pieces = [
            Piece(value, words)
            for edge, value in translations
            if (words := self._words[edge][value.first : value.last])
        ]
        pieces.sort(key=lambda piece: first_end(piece.words[0]))
        if "translations" in run.outputs:
            words = [word for piece in pieces for word in piece.words]
        else:
            words = _best_words(run.outputs[WORDS].edges(), frontier)
        translation, bounds, settled = _write_out(pieces, run.layers.committed, final=final)
        frames = [frame for _, frame in _values(run, "frames", Frame)]
        return Reading(
            pieces,
            " ".join([str(word.value) for word in words if word.value]),
            translation,
            bounds,
            settled,
            tuple(dict.fromkeys(act for frame in frames for act in frame.acts)),
            tuple(time for frame in frames for time in frame.times),
            {name: value for frame in frames for name, value in frame.details.items()},
        )

    def forget(self) -> None:
        self._words = {}


def fragments(pieces: Iterable[Piece]) -> tuple[Fragment, ...]:
    found, end = [], 0.0
    for value, words in pieces:
        start = max(end, _likeliest(words[0]).onset)
        end = max(start, _likeliest(words[-1]).end.time)
        found.append(
            Fragment(
                start=round(start, 3),
                end=round(end, 3),
                source=" ".join(str(word.value) for word in words if word.value),
                translation=value.text,
                by=value.by,
            )
        )
    return tuple(found)


def confidence(run: Run) -> float | None:
    """The latest judgement in the layer "confidence"."""
    judged = [value for _, value in _values(run, "confidence", float)]
    return round(judged[-1], 3) if judged else None


def report(run: Run, layer: str) -> list[dict[str, Any]]:
    """The live edges of a layer, in spoken order."""
    edges = sorted(run.outputs[layer].edges(), key=attrgetter("start", "end"))
    return [{"start": round(e.start, 3), "end": round(e.end, 3), "value": e.value} for e in edges]


def _likeliest(word: Edge) -> Member:
    stand_in = Member(Vertex(word.start, 0), Vertex(word.end, 0), word.start)
    return min(word.members, key=attrgetter("detour"), default=stand_in)


def _values(run: Run, layer: str, kind: type[T]) -> list[tuple[Edge, T]]:
    edges = run.outputs[layer].edges() if layer in run.outputs else []
    for edge in edges:
        if not isinstance(edge.value, kind):
            found = type(edge.value).__name__
            raise StageError(edge.stage, f"the layer {layer!r} takes {kind.__name__}, not {found}")
    return [(edge, edge.value) for edge in sorted(edges, key=attrgetter("start"))]


def _write_out(
    pieces: Sequence[Piece], committed: float, *, final: bool
) -> tuple[str, list[int], int]:
    """The pieces as sentences with capitals and marks, their bounds, and what is settled."""
    spoken = [piece for piece in pieces if piece.value.text]
    if not final and len(spoken) > 1 and not spoken[-1].value.punctuation:
        del spoken[-1]  # a stray word that the next will most likely take up
    text, bounds, settled, mark = "", [0], 0, "."
    for value, words in spoken:
        if mark == "." and value.continues and text:
            mark = ","
        piece = capitalised(value.text) if mark in _SENTENCE_ENDS else value.text
        text = f"{text}{mark} {piece}" if text else piece
        if text.endswith(".") and value.punctuation == ".":
            text = text[:-1]  # an abbreviation's stop closes the sentence too
        mark = value.punctuation
        bounds.append(bounds[-1] + piece.count(" ") + 1)
        if first_end(words[-1]).time <= committed:
            settled = bounds[-1]
    if text and (final or mark in ("?", "!")):
        text += mark if mark in _SENTENCE_ENDS else "" if text.endswith(".") else "."
    return text, bounds, settled


def _best_words(edges: Iterable[Edge], frontier: Mapping[Vertex, float]) -> list[Edge]:
    """The feed's own best path, for a pipeline in which no stage chooses one."""
    best: dict[Vertex, tuple[Member, Edge]] = {}
    for edge in edges:
        for member in edge.members:
            if member.end not in best or member.detour < best[member.end][0].detour:
                best[member.end] = member, edge
    words: list[Edge] = []
    vertex = min(frontier, key=frontier.__getitem__, default=None)
    while vertex is not None and best:
        if vertex not in best:  # a spliced stage has dropped the word that ended here
            vertex = max((v for v in best if v < vertex), default=None)
            continue
        member, edge = best[vertex]
        if not words or words[-1] is not edge:
            words.append(edge)
        vertex = member.start
    return words[::-1]
