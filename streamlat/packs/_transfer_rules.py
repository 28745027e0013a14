"""Read `.transfer` files, for one direction."""

from __future__ import annotations

import functools
import itertools
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from .._errors import GrammarError, InputError
from .._registry import suggest
from .._text import read_text
from ..fs._scanner import Place, Source, Token
from ..grammar import Annotation, Example
from ..meaning import Pattern, Roles, Template, parse_pattern
from ..meaning._notation import Lookup, read_template
from ..meaning._patterns import Head
from ._annotations import parse_annotation, require_bound
from ._lines import Problems
from ._shelf import Row

_STRING = r'"(?:[^"\\\n]|\\.)*"'
_COMMENT = re.compile(rf"{_STRING}|#.*")
_START = re.compile(r"^[ \t]*rule\b(?=\s+\w)", re.MULTILINE)
_HEAD = re.compile(r"\s*rule\s+(\w+)(?:\s+if\s+(\w+)\s*=\s*(\w+))?\s*:")
_MARK = re.compile(rf"{_STRING}|(<=>|=>|<=|~>|<~|>>|<<)|(?<![.\w?@/])(example)(?=\s+\")")
_EXAMPLE = re.compile(rf"\s*example\s+({_STRING})(?:\s*=\s*({_STRING}))?")
_FORM = 'write rule NAME: pattern => template, any example "…" = "…", and a full stop'


class TransferRule(NamedTuple):
    """A rule as it is used in one direction. Its template is read when it first applies."""

    name: str
    pattern: Pattern
    text: str
    """The pattern as it is written, with no spaces."""
    template: Annotation
    place: Place
    examples: tuple[Example, ...]
    reverses: bool
    condition: tuple[str, str] | None
    """The option, and its value, that the rule is for."""

    def holds(self, options: Mapping[str, str]) -> bool:
        return self.condition is None or options[self.condition[0]] == self.condition[1]

    def read_template(self, roles: Roles, lookup: Lookup | None = None) -> Template:
        return read_template(self.template.text, roles, lookup=lookup, also_pattern=self.reverses)


class RuleSet:
    """Rules in the order of their files. Each stays packed until a term has one of its heads."""

    def __init__(self, rules: list[TransferRule]) -> None:
        # Rules for any word are always needed, and so are packed together.
        order = sorted(range(len(rules)), key=lambda n: all(w for _, w in rules[n].pattern.heads))
        self._rules = Row([rules[number] for number in order])
        self._places = sorted(range(len(rules)), key=order.__getitem__)
        self._by_head: dict[Head, list[int]] = {}
        for number, rule in enumerate(rules):
            for head in rule.pattern.heads:
                self._by_head.setdefault(head, []).append(number)

    def __iter__(self) -> Iterator[TransferRule]:
        return (self._rules[place] for place in self._places)

    def names(self, kind: str, word: str | None) -> bool:
        """Whether some rule is for just this word."""
        return (kind, word) in self._by_head or (None, word) in self._by_head

    def for_head(self, kind: str, word: str | None) -> list[TransferRule]:
        """The rules that may match, the most specific first."""
        heads = {(kind, word), (kind, None), (None, word), (None, None)}
        numbers = sorted({number for head in heads for number in self._by_head.get(head, ())})
        rules = [self._rules[self._places[number]] for number in numbers]
        return sorted(rules, key=lambda rule: -rule.pattern._specificity)


class TransferRules(NamedTuple):
    """The rules within the source language, those from it, and those within the target."""

    rewrites: RuleSet
    transfers: RuleSet
    finishes: RuleSet


def read_transfer(
    paths: Iterable[Path],
    roles: Roles,
    problems: Problems,
    *,
    forward: bool,
    options: Mapping[str, Sequence[str]],
) -> TransferRules:
    rules: list[list[TransferRule]] = [[], [], []]
    names: dict[str, Place] = {}
    for path in paths:
        try:
            text = read_text(path)
        except InputError as error:
            problems.append(GrammarError(error.message, file=error.file, line=error.line))
            continue
        for source in _statements(text, str(path)):
            try:
                _read_rule(source, roles, rules, names, forward, options)
            except GrammarError as error:
                problems.append(error)
    return TransferRules(*map(RuleSet, rules))


def _statements(text: str, file: str) -> Iterator[Source]:
    text = _COMMENT.sub(lambda match: match[0] if match[0][0] == '"' else "", text)
    starts = [0, *(match.start() for match in _START.finditer(text)), len(text)]
    line = 1
    for start, end in itertools.pairwise(starts):
        if text[start:end].strip():
            yield Source(text[start:end].rstrip(), Place(file, line, 1))
        line += text.count("\n", start, end)


def _read_rule(
    source: Source,
    roles: Roles,
    rules: list[list[TransferRule]],
    names: dict[str, Place],
    forward: bool,
    options: Mapping[str, Sequence[str]],
) -> None:
    text = source.text
    head = _HEAD.match(text)
    if head is None:
        raise source.error(len(text) - len(text.lstrip()), _FORM)
    if not text.endswith("."):
        raise source.error(len(text), "the full stop is missing from this rule")
    place = source.place(head.start(1))
    if (earlier := names.setdefault(head[1], place)) is not place:
        raise place.error(f"there is a rule {head[1]!r} at {earlier} already; rename one")
    marks = list(_MARK.finditer(text, head.end()))
    arrows = [mark for mark in marks if mark[1]]
    end = next((mark.start() for mark in marks if mark[2]), len(text) - 1)
    if len(arrows) != 1 or arrows[0].start() > end:
        raise place.error("a rule has one arrow between its sides: => <= <=> ~> <~ >> or <<")
    arrow = arrows[0]
    examples = tuple(_examples(source, end, forward))
    if arrow[0] not in (("=>", "<=>", "~>", ">>") if forward else ("<=", "<=>", "<~", "<<")):
        return
    condition = _condition(source, head, options)
    left = Annotation(text[head.end() : arrow.start()], source.place(head.end()))
    right = Annotation(text[arrow.end() : end], source.place(arrow.end()))
    start, goal = (left, right) if forward else (right, left)
    pattern = parse_annotation(parse_pattern, start, roles)
    reverses = arrow[0] == "<=>"
    template = parse_annotation(
        functools.partial(read_template, also_pattern=reverses), goal, roles
    )
    if reverses and not forward:  # a lone example is in the left language
        examples = tuple(example for example in examples if example.translation)
    if pattern is None or template is None:
        raise place.error(_FORM)
    require_bound([template], [pattern], place.error)
    found = rules[0 if "~" in arrow[0] else 1 if "=" in arrow[0] else 2]
    written = "".join(start.text.split())
    found.append(
        TransferRule(head[1], pattern, written, goal, place, examples, reverses, condition)
    )


def _condition(
    source: Source, head: re.Match[str], options: Mapping[str, Sequence[str]]
) -> tuple[str, str] | None:
    name, value = head[2], head[3]
    if name is None:
        return None
    if name not in options:
        message = f"pack.toml has no option {name!r} under [options]; {suggest(name, options)}"
        raise source.error(head.start(2), message)
    if value not in options[name]:
        message = f"{name} cannot be {value!r}; {suggest(value, options[name])}"
        raise source.error(head.start(3), message)
    return name, value


def _examples(source: Source, at: int, forward: bool) -> Iterator[Example]:
    while match := _EXAMPLE.match(source.text, at):
        at = match.end()
        left, right = (text and Token("string", text, 0).string for text in match.groups())
        if right and not forward:
            left, right = right, left
        yield Example(left, right, source.place(match.start(1)))
    if source.text[at:].strip() != ".":
        raise source.error(at, _FORM)
