"""Write a structure in the notation, so that it reads back as the same structure."""

from __future__ import annotations

from collections import Counter
from typing import TypeAlias

from ._graph import Code
from ._scanner import MAX_DEPTH, quote
from ._types import Sort, Types

# Text that is ready, or a row and its depth.
_Piece: TypeAlias = str | tuple[int, int]


def show_sort(types: Types, sort: Sort) -> str:
    if isinstance(sort, int):
        return " | ".join(types._maximal(sort))
    return " | ".join(sorted(quote(x) if isinstance(x, str) else str(x) for x in sort))


def show(types: Types, code: Code) -> str:
    return _Printer(types, code).text()


class _Printer:
    def __init__(self, types: Types, code: Code) -> None:
        self.types = types
        self.rows, self.calls = code
        self.uses = Counter([0, *(index for row in self.rows for _, index in row[2])])
        for _, places in self.calls:
            self.uses.update(place for place in places if isinstance(place, int))
        self.tags: dict[int, str] = {}
        self.written: set[int] = set()
        self.clauses: list[list[_Piece]] = [[(0, 0)]]

    def text(self) -> str:
        for name, places in self.calls:
            result, *arguments = (
                (p, 1) if isinstance(p, int) else show_sort(self.types, p[0]) for p in places
            )
            self.clauses.append([result, f" & {name}(", *_joined([[a] for a in arguments]), ")"])
        out = []
        for number, clause in enumerate(self.clauses):
            out.append(("", " where ", ", ")[min(number, 2)])
            stack = clause[::-1]
            while stack:
                piece = stack.pop()
                if isinstance(piece, str):
                    out.append(piece)
                else:
                    stack += reversed(self._row(*piece))
        return "".join(out)

    def _row(self, index: int, depth: int) -> list[_Piece]:
        too_deep = depth >= MAX_DEPTH // 2
        if self.uses[index] < 2 and not too_deep and index not in self.tags:
            return self._body(index, depth)
        tag = self.tags.setdefault(index, f"?{len(self.tags) + 1}")
        if index in self.written:
            return [tag]
        if too_deep:
            # The reader refuses deep nesting, so the value goes into a clause of its own.
            self.clauses.append([(index, 0)])
            return [tag]
        self.written.add(index)
        body = self._body(index, depth)
        return [tag] if body == ["top"] else [f"{tag} & ", *body]

    def _values(self, index: int, depth: int) -> dict[str, _Piece]:
        _, leaves, links = self.rows[index]
        values: dict[str, _Piece] = {f: show_sort(self.types, sort) for f, sort in leaves}
        values.update((feature, (row, depth + 1)) for feature, row in links)
        return {f: "<>" if value == "empty_list" else value for f, value in values.items()}

    def _body(self, index: int, depth: int) -> list[_Piece]:
        name = show_sort(self.types, self.rows[index][0])
        values = self._values(index, depth)
        if not values:
            return ["<>" if name == "empty_list" else name]
        if name == "nonempty_list":
            return self._list(values, depth)
        features: list[list[_Piece]] = []
        for feature, value in sorted(values.items()):
            if value in ("true", "false"):
                features.append([("+" if value == "true" else "-") + feature])
            else:
                features.append([f"{feature}: ", value])
        return [f"{name} & [" if "|" in name else f"{name}[", *_joined(features), "]"]

    def _list(self, values: dict[str, _Piece], depth: int) -> list[_Piece]:
        items = []
        while True:
            items.append([values.get("first", "top")])
            rest = values.get("rest", "top")
            if isinstance(rest, str) or self.uses[rest[0]] > 1:
                break
            if self.rows[rest[0]][0] != self.types._masks["nonempty_list"]:
                break
            values = self._values(rest[0], depth)
        end: list[_Piece] = [] if rest == "<>" else [", ..."] if rest == "list" else [" . ", rest]
        return ["<", *_joined(items), *end, ">"]


def _joined(items: list[list[_Piece]]) -> list[_Piece]:
    return [piece for item in items for piece in (", ", *item)][1:]
