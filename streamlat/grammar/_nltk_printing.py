"""How NLTK's untyped categories are held as typed structures, and written in NLTK's notation.

A category is a `struct`, which has every feature. Its name and its slash are features too, since
either can be a variable. A category of a plain context-free grammar is just a string.
"""

from __future__ import annotations

import re
from collections import Counter

from ..fs import FeatureStructure
from ..fs._types import Sort

NAME = "_name"
SLASH = "_slash"
STRUCT = "struct"

_MAX_DEPTH = 100


def name_of(category: FeatureStructure) -> Sort | None:
    """The name of one of NLTK's categories, if it is known."""
    sort, leaves, _ = category._code[0][0]
    if not isinstance(sort, int):
        return sort
    return next((value for feature, value in leaves if feature == NAME), None)


def show_nltk(category: FeatureStructure, *, features: bool = True) -> str:
    rows = category._code[0]
    names = category.types._names
    uses = Counter([0, *(index for row in rows for _, index in row[2])])
    tags: dict[int, int] = {}

    def atom(sort: Sort, bare: bool) -> str:
        if isinstance(sort, int):
            name = names.get(sort, "")
            return {"true": "True", "false": "False", "none": "None"}.get(name, "[]")
        (value,) = sort
        plain = re.fullmatch(r"(?!None$|True$|False$)[A-Za-z_]\w*", str(value), re.ASCII)
        return str(value) if bare or plain else repr(value)

    def show(value: int | tuple[Sort], depth: int, bare: bool = False) -> str:
        if isinstance(value, tuple):
            return atom(value[0], bare)
        sort, leaves, links = rows[value]
        if not isinstance(sort, int):
            return atom(sort, bare)
        if sort == category.types._top:
            return f"?x{tags.setdefault(value, len(tags) + 1)}"
        if value in tags or depth > _MAX_DEPTH:
            return f"->({tags[value]})" if value in tags else "[...]"
        tag = ""
        if uses[value] > 1 and features:
            tag = f"({tags.setdefault(value, len(tags) + 1)})"
        values: dict[str, int | tuple[Sort]] = {f: (leaf,) for f, leaf in leaves} | dict(links)
        name = show(values.pop(NAME), depth + 1, True) if NAME in values else ""
        slash = values.pop(SLASH, None)
        parts = []
        for feature, inner in sorted(values.items()) if features else ():
            text = show(inner, depth + 1)
            sign = {"True": "+", "False": "-"}.get(text)
            parts.append(sign + feature if sign else feature + "=" * (text[:2] != "->") + text)
        body = f"[{', '.join(parts)}]" if parts or not name else ""
        missing = "False" if slash is None else show(slash, depth + 1)
        return tag + name + body + ("" if missing == "False" else f"/{missing}")

    return show(0, 0, True)
