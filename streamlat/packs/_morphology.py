"""Read a language's `.inflection` and `.spelling` files."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from .._errors import GrammarError
from .._registry import suggest
from ._description import Description, Tag, Tags, combine, stem_values
from ._inflection import STEM, Cell, Form, Inflection, Lemma, Paradigm, parse_form, unmarked
from ._lines import (
    File,
    Line,
    Problems,
    alternatives_of,
    checked_regex,
    items_of,
    statements_of,
    substitution_of,
)
from ._spelling import Spelling

_REGEX_LINE = re.compile(r"/(.+?)/\s+=(?:\s+(.*))?")
_TAG_LINE = re.compile(r"(shared\s+)?(\S+)\s+=(?:\s+(.*))?")
# In this order, since each may use those before it, wherever they stand.
_KEYWORDS = (
    *("fold", "split", "abbreviations", "tokens", "contract", "rewrite"),
    *("class", "tags", "paradigm", "table", "patterns", "guesses"),
)


class WordPattern(NamedTuple):
    regex: str
    description: Description
    line: Line

    def matches(self, word: str) -> re.Match[str] | None:
        return re.fullmatch(self.regex, word)


class Morphology:
    """All that a language says about words, apart from the words themselves."""

    def __init__(self, subtypes: Mapping[str, frozenset[str]]) -> None:
        self.tags = Tags(subtypes)
        self.inflection = Inflection()
        self.spelling = Spelling()
        self.cells: list[Cell] = []
        self.patterns: list[WordPattern] = []
        self.guesses: list[WordPattern] = []
        self.rows: dict[tuple[str, str], tuple[str, list[Description]]] = {}

    def describe(self, word_class: str | None, lemma: str, items: list[str]) -> list[Description]:
        """A lemma's descriptions: from its class, its row in a table, and its own items."""
        own = self.tags.describe(word_class, items)
        start = self.tags.of_class(word_class, unmarked(lemma)) if word_class else [Description()]
        parts = Lemma.of(lemma, own[0].inflect or start[0].inflect)
        if row := self.rows.get((word_class or "", parts.root.casefold())):
            listed, descriptions = row
            if listed[0].isupper() and parts.root[0].islower():
                descriptions = [_restemmed(d, lambda stem: stem.lower()) for d in descriptions]
            start = combine(start, descriptions)
        if prefix := parts.prefix[:-1]:
            # A stem on the word's own line may be written in full.
            own = [_restemmed(d, lambda stem: stem.removeprefix(prefix)) for d in own]
        return combine(start, own)


def _restemmed(description: Description, change: Callable[[str], str]) -> Description:
    stems = tuple((name, tuple(map(change, values))) for name, values in description.stems)
    return description._replace(stems=stems)


def read_morphology(
    paths: Iterable[File], subtypes: Mapping[str, frozenset[str]], problems: Problems
) -> Morphology:
    reader = _Reader(Morphology(subtypes), problems)
    statements: dict[str, list[tuple[Line, list[Line]]]] = {keyword: [] for keyword in _KEYWORDS}
    for path in paths:
        for head, body in statements_of(path, problems):
            keyword, *rest = head.text.split(None, 1)
            if keyword in statements:
                statements[keyword].append((head._replace(text="".join(rest)), body))
            else:
                message = f"no statement starts with {keyword!r}; indent the line, or "
                problems.append(head.error(message + suggest(keyword, _KEYWORDS)))
    reader.declare_paradigms(statements["paradigm"])
    for keyword, found in statements.items():
        for head, body in found:
            with problems.at(head):
                reader.statement(keyword, head, body)
    return reader.morphology


class _Reader:
    def __init__(self, morphology: Morphology, problems: Problems) -> None:
        self.morphology = morphology
        self.tags = morphology.tags
        self.problems = problems
        self.written: dict[str, tuple[Line, list[Line]]] = {}
        self.read: set[str] = set()

    def declare_paradigms(self, statements: list[tuple[Line, list[Line]]]) -> None:
        for head, body in statements:
            name = "".join(head.text.split()[:1])
            earlier, _ = self.written.setdefault(name, (head, body))
            if earlier is not head:
                where = f"{earlier.file}:{earlier.number}"
                self.problems.append(head.error(f"the paradigm {name!r} is already at {where}"))
            self.morphology.inflection.paradigms[name] = Paradigm({}, ())
        self.tags.paradigms = frozenset(self.written)

    def statement(self, keyword: str, head: Line, body: list[Line]) -> None:
        if keyword == "paradigm":
            self.paradigm("".join(head.text.split()[:1]))
        elif keyword == "table":
            self.table(head, body)
        elif keyword in ("class", "tags"):
            self.word_class(head if keyword == "class" else None, body)
        elif keyword == "rewrite":
            rules = self.morphology.inflection.rewrites.setdefault(head.text, [])
            for line in body:
                with self.problems.at(line):
                    rules.append(substitution_of(line))
        else:
            for line in [head, *body] if head.text else body:
                with self.problems.at(line):
                    self.simple_line(keyword, line)

    def simple_line(self, keyword: str, line: Line) -> None:
        spelling = self.morphology.spelling
        lists = {"fold": spelling.folds, "split": spelling.splits}
        if keyword in lists:
            lists[keyword].append(substitution_of(line))
        elif keyword == "contract":
            pattern, replacement = substitution_of(line)
            checked_regex(f"(?:{pattern})")
            spelling.contractions.append((pattern, replacement))
        elif keyword == "abbreviations":
            spelling.abbreviations += line.text.split()
        elif keyword == "tokens":
            spelling.tokens.append(checked_regex(f"(?:{line.text})"))
        elif match := _REGEX_LINE.fullmatch(line.text):
            found = self.morphology.patterns if keyword == "patterns" else self.morphology.guesses
            for description in self.description(items_of(match[2] or "")):
                found.append(WordPattern(checked_regex(match[1]), description, line))
        else:
            raise GrammarError("write /regular expression/ = description")

    def description(self, items: list[str]) -> list[Description]:
        """The items' descriptions, which start from a class if one of them is as=CLASS."""
        word_class = next((item[3:] for item in items if item.startswith("as=")), None)
        own = self.tags.describe(word_class, items)
        return combine(self.tags.of_class(word_class), own) if word_class else own

    def word_class(self, head: Line | None, body: list[Line]) -> None:
        name = None
        if head is not None:
            match = re.fullmatch(r"(\w+)(?:\s*=\s*(.*))?", head.text)
            if match is None:
                raise GrammarError("write class NAME = description")
            name = match[1]
            earlier = self.tags.classes.get(name)
            if earlier and earlier.text and match[2]:
                where = f"{earlier.file}:{earlier.number}"
                raise GrammarError(f"the class {name!r} is already described at {where}")
            if match[2] or not earlier:
                self.tags.classes[name] = head._replace(text=match[2] or "")
        for line in body:
            with self.problems.at(line):
                if name and (match := _REGEX_LINE.fullmatch(line.text)):
                    default = (checked_regex(match[1]), line._replace(text=match[2] or ""))
                    self.tags.defaults.setdefault(name, []).append(default)
                elif match := _TAG_LINE.fullmatch(line.text):
                    tag = Tag(line._replace(text=match[3] or ""), bool(match[1]))
                    self.tags.define(name, match[2], tag)
                else:
                    raise GrammarError("write TAG = description, with spaces around the =")

    def paradigm(self, name: str) -> Paradigm:
        paradigms = self.morphology.inflection.paradigms
        if name not in paradigms:
            raise GrammarError(f"there is no paradigm {name!r}; {suggest(name, paradigms)}")
        if name in self.read:
            return paradigms[name]
        self.read.add(name)
        head, body = self.written[name]
        words = head.text.replace(",", " ").split()
        if not words or words[1:2] not in ([], ["<"]):
            raise head.error("write paradigm NAME, or paradigm NAME < PARENT")
        stems: dict[str, tuple[Form, ...]] = {}
        cells: list[Cell] = []
        for parent in map(self.paradigm, words[2:]):
            stems |= parent.stems
            cells += parent.cells
        for line in body:
            with self.problems.at(line):
                first, *items = items_of(line.text)
                if items[:1] != ["="]:
                    cells += self.cells(self.forms(first), items, line)
                elif len(items) == 2 and re.fullmatch(r"\$\w+", first):
                    stems[first[1:]] = self.forms(items[1])
                else:
                    raise GrammarError("write $stem = form, with no spaces in the form")
        paradigms[name] = Paradigm(stems, tuple(cells))
        return paradigms[name]

    def forms(self, item: str) -> tuple[Form, ...]:
        rewrites = self.morphology.inflection.rewrites
        texts = [] if item == "-" else alternatives_of(item)
        return tuple(parse_form(text, rewrites) for text in texts)

    def cells(self, forms: tuple[Form, ...], items: list[str], line: Line) -> Iterable[Cell]:
        for description in self.description(items):
            if description.becomes:
                # The derived word keeps its meaning, so the class's own is left out.
                inherited = len(self.tags.of_class(description.becomes)[0].meanings)
                description = description._replace(meanings=description.meanings[inherited:])
            text = " ".join([description.category(), *description.meanings])
            needs = tuple(dict.fromkeys(a or b for a, b in STEM.findall(text)))
            cells = self.morphology.cells
            derives = description.becomes is not None
            cells.append(Cell(forms, description, derives, needs, line, len(cells)))
            yield cells[-1]

    def table(self, head: Line, body: list[Line]) -> None:
        words = items_of(head.text)
        cut = words.index("=") if "=" in words else len(words)
        if not cut:
            raise GrammarError("write table CLASS STEM… = description")
        word_class, *columns = words[:cut]
        self.tags.of_class(word_class)
        shared = self.tags.describe(word_class, words[cut + 1 :])
        for line in body:
            with self.problems.at(line):
                lemma, *items = items_of(line.text)
                values, items = items[: len(columns)], items[len(columns) :]
                if len(values) < len(columns) or any(value[-1] in "]}" for value in values):
                    raise GrammarError(f"give {', '.join(columns)}; write . to leave one out")
                pairs = zip(columns, values, strict=True)
                stems = tuple((name, stem_values(text)) for name, text in pairs if text != ".")
                row = combine(shared, [Description(stems=stems)])
                row = combine(row, self.tags.describe(word_class, items))
                self.morphology.rows[word_class, lemma.casefold()] = (lemma, row)
