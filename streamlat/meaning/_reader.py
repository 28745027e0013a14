"""The tokens of the notation for meanings, and errors that point at them."""

from __future__ import annotations

import json
import re
from typing import NoReturn

from .._errors import GrammarError
from ._roles import Roles

_TOKEN = re.compile(
    r"""\s*(?:(?P<comment>\#.*) | (?P<string>"(?:[^"\\\n]|\\.)*") | (?P<int>-?\d{1,100}\b)
    | (?P<name>\w+) | (?P<variable>\?[^\W\d]\w*) | (?P<call>@\w+) | (?P<mark>\.\.|\S))""",
    re.VERBOSE,
)
_DEEPEST = 100


class Reader:
    def __init__(self, text: str, roles: Roles, depth: int = 0) -> None:
        self.text = text
        self.roles = roles
        self.depth = depth
        self.tokens = [
            (m["mark"] or sort, m[sort], m.start(sort))
            for m in _TOKEN.finditer(text)
            if (sort := m.lastgroup or "") != "comment"
        ]
        self.tokens += [("end", "", len(text))] * 2
        self.at = 0

    def peek(self, ahead: int = 0) -> str:
        return self.tokens[self.at + ahead][0]

    def accept(self, sort: str) -> str | None:
        found, text, _ = self.tokens[self.at]
        if found != sort:
            return None
        self.at += 1
        return text

    def expect(self, sort: str, what: str | None = None) -> str:
        return self.accept(sort) or self.unexpected(what or repr(sort))

    def unexpected(self, what: str) -> NoReturn:
        text = self.tokens[self.at][1]
        self.fail(f"expected {what} in the meaning, but found {repr(text) if text else 'its end'}")

    def fail(self, message: str, back: int = 0) -> NoReturn:
        before = self.text[: self.tokens[self.at - back][2]]
        line, column = before.count("\n") + 1, len(before) - before.rfind("\n")
        raise GrammarError(message, line=line, column=column)

    def finish(self) -> None:
        if self.peek() != "end":
            self.unexpected("nothing more")

    def descend(self) -> None:
        self.depth += 1
        if self.depth > _DEEPEST:
            self.fail(f"the meaning is nested over {_DEEPEST} deep; does a macro use itself?")

    def string(self) -> str | None:
        if (text := self.accept("string")) is None:
            return None
        try:
            return str(json.loads(text))
        except ValueError:
            self.fail(f"{text} has a wrong escape; write \\\\ for a backslash", back=1)

    def word(self) -> tuple[str | None, str | None]:
        """The word and the sense after a kind."""
        if not self.accept("."):
            return None, None
        word = self.label("a word")
        return word, self.label("a sense") if self.accept("/") else None

    def label(self, what: str) -> str:
        if (text := self.string()) is not None:
            return text
        return self.accept("int") or self.expect("name", what)

    def more(self) -> bool:
        """Whether the list in parentheses goes on."""
        if self.peek() != ")":
            self.expect(",", "',' or ')'")
        return not self.accept(")")
