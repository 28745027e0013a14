"""Cut a pack's line-oriented files into statements, lines and items."""

from __future__ import annotations

import contextlib
import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple, TypeAlias

from .._errors import GrammarError, InputError
from .._text import read_lines

_COMMENT = re.compile(r"(?:^|\s)#.*")
_STRING = r'"(?:[^"\\]|\\.)*"'
_BRACKETS = rf'\[(?:{_STRING}|[^\[\]"])*\]'
for _ in range(4):
    _BRACKETS = rf'\[(?:{_STRING}|[^\[\]"]|{_BRACKETS})*\]'
# Dictionaries write an umlaut plural as "-er, so a quote before a hyphen opens no string.
_ITEM = rf"""\w*{_BRACKETS} | \{{(?:{_STRING}|[^{{}}"]|\{{\w+\}})*\}}
    | (?:"(?!-)[^"]*" | \$\{{\w+\}} | [^\s\[\]{{}}])+ | \S"""
_PLAIN = re.compile(r'[^\[\]{}"]*')


class Line(NamedTuple):
    """A line without its comment and margins, and where it stands."""

    text: str
    file: str
    number: int

    def error(self, message: str) -> GrammarError:
        return GrammarError(message, file=self.file, line=self.number)


class Problems(list[GrammarError]):
    """The faults found so far. Reading goes on after each, so that all can be reported."""

    @contextlib.contextmanager
    def at(self, line: Line) -> Iterator[None]:
        """Note an error in the block. One that names no file is put down to this line."""
        try:
            yield
        except GrammarError as error:
            self.append(error if error.file else line.error(error.message))


class Snapshot(NamedTuple):
    """A file as it was at one moment. With no `data` it could not be read."""

    path: Path
    data: bytes | None

    def __str__(self) -> str:
        return str(self.path)


File: TypeAlias = "Path | Snapshot"


def _readable(file: File) -> Path | io.BytesIO:
    if isinstance(file, Path):
        return file
    return file.path if file.data is None else io.BytesIO(file.data)


def lines_of(path: File, problems: Problems) -> Iterator[tuple[bool, Line]]:
    """The lines that say something, each with whether it is indented."""
    file = str(path)
    try:
        for number, raw in enumerate(read_lines(_readable(path)), 1):
            if text := (_COMMENT.sub("", raw) if "#" in raw else raw).strip():
                yield raw[0].isspace(), Line(text, file, number)
    except InputError as error:
        problems.append(GrammarError(error.message, file=file, line=error.line))


def statements_of(path: File, problems: Problems) -> list[tuple[Line, list[Line]]]:
    """Each line at the margin, with the indented lines under it."""
    statements: list[tuple[Line, list[Line]]] = []
    for indented, line in lines_of(path, problems):
        if indented and statements:
            statements[-1][1].append(line)
        else:
            statements.append((line, []))
    return statements


def items_of(text: str) -> list[str]:
    """Split at spaces, except in quotes, brackets and braces."""
    if _PLAIN.fullmatch(text):
        return text.split()
    items: list[str] = re.findall(_ITEM, text, re.VERBOSE)
    for item in items:
        if item in ("[", "]", "{", "}"):
            raise GrammarError(f"this {item} has no partner; close brackets and quotes on the line")
    return items


def alternatives_of(item: str) -> list[str]:
    """Split at slashes outside quotes, and take the quotes off."""
    if '"' not in item:
        return item.split("/")
    return [part.replace('"', "") for part in re.findall(r'(?:"[^"]*"|[^/])+', item)]


def checked_regex(pattern: str, replacement: str = "") -> str:
    """The pattern, once it is known to compile and to have the groups that are asked of it."""
    try:
        re.compile(pattern).sub(replacement, "")
    except (re.error, IndexError, OverflowError, RecursionError) as error:
        raise GrammarError(f"the regular expression {pattern} is wrong: {error}") from None
    return pattern


def substitution_of(line: Line) -> tuple[str, str]:
    """The two sides of `pattern -> replacement`. Quotes keep spaces at a side's ends."""
    sides = re.fullmatch(r"(.+?)\s+->(?:\s+(.*))?", line.text)
    if sides is None:
        raise line.error("write a regular expression, ' -> ' and its replacement")
    pattern, replacement = (re.sub(r'^"(.*)"$', r"\1", side or "") for side in sides.groups())
    return checked_regex(pattern, replacement), replacement
