"""Read `.rules` files."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TypeAlias

from .._errors import GrammarError, InputError
from .._registry import suggest
from .._text import read_text
from ..fs import FeatureStructure, Types
from ..fs._declarations import KEYWORDS, Declarations, pass_over, starts_statement
from ..fs._graph import Node
from ..fs._scanner import Cursor, Place, Source
from ..fs._values import ValueReader
from ._model import Annotation, Daughter, Example, Grammar, Rule

Paths: TypeAlias = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]
OnError: TypeAlias = Callable[[GrammarError], None]

_MAX_COST = 1e6


def read_source(path: Path) -> Source:
    """A grammar file's text, whatever its encoding and line ends."""
    try:
        text = read_text(path)
    except InputError as error:
        raise GrammarError(error.message, file=error.file, line=error.line) from None
    return Source(text, Place(str(path), 1, 1))


class _Statements:
    """Goes through files and their includes, each file once."""

    def __init__(self, on_error: OnError) -> None:
        self.files: dict[Path, None] = {}
        self._on_error = on_error

    def read(self, sources: Iterable[Path | Source], statement: Callable[[Cursor], object]) -> None:
        """Have each statement read. After a fault, go on at the next one."""
        for source in sources:
            stack = [Cursor(source)] if isinstance(source, Source) else self._open(source)
            while stack:
                cursor = stack[-1]
                start = cursor.index
                try:
                    if cursor.next.kind == "end":
                        stack.pop()
                    elif cursor.accept_word("include"):
                        stack += self._include(cursor)
                    elif cursor.next.text in KEYWORDS:
                        statement(cursor)
                    else:
                        raise _no_statement(cursor)
                except GrammarError as error:
                    self._on_error(error)
                    cursor.seek(start + 1)
                    while not starts_statement(cursor):
                        cursor.take()

    def _open(self, path: Path) -> list[Cursor]:
        real = Path(os.path.realpath(path))
        if real in self.files:
            return []
        self.files[real] = None
        return [Cursor(read_source(path))]

    def _include(self, cursor: Cursor) -> list[Cursor]:
        token = cursor.expect("string", "a file's name in double quotes")
        cursor.expect(".", "a full stop")
        path = Path(cursor.source.start.file or "text").parent / token.string
        if not os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises on an overlong name)
            near = suggest(path.name, _rules_files(path.parent))
            raise cursor.error(token, f"there is no file {str(path)!r}; {near}")
        return self._open(Path(os.path.normpath(path)))


def _rules_files(folder: Path) -> list[str]:
    try:
        return [path.name for path in folder.glob("*.rules")]
    except (OSError, ValueError):
        return []


def as_paths(paths: Paths) -> list[Path]:
    return [Path(paths)] if isinstance(paths, str | os.PathLike) else [Path(p) for p in paths]


def _no_statement(cursor: Cursor) -> GrammarError:
    word = cursor.next.text[:30]
    if word == "example":
        message = "an example belongs inside its rule; remove the full stop before it"
    else:
        message = f"no statement starts with {word!r}; {suggest(word, KEYWORDS)}"
    return cursor.error(cursor.next, message)


def read_declarations(sources: Iterable[Path | Source], on_error: OnError) -> Types:
    declarations = Declarations(on_error)
    statements = _Statements(on_error)

    def statement(cursor: Cursor) -> None:
        if not declarations.read(cursor):
            _pass(cursor)

    statements.read(sources, statement)
    return declarations.finish(tuple(map(str, statements.files)))


def _pass(cursor: Cursor) -> None:
    """Pass over a statement. If it is faulty, the pass that reads it will say so."""
    try:
        pass_over(cursor)
    except GrammarError:
        while not starts_statement(cursor):
            cursor.take()


def read_rules(sources: Iterable[Path | Source], types: Types, on_error: OnError) -> Grammar:
    rules: dict[str, Rule] = {}
    stated: dict[str, list[FeatureStructure]] = {"goal": [], "skip": []}

    def statement(cursor: Cursor) -> None:
        if cursor.accept_word("rule"):
            token = cursor.next
            rule = _read_rule(types, cursor)
            if (earlier := rules.setdefault(rule.name, rule)) is not rule:
                message = f"there is a rule {rule.name!r} at {earlier.place} already; rename one"
                raise cursor.error(token, message)
        elif cursor.next.text in stated:
            keyword = cursor.take()
            while True:
                reader = ValueReader(types, cursor)
                stated[keyword.text].append(reader.finish(reader.value(reader.fresh()), keyword))
                if not cursor.accept(","):
                    break
            cursor.expect(".", "a full stop")
        else:
            _pass(cursor)

    statements = _Statements(on_error)
    statements.read(sources, statement)
    return Grammar(
        types=types,
        rules=tuple(rules.values()),
        goals=tuple(dict.fromkeys(stated["goal"])),
        skips=tuple(dict.fromkeys(stated["skip"])),
        files=tuple(statements.files),
    )


def _annotation(cursor: Cursor) -> Annotation | None:
    if cursor.next.kind != "braces":
        return None
    token = cursor.take()
    return Annotation(token.text[1:-1], cursor.source.place(token.offset + 1))


def _read_cost(cursor: Cursor) -> float:
    if not cursor.accept_word("cost"):
        return 0.0
    token = cursor.expect("number", "a cost such as 0.5")
    if not 0 <= float(token.text) <= _MAX_COST:
        raise cursor.error(token, f"a cost must be between 0 and {_MAX_COST:.0f} nats")
    return float(token.text)


def _read_examples(cursor: Cursor) -> Iterator[Example]:
    while cursor.accept_word("example"):
        token = cursor.expect("string", "the example in double quotes")
        translation = (
            cursor.expect("string", "a translation").string if cursor.accept("=") else None
        )
        yield Example(token.string, translation, cursor.source.place(token.offset))


def _read_rule(types: Types, cursor: Cursor) -> Rule:
    name = cursor.expect("name", "the rule's name")
    cost = _read_cost(cursor)
    cursor.expect(":", "':' or a cost")
    reader = ValueReader(types, cursor)
    root = Node(types._masks["rule_slots"])
    reader.value(reader.graph.child(root, "0"))
    annotation = _annotation(cursor)
    cursor.expect("->")
    found: list[tuple[str | None, bool, Annotation | None]] = []
    head = None
    while cursor.next.kind != "." and cursor.next.text not in ("example", "where"):
        token = cursor.next
        if starts_statement(cursor):
            end = cursor.tokens[cursor.index - 1].end
            raise cursor.source.error(end, "the full stop is missing from this rule")
        marked = cursor.accept("*")
        optional = cursor.accept("(")
        if marked or cursor.accept("*"):
            if optional or head is not None:
                fault = "cannot be optional" if optional else "is marked twice"
                raise cursor.error(token, f"a rule's head {fault}")
            head = len(found)
        terminal = None
        if cursor.next.kind == "string":
            terminal = cursor.take().string
            if cursor.next.kind == "|":
                message = "a terminal is one word; write a rule or a category for each"
                raise cursor.error(cursor.next, message)
        elif cursor.next.kind in ("name", "variable", "macro", "[", "<", "!"):
            reader.value(reader.graph.child(root, str(len(found) + 1)))
        else:
            raise cursor.unexpected("a daughter, an example or a full stop")
        braces = _annotation(cursor)
        if optional:
            cursor.expect(")", "')' after one optional daughter")
        found.append((terminal, optional, braces or _annotation(cursor)))
    reader.clauses()
    examples = tuple(_read_examples(cursor))
    cursor.expect(".", "an example or a full stop")
    structure = reader.finish(root, name)
    if head is None:
        head = next((i for i, (_, optional, _) in enumerate(found) if not optional), 0)
    return Rule(
        name=name.text,
        structure=structure,
        daughters=tuple(
            Daughter(structure.at(i + 1) if terminal is None else None, terminal, optional, braces)
            for i, (terminal, optional, braces) in enumerate(found)
        ),
        place=cursor.source.place(name.offset),
        cost=cost,
        head=head,
        annotation=annotation,
        examples=examples,
    )
