"""A language's spelling: keys, clitics, the words of a text, and contractions."""

from __future__ import annotations

import functools
import re
import unicodedata
from collections.abc import Callable

from .._text import composed

_APOSTROPHES = str.maketrans({**dict.fromkeys("’‘ʼ`´", "'"), **dict.fromkeys("‐‑", "-")})
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200c\u200d\u2060\ufeff"))
_LETTERS = r"(?:[^\W_]|[\u0300-\u036f])"
_WORD = rf"{_LETTERS}+(?:(?:['-]|(?<=\d)[.,:](?=\d)){_LETTERS}+)*"
_SIGN = r"[\U0001f1e6-\U0001f1ff]{2}|\S[\ufe0f\U0001f3fb-\U0001f3ff]?"  # an emoji stays whole
_ADDRESS = re.compile(r"[\w.+-]+@|https?://|www\.")
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")  # text pasted from a terminal
_MARKS = ".,;:!?…–—-\"'„“”‚«»‹›()[]{}/*_¿¡"


def plain(text: str) -> str:
    """The text in NFC, with one kind of apostrophe and hyphen, and nothing invisible."""
    if text.isascii() and "`" not in text:
        return text
    return composed(text.translate(_INVISIBLE)).translate(_APOSTROPHES)


def capitalised(text: str) -> str:
    """The text with a capital first letter, unless it starts with an address or a unit as µm."""
    return (
        text
        if text[:1] == "\N{MICRO SIGN}" or _ADDRESS.match(text)
        else text[:1].upper() + text[1:]
    )


class Spelling:
    """The statements `fold`, `split`, `abbreviations`, `tokens` and `contract`."""

    def __init__(self) -> None:
        self.folds: list[tuple[str, str]] = []
        self.splits: list[tuple[str, str]] = []
        self.abbreviations: list[str] = []
        self.tokens: list[str] = []
        self.contractions: list[tuple[str, str]] = []

    def key(self, word: str) -> str:
        key = plain(word).casefold()
        for old, regex, new in self._folds:
            key = key.replace(old, new) if regex is None else regex.sub(new, key)
        return key

    @functools.cached_property
    def _folds(self) -> list[tuple[str, re.Pattern[str] | None, str]]:
        return [
            (old, None if old.isalpha() and "\\" not in new else re.compile(old), new)
            for old, new in self.folds
        ]

    def split(self, key: str, knows: Callable[[str], bool]) -> list[str] | None:
        """The known words that an unknown one stands for, by the first rule that gives such."""
        for regex, new in self._splits:
            if match := regex.fullmatch(key):
                parts = match.expand(new).split()
                if parts and all(map(knows, parts)):
                    return parts
        return None

    @functools.cached_property
    def _splits(self) -> list[tuple[re.Pattern[str], str]]:
        return [(re.compile(old), new) for old, new in self.splits]

    def words(self, text: str, knows: Callable[[str], bool]) -> list[tuple[str, str]]:
        """Each word with the punctuation after it."""
        words: list[tuple[str, list[str]]] = []
        for match in self._token.finditer(plain(_COLOUR.sub("", text))):
            word, marks = match[0], ""
            if match["_word"]:
                # An apostrophe at a word's edge is a quote, unless the language has such a word.
                options = (word, word.rstrip("'"), word.lstrip("'"))
                word = next((w for w in options if w == match["_word"] or knows(w)), match["_word"])
            elif not word.strip(_MARKS) or unicodedata.category(word[0])[0] == "C":
                word, marks = "", word if word in _MARKS else ""
            if word:
                words.append((word, []))
            elif words:
                words[-1][1].append(marks)
        return [(word, "".join(marks)) for word, marks in words]

    @functools.cached_property
    def _token(self) -> re.Pattern[str]:
        options = [rf"(?:{token})(?:(?<=\.)|(?![^\W_]))" for token in self.tokens]
        if self.abbreviations:
            longest = sorted(self.abbreviations, key=len, reverse=True)
            ends = (re.escape(a) + ("" if a.endswith(".") else r"(?!\w)") for a in longest)
            options.append(f"(?i:{'|'.join(ends)})")
        return re.compile("|".join([*options, rf"'?(?P<_word>{_WORD})'?", _SIGN]))

    def contract(self, text: str) -> str:
        for regex, new in self._contractions:
            text = regex.sub(new, text)
        return text

    @functools.cached_property
    def _contractions(self) -> list[tuple[re.Pattern[str], str]]:
        return [(re.compile(rf"(?<![\w'-])(?:{old})"), new) for old, new in self.contractions]
