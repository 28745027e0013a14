"""Tell words from the other labels that recognizers write."""

from __future__ import annotations

import functools
import re

_NO_WORD = re.compile(r"<.*>|\[.*\]|\+\+.*\+\+|\*.+\*|![A-Za-z_]{2,}|#\d+")
_VARIANT = re.compile(r"(?<=.)\(\d+\)$")


@functools.lru_cache(maxsize=1 << 14)
def spoken_word(label: str) -> str | None:
    """The word that a label stands for, or None for silence, noise and sentence marks.

    `tuesday(2)` is `tuesday`. `<sil>`, `[noise]`, `++UM++`, `*noevent*` and `!NULL` are no words.
    """
    word = _VARIANT.sub("", label.strip())
    return None if not word or _NO_WORD.fullmatch(word) else word
