"""What each edge offers as a fragment of the utterance, at what cost, and with what meaning."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import attrs

from streamlat import Edge
from streamlat.fs import FeatureStructure
from streamlat.packs import Language, Reading
from streamlat.parse import Tree

from ._analysis import END, Analysis, Node, surcharge
from ._meaning import Meaning, Part

# What a written mark costs a fragment that asks, and one that tells.
_AGAINST_ASKING = {"!": 2.0, ".": 0.4}
_AGAINST_TELLING = {"?": 2.5}


@attrs.frozen(kw_only=True)
class Tolls:
    """What a path pays for each fragment, by kind. So it prefers few fragments, and whole ones."""

    clause: float
    phrase: float
    word: float
    unknown: float
    hesitation: float


class Candidate(NamedTuple):
    """An analysis of an edge, or with none, a lone word."""

    edge: Edge
    analysis: Analysis | None


def whole_words(edge: Edge) -> tuple[Edge, ...] | None:
    """The words that an edge covers, unless it only ever covers part of a contracted form."""
    if edge.layer == "words":
        return (edge,)
    return next(
        (a._words for a in edge.value if a._start.offset == 0 and a._end.offset == END), None
    )


def words_of(edge: Edge) -> tuple[Edge, ...]:
    """The words under a word or an edge of analyses."""
    return (edge,) if edge.layer == "words" else edge.value[0]._words


@functools.lru_cache(maxsize=4096)
def asks(category: FeatureStructure) -> bool | None:
    """Whether a goal is a question. Only clauses say."""
    feature = category.get("asks")
    return feature.value if feature is not None and isinstance(feature.value, bool) else None


def is_strained(analysis: Analysis, doubt: float) -> bool:
    """Whether its own grammar needed a rule that costs `doubt` or more."""
    trees = [analysis._derivation] if isinstance(analysis._derivation, Tree) else []
    for tree in trees:
        trees += filter(None, tree.children)
    return any(tree.rule and tree.rule.cost >= doubt for tree in trees)


class Judge:
    """Prices the edges over some words, and spells out the meaning of the one that is chosen."""

    def __init__(self, language: Language, tolls: Tolls) -> None:
        self._language = language
        self._tolls = tolls
        self._phrases = language.grammar("phrases")

    def best(self, edges: Iterable[Edge]) -> tuple[float, Candidate | None]:
        least, choice = math.inf, None
        for edge in edges:
            if not edge.live:
                continue
            if edge.layer == "words":
                if (cost := self._lone_cost(edge)) < least:
                    least, choice = cost, Candidate(edge, None)
                continue
            extra = surcharge(edge) - edge.value[0].cost
            for analysis in edge.value:
                if analysis._start.offset == 0 and analysis._end.offset == END:
                    cost = extra + analysis.cost + self._toll(edge, analysis)
                    if cost < least - 1e-9:
                        least, choice = cost, Candidate(edge, analysis)
        return least, choice

    def meaning(self, candidate: Candidate) -> Meaning:
        edge, analysis = candidate
        if analysis is None:
            words: tuple[Edge, ...] = (edge,)
            nodes = [Node(r.meaning, words, (), r) for r in self._lone_readings(edge) if r]
            term = nodes[0].term if len(nodes) == 1 else None
        else:
            words, nodes = analysis._words, list(analysis._nodes())
            term = nodes[0].term
        entries = [node for node in nodes if not node.children and node.words]
        unknown = [node.words[0] for node in entries if node.reading and node.reading.guessed]
        complete = edge.layer == "clauses"
        if len(unknown) == len(entries) and edge.value:
            by, term, nodes, unknown = "copy", None, [], list(words)
        elif analysis is not None and analysis._repaired:
            by = "repair"
        elif len(entries) == 1 and len(entries[0].words) > 1:
            by = "idiom"
        else:
            by = "grammar" if complete or len(words) > 1 else "word"
        place = {word: index for index, word in enumerate(words)}
        parts = (
            Part(node.term, place[node.words[0]], place[node.words[-1]] + 1)
            for node in nodes
            if node.term is not None and node.words
        )
        asking = None if analysis is None else asks(analysis.category)
        return Meaning(
            term=term,
            words=tuple(str(word.value) for word in words),
            by=by,
            asks="?" in words[-1].punctuation if asking is None else asking,
            complete=complete,
            clause=asking is not None,
            punctuation=words[-1].punctuation,
            parts=tuple(dict.fromkeys(parts)),
            unknown=tuple(str(word.value) for word in unknown),
        )

    def _toll(self, edge: Edge, analysis: Analysis) -> float:
        if edge.layer != "clauses":
            skipped = self._phrases.is_skipped(analysis.category)
            return self._tolls.hesitation if skipped else self._tolls.phrase
        toll = self._tolls.clause
        if edge.punctuation and (asking := asks(analysis.category)) is not None:
            against = _AGAINST_ASKING if asking else _AGAINST_TELLING
            toll += max(against.get(mark, 0.0) for mark in edge.punctuation)
        return toll

    def _lone_cost(self, word: Edge) -> float:
        cost = surcharge(word)
        for reading in self._lone_readings(word):
            known = reading is not None and not reading.guessed
            cost += self._tolls.word + reading.cost if reading and known else self._tolls.unknown
        return cost

    def _lone_readings(self, word: Edge) -> list[Reading | None]:
        """For each part of a word, its best reading that says something."""
        found = []
        for part in self._language.split(str(word.value)) if word.value else ():
            readings = self._language.readings(part)
            found.append(_alone(readings))
        return found


def _alone(readings: Sequence[Reading]) -> Reading | None:
    """The first that says something. A word of its own beats an auxiliary that is no cheaper."""
    telling = [(reading, reading.meaning) for reading in readings if reading.meaning is not None]
    if not telling:
        return readings[0] if readings else None
    first, meaning = telling[0]
    if meaning.kind != "roles":
        return first
    return next((r for r, term in telling if term.word and r.cost <= first.cost), first)
