"""How the parsers' analyses are written in JSON, so that any stage can run in another process.

Both ends have the pack and the edges that an analysis is made from. So a rule is named by its place
in its grammar, and a word or a daughter by its place among those edges. No meaning is worked out.
"""

from __future__ import annotations

import base64
import functools
from collections.abc import Sequence
from typing import Any

from streamlat import Codec, Edge
from streamlat.fs import FeatureStructure, Types
from streamlat.grammar import Rule
from streamlat.meaning import Term
from streamlat.packs import Language, Pack, Reading
from streamlat.parse import Tree

from ._analysis import Analysis, Leaf, Port

Record = dict[str, Any]

_GRAMMARS = ("phrases", "clauses", "repair")


def _edges_under(made_from: Sequence[Edge]) -> list[Edge]:
    """These edges and what they were made from, down to the words, each once."""
    found, seen = list(made_from), set(made_from)
    for edge in found:
        for source in edge.made_from if edge.layer != "words" else ():
            if source not in seen:
                seen.add(source)
                found.append(source)
    return found


class _Writer:
    def __init__(self, made_from: Sequence[Edge], language: Language) -> None:
        self._places = {edge: place for place, edge in enumerate(_edges_under(made_from))}
        self._language = language

    def analysis(self, analysis: Analysis) -> Record:
        return {
            "category": _written(analysis.category),
            "cost": analysis.cost,
            "estimate": analysis._estimate,
            "words": [self._place(word) for word in analysis._words],
            "start": [self._place(analysis._start.word), analysis._start.offset],
            "end": [self._place(analysis._end.word), analysis._end.offset],
            "derivation": self._derivation(analysis._derivation),
            "repaired": analysis._repaired,
        }

    def _place(self, edge: Edge) -> int:
        if edge not in self._places:
            raise ValueError(f"it rests on {edge!r}, which its edge is not made from")
        return self._places[edge]

    def _derivation(self, derivation: Tree | Reading) -> Record:
        if isinstance(derivation, Reading):
            return {
                "category": _written(derivation.category),
                "meaning": None if derivation.meaning is None else str(derivation.meaning),
                "cost": derivation.cost,
                "guessed": derivation.guessed,
            }
        if (rule := derivation.rule) is not None:
            children = [child and self._derivation(child) for child in derivation.children]
            return {"rule": [*_rules(self._language)[rule], rule.name], "children": children}
        edge, _, content, ends_word = derivation.value
        leaf = {"edge": self._place(edge), "ends_word": ends_word}
        if isinstance(content, Analysis):
            return leaf | {"analysis": edge.value.index(content)}
        return leaf | {"reading": content and self._derivation(content)}


class _Reader:
    def __init__(self, made_from: Sequence[Edge], language: Language) -> None:
        self._edges = _edges_under(made_from)
        self._language = language

    def analysis(self, data: Record) -> Analysis:
        start, end = (Port(self._edges[data[key][0]], data[key][1]) for key in ("start", "end"))
        below = data["derivation"]
        return Analysis(
            _read(self._language.types, data["category"]),
            float(data["cost"]),
            float(data["estimate"]),
            tuple(self._edges[place] for place in data["words"]),
            start,
            end,
            self._language,
            self._reading(below) if "category" in below else self._tree(below),
            data["repaired"],
        )

    def _reading(self, data: Record) -> Reading:
        category = _read(self._language.types, data["category"])
        meaning = None if data["meaning"] is None else _term(data["meaning"])
        return Reading(category, meaning, float(data["cost"]), data["guessed"])

    def _tree(self, data: Record) -> Tree:
        if "rule" in data:
            children = [child and self._tree(child) for child in data["children"]]
            return Tree.of(self._rule(*data["rule"]), children)
        edge = self._edges[data["edge"]]
        if "analysis" in data:
            content = edge.value[data["analysis"]]
            words = content._words
        else:
            content, words = data["reading"] and self._reading(data["reading"]), (edge,)
        leaf = Leaf(edge, words, content, data["ends_word"])
        return Tree.leaf(
            content and content.category, cost=content.cost if content else 0.0, value=leaf
        )

    def _rule(self, grammar: str, place: int, name: str) -> Rule:
        rules = self._language.grammar(grammar).rules
        if place >= len(rules) or rules[place].name != name:
            raise ValueError(f"the rule {name} is not in its place; use one pack at both ends")
        return rules[place]


@functools.lru_cache(maxsize=8)
def _rules(language: Language) -> dict[Rule, tuple[str, int]]:
    return {
        rule: (grammar, place)
        for grammar in _GRAMMARS
        for place, rule in enumerate(language.grammar(grammar).rules)
    }


@functools.lru_cache(maxsize=4096)
def _written(category: FeatureStructure) -> str:
    return base64.b64encode(category.encode()).decode()


@functools.lru_cache(maxsize=4096)
def _read(types: Types, text: str) -> FeatureStructure:
    return types.decode(base64.b64decode(text))


_term = functools.lru_cache(maxsize=4096)(Term.parse)


def _encode(value: Sequence[Analysis], made_from: Sequence[Edge], pack: Pack) -> list[Record]:
    return list(map(_Writer(made_from, pack.source).analysis, value))


def _decode(data: list[Record], made_from: Sequence[Edge], pack: Pack) -> tuple[Analysis, ...]:
    return tuple(map(_Reader(made_from, pack.source).analysis, data))


ANALYSES = Codec(encode=_encode, decode=_decode, contextual=True)
