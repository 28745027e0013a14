"""Read the categories of NLTK's feature grammars as typed structures.

Each is a `struct`, a type that has every feature of the grammar. Its name and its slash are
features too, since either can be a variable.
"""

from __future__ import annotations

import ast
import functools
import re
import warnings

from .._registry import suggest
from ._graph import Graph, Node
from ._scanner import MAX_DEPTH, Source
from ._structure import FeatureStructure, finish
from ._types import NAME, SLASH, Sort, Tables, Types, make_types

_LABEL = r"\??(?:\w|-(?!>))+"
_START = re.compile(rf"[ \t]*(?:\((\d+)\)[ \t]*)?({_LABEL})?(\[[ \t]*)?")
_NESTED = re.compile(rf"(?:\(\d+\)[ \t]*)?(?:{_LABEL})?\[")
_FEATURE = re.compile(r"""([+-]?)([^\s()<>"'=\[\],-]+)[ \t]*(=|->|)[ \t]*""")
_SEPARATOR = re.compile(r"[ \t]*(?:,[ \t]*|(?=\]))")
_TARGET = re.compile(r"(?:->)?[ \t]*\((\d+)\)")
_ATOM = re.compile(
    r"""(?P<variable>\?\w+)|(?P<string>[uU]?[rR]?(?:"(?:[^"\\\n]|\\.)*+"|'(?:[^'\\\n]|\\.)*+'))"""
    r"|(?P<int>-?[0-9]{1,100}(?![0-9]))|(?P<symbol>[^\W\d]\w*)"
)
_UNSUPPORTED = {
    "<": "lambda terms and other logic expressions, such as SEM=<\\x.dog(x)>,",
    "{": "sets, such as {a, b},",
    "(": "tuples, such as (?a + ?b),",
}


@functools.cache
def _base() -> Types:
    return Types.from_text("type struct. type none.")


class NltkReader:
    """Builds the nodes of categories before their `Types` exists, noting the features it needs."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.text = source.text
        self.masks = masks = _base()._masks
        self.features: dict[str, int] = {NAME: 0}
        """Each feature, with the offset of its first use."""
        self.variables: dict[str, Node] = {}
        self._structs: list[Node] = []
        self._tags: dict[str, Node] = {}
        self._leaves: dict[tuple[str, Sort], tuple[str, Sort]] = {}
        self._atoms: dict[str, Sort] = {
            "True": masks["true"],
            "False": masks["false"],
            "None": masks["none"],
        }

    def types(self) -> Types:
        features = {name: dict(kinds) for name, kinds in _base()._features.items()}
        top = self.masks["top"]
        for name in sorted(self.features):
            features[name] = {top: features.get(name, {}).get(top, 0) | self.masks["struct"]}
        return make_types(Tables(self.masks, features, {}, ()))

    def close_slashes(self, types: Types) -> None:
        """As in NLTK, a structure that is written with no slash does not unify with one that is."""
        if SLASH in types._features:
            for node in self._structs:
                if SLASH not in node.links and SLASH not in dict(node.leaves):
                    self._put(node, {SLASH: self.masks["false"]})

    def category(self, at: int) -> tuple[Node, int]:
        """The category at an offset, and the offset after it."""
        self._tags = {}
        return self._struct(at, 0)

    def _struct(self, at: int, depth: int) -> tuple[Node, int]:
        if depth > MAX_DEPTH:
            raise self.source.error(at, f"values nest more than {MAX_DEPTH} deep; flatten them")
        match = _START.match(self.text, at)
        assert match is not None
        tag, name, bracket = match.groups()
        if not name and not bracket:
            raise self.source.error(match.end(), "expected a category")
        node = Node(self.masks["struct"])
        if tag is not None and self._tags.setdefault(tag, node) is not node:
            raise self.source.error(at, f"the tag ({tag}) is taken; refer to it with ->({tag})")
        at = match.end()
        values: dict[str, Node | Sort] = {}
        if name:
            values[NAME] = self._variable(name) if name[0] == "?" else self._string(name)
        elif depth and not self.text.startswith("]", at):
            first = _FEATURE.match(self.text, at)
            if not first or not (first[3] or (first[1] and not first[2].isdigit())):
                return node, self._list(node, at, depth)
        self._structs.append(node)
        if bracket:
            at = self._features(values, at, depth)
        if self.text.startswith("/", at):
            self.features.setdefault(SLASH, at)
            values[SLASH], at = self._struct(at + 1, depth + 1)
        self._put(node, values)
        return node, at

    def _features(self, values: dict[str, Node | Sort], at: int, depth: int) -> int:
        text = self.text
        while not text.startswith("]", at):
            match = _FEATURE.match(text, at)
            if match is None:
                raise self.source.error(at, "expected a feature or ']'")
            sign, feature, operator = match.groups()
            if feature in values:
                raise self.source.error(at, f"the feature {feature!r} is given twice; remove one")
            if bool(sign) == bool(operator):
                raise self.source.error(at, f"write +{feature}, -{feature} or {feature}=value")
            self.features.setdefault(feature, at)
            value: Node | Sort
            if sign:
                value, at = self.masks["true" if sign == "+" else "false"], match.end()
            elif operator == "->":
                value, at = self._target(match.end())
            else:
                value, at = self._value(match.end(), depth)
            values[feature] = value
            at = self._separator(at)
        return at + 1

    def _list(self, node: Node, at: int, depth: int) -> int:
        while not self.text.startswith("]", at):
            value, at = (
                self._target(at) if self.text[at : at + 2] == "->" else self._value(at, depth)
            )
            node.sort = self.masks["nonempty_list"]
            self._put(node, {"first": value})
            node = node.links.setdefault("rest", Node(self.masks["empty_list"]))
            at = self._separator(at)
        return at + 1

    def _separator(self, at: int) -> int:
        match = _SEPARATOR.match(self.text, at)
        if match is None:
            raise self.source.error(at, "expected ',' or ']'")
        return match.end()

    def _target(self, at: int) -> tuple[Node, int]:
        match = _TARGET.match(self.text, at)
        if match is None or match[1] not in self._tags:
            raise self.source.error(at, "expected a tag that this category has set, as in ->(1)")
        return self._tags[match[1]], match.end()

    def _value(self, at: int, depth: int) -> tuple[Node | Sort, int]:
        if _NESTED.match(self.text, at):
            return self._struct(at, depth + 1)
        match = _ATOM.match(self.text, at)
        if match is None:
            if what := _UNSUPPORTED.get(self.text[at : at + 1]):
                raise self.source.error(at, f"{what} are not supported; use nested features")
            raise self.source.error(at, "expected a value")
        written = match[0]
        if match.lastgroup == "variable":
            return self._variable(written), match.end()
        if written not in self._atoms:
            try:
                with warnings.catch_warnings(action="ignore"):
                    atom = written if match.lastgroup == "symbol" else ast.literal_eval(written)
            except (SyntaxError, ValueError):
                raise self.source.error(at, "this is not a valid string or number") from None
            self._atoms[written] = (
                self._string(atom) if isinstance(atom, str) else frozenset([atom])
            )
        return self._atoms[written], match.end()

    def _string(self, text: str) -> Sort:
        return self._atoms.setdefault(f" {text}", frozenset([text]))

    def _variable(self, name: str) -> Node:
        return self.variables.setdefault(name, Node(self.masks["top"]))

    def _put(self, node: Node, values: dict[str, Node | Sort]) -> None:
        leaves = []
        for feature, value in values.items():
            if isinstance(value, Node):
                node.links[feature] = value
            else:
                # Equal leaves are one object, which is compared and pickled faster.
                leaves.append(self._leaves.setdefault((feature, value), (feature, value)))
        node.leaves = node.leaves.union(leaves)


def parse_category(types: Types, source: Source) -> FeatureStructure:
    reader = NltkReader(source)
    node, end = reader.category(0)
    if source.text[end:].strip():
        raise source.error(end, "expected the end of the category")
    for feature, at in reader.features.items():
        if feature not in types._features:
            hint = suggest(feature, types._features.keys() - {NAME, SLASH, "first", "rest"})
            raise source.error(at, f"the grammar has no feature {feature!r}; {hint}")
    reader.close_slashes(types)
    return finish(Graph(types), node)
