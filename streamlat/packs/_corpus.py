"""Read a language's corpus of sentence patterns, and estimate its class trigram model."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from .._errors import GrammarError
from ..lattice import NGramModel
from ._corpus_counts import Choice, Items, expected_counts, variety
from ._lines import Line, Problems, statements_of

# Speakers put several sentences in a turn, and recognizers write no marks between them.
RUN_ON = 0.3
# A pattern that stands for n sentences counts as n ** SPREAD of them, up to MOST.
SPREAD = 0.3
MOST = 8.0
MAX_DEPTH = 40

_TOO_DEEP = f"brackets and phrases nest deeper than {MAX_DEPTH}; flatten them"
_DEFINITION = re.compile(r"([$@][\w-]+)\s*=(.*)")
_WEIGHT = re.compile(r"(\d{1,9}(?:\.\d+)?)\*")
_TOKEN = re.compile(r"[()\[\]|]|[\d.]+\*|[^\s()\[\]|]+")
_PUNCTUATION = '.,;:!?…–—-"„“”«»'
_CLOSERS = {"(": ")", "[": "]"}

_Options = list[tuple[float, Items]]


def build_ngram(
    paths: Iterable[Path],
    *,
    key: Callable[[str], str],
    vocabulary: Iterable[str] = (),
    problems: Problems | None = None,
) -> NGramModel:
    """The model of these files. `vocabulary` has the lexicon's forms.

    Faulty lines are left out and added to `problems`; without it, the first one is raised.
    With no sentences at all, the model only prefers the vocabulary to unknown words.
    """
    found = Problems() if problems is None else problems
    corpus = Corpus(paths, key, found)
    if found and problems is None:
        raise found[0]
    return NGramModel._from_counts(
        expected_counts(corpus.patterns or [(1.0, ("<unk>",))]),
        classes=corpus.classes,
        vocabulary=vocabulary,
        run_on=RUN_ON,
        key=key,
    )


class Corpus:
    """The weighted patterns and the classes of some files, which share their names."""

    def __init__(self, paths: Iterable[Path], key: Callable[[str], str], problems: Problems):
        self.patterns: _Options = []
        self.classes: dict[str, dict[str, float]] = {}
        self._key = key
        self._problems = problems
        self._owners: dict[str, str] = {}
        self._definitions: dict[str, list[Line]] = {}
        self._phrases: dict[str, Choice | None] = {}
        sentences: list[Line] = []
        for path in paths:
            for head, body in statements_of(path, problems):
                if match := _DEFINITION.fullmatch(head.text):
                    lines = [head._replace(text=match[2].strip()), *body]
                    with problems.at(head):
                        self._define(match[1], [line for line in lines if line.text])
                else:
                    sentences += [head, *body]
        for name in self._definitions:
            self._phrase(name, 0)
        for line in sentences:
            with problems.at(line):
                for weight, items in self._line(line, 0):
                    if items:
                        spread = math.exp(min(SPREAD * variety(items), math.log(MOST)))
                        self.patterns.append((weight * spread, items))

    def _define(self, name: str, lines: list[Line]) -> None:
        if name in self._definitions or name in self.classes:
            raise GrammarError(f"{name} is defined twice; rename one, or join them")
        if not lines:
            raise GrammarError(f"{name} is empty; write what it stands for after the =")
        if name.startswith("$"):
            self._definitions[name] = lines
            return
        members: dict[str, float] = {}
        for line in lines:
            with self._problems.at(line):
                members.update(self._members(name, line))
        if members:
            self.classes[name] = members

    def _members(self, name: str, line: Line) -> Iterator[tuple[str, float]]:
        weight = 1.0
        for token in _TOKEN.findall(line.text):
            if token.endswith("*"):
                weight = _weight(token)
            elif token[0] in "()[]|$@":
                raise GrammarError(f"a class lists single words; for {token} define a $phrase")
            elif word := token.strip(_PUNCTUATION):
                if (owner := self._owners.setdefault(self._key(word), name)) != name:
                    raise GrammarError(f"{word!r} is in both {owner} and {name}; keep one")
                yield word, weight

    def _phrase(self, name: str, depth: int) -> Choice:
        if name not in self._phrases:
            self._phrases[name] = None
            options: _Options = []
            for line in self._definitions[name]:
                with self._problems.at(line):
                    options += self._line(line, depth)
            self._phrases[name] = Choice.of(options or [(1.0, ("<unk>",))])
        if (phrase := self._phrases[name]) is None:
            raise GrammarError(f"{name} contains itself; write out the repetitions")
        return phrase

    def _line(self, line: Line, depth: int) -> _Options:
        return self._options(iter(_TOKEN.findall(line.text)), None, depth)

    def _options(self, tokens: Iterator[str], closer: str | None, depth: int) -> _Options:
        """The alternatives up to `closer`, or to the end of the line."""
        if depth > MAX_DEPTH:
            raise GrammarError(_TOO_DEEP)
        options: _Options = []
        items: list[str | Choice] = []
        weight = 1.0
        for token in tokens:
            if token == closer:
                break
            if token == "|":
                options.append((weight, tuple(items)))
                weight, items = 1.0, []
            elif token in _CLOSERS:
                inner = self._options(tokens, _CLOSERS[token], depth + 1)
                if token == "[":
                    inner.append((sum(share for share, _ in inner), ()))
                items.append(Choice.of(inner))
            elif token in _CLOSERS.values():
                raise GrammarError(f"this {token} closes nothing; check the line's brackets")
            elif token.endswith("*"):
                if items:
                    raise GrammarError(f"the weight {token} must stand first in its alternative")
                weight = _weight(token)
            elif word := token.strip(_PUNCTUATION):
                items.append(self._item(word, depth))
        else:
            if closer is not None:
                raise GrammarError(f"a {closer} is missing; close brackets on their line")
        return [*options, (weight, tuple(items))]

    def _item(self, word: str, depth: int) -> str | Choice:
        if word in self._definitions:
            if (phrase := self._phrase(word, depth + 1)).depth > MAX_DEPTH:
                raise GrammarError(_TOO_DEEP)
            return phrase
        if re.match(r"[$@][^\W\d]", word) and word not in self.classes:
            raise GrammarError(f"{word} is not defined; add a line '{word} = ...'")
        if word in ("<s>", "</s>"):
            raise GrammarError(f"{word} is added to each line by itself; leave it out")
        return word


def _weight(token: str) -> float:
    match = _WEIGHT.fullmatch(token)
    if match is None or not float(match[1]):
        raise GrammarError(f"{token} is no weight; write a number above 0, as in 3* or 0.5*")
    return float(match[1])
