"""Turn any edge's value into a label and a drawing: JSON that says what to show, not how."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Callable, Mapping, Set
from typing import Any

from .._registry import describe
from ..fs import FeatureStructure
from ..fs._printing import show_sort
from ..meaning import Term
from ..parse import Tree
from ..session._json import _fields
from ..session._values import Frame, Translation

_LABEL = 120
_TEXT = 2000
_DEPTH = 40
_PARTS = 2000  # of one drawing
_ITEMS = 50


class Painter:
    """Structures and terms recur, so each goes to `share(number, drawing)` once."""

    def __init__(self, share: Callable[[int, object], object]) -> None:
        self._share = share
        self._shared: dict[FeatureStructure | Term, int] = {}
        self._left = 0

    def paint(self, value: object) -> tuple[str, object]:
        """A value's label and drawing. A value that fails to show itself does not end the run."""
        self._left = _PARTS
        try:
            return _clip(_label(value), _LABEL), self._draw(value, _DEPTH)
        except Exception as error:
            return type(value).__name__, f"It cannot be shown: {describe(error)}"

    def _draw(self, value: Any, depth: int) -> object:
        self._left -= 1
        if depth <= 0 or self._left < 0:
            return "…"
        if value is None or isinstance(value, bool):
            return value
        if isinstance(value, float) and math.isfinite(value):
            return round(value, 4)
        if isinstance(value, FeatureStructure | Term):
            if value not in self._shared:
                drawn = _term(value, _DEPTH) if isinstance(value, Term) else matrix(value)
                self._shared[value] = len(self._shared)
                self._share(self._shared[value], drawn)
            return {"kind": "shared", "number": self._shared[value]}
        if isinstance(value, Tree):
            return _tree(value, _DEPTH)
        if (own := _own(value)) is not None:
            shown = {name: field for name, field in own.items() if name != "label"}
            return self._record(shown, depth) | {"label": _clip(_label(value), _LABEL)}
        if (fields := _fields(value)) is not None:
            return self._record(fields, depth)
        if isinstance(value, Set):
            value = sorted(value, key=str)
        if isinstance(value, list | tuple):
            items = [self._draw(item, depth - 1) for item in value[:_ITEMS]]
            return {"kind": "list", "items": items, "more": max(0, len(value) - _ITEMS)}
        return _clip(str(value), _TEXT)

    def _record(self, fields: Mapping[Any, Any], depth: int) -> dict[str, object]:
        first = itertools.islice(fields.items(), _ITEMS)
        drawn = [[_clip(str(name), _LABEL), self._draw(field, depth - 1)] for name, field in first]
        return {"kind": "record", "fields": drawn, "more": max(0, len(fields) - _ITEMS)}


def _own(value: object) -> Mapping[str, object] | None:
    hook = getattr(type(value), "_view_", None)
    return None if hook is None else dict(hook(value))


def _label(value: object, *, listed: bool = False) -> str:
    if (own := _own(value)) is not None:
        return str(own.get("label", type(value).__name__))
    if isinstance(value, Translation):
        return value.text + value.punctuation
    if isinstance(value, Frame):
        parts = [*value.acts, *(time.start or time.text for time in value.times)]
        return ", ".join(parts or value.details) or "no act"
    if isinstance(value, FeatureStructure):
        return value.label
    if isinstance(value, float):
        return f"{value:.3g}"
    if isinstance(value, tuple | list) and _fields(value) is None and not listed:
        return ", ".join(dict.fromkeys(_label(item, listed=True) for item in value[:_ITEMS]))
    return str(value)


def _clip(text: str, length: int) -> str:
    return text if len(text) <= length else f"{text[: length - 1]}…"


def _term(term: object, depth: int) -> object:
    if not isinstance(term, Term):
        return str(term)
    if depth == 0:
        return "…"
    roles = [[role, _term(value, depth - 1)] for role, value in term.roles]
    return {"kind": "term", "head": term._head(), "roles": roles}


def _tree(tree: Tree, depth: int) -> object:
    label = "" if tree.category is None else tree.category.label
    if (rule := tree.rule) is None:
        return {"kind": "tree", "label": label, "words": _clip(_label(tree.value), _LABEL)}
    below = [_tree(child, depth - 1) for child in tree.children if child and depth]
    about = {"rule": rule.name, "cost": round(rule.cost, 3)}
    return {"kind": "tree", "label": label, **about, "children": below}


def matrix(structure: FeatureStructure) -> dict[str, object]:
    """A value that several paths lead to has a `tag`, and its content only at the first."""
    types, (rows, calls) = structure.types, structure._code
    uses = Counter([0, *(index for row in rows for _, index in row[2])])
    uses.update(place for _, places in calls for place in places if isinstance(place, int))
    tags: dict[int, int] = {}

    def node(index: int, depth: int) -> dict[str, object]:
        if index in tags:
            return {"kind": "matrix", "tag": tags[index]}
        sort, leaves, links = rows[index]
        drawn: dict[str, object] = {"kind": "matrix", "sort": show_sort(types, sort)}
        if uses[index] > 1:
            drawn["tag"] = tags[index] = len(tags) + 1
        values: dict[str, object] = {name: show_sort(types, leaf) for name, leaf in leaves}
        for name, below in sorted(links):
            values[name] = node(below, depth - 1) if depth else "…"
        return drawn | {"features": [[name, values[name]] for name in sorted(values)]}

    root = node(0, _DEPTH)
    if calls:
        root["calls"] = [
            [name, *(node(p, _DEPTH) if isinstance(p, int) else show_sort(types, *p) for p in at)]
            for name, at in calls
        ]
    return root
