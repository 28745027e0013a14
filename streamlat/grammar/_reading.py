"""Read a grammar from files or from a text."""

from __future__ import annotations

import unicodedata

from ..fs import Types
from ..fs._declarations import raise_error
from ..fs._scanner import Place, Source
from ._model import Grammar
from ._rules import OnError, Paths, as_paths, read_declarations, read_rules


def read_types(paths: Paths, *, on_error: OnError | None = None) -> Types:
    """The types and macros that `.rules` files and their includes declare.

    With `on_error`, a faulty statement is reported to it and left out.
    """
    return read_declarations(as_paths(paths), on_error or raise_error)


def read_grammar(
    paths: Paths, *, types: Types | None = None, on_error: OnError | None = None
) -> Grammar:
    """The rules of `.rules` files, over the given types or else over those that they declare.

    With `on_error`, a faulty statement is reported to it and left out.
    """
    files = as_paths(paths)
    types = types or read_types(files, on_error=on_error)
    return read_rules(files, types, on_error or raise_error)


def parse_grammar(text: str, *, types: Types | None = None) -> Grammar:
    """Like `read_grammar`, from a text."""
    sources = [Source(unicodedata.normalize("NFC", text), Place(None, 1, 1))]
    return read_rules(sources, types or read_declarations(sources, raise_error), raise_error)
