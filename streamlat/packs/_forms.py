"""Give word forms their categories and meanings, from the texts that describe them."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from .._errors import GrammarError
from ..fs import FeatureStructure, Types, unify
from ..fs._types import remember
from ..meaning import Roles, Template, Term, parse_template
from ..meaning._patterns import Bindings
from ._description import Description
from ._inflection import STEM, Chain
from ._morphology import Morphology, WordPattern
from ._words import Entry

_GROUP = re.compile(r'"(?:[^"\\]|\\.)*"|\$\d')
_MOST_DIGITS = 100


class Reading(NamedTuple):
    """One way to understand a word. It is `guessed` if the pack does not know the word."""

    category: FeatureStructure
    meaning: Term | None
    cost: float = 0.0
    guessed: bool = False


def cheapest(readings: Iterable[Reading]) -> tuple[Reading, ...]:
    """Each reading once, the cheapest first, and otherwise in their order."""
    found: dict[tuple[FeatureStructure, Term | None], Reading] = {}
    for reading in sorted(readings, key=lambda reading: reading.cost):
        found.setdefault((reading.category, reading.meaning), reading)
    return tuple(found.values())


def limit_of(entry: Entry, chain: Chain) -> str | None:
    """What `only=` says of a form; `never` if its entry and cells contradict each other."""
    limits = {entry.description.only, *(cell.description.only for cell, _ in chain)} - {None}
    if limits == {"part", "analysis"}:
        return "part"
    return "never" if len(limits) > 1 else next(iter(limits), None)


class Meanings:
    """Builds the meanings of words."""

    def __init__(self, roles: Roles) -> None:
        self.roles = roles
        self._templates: dict[str, Template] = {}

    def apply(
        self, texts: Iterable[str], word: str, sense: str | None, meaning: Term | None = None
    ) -> Term | None:
        bindings: Bindings = {"$": word} if sense is None else {"$": word, "$sense": sense}
        for text in texts:
            template = self._templates.get(text)
            if template is None:
                template = parse_template(text, self.roles) if text else Template()
                remember(self._templates, text, template, 4096)
            built = template.build(bindings if meaning is None else {**bindings, "x": meaning})
            if built is not None and not isinstance(built, Term):
                raise GrammarError(f"a word's meaning is a term, and {{{text}}} is not")
            meaning = built
        return meaning

    def of(self, entry: Entry, chain: Chain = ()) -> Term | None:
        try:
            meaning = self.apply(entry.description.meanings, entry.word, entry.sense)
        except GrammarError as error:
            raise entry.error(error.message) from None
        for cell, values in chain:
            if texts := cell.description.meanings:
                if values:
                    texts = tuple(_with_stems(text, cell.needs, values) for text in texts)
                try:
                    meaning = self.apply(texts, entry.word, entry.sense, meaning)
                except GrammarError as error:
                    raise cell.line.error(error.message) from None
        return meaning


class Forms:
    """Builds the readings of one language's words."""

    def __init__(self, types: Types, morphology: Morphology, roles: Roles) -> None:
        self.types = types
        self.morphology = morphology
        self.meanings = Meanings(roles)

    def category(self, entry: Entry, chain: Chain = ()) -> FeatureStructure | None:
        """The form's category, or None if its cells do not unify with the entry."""
        description = entry.description
        name = description.type
        try:
            category: FeatureStructure | None = self.types.parse(description.category())
        except GrammarError as error:
            raise entry.error(error.message) from None
        for cell, values in chain:
            description = cell.description
            if category is None or not (description.features or description.type):
                continue
            name = description.type or name
            text = description.category(name)
            try:
                own = self.types.parse(_with_stems(text, cell.needs, values) if values else text)
            except GrammarError as error:
                raise cell.line.error(error.message) from None
            category = own if cell.derives else unify(category, own)
        return category

    def reading(self, entry: Entry, chain: Chain) -> Reading | None:
        category = self.category(entry, chain)
        if category is None:
            return None
        cost = entry.description.cost + sum(cell.description.cost for cell, _ in chain)
        return Reading(category, self.meanings.of(entry, chain), cost)

    def matching(self, pattern: WordPattern, word: str, *, guessed: bool) -> Iterator[Reading]:
        """The reading that one of the `patterns` or `guesses` gives a word, if it matches."""
        if match := pattern.matches(word):
            groups = [word, *match.groups("")]
            yield self.described(pattern, groups)._replace(guessed=guessed)

    def described(self, pattern: WordPattern, groups: list[str]) -> Reading:
        description: Description = pattern.description
        try:
            category = self.types.parse(_with_groups(description.category(), groups))
            texts = [_with_groups(text, groups) for text in description.meanings]
            meaning = self.meanings.apply(texts, groups[0], description.sense)
        except GrammarError as error:
            raise pattern.line.error(error.message) from None
        return Reading(category, meaning, description.cost)


def _with_stems(text: str, names: tuple[str, ...], values: tuple[str, ...]) -> str:
    return STEM.sub(lambda match: values[names.index(match[1] or match[2])], text)


def _with_groups(text: str, groups: list[str]) -> str:
    """Put in what a pattern matched, always as a literal, so that a word cannot be notation."""

    def group(mark: str) -> str:
        if int(mark[1]) >= len(groups):
            raise GrammarError(f"the pattern has no group for {mark}; add parentheses")
        return groups[int(mark[1])]

    def quoted(value: str) -> str:
        return json.dumps(value, ensure_ascii=False)

    def fill(match: re.Match[str]) -> str:
        if match[0].startswith('"'):
            return re.sub(r"\$\d", lambda mark: quoted(group(mark[0]))[1:-1], match[0])
        value = group(match[0])
        is_number = value.isdecimal() and len(value) <= _MOST_DIGITS
        return str(int(value)) if is_number else quoted(value)

    return _GROUP.sub(fill, text) if "$" in text else text
