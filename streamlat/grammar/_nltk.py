"""Read NLTK's grammars: context-free (.cfg), with probabilities (.pcfg) or features (.fcfg)."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from pathlib import Path

import attrs

from .._registry import suggest
from ..fs import FeatureStructure, Types
from ..fs._graph import Graph, Node
from ..fs._nltk_values import NltkReader
from ..fs._scanner import Place, Source
from ..fs._structure import intern
from ._model import Daughter, Grammar, Rule

SUFFIXES = (".cfg", ".pcfg", ".fcfg")

_LINE = re.compile(r"^[ \t]*([^\s#][^\n]*)", re.MULTILINE)
_NONTERMINAL = re.compile(r"[ \t]*([\w/](?:[\w/^<>]|-(?!>))*)")
_ARROW = re.compile(r"[ \t]*->")
_NEXT = re.compile(
    r"""[ \t]*(?:(?P<end>\#|$)|(?P<bar>\|)|(?P<terminal>"[^"\n]*"|'[^'\n]*')"""
    r"|(?P<probability>\[[ \t]*(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?[ \t]*\])|)",
    re.MULTILINE,
)
_FEATURES = re.compile(r"""(?m)^(?:[^\n"'#\[?]++|"[^"\n]*"|'[^'\n]*')*+(?:\?|\[(?! *[0-9.]))""")
_CONTINUED = re.compile(r"(?m)^([ \t]*[^\s#][^\n]*)\\([ \t]*)\n")
_TOLERANCE = 0.01
_LEAST_PROBABILITY = 1e-300


@attrs.define
class _Production:
    place: Place
    items: list[Node | str]
    """The mother and then the daughters. A string is a terminal."""
    probability: float | None = None


def read_nltk(source: Source) -> Grammar:
    """The grammar in a text. A `.fcfg` has features, and else the content decides."""
    return _Reader(source).grammar()


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source = source
        # Continued lines are joined by blanks, so that each offset still means what it did.
        self.text, count = source.text, 1
        while count:
            self.text, count = _CONTINUED.subn(lambda m: f"{m[1]} {m[2]} ", self.text)
        name = (source.start.file or "").lower().removesuffix(".gz")
        self.has_features = name.endswith(".fcfg") or bool(_FEATURES.search(self.text))
        self.values = NltkReader(source)
        self.values.text = self.text
        self.start: Node | None = None
        self.start_offset = 0
        self._names: dict[str, Node] = {}

    def _category(self, at: int) -> tuple[Node, int]:
        if self.has_features:
            return self.values.category(at)
        match = _NONTERMINAL.match(self.text, at)
        if match is None:
            raise self.source.error(at, "expected a category")
        if match[1] not in self._names:
            self._names[match[1]] = Node(frozenset([match[1]]))
        return self._names[match[1]], match.end()

    def _productions(self) -> Iterator[_Production]:
        line, counted = 1, 0
        for match in _LINE.finditer(self.text):
            at = match.start(1)
            line += self.source.text.count("\n", counted, at)
            counted = at
            self.values.variables = {}
            if match[1][0] == "%":
                self._directive(match)
                continue
            mother, at = self._category(at)
            arrow = _ARROW.match(self.text, at)
            if arrow is None:
                raise self.source.error(at, "expected '->' after the rule's one left-hand category")
            place = Place(self.source.start.file, line, match.start(1) - match.start() + 1)
            yield from self._alternatives(place, mother, arrow.end())

    def _directive(self, line: re.Match[str]) -> None:
        match = re.match(r"%[ \t]*start[ \t]+", line[1])
        if match is None:
            raise self.source.error(line.start(1), "the only directive is `% start CATEGORY`")
        self.start_offset = line.start(1) + match.end()
        self.start, at = self._category(self.start_offset)
        if self.text[at : line.end()].partition("#")[0].strip():
            raise self.source.error(at, "a grammar has one start category")

    def _alternatives(self, place: Place, mother: Node, at: int) -> Iterator[_Production]:
        production = _Production(place, [mother])
        while True:
            match = _NEXT.match(self.text, at)
            assert match is not None
            kind, at = match.lastgroup, match.end()
            if kind in ("end", "bar"):
                yield production
                if kind == "end":
                    return
                production = _Production(place, [mother])
            elif kind == "terminal":
                production.items.append(match[kind][1:-1])
            elif kind == "probability":
                production.probability = float(match[kind][1:-1])
                if production.probability > 1:
                    raise self.source.error(match.start(kind), "a probability is at most 1")
            elif self.text[at] in "\"'":
                raise self.source.error(at, "this terminal is not closed on its line")
            else:
                node, at = self._category(at)
                production.items.append(node)

    def grammar(self) -> Grammar:
        productions = list(self._productions())
        if not productions:
            raise self.source.start.error("there is no rule; write one such as S -> NP VP")
        types = self.values.types() if self.has_features else Types.from_text("")
        self.values.close_slashes(types)
        graph = Graph(types)
        frozen: dict[Node, FeatureStructure] = {}

        def freeze(node: Node) -> FeatureStructure:
            if node not in frozen:
                frozen[node] = intern(types, graph.freeze(node))
            return frozen[node]

        weighted = any(production.probability is not None for production in productions)
        if weighted:
            _check_probabilities([(freeze(p.items[0]), p) for p in productions])  # type: ignore[arg-type]
        daughters: dict[FeatureStructure | str, Daughter] = {}
        rules: dict[object, Rule] = {}
        for production in productions:
            root = Node(types._masks["rule_slots"])
            labels = []
            for slot, item in enumerate(production.items):
                labels.append(label := item if isinstance(item, str) else freeze(item))
                if label not in daughters:
                    is_word = isinstance(label, str)
                    daughters[label] = Daughter(None, label) if is_word else Daughter(label)  # type: ignore[arg-type]
                if isinstance(item, Node):
                    root.links[str(slot)] = item
            structure = intern(types, graph.freeze(root))
            probability = production.probability or (_LEAST_PROBABILITY if weighted else 1.0)
            key = (structure, *labels)
            if weighted and key in rules:
                probability = min(1.0, probability + math.exp(-rules[key].cost))
            words = [i for i, label in enumerate(labels[1:]) if isinstance(label, str)]
            names = [repr(label) if isinstance(label, str) else label.label for label in labels]
            rules[key] = Rule(
                name=" ".join([names[0], "->", *names[1:]]),
                structure=structure,
                daughters=tuple(daughters[label] for label in labels[1:]),
                place=production.place,
                cost=0.0 - math.log(probability),
                # NLTK marks no heads. A word is the rarest daughter, so it makes the best island.
                head=words[0] if words else max(0, len(labels) - 2) // 2,
            )
        goal = freeze(self.start) if self.start else next(iter(rules.values())).mother
        file = self.source.start.file
        grammar = Grammar(
            types=types,
            rules=tuple(rules.values()),
            goals=(goal,),
            files=() if file is None else (Path(file),),
        )
        self._check_start(grammar)
        return grammar

    def _check_start(self, grammar: Grammar) -> None:
        name = grammar.goals[0].label.partition("/")[0]
        mothers = {rule.mother.label.partition("/")[0] for rule in grammar.rules}
        if name not in mothers and not any(n[0] in "?[" for n in (name, *mothers) if n):
            hint = suggest(name, sorted(mothers)[:5000])
            raise self.source.error(self.start_offset, f"no rule builds {name!r}; {hint[:200]}")


def _check_probabilities(productions: list[tuple[FeatureStructure, _Production]]) -> None:
    sums: dict[FeatureStructure, float] = {}
    for mother, production in productions:
        if production.probability is None:
            raise production.place.error("this rule has no probability; add one such as [0.5]")
        sums[mother] = sums.get(mother, 0.0) + production.probability
    for mother, production in productions:
        if abs(sums[mother] - 1) >= _TOLERANCE:
            raise production.place.error(
                f"the probabilities of {mother.label} add up to {sums[mother]:g}; make that 1"
            )
