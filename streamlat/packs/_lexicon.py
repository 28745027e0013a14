"""Look up one language's words, by form or by meaning."""

from __future__ import annotations

import functools
from collections.abc import Iterator

from .._errors import GrammarError
from ..fs._types import remember
from ..meaning import Term
from ..meaning._term import same_sense
from ._compiler import Compiler
from ._description import Description
from ._forms import Forms, Reading, cheapest, limit_of
from ._indexes import head_key
from ._spelling import capitalised
from ._words import Entry

COPIED = "copied"
"""The sense of a word that transfer had no translation for."""
_SHORTEST_PIECE = 3
_MOST_WORDS = 4096


class Lexicon:
    def __init__(self, compiler: Compiler, code: str) -> None:
        self._compiler = compiler
        self._code = code
        self.morphology = compiler.morphology(code)
        self.entries = compiler.entries(code)
        self.forms = Forms(compiler.types(code), self.morphology, compiler.roles(code))
        self._readings: dict[str, tuple[tuple[Reading, ...], tuple[Reading, ...]]] = {}
        self._senses: dict[str, list[tuple[Entry, Term | None]]] = {}
        self._inflected: dict[Entry, list[tuple[str, Reading]]] = {}

    def has(self, key: str) -> bool:
        """Whether a form has this key, or, if it ends in a space, an idiom begins so."""
        return self._compiler.forms(self._code).keys.get(key) is not None

    def readings(self, key: str) -> tuple[Reading, ...]:
        return self._look_up(key)[0]

    def pieces(self, key: str) -> tuple[Reading, ...]:
        """The readings of a key inside a compound."""
        whole, parts = self._look_up(key)
        return whole + parts if len(key) >= _SHORTEST_PIECE else parts

    def _look_up(self, key: str) -> tuple[tuple[Reading, ...], tuple[Reading, ...]]:
        if found := self._readings.get(key):
            return found
        index = self._compiler.forms(self._code)
        pairs = index.keys.get(key)
        if not pairs:
            return (), ()
        uses: dict[str | None, list[Reading]] = {None: [], "part": []}
        cells = self.morphology.cells
        for number, path in zip(pairs[::2], pairs[1::2], strict=True):
            entry = self.entries[number]
            chain = tuple((cells[cell], values) for cell, values in index.paths[path])
            limit = limit_of(entry, chain)
            try:
                reading = self.forms.reading(entry, chain)
            except GrammarError as error:
                self._compiler.report(error)
                continue
            if reading is not None and limit != "never":
                reading = reading._replace(cost=reading.cost + entry.rank_cost)
                uses["part" if limit == "part" else None].append(reading)
        found = cheapest(uses[None]), cheapest(uses["part"])
        return remember(self._readings, key, found, _MOST_WORDS)

    def senses(self, head: Term | None) -> list[tuple[Entry, Term | None]]:
        """The entries that can mean a term of this kind and word, each with its own meaning."""
        key = "" if head is None else head_key(head.kind, head.word)
        found = self._senses.get(key)
        if found is None:
            numbers = self._compiler.meanings(self._code).heads.get(key) or ()
            entries = (self.entries[number] for number in numbers)
            found = [(entry, self.forms.meanings.of(entry)) for entry in entries]
            remember(self._senses, key, found, _MOST_WORDS)
        return found

    def meaning(self, kind: str, word: str, sense: str | None) -> Term | None:
        """What a word means by its entry for one language, else by its first."""
        senses = self.senses(Term(kind, word))
        for _, meaning in sorted(senses, key=lambda pair: pair[0].sense is not None):
            if meaning and meaning.kind == kind and same_sense(sense, meaning.sense):
                return meaning
        return None

    def inflect(self, entry: Entry) -> list[tuple[str, Reading]]:
        """The forms that generation may use, in the paradigm's order."""
        found = self._inflected.get(entry)
        if found is None:
            try:
                found = list(self._inflect(entry))
            except GrammarError as error:
                self._compiler.report(error)
                found = []
            remember(self._inflected, entry, found, _MOST_WORDS)
        return found

    def _inflect(self, entry: Entry) -> Iterator[tuple[str, Reading]]:
        for text, chain in self.morphology.inflection.forms(entry.lemma, entry.description):
            if limit_of(entry, chain) in (None, "generation") and (
                reading := self.forms.reading(entry, chain)
            ):
                yield text, reading

    def improvise(self, term: Term) -> list[tuple[Entry, str]]:
        """Entries for a word that the lexicon lacks, each with its one form if it was copied."""
        word, fixed = term.word or "", ""
        if term.sense == COPIED:
            kinds = self._compiler.meanings(self._code).capitalised
            fixed = capitalised(word) if term.kind in kinds else word
        # For a copy the paradigm supplies categories alone, so any lemma will do.
        lemma = "x" if fixed else word
        return [
            (Entry(lemma, word, None, None, description, False, 0.0, -1, file, line), fixed)
            for description, file, line in self.classes.get(term.kind, ())
        ]

    @functools.cached_property
    def classes(self) -> dict[str, list[tuple[Description, str, int]]]:
        """For each kind of meaning, the class of its name, else the first that has the kind."""
        found: dict[str, list[tuple[Description, str, int]]] = {}
        tags = self.morphology.tags
        for name, line in tags.classes.items():
            try:
                descriptions = tags.of_class(name)
                meaning = self.forms.meanings.apply(descriptions[0].meanings, name, None)
            except GrammarError as error:
                self._compiler.report(error if error.file else line.error(error.message))
                continue
            if meaning and meaning.word and (meaning.kind == name or meaning.kind not in found):
                found[meaning.kind] = [(d, line.file, line.number) for d in descriptions if d.type]
        return found
