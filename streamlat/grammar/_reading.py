"""Read a grammar from files or from a text, in whichever notation it is written."""

from __future__ import annotations

import re

from .._errors import UsageError
from .._text import composed
from ..fs import Types
from ..fs._declarations import raise_error
from ..fs._scanner import Place, Source
from ._model import Grammar
from ._rules import OnError, Paths, as_paths, read_declarations, read_rules, read_source

_STATEMENT = re.compile(r"""(?:\s+|#[^\n]*)*+(?:include|type|macro|goal|skip|rule)\s+[\w"]""")
_PRODUCTION = re.compile(r"(?:\s+|#[^\n]*)*+(?:%|[^\n:]*->)")


def _is_nltk(source: Source) -> bool:
    from ._nltk import SUFFIXES

    name = (source.start.file or "").lower().removesuffix(".gz")
    if name.endswith((".rules", *SUFFIXES)):
        return not name.endswith(".rules")
    return not _STATEMENT.match(source.text) and bool(_PRODUCTION.match(source.text))


def _read_nltk(source: Source) -> Grammar:
    from ._nltk import read_nltk

    return read_nltk(source)


def read_types(paths: Paths, *, on_error: OnError | None = None) -> Types:
    """The types and macros that `.rules` files and their includes declare.

    With `on_error`, a faulty statement is reported to it and left out.
    """
    return read_declarations(as_paths(paths), on_error or raise_error)


def read_grammar(
    paths: Paths, *, types: Types | None = None, on_error: OnError | None = None
) -> Grammar:
    """The grammar in `.rules` files, or in one of NLTK's `.cfg`, `.pcfg` or `.fcfg` files.

    Rules are read over the given types, or else over those that the files declare. With
    `on_error`, a faulty statement of a `.rules` file is reported to it and left out.
    """
    files = as_paths(paths)
    for file in files:
        if file.suffix.lower() != ".rules" and _is_nltk(source := read_source(file)):
            if len(files) > 1 or types is not None:
                raise UsageError(f"{file} is in NLTK's notation, so it must be read alone")
            return _read_nltk(source)
    types = types or read_types(files, on_error=on_error)
    return read_rules(files, types, on_error or raise_error)


def parse_grammar(text: str, *, types: Types | None = None) -> Grammar:
    """Like `read_grammar`, from a text, whose first statement shows its notation."""
    text = re.sub(r"\r\n?", "\n", composed(text.removeprefix("\ufeff")))
    source = Source(text, Place(None, 1, 1))
    if types is None and _is_nltk(source):
        return _read_nltk(source)
    return read_rules([source], types or read_declarations([source], raise_error), raise_error)
