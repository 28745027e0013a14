"""Read `pack.toml`, which says what files make a pack."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from .._errors import GrammarError, InputError, version_fault
from .._registry import is_reference, suggest
from .._text import read_text
from .._toml import parse_toml

VERSION = 1
GRAMMARS = ("compounds", "phrases", "clauses", "slips", "repair", "generation")
_SHARED = ("roles", "words", "transfer")
_SETTINGS = (
    *_SHARED,
    "version",
    "name",
    "source",
    "target",
    "sides",
    "languages",
    "stages",
    "weights",
    "options",
)
_OWN = ("types", "morphology", *GRAMMARS, "corpus", "sequences")


class Manifest:
    """A pack's names, and the patterns of its files."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.file = str(folder / "pack.toml")
        try:
            self._text = read_text(self.file)
            table = parse_toml(self._text, self.file)
        except InputError as error:
            raise GrammarError(error.message, file=self.file, line=error.line) from None
        if message := version_fault("pack", table.get("version"), VERSION):
            raise self.error("version", message)
        self._only(table, _SETTINGS)
        self.name, self.source, self.target = (
            self._name(table, key) for key in ("name", "source", "target")
        )
        self.sides = self._strings(table, "sides") or [self.source, self.target]
        if self.source == self.target or sorted(self.sides) != sorted([self.source, self.target]):
            raise self.error("sides", "source and target must differ, and be the two sides")
        self.stages = tuple(self._strings(table, "stages"))
        for stage in filter(is_reference, self.stages):
            message = f"a pack runs no code, so it names only installed stages; use --with {stage}"
            raise self.error(stage, message)
        self.weights = self._weights(table.get("weights", {}))
        self.options = self._options(table.get("options", {}))
        self.patterns: dict[tuple[str | None, str], list[str]] = {
            (None, key): self._strings(table, key) for key in _SHARED
        }
        languages = table.get("languages")
        for code in self.sides:
            own = languages.get(code) if isinstance(languages, dict) else None
            if not isinstance(own, dict):
                raise self.error("languages", f"add a table [languages.{code}]")
            self._only(own, _OWN)
            self.patterns |= {(code, key): self._strings(own, key) for key in _OWN}
        self._files: dict[tuple[str | None, str], list[Path]] = {}

    def files(self, language: str | None, key: str) -> list[Path]:
        """The files under a key, in the order listed, and by name within a pattern."""
        if (language, key) not in self._files:
            found = (path for text in self.patterns[language, key] for path in self.matches(text))
            self._files[language, key] = list(dict.fromkeys(found))
        return self._files[language, key]

    def matches(self, pattern: str) -> list[Path]:
        """A plain name stands for its file even if that is missing, so that reading says so."""
        parts = Path(pattern).parts
        fixed = next((i for i, part in enumerate(parts) if re.search(r"[*?[]", part)), len(parts))
        base = Path(os.path.normpath(self.folder.joinpath(*parts[:fixed])))
        if fixed == len(parts):
            return [base]
        try:
            found = sorted(base.glob("/".join(parts[fixed:])))
        except ValueError as error:
            raise self.error(pattern, f"{pattern!r} is no pattern for files: {error}") from None
        # Editors and macOS leave hidden companions beside a file.
        return [path for path in found if not path.name.startswith(".")]

    def error(self, word: str, message: str) -> GrammarError:
        """An error at the first line that holds the word."""
        lines = enumerate(self._text.splitlines(), 1)
        return GrammarError(
            message, file=self.file, line=next((n for n, text in lines if word in text), None)
        )

    def _only(self, table: Mapping[str, Any], known: Iterable[str]) -> None:
        for key in table:
            if key not in known:
                raise self.error(key, f"there is no setting {key!r} here; {suggest(key, known)}")

    def _weights(self, table: object) -> dict[str, float]:
        if not isinstance(table, dict):
            raise self.error("weights", "weights is a table: [weights]")
        for key, value in table.items():
            if type(value) not in (int, float) or not abs(value) < 1e9:
                raise self.error(key, f"the weight {key} is a number, as in {key} = 1.5")
        return {key: float(value) for key, value in table.items()}

    def _options(self, table: object) -> dict[str, tuple[str, ...]]:
        if not isinstance(table, dict):
            raise self.error("options", "options is a table: [options]")
        for key in table:
            words = [key, *self._strings(table, key)]
            if len(words) == 1 or not all(re.fullmatch(r"\w+", word) for word in words):
                message = f'an option\'s name and values are single words: {key} = ["on", "off"]'
                raise self.error(key, message)
        return {key: tuple(values) for key, values in table.items()}

    def _name(self, table: Mapping[str, Any], key: str) -> str:
        value = table.get(key)
        if not isinstance(value, str) or not value:
            raise self.error(key, f'give the pack\'s {key} as a string: {key} = "…"')
        return value

    def _strings(self, table: Mapping[str, Any], key: str) -> list[str]:
        value = table.get(key, [])
        if not isinstance(value, list) or not all(isinstance(v, str) and v for v in value):
            raise self.error(key, f'{key} is a list of strings: {key} = ["…"]')
        return value
