"""Read `.words` files into the entries of both languages."""

from __future__ import annotations

import itertools
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from .._errors import GrammarError
from ._description import Description
from ._inflection import unmarked
from ._lines import File, Line, Problems, alternatives_of, items_of, lines_of
from ._morphology import Morphology

_ARROWS = {"=": (True, True), "=>": (True, False), "<=": (False, True)}
_HAS_WORD = re.compile(r'\w\.[\w$"]|\?x|^\{\s*<?\w+\s*:')
# Enough to put a lemma's earlier senses first, and too little to outweigh any rule.
_COST_OF_A_LATER_SENSE = 0.01


class Entry(NamedTuple):
    """One side of a line. `partner` is the number of the entry that it translates to, or -1."""

    lemma: str
    word: str
    word_class: str | None
    sense: str | None
    description: Description
    analysed: bool
    rank_cost: float
    partner: int
    file: str
    line: int

    def error(self, message: str) -> GrammarError:
        return GrammarError(message, file=self.file, line=self.line)


class _Side(NamedTuple):
    language: str
    word_class: str | None
    lemmas: list[str]
    items: list[str]


def read_words(
    path: File, sides: Sequence[str], morphologies: Mapping[str, Morphology], problems: Problems
) -> list[list[Entry]]:
    """One file's entries, for each side. `join_words` tells their senses apart."""
    reader = _Reader(sides, morphologies)
    heading: list[tuple[str, str | None]] | None = None
    skipping = False
    for _, line in lines_of(path, problems):
        try:
            if line.text.startswith("["):
                skipping = True  # one wrong heading is one fault, not one for each line
                heading = reader.heading(line.text)
                skipping = False
            elif not skipping:
                if heading is None:
                    raise GrammarError("put a heading such as [noun] before the first word")
                reader.line(heading, line)
        except GrammarError as error:
            problems.append(error if error.file else line.error(error.message))
    return [reader.entries[language] for language in sides]


def join_words(files: Sequence[list[list[Entry]]]) -> list[list[Entry]]:
    """The entries of all files, with senses that share a name numbered, and later ones dearer."""
    joined: list[list[Entry]] = [[], []]
    for side, entries in enumerate(joined):
        senses: Counter[tuple[str | None, ...]] = Counter()
        ranks: Counter[tuple[str | None, ...]] = Counter()
        offset = 0
        for file in files:
            for _, group in itertools.groupby(file[side], key=lambda entry: entry.line):
                line = list(group)
                first = line[0]
                sense, cost = first.sense, 0.0
                if sense is not None:
                    word = (first.word_class, first.word)
                    senses[*word, sense] += 1
                    if (count := senses[*word, sense]) > 1:
                        sense = f"{sense}/{count}"
                    cost = _COST_OF_A_LATER_SENSE * ranks[word]
                    ranks[word] += first.analysed
                partner = first.partner + offset if first.partner >= 0 else -1
                entries += (e._replace(sense=sense, rank_cost=cost, partner=partner) for e in line)
            offset += len(file[1 - side])
    return joined


class _Reader:
    def __init__(self, sides: Sequence[str], morphologies: Mapping[str, Morphology]) -> None:
        self.sides = sides
        self.morphologies = morphologies
        self.entries: dict[str, list[Entry]] = {language: [] for language in sides}
        self.descriptions: dict[Description, Description] = {}
        self.lent: dict[tuple[str | None, ...], bool] = {}

    def heading(self, text: str) -> list[tuple[str, str | None]]:
        match = re.fullmatch(r"\[\s*(\w+)(?:\s*(=)\s*(\w+)|\s+(\w+))?\s*\]", text)
        if match is None or (match[4] and match[1] not in self.sides):
            one = self.sides[0]
            raise GrammarError(f"write [CLASS], [CLASS = CLASS], [{one} CLASS] or [{one}]")
        heading: list[tuple[str, str | None]]
        if match[1] in self.sides and not match[2]:
            heading = [(match[1], match[4])]
        else:
            heading = [(self.sides[0], match[1]), (self.sides[1], match[3] or match[1])]
        for language, word_class in heading:
            if word_class is not None:
                try:
                    self.morphologies[language].tags.of_class(word_class)
                except GrammarError as error:
                    raise error if error.file else GrammarError(f"{language}: {error}") from None
        return heading

    def line(self, heading: list[tuple[str, str | None]], line: Line) -> None:
        items = items_of(line.text)
        arrows = [place for place, item in enumerate(items) if item in _ARROWS]
        if len(heading) == 1:
            if arrows:
                raise GrammarError("a line under a heading for one language has no translation")
            side = _side(heading[0], items)
            self.add(side, self.describe(side, []), None, -1, True, line)
            return
        if len(arrows) != 1 or arrows[0] in (0, len(items) - 1):
            raise GrammarError("write a word, then =, => or <= between spaces, then another")
        left = _side(heading[0], items[: arrows[0]])
        right = _side(heading[1], items[arrows[0] + 1 :])
        forward, back = _ARROWS[items[arrows[0]]]
        on_left = self.describe(self.own(left, right), self.borrowed(left, right))
        on_right = self.describe(self.own(right, left), self.borrowed(right, left))
        first_left, first_right = (len(self.entries[side.language]) for side in (left, right))
        self.add(left, on_left, right, first_right if forward else -1, forward, line)
        self.add(right, on_right, left, first_left if back else -1, back, line)

    def own(self, side: _Side, other: _Side) -> _Side:
        """The side without the shared tags that only the other language defines."""
        tags = self.morphologies[side.language].tags
        kept = [
            item
            for item in side.items
            if not self.shares(other, side, item) or tags.find(side.word_class, item.split("/")[0])
        ]
        return side._replace(items=kept)

    def borrowed(self, side: _Side, other: _Side) -> list[str]:
        """The other side's items that hold for this one too."""
        items = [item for item in other.items if self.shares(side, other, item)]
        if not any(map(_is_neutral_meaning, side.items)):
            items += filter(_is_neutral_meaning, other.items)
        return items

    def shares(self, side: _Side, other: _Side, item: str) -> bool:
        key = (side.language, side.word_class, other.word_class, item)
        if key not in self.lent:
            mine, theirs = (self.morphologies[s.language].tags for s in (side, other))
            self.lent[key] = all(
                (tag := mine.find(side.word_class, part)) is not None
                and (tag.shared or (theirs.find(other.word_class, part) or tag).shared)
                for part in item.split("/")
                if part
            )
        return self.lent[key]

    def describe(self, side: _Side, borrowed: list[str]) -> list[tuple[str, Description]]:
        morphology = self.morphologies[side.language]
        found = dict.fromkeys(
            (lemma, self.descriptions.setdefault(description, description))
            for lemma in side.lemmas
            for description in morphology.describe(side.word_class, lemma, borrowed + side.items)
        )
        if any(description.type is None for _, description in found):
            raise GrammarError("this word has no category; give one, as in particle[]")
        return list(found)

    def add(
        self,
        side: _Side,
        described: list[tuple[str, Description]],
        other: _Side | None,
        partner: int,
        analysed: bool,
        line: Line,
    ) -> None:
        word = unmarked(side.lemmas[0])
        sense = described[0][1].sense or (unmarked(other.lemmas[0]) if other else None)
        where = line.file, line.number
        self.entries[side.language] += (
            Entry(lemma, word, side.word_class, sense, description, analysed, 0.0, partner, *where)
            for lemma, description in described
        )


def _side(heading: tuple[str, str | None], items: list[str]) -> _Side:
    lemmas = [" ".join(lemma.split()) for lemma in alternatives_of(items[0])]
    if items[0][-1] in "]}" or not all(lemma and lemma[-1] not in "|^" for lemma in lemmas):
        raise GrammarError(f"{items[0]} is no lemma; each side starts with its word")
    return _Side(*heading, lemmas, items[1:])


def _is_neutral_meaning(item: str) -> bool:
    return item.startswith("{") and not _HAS_WORD.search(item)
