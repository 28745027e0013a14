"""Write a category of one of NLTK's feature grammars in NLTK's notation."""

from __future__ import annotations

import re
from collections import Counter
from typing import TypeAlias

from ._graph import Code
from ._scanner import MAX_DEPTH
from ._types import NAME, SLASH, Sort, Types

# A row's number, or a leaf's sort in a tuple.
_Value: TypeAlias = int | tuple[Sort]

_SYMBOL = re.compile(r"(?!(?:None|True|False)\Z)[^\W\d]\w*")
_CONSTANTS = {"true": "True", "false": "False", "none": "None"}


def show_nltk(types: Types, code: Code, *, features: bool = True) -> str:
    return _Printer(types, code, features).show(0, 0)


class _Printer:
    def __init__(self, types: Types, code: Code, features: bool) -> None:
        self.types = types
        self.rows = code[0]
        self.features = features
        self.uses = Counter([0, *(index for row in self.rows for _, index in row[2])])
        self.tags: dict[int, int] = {}
        self.variables: dict[object, int] = {}

    def show(self, value: _Value, depth: int, *, bare: bool = False) -> str:
        sort = value[0] if isinstance(value, tuple) else self.rows[value][0]
        if not isinstance(sort, int):
            (atom,) = sort
            return str(atom) if bare or _SYMBOL.fullmatch(str(atom)) else repr(atom)
        if sort == self.types._top:
            key = object() if isinstance(value, tuple) else value
            return f"?x{self.variables.setdefault(key, len(self.variables) + 1)}"
        kind = self.types._names[sort]
        if isinstance(value, tuple) or kind in _CONSTANTS:
            return _CONSTANTS.get(kind, "[]")
        if value in self.tags:
            return f"->({self.tags[value]})"
        if depth > MAX_DEPTH:
            return "[...]"
        tag = ""
        if self.uses[value] > 1 and self.features:
            tag = f"({self.tags.setdefault(value, len(self.tags) + 1)})"
        body = self._list if kind == "nonempty_list" else self._struct
        return tag + body(self._values(value), depth + 1)

    def _values(self, index: int) -> dict[str, _Value]:
        _, leaves, links = self.rows[index]
        return {**{feature: (sort,) for feature, sort in leaves}, **dict(links)}

    def _list(self, values: dict[str, _Value], depth: int) -> str:
        items = [self.show(values.get("first", (self.types._top,)), depth)]
        while isinstance(rest := values.get("rest"), int):
            values = self._values(rest)
            items.append(self.show(values.get("first", (self.types._top,)), depth))
        return f"[{', '.join(items)}]"

    def _struct(self, values: dict[str, _Value], depth: int) -> str:
        name = self.show(values.pop(NAME), depth, bare=True) if NAME in values else ""
        slash = values.pop(SLASH, None)
        parts = []
        for feature, value in sorted(values.items()) if self.features else ():
            text = self.show(value, depth)
            sign = {"True": "+", "False": "-"}.get(text)
            parts.append(sign + feature if sign else feature + "=" * (text[:2] != "->") + text)
        # Inside brackets a bare name would be a string.
        body = f"[{', '.join(parts)}]" if parts or not name or (depth > 1 and self.features) else ""
        missing = "False" if slash is None else self.show(slash, depth).removesuffix("[]")
        return name + body + ("" if missing == "False" else f"/{missing or '[]'}")
