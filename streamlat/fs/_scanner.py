"""Split the notation into tokens, and say where in a file something stands."""

from __future__ import annotations

import re
from typing import NamedTuple

import attrs

from .._errors import GrammarError

MAX_DEPTH = 64
"""How deep brackets, macros and calls may nest."""

_TOKEN = re.compile(
    r"""(?:\s+|\#[^\n]*)*+
    (?: (?P<number>-?[0-9]+(?:\.[0-9]+)?(?!\w))
      | (?P<name>\w+)
      | (?P<variable>\?\w+)
      | (?P<macro>@\w+)
      | (?P<string>"(?:[^"\\\n]|\\.)*+")
      | (?P<braces>\{(?:[^{}"\#]+|"(?:[^"\\\n]|\\.)*+"|\#[^\n]*)*+\})
      | (?P<mark>->|\.\.\.|[-+*.,:=|&!<>()\[\]])
      | (?P<end>\Z)
      | (?P<stray>.) )""",
    re.VERBOSE,
)
_STRAYS = {
    '"': "this string is not closed on its line",
    "{": "this '{' is not closed, or holds another '{' or an open string",
    "'": 'strings take double quotes, as in "word"',
}


@attrs.frozen(slots=False)  # Thousands are unpickled at each start, and slots make that slow.
class Place:
    """A position in a file. Lines and columns count from 1."""

    file: str | None
    line: int
    column: int

    def error(self, message: str) -> GrammarError:
        """An error that points here."""
        return GrammarError(message, file=self.file, line=self.line, column=self.column)

    def __str__(self) -> str:
        return f"{self.file or '<text>'}:{self.line}:{self.column}"


class Source(NamedTuple):
    """A text, and the place at which it starts."""

    text: str
    start: Place

    def place(self, offset: int) -> Place:
        line_start = self.text.rfind("\n", 0, offset) + 1
        column = offset - line_start + (1 if line_start else self.start.column)
        return Place(self.start.file, self.start.line + self.text.count("\n", 0, offset), column)

    def error(self, offset: int, message: str) -> GrammarError:
        """An error that shows the line, with a mark under the offset."""
        first = max(self.text.rfind("\n", 0, offset) + 1, offset - 70)
        shown = self.text[first : offset + 50].partition("\n")[0].replace("\t", " ").rstrip()
        return self.place(offset).error(f"{message}\n    {shown}\n    {' ' * (offset - first)}^")


class Token(NamedTuple):
    """The kind of a punctuation mark is the mark itself."""

    kind: str
    text: str
    offset: int

    @property
    def end(self) -> int:
        return self.offset + len(self.text)

    @property
    def string(self) -> str:
        return re.sub(
            r"\\(.)", lambda match: "\n" if match[1] == "n" else match[1], self.text[1:-1]
        )


def quote(text: str) -> str:
    """A string as the notation writes it."""
    return '"' + re.sub(r'["\\]', r"\\\g<0>", text).replace("\n", r"\n") + '"'


def scan(source: Source, offset: int = 0) -> list[Token]:
    """All tokens from an offset on. The last is of the kind "end"."""
    tokens = []
    for match in _TOKEN.finditer(source.text, offset):
        kind = match.lastgroup or "end"
        text = match[kind]
        if kind == "end":
            tokens.append(Token(kind, "", match.start()))
            break
        tokens.append(Token(text if kind == "mark" else kind, text, match.start(kind)))
    return tokens


class Cursor:
    """A position among the tokens of a source."""

    def __init__(self, source: Source, tokens: list[Token] | None = None) -> None:
        self.source = source
        self.tokens = scan(source) if tokens is None else tokens
        self.index = 0
        self.next = self.tokens[0]

    def take(self) -> Token:
        token = self.next
        if token.kind != "end":
            self.index += 1
            self.next = self.tokens[self.index]
        return token

    def seek(self, index: int) -> None:
        self.index = index
        self.next = self.tokens[index]

    def accept(self, kind: str) -> bool:
        """Take the next token if it is of this kind."""
        if self.next.kind != kind:
            return False
        self.take()
        return True

    def accept_word(self, word: str) -> bool:
        return self.next.text == word and self.accept("name")

    def expect(self, kind: str, wanted: str | None = None) -> Token:
        if self.next.kind != kind:
            raise self.unexpected(wanted or repr(kind))
        return self.take()

    def unexpected(self, wanted: str) -> GrammarError:
        if self.next.kind == "stray" and self.next.text in _STRAYS:
            return self.error(self.next, _STRAYS[self.next.text])
        found = "the end" if self.next.kind == "end" else repr(self.next.text[:30])
        return self.error(self.next, f"expected {wanted}, but found {found}")

    def error(self, token: Token, message: str) -> GrammarError:
        return self.source.error(token.offset, message)
