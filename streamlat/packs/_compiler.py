"""Compile a pack part by part, so that an edit rebuilds only what depends on it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from .._errors import GrammarError
from ..fs import Types
from ..grammar import Grammar, Rule, read_grammar, read_types
from ..meaning import Roles
from ._annotations import (
    Composition,
    Production,
    annotate,
    composition_of,
    production_of,
    read_roles,
)
from ._cache import Cache, code_stamp, digest
from ._forms import Meanings
from ._indexes import FileForms, FormIndex, MeaningIndex, forms_of_file, index_forms, index_meanings
from ._lines import Problems
from ._manifest import GRAMMARS, Manifest
from ._morphology import Morphology, read_morphology
from ._shelf import Row, Shelf
from ._transfer_rules import TransferRules, read_transfer
from ._words import Entry, join_words, read_words

if TYPE_CHECKING:
    from ..lattice import NGramModel

T = TypeVar("T")

_RULE_CODE = ("fs/*.py", "grammar/*.py")
_MEANING_CODE = (
    "meaning/*.py",
    "packs/_annotations.py",
    "packs/_transfer_rules.py",
    "packs/_shelf.py",
)
_WORD_CODE = tuple(
    f"packs/_{name}.py"
    for name in (
        *("compiler", "lines", "description", "inflection", "morphology", "spelling"),
        *("words", "forms", "indexes", "shelf"),
    )
)


class Compiler:
    """Builds or loads each part when it is first asked for.

    A fault in a part raises `GrammarError`. With `on_error` it is reported there, once, and the
    faulty statement is left out.
    """

    def __init__(self, manifest: Manifest, on_error: Callable[[GrammarError], None] | None) -> None:
        self.manifest = manifest
        self.cache = Cache(manifest.folder)
        self._on_error = on_error
        self._reported: set[str] = set()
        self._parts: dict[str, Any] = {}

    def report(self, error: GrammarError) -> None:
        if self._on_error is None:
            raise error from None
        if str(error) not in self._reported:
            self._reported.add(str(error))
            self._on_error(error)

    def types(self, code: str) -> Types:
        return self._types(code)[0]

    def roles(self, code: str) -> Roles:
        if f"roles {code}" not in self._parts:
            problems = Problems()
            roles = read_roles(self.manifest.files(None, "roles"), self._types(code)[1], problems)
            self._report_all(problems)
            self._parts[f"roles {code}"] = roles
        found: Roles = self._parts[f"roles {code}"]
        return found

    def morphology(self, code: str) -> Morphology:
        files = self.manifest.files(code, "morphology")
        return self._part(
            f"morphology {code}",
            lambda: (self._types_key(code), self.cache.contents(files), code_stamp(*_WORD_CODE)),
            lambda problems: read_morphology(
                map(self.cache.snapshot, files), self._types(code)[1], problems
            ),
        )

    def analysis(self, code: str, name: str) -> tuple[Grammar, dict[Rule, Composition]]:
        return self._grammar(code, name, composition_of)

    def generation(self, code: str) -> tuple[Grammar, dict[Rule, Production]]:
        return self._grammar(code, "generation", production_of)

    def entries(self, code: str) -> Row[Entry]:
        def build(problems: Problems) -> list[Row[Entry]]:
            files = [self._words(path, problems) for path in self.manifest.files(None, "words")]
            return [Row(side) for side in join_words(files)]

        return self._part("entries", self._words_key, build)[self.manifest.sides.index(code)]

    def forms(self, code: str) -> FormIndex:
        def build(problems: Problems) -> FormIndex:
            paths = self.manifest.files(None, "words")
            files = (self._forms(code, path, problems) for path in paths)
            if code == self.manifest.source:
                # Text does not need it. Built now, it will not stall the first speech.
                self._cached(*self._ngram_recipe(code))
            return index_forms(files, self.morphology(code).spelling)

        return self._part(f"forms {code}", self._words_key, build)

    def meanings(self, code: str) -> MeaningIndex:
        def build(problems: Problems) -> MeaningIndex:
            inflection, meanings = self.morphology(code).inflection, Meanings(self.roles(code))
            return index_meanings(self.entries(code), inflection, meanings, problems)

        return self._part(f"meanings {code}", lambda: (self._words_key(), self._roles_key()), build)

    def transfer(self) -> TransferRules:
        manifest, source = self.manifest, self.manifest.source
        files, forward = manifest.files(None, "transfer"), source == manifest.sides[0]
        return self._part(
            "transfer",
            lambda: (
                self.cache.contents(files),
                self._roles_key(),
                self._types_key(source),
                forward,
                tuple(manifest.options.items()),
            ),
            lambda problems: read_transfer(
                files, self.roles(source), problems, forward=forward, options=manifest.options
            ),
        )

    def ngram(self, code: str) -> NGramModel:
        from ._vocabulary import LexiconModel

        name, key, build = self._ngram_recipe(code)
        stored = self._part(name, lambda: key, build)
        # A language that is only generated has no need for an index of its forms.
        listed = self.forms(code).keys if code == self.manifest.source else Shelf({})
        return LexiconModel(stored, self.morphology(code).spelling, listed)

    def _ngram_recipe(self, code: str) -> tuple[str, object, Callable[[Problems], bytes]]:
        files = self.manifest.files(code, "corpus")
        stamp = code_stamp("packs/_corpus*.py", "packs/_spelling.py", "lattice/_ngram*.py")
        spelling = self.morphology(code).spelling

        def build(problems: Problems) -> bytes:
            from ._corpus import build_ngram

            return build_ngram(files, key=spelling.key, problems=problems)._to_bytes()

        return f"ngram {code}", (self.cache.contents(files), spelling.folds, stamp), build

    def sequences(self, code: str) -> NGramModel | None:
        from ..lattice import NGramModel

        if not (files := self.manifest.files(code, "sequences")):
            return None
        stamp = code_stamp("packs/_corpus*.py", "lattice/_ngram*.py")

        def build(problems: Problems) -> bytes:
            from ._corpus import build_ngram

            return build_ngram(files, key=str, problems=problems)._to_bytes()

        stored = self._part(f"sequences {code}", lambda: (self.cache.contents(files), stamp), build)
        return NGramModel._from_bytes(stored)

    def _part(
        self,
        name: str,
        key: Callable[[], object],
        build: Callable[[Problems], T],
        also_read: Callable[[T], Iterable[Path]] = lambda _: (),
    ) -> T:
        if name not in self._parts:
            value, problems = self._cached(name, key(), build, also_read)
            self._report_all(problems)
            self._parts[name] = value
        found: T = self._parts[name]
        return found

    def _cached(
        self,
        name: str,
        key: object,
        build: Callable[[Problems], T],
        also_read: Callable[[T], Iterable[Path]] = lambda _: (),
    ) -> tuple[T, Problems]:
        """A part is stored with its faults, so that they are reported without a new build."""

        def with_problems() -> tuple[T, Problems]:
            problems = Problems()
            return build(problems), problems

        return self.cache.get(name, digest(key), with_problems, lambda built: also_read(built[0]))

    def _report_all(self, problems: Problems) -> None:
        for problem in problems:
            self.report(problem)

    def _types(self, code: str) -> tuple[Types, dict[str, frozenset[str]]]:
        """Any of a language's grammars may declare types, and all of them share these."""

        def files() -> list[Path]:
            return [path for key in ("types", *GRAMMARS) for path in self.manifest.files(code, key)]

        def build(problems: Problems) -> tuple[Types, dict[str, frozenset[str]]]:
            types = read_types(files(), on_error=problems.append)
            masks = types._masks.items()
            return types, {a: frozenset(b for b, n in masks if not n & ~m) for a, m in masks}

        return self._part(
            f"types {code}",
            lambda: (self.cache.contents(files()), code_stamp(*_RULE_CODE)),
            build,
            lambda built: built[0].files,
        )

    def _grammar(
        self, code: str, name: str, compile_rule: Callable[[Rule, Roles], T]
    ) -> tuple[Grammar, dict[Rule, T]]:
        files = self.manifest.files(code, name)

        def key() -> object:
            folds = self.morphology(code).spelling.folds
            return self.cache.contents(files), self._types_key(code), self._roles_key(), folds

        def build(problems: Problems) -> tuple[Grammar, dict[Rule, T]]:
            grammar = read_grammar(files, types=self.types(code), on_error=problems.append)
            if name != "generation":
                grammar = grammar._respelled(self.morphology(code).spelling.key)
            return annotate(grammar, compile_rule, self.roles(code), problems)

        return self._part(f"{name} {code}", key, build, lambda built: built[0].files)

    def _words(self, path: Path, problems: Problems) -> list[list[Entry]]:
        sides = self.manifest.sides
        entries, found = self._cached(
            f"words {path}",
            self._words_key(path),
            lambda found: read_words(
                self.cache.snapshot(path), sides, {s: self.morphology(s) for s in sides}, found
            ),
        )
        problems += found
        return entries

    def _forms(self, code: str, path: Path, problems: Problems) -> FileForms:
        def build(found: Problems) -> FileForms:
            entries = self._words(path, found)[self.manifest.sides.index(code)]
            return forms_of_file(entries, self.morphology(code), found)

        forms, found = self._cached(f"forms {code} {path}", self._words_key(path), build)
        problems += found
        return forms

    def _types_key(self, code: str) -> object:
        """It stays the same when a grammar is edited but for its types."""
        return self.types(code)._stored[0], code_stamp(*_RULE_CODE)

    def _roles_key(self) -> object:
        return self.cache.contents(self.manifest.files(None, "roles")), code_stamp(*_MEANING_CODE)

    def _words_key(self, path: Path | None = None) -> object:
        """Of the types, entries depend only on those that tags name."""
        manifest, contents = self.manifest, self.cache.contents
        morphologies = [
            (
                code,
                contents(manifest.files(code, "morphology")),
                self.morphology(code).tags.families,
            )
            for code in manifest.sides
        ]
        files = manifest.files(None, "words") if path is None else [path]
        return contents(files), morphologies, code_stamp(*_WORD_CODE)
