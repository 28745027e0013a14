"""Read `type` and `macro` statements, and build the lattice that they declare."""

from __future__ import annotations

import graphlib
from collections.abc import Callable
from typing import NamedTuple

import attrs

from .._errors import GrammarError
from .._registry import suggest
from ._scanner import Cursor, Place, Source, Token
from ._types import Macro, Tables, Types, make_types
from ._values import check_macro

KEYWORDS = ("include", "type", "macro", "goal", "skip", "rule")

_BUILT_IN = """
type top. type bool = true | false. type string. type int. type rule_slots.
type list = empty_list | nonempty_list. type nonempty_list [first: top, rest: top].
"""


class _Name(NamedTuple):
    source: Source
    token: Token

    @property
    def text(self) -> str:
        return self.token.text

    def error(self, message: str) -> GrammarError:
        return self.source.error(self.token.offset, message)


@attrs.define
class _Declared:
    name: _Name
    parents: list[_Name] = attrs.Factory(list)
    features: list[tuple[_Name, list[_Name]]] = attrs.Factory(list)
    listed: bool = False


def raise_error(error: GrammarError) -> None:
    raise error from None


def starts_statement(cursor: Cursor) -> bool:
    """Whether a keyword comes next, at the start of a line or after a full stop."""
    token = cursor.next
    return token.kind == "end" or (
        token.text in KEYWORDS
        and cursor.tokens[cursor.index + 1].kind in ("name", "string")
        and (
            cursor.source.text[token.offset - 1] == "\n"
            or cursor.tokens[cursor.index - 1].kind == "."
        )
    )


def pass_over(cursor: Cursor) -> Token:
    """Move past the full stop that ends this statement, and return it."""
    has_lists = cursor.next.text != "type"
    lists = 0
    while True:
        if cursor.next.kind == "stray":
            raise cursor.unexpected("a name, a value or a full stop")
        token = cursor.take()
        if token.kind == "." and lists <= 0:
            return token
        lists += has_lists * ((token.kind == "<") - (token.kind == ">"))
        if starts_statement(cursor):
            missing = "a '>'" if lists > 0 else "the full stop"
            raise cursor.source.error(token.end, f"{missing} is missing from this statement")


class Declarations:
    """Collects statements in any order. Several about one type add up."""

    def __init__(self, on_error: Callable[[GrammarError], None] = raise_error) -> None:
        self._on_error = on_error
        self._types: dict[str, _Declared] = {}
        self._macros: dict[str, Macro] = {}
        self._built_in: frozenset[str] = frozenset()
        cursor = Cursor(Source(_BUILT_IN, Place(None, 1, 1)))
        while self.read(cursor):
            pass
        self._built_in = frozenset(self._types)

    def read(self, cursor: Cursor) -> bool:
        """Read the next statement if it declares something."""
        if cursor.accept_word("type"):
            self._read_type(cursor)
        elif cursor.accept_word("macro"):
            self._read_macro(cursor)
        else:
            return False
        return True

    def _name(self, cursor: Cursor, wanted: str = "a type's name") -> _Name:
        return _Name(cursor.source, cursor.expect("name", wanted))

    def _names(self, cursor: Cursor, separator: str) -> list[_Name]:
        names = [self._name(cursor)]
        while cursor.accept(separator):
            names.append(self._name(cursor))
        return names

    def _declare(self, name: _Name) -> _Declared:
        if name.text in self._built_in or name.text in ("where", "example"):
            raise name.error(f"{name.text!r} is built in; choose another name")
        return self._types.setdefault(name.text, _Declared(name))

    def _read_type(self, cursor: Cursor) -> None:
        name = self._name(cursor)
        declared = self._declare(name)
        while not cursor.accept("."):
            if cursor.accept("<"):
                declared.parents += self._names(cursor, ",")
            elif cursor.accept("="):
                declared.listed = True
                for subtype in self._names(cursor, "|"):
                    self._declare(subtype).parents.append(name)
            elif cursor.accept("["):
                while not cursor.accept("]"):
                    feature = self._name(cursor, "a feature's name")
                    cursor.expect(":", "':' and the feature's type")
                    declared.features.append((feature, self._names(cursor, "|")))
                    if cursor.next.kind != "]":
                        cursor.expect(",", "',' or ']'")
            else:
                raise cursor.unexpected("'<', '=', '[' or a full stop")

    def _read_macro(self, cursor: Cursor) -> None:
        name = self._name(cursor, "the macro's name")
        if (earlier := self._macros.get(name.text)) is not None:
            place = earlier.source.place(earlier.start)
            raise name.error(f"the macro {name.text!r} is defined at {place} already; rename one")
        parameters: list[str] = []
        if cursor.accept("("):
            while not cursor.accept(")"):
                token = cursor.expect("variable", "a parameter such as ?x")
                if token.text in parameters:
                    raise cursor.error(token, f"{token.text} is a parameter already; rename one")
                parameters.append(token.text)
                if cursor.next.kind != ")":
                    cursor.expect(",", "',' or ')'")
        cursor.expect("=")
        start = cursor.next.offset
        end = pass_over(cursor).offset
        first = cursor.source.text.rfind("\n", 0, start) + 1
        lines = Source(cursor.source.text[first:end], cursor.source.place(first))
        self._macros[name.text] = Macro(tuple(parameters), lines, start - first, end - first)

    def finish(self, files: tuple[str, ...] = ()) -> Types:
        """Check the declarations against each other, and compile them."""
        for declared in self._types.values():
            declared.parents = [p for p in declared.parents if self._may_inherit(declared, p)]
            declared.features = [
                (feature, values)
                for feature, values in declared.features
                if all(map(self._exists, values))
            ]
        masks = self._masks()
        types = make_types(Tables(masks, self._features(masks), self._macros, files))
        for name in self._macros:
            try:
                check_macro(types, name)
            except GrammarError as error:
                self._on_error(error)
        return types

    def _exists(self, name: _Name) -> bool:
        if name.text not in self._types:
            hint = suggest(name.text, self._types)
            self._on_error(name.error(f"there is no type {name.text!r}; {hint}"))
        return name.text in self._types

    def _may_inherit(self, heir: _Declared, parent: _Name) -> bool:
        if parent.text in self._built_in - {"top"} and heir.name.text not in self._built_in:
            self._on_error(parent.error(f"the built-in type {parent.text!r} takes no subtypes"))
            return False
        return self._exists(parent)

    def _masks(self) -> dict[str, int]:
        children: dict[str, list[str]] = {name: [] for name in self._types}
        for name, declared in self._types.items():
            for parent in [parent.text for parent in declared.parents] or ["top"]:
                if name != "top":
                    children[parent].append(name)
        try:
            order = list(graphlib.TopologicalSorter(children).static_order())
        except graphlib.CycleError as error:
            cycle = error.args[1]
            message = f"a type cannot be below itself: {' < '.join(cycle)}"
            raise self._types[cycle[0]].name.error(message) from None
        masks = dict.fromkeys(self._types, 0)
        taken = set()
        for bit, name in enumerate(order):
            for child in children[name]:
                masks[name] |= masks[child]
            # A type that lists its subtypes is just their disjunction, unless that has a name.
            if not self._types[name].listed or masks[name] in taken:
                masks[name] |= 1 << bit
            taken.add(masks[name])
        return masks

    def _features(self, masks: dict[str, int]) -> dict[str, dict[int, int]]:
        features: dict[str, dict[int, int]] = {}
        for name, declared in self._types.items():
            for feature, names in declared.features:
                value = 0
                for alternative in names:
                    value |= masks[alternative.text]
                fresh = masks[name]
                kinds: dict[int, int] = {}
                for old, owners in features.get(feature.text, {}).items():
                    both = owners & masks[name]
                    if both and not old & value:
                        heir = next(n for n, m in masks.items() if m & both and not m & ~both)
                        raise feature.error(
                            f"{heir!r} gets the feature {feature.text!r} twice, with values that "
                            "have nothing in common; rename one, or give them a common subtype"
                        )
                    for kind, part in ((old, owners & ~both), (old & value, both)):
                        if part:
                            kinds[kind] = kinds.get(kind, 0) | part
                    fresh &= ~owners
                if fresh:
                    kinds[value] = kinds.get(value, 0) | fresh
                features[feature.text] = kinds
        return features


def types_from_text(text: str) -> Types:
    declarations = Declarations()
    cursor = Cursor(Source(text, Place(None, 1, 1)))
    while declarations.read(cursor):
        pass
    cursor.expect("end", "'type' or 'macro'")
    return declarations.finish()
