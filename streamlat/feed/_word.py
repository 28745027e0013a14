"""A word hypothesis as a recognizer sends it."""

from __future__ import annotations

import math
from collections.abc import Hashable

import attrs

from .._errors import InputError

MAX_NAME = 256
MAX_SECONDS = 1e10
MAX_COST = 1e12


@attrs.frozen
class Word:
    """A word between two times, in seconds, with its unscaled acoustic cost.

    As an edge of a lattice its vertices are its times, unless `from_vertex` and `to_vertex` name
    them. A label such as `<sil>` or `[noise]` is no word, but still joins its vertices.
    """

    text: str
    start: float
    end: float
    cost: float = 0.0
    from_vertex: Hashable = attrs.field(default=None, kw_only=True)
    to_vertex: Hashable = attrs.field(default=None, kw_only=True)

    def __attrs_post_init__(self) -> None:
        if not isinstance(self.text, str):
            raise InputError(f"a word's text must be a string, not {type(self.text).__name__}")
        for name, least, most in _RANGES:
            value = getattr(self, name)
            if isinstance(value, bool) or not isinstance(value, int | float):
                raise InputError(f"a word's {name} must be a number, not {type(value).__name__}")
            if not least <= value <= most or math.isnan(value):
                raise InputError(f"a word's {name} must lie between {least:g} and {most:g}")
        if self.end < self.start:
            raise InputError(f"the word ends at {self.end:g}, before its start at {self.start:g}")
        if (self.from_vertex is None) != (self.to_vertex is None):
            raise InputError("a word names both its vertices, or neither")


_RANGES = (("start", 0, MAX_SECONDS), ("end", 0, MAX_SECONDS), ("cost", -MAX_COST, MAX_COST))
