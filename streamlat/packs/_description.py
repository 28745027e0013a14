"""Descriptions of words, and the classes and tags that abbreviate them."""

from __future__ import annotations

import math
import re
from collections.abc import Container, Iterable, Mapping, Sequence
from typing import NamedTuple

from .._errors import GrammarError
from .._registry import suggest
from ._lines import Line, alternatives_of, items_of

_MOST_ALTERNATIVES = 64
_CHOICES = {"only": ("analysis", "generation", "part"), "inflect": ("first", "last")}
_FIELDS = {"only": "only", "inflect": "inflect", "sense": "sense", "as": "becomes"}
_SETTING = re.compile(r"([^\W\d]\w*)=(.*)")
_ROLES = re.compile(r"\s*<?\s*\w+\s*:")


class Description(NamedTuple):
    """What is said of a word. Categories and meanings stay text until a word is used.

    `meanings` are templates: one that mentions ?x changes the meaning so far, and any other
    replaces it.
    """

    type: str | None = None
    features: tuple[tuple[str, str], ...] = ()
    meanings: tuple[str, ...] = ()
    paradigm: str | None = None
    stems: tuple[tuple[str, tuple[str, ...]], ...] = ()
    cost: float = 0.0
    only: str | None = None
    inflect: str | None = None
    sense: str | None = None
    becomes: str | None = None
    conditions: tuple[tuple[str, bool], ...] = ()

    def then(self, later: Description) -> Description:
        """Both, where the later one overrides."""
        return Description(
            later.type or self.type,
            tuple(dict(self.features + later.features).items()),
            self.meanings + later.meanings,
            later.paradigm or self.paradigm,
            tuple(dict(self.stems + later.stems).items()),
            self.cost + later.cost,
            later.only or self.only,
            later.inflect or self.inflect,
            later.sense or self.sense,
            later.becomes or self.becomes,
            self.conditions + later.conditions,
        )

    def category(self, default: str | None = None) -> str:
        """The category in the notation of feature structures."""
        return f"{self.type or default or ''}[{', '.join(text for _, text in self.features)}]"


class Tag(NamedTuple):
    body: Line
    shared: bool


class Tags:
    """One language's classes and tags. The class None holds the tags of all classes."""

    def __init__(self, subtypes: Mapping[str, frozenset[str]]) -> None:
        self.subtypes = subtypes
        self.classes: dict[str, Line] = {}
        self.defaults: dict[str, list[tuple[str, Line]]] = {}
        self.paradigms: Container[str] = ()
        self._named: dict[tuple[str | None, str], Tag] = {}
        self._families: dict[str | None, list[tuple[str, Tag]]] = {}
        self._described: dict[tuple[str | None, str], list[Description]] = {}

    @property
    def families(self) -> list[str]:
        """The regular expressions of the tags that take arguments."""
        return [pattern for family in self._families.values() for pattern, _ in family]

    def define(self, word_class: str | None, name: str, tag: Tag) -> None:
        pieces = re.split(r"(\*|<\w+>)", name)
        if len(pieces) > 1:
            pattern = "".join(map(self._piece, pieces))
            self._families.setdefault(word_class, []).append((pattern, tag))
        elif (earlier := self._named.setdefault((word_class, name), tag)) is not tag:
            where = f"{earlier.body.file}:{earlier.body.number}"
            raise GrammarError(f"the tag {name!r} is already defined at {where}; rename one")

    def _piece(self, piece: str) -> str:
        if piece == "*":
            return "([^/]+)"
        if not re.fullmatch(r"<\w+>", piece):
            return re.escape(piece)
        name = piece[1:-1]
        if name not in self.subtypes:
            raise GrammarError(f"there is no type {name!r}; {suggest(name, self.subtypes)}")
        return f"({'|'.join(sorted(self.subtypes[name]))})"

    def find(self, word_class: str | None, name: str) -> Tag | None:
        """The tag of this name, with its arguments filled in."""
        if tag := self._named.get((word_class, name)) or self._named.get((None, name)):
            return tag
        if name in self.paradigms or name[-1] in "]}":
            return None
        for scope in (word_class, None):
            for pattern, tag in self._families.get(scope, ()):
                if match := re.fullmatch(pattern, name):
                    text = tag.body.text
                    for number, group in enumerate(match.groups(), 1):
                        text = text.replace(f"${number}", group.replace('"', ""))
                    return Tag(tag.body._replace(text=text), tag.shared)
        return None

    def of_class(self, word_class: str, lemma: str = "") -> list[Description]:
        """What a lemma starts from: its class, and the class's defaults that match it."""
        if word_class not in self.classes:
            choices = suggest(word_class, self.classes)
            raise GrammarError(f"there is no class {word_class!r}; {choices}")
        lines = [self.classes[word_class]]
        if lemma:
            lines += (
                line for regex, line in self.defaults.get(word_class, ()) if re.search(regex, lemma)
            )
        result = [Description()]
        for line in lines:
            key = (word_class, f"={line.text}")
            if key not in self._described:
                self._remember(key, self.describe_line(word_class, line))
            result = combine(result, self._described[key])
        return result

    def describe_line(
        self, word_class: str | None, line: Line, within: tuple[str, ...] = ()
    ) -> list[Description]:
        try:
            return self.describe(word_class, items_of(line.text), within)
        except GrammarError as error:
            raise (error if error.file else line.error(error.message)) from None

    def describe(
        self, word_class: str | None, items: Iterable[str], within: tuple[str, ...] = ()
    ) -> list[Description]:
        """One description for each choice among the items' alternatives."""
        result = [Description()]
        for item in items:
            options = None if within else self._described.get((word_class, item))
            if options is None:
                options = self._item(word_class, item, within)
                if not within:
                    self._remember((word_class, item), options)
            result = combine(result, options)
        return result

    def _remember(self, key: tuple[str | None, str], options: list[Description]) -> None:
        if len(self._described) > 10_000:
            self._described.clear()
        self._described[key] = options

    def _item(
        self, word_class: str | None, item: str, within: tuple[str, ...]
    ) -> list[Description]:
        if item.endswith("]"):
            name, _, inside = item[:-1].partition("[")
            return [Description(type=name or None, features=_features(inside))]
        if item.startswith("{"):
            text = item[1:-1].strip()
            return [Description(meanings=(f"?x + ({text})" if _ROLES.match(text) else text,))]
        if item not in within and len(within) < 50 and (tag := self.find(word_class, item)):
            return self.describe_line(word_class, tag.body, (*within, item))
        if item in self.paradigms:
            return [Description(paradigm=item)]
        if setting := _SETTING.fullmatch(item):
            return [_setting(setting[1], setting[2])]
        if "/" in item.strip("/"):
            parts = filter(None, item.split("/"))
            return [option for part in parts for option in self._item(word_class, part, within)]
        if item in within:
            raise GrammarError(f"the tag {item!r} is defined by itself")
        known = [name for scope, name in self._named if scope in (word_class, None)]
        raise GrammarError(
            f"there is no tag or paradigm {item!r} for {word_class or 'a word with no class'} "
            f"(a type is written {item}[], and a lemma of several words in quotes); "
            f"{suggest(item, known)}"
        )


def combine(first: Sequence[Description], second: Sequence[Description]) -> list[Description]:
    if len(first) * len(second) > _MOST_ALTERNATIVES:
        raise GrammarError(f"this stands for over {_MOST_ALTERNATIVES} entries; use fewer a/b tags")
    return [earlier.then(later) for earlier in first for later in second]


def _features(text: str) -> tuple[tuple[str, str], ...]:
    """The features in a pair of brackets, each with its name."""
    parts = [""]
    depth = 0
    for piece in re.findall(r'"(?:[^"\\]|\\.)*"|[^"\[\]<>(),]+|.', text):
        depth += (piece in ("[", "<", "(")) - (piece in ("]", ">", ")"))
        if piece == "," and not depth:
            parts.append("")
        else:
            parts[-1] += piece
    stripped = filter(None, map(str.strip, parts))
    return tuple((part.partition(":")[0].strip("+- "), part) for part in stripped)


def _setting(name: str, value: str) -> Description:
    if name == "cost":
        try:
            cost = float(value)
        except ValueError:
            cost = math.nan
        if not 0 <= cost < math.inf:
            raise GrammarError(f"a cost is a number of at least 0, as in cost=1.5, not {value!r}")
        return Description(cost=cost)
    if name in ("if", "unless"):
        return Description(conditions=((value.lstrip("$"), name == "if"),))
    if name in _CHOICES and value not in _CHOICES[name]:
        raise GrammarError(f"{name}= cannot be {value!r}; {suggest(value, _CHOICES[name])}")
    if name in _FIELDS:
        return Description()._replace(**{_FIELDS[name]: value.strip('"')})  # type: ignore[arg-type]
    return Description(stems=((name, stem_values(value)),))


def stem_values(text: str) -> tuple[str, ...]:
    return () if text == "-" else tuple(alternatives_of(text))
