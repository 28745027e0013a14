"""The `name=value` fields of HTK's Standard Lattice Format."""

from __future__ import annotations

import functools
import re
from collections.abc import Mapping, Sequence

from ..._errors import InputError
from ..._text import decode
from .._format import shown

_FIELD = r"""\s*([^\s=]+)=("(?:[^"\\]|\\.)*"(?!\S)|'(?:[^'\\=]|\\.)*'(?!\S)|(?:[^\s\\]|\\.?)*)"""
_SHORT = {
    "VERSION": "V",
    "UTTERANCE": "U",
    "SUBLAT": "S",
    "NODES": "N",
    "LINKS": "L",
    "NODE": "I",
    "LINK": "J",
    "START": "S",
    "END": "E",
    "WORD": "W",
    "time": "t",
    "acoustic": "a",
    "language": "l",
    "ngram": "n",
    "posterior": "p",
}


def fields(text: str, line: int) -> dict[str, str]:
    """One line's values, still quoted and escaped, by their short names."""
    found = {}
    match_field, at, text = re.compile(_FIELD).match, 0, text.rstrip()
    while at < len(text):
        if not (match := match_field(text, at)):
            if text[at:].lstrip().startswith("#"):
                break
            raise InputError(
                f"expected name=value but found {shown(text[at:])}; the line is damaged or cut "
                "off, or a word with a space in it needs quotes",
                line=line,
            )
        found[_SHORT.get(match[1], match[1])] = match[2]
        at = match.end()
    return found


def columns(texts: Sequence[str], lines: Sequence[int]) -> Mapping[str, Sequence[str]]:
    """The values of many lines, field by field. A value that a line lacks is empty."""
    if (table := _uniform(texts)) is not None:
        return table
    rows = list(map(fields, texts, lines))
    names = set("IJSEWLtalnrp").intersection(name for row in rows for name in row)
    return {name: [row.get(name, "") for row in rows] for name in names}


def _uniform(texts: Sequence[str]) -> dict[str, list[str]] | None:
    """The usual case, where all lines have the same fields, without a step for each line."""
    if not texts:
        return {}
    whole = " ".join(texts)
    tokens, first = whole.split(), texts[0].split()
    if len(tokens) != len(first) * len(texts) or "\\ " in whole:
        return None
    table = {}
    for i, field in enumerate(first):
        name = field.partition("=")[0]
        values = " ".join(["", *tokens[i :: len(first)]]).split(f" {name}=")[1:]
        if len(values) != len(texts):
            return None
        table[_SHORT.get(name, name)] = values
    return table


@functools.lru_cache(maxsize=1 << 14)
def unquote(value: str) -> str:
    """The text that a value stands for."""
    if len(value) > 2 and value[0] == value[-1] and value[0] in "\"'":
        value = value[1:-1]
    if "\\" not in value:
        return value
    return decode(
        re.sub(
            rb"\\(?:([0-3][0-7]{2})|(.))",
            lambda match: match[2] or bytes([int(match[1], 8)]),
            value.encode(),
        )
    )


def quote(text: str) -> str:
    """A value that HTK reads back as this text."""
    text = re.sub(r"""^["']|[\\ ]""", r"\\\g<0>", text)
    return re.sub(
        r"[^\S ]|[\x00-\x1f]", lambda match: "".join(f"\\{b:03o}" for b in match[0].encode()), text
    )
