"""One language of a pack: its words, its grammars and its n-gram model."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from .._errors import GrammarError, UsageError
from .._registry import suggest
from ..fs import Types
from ..fs._types import remember
from ..grammar import Grammar, Rule
from ..meaning import Roles, Term
from ._annotations import Composition, composition_of
from ._compiler import Compiler
from ._compounds import LONGEST, Compounds
from ._forms import Reading, cheapest
from ._lexicon import Lexicon
from ._manifest import GRAMMARS
from ._morphology import WordPattern
from ._realizer import Realization, Realizer
from ._spelling import Spelling, plain

if TYPE_CHECKING:
    from ..lattice import NGramModel

_MOST_WORDS = 8192


class Token(NamedTuple):
    """A word as it was written, and the punctuation after it."""

    text: str
    punctuation: str = ""


class IdiomNode:
    """A place in the trie of the lemmas that have several words."""

    __slots__ = ("_lexicon", "_prefix", "readings")

    def __init__(self, lexicon: Lexicon, prefix: str, readings: tuple[Reading, ...]) -> None:
        self._lexicon = lexicon
        self._prefix = prefix
        self.readings = readings
        """Those of the idioms that end here."""

    def next(self, key: str) -> IdiomNode | None:
        """The node after one more word, if an idiom goes on so."""
        words = self._prefix + key
        readings = self._lexicon.readings(words) if self._prefix else ()
        if readings or self._lexicon.has(words + " "):
            return IdiomNode(self._lexicon, words + " ", readings)
        return None


class Language:
    """What a pack knows of one language. Each part loads when it is first used."""

    def __init__(self, compiler: Compiler, code: str) -> None:
        self.code = code
        """Its name in the pack, such as `de`."""
        self._compiler = compiler
        self._keys: dict[str, str] = {}
        self._splits: dict[str, tuple[str, ...]] = {}
        self._readings: dict[str, tuple[Reading, ...]] = {}
        self._compositions: dict[Rule, Composition] = {}
        self._realized: dict[Term, str | None] = {}
        self._composed: dict[tuple[object, ...], Term | None] = {}

    def __repr__(self) -> str:
        return f"<Language {self.code}>"

    @property
    def types(self) -> Types:
        """The types that its lexicon and all its grammars share."""
        return self._compiler.types(self.code)

    @property
    def roles(self) -> Roles:
        """What the pack declares about roles, for reading patterns and templates."""
        return self._compiler.roles(self.code)

    @functools.cached_property
    def ngram(self) -> NGramModel:
        """The model of its corpus, over keys."""
        return self._compiler.ngram(self.code)

    @functools.cached_property
    def sequences(self) -> NGramModel | None:
        """The model of how fragments follow one another, by their predicates, if it has one."""
        return self._compiler.sequences(self.code)

    @functools.cached_property
    def idioms(self) -> IdiomNode:
        """The root of a trie over keys."""
        return IdiomNode(self._lexicon, "", ())

    def tokens(self, text: str) -> list[Token]:
        """The words of a text."""
        return [Token(*pair) for pair in self._spelling.words(text, self._is_word)]

    def key(self, word: str) -> str:
        """What all spellings of a word have in common."""
        found = self._keys.get(word)
        if found is None:
            found = remember(self._keys, word, self._spelling.key(word), _MOST_WORDS)
        return found

    def split(self, word: str) -> tuple[str, ...]:
        """The words that a contracted form stands for, else the word alone."""
        found = self._splits.get(word)
        if found is None:
            parts = None
            if len(word) <= LONGEST and not self._is_listed(word):
                parts = self._spelling.split(self.key(word), self._is_part)
            found = remember(self._splits, word, tuple(parts or [word]), _MOST_WORDS)
        return found

    def readings(self, word: str) -> tuple[Reading, ...]:
        """All ways to understand a word, the cheapest first: listed, compound, or else guessed."""
        found = self._readings.get(word)
        if found is None:
            found = remember(self._readings, word, self._read(plain(word)), _MOST_WORDS)
        return found

    def grammar(self, name: str) -> Grammar:
        """A grammar by its key in `pack.toml`. In those for analysis, terminals are keys."""
        if name not in GRAMMARS:
            raise UsageError(f"there is no grammar {name!r}; {suggest(name, GRAMMARS)}")
        if name == "generation":
            return self._compiler.generation(self.code)[0]
        grammar, compositions = self._compiler.analysis(self.code, name)
        if grammar.rules and grammar.rules[0] not in self._compositions:
            self._compositions |= compositions
        return grammar

    def compose(self, rule: Rule, meanings: Sequence[Term | None]) -> Term | None:
        """The meaning of a rule's mother, from one meaning or None for each daughter.

        If a meaning does not match its daughter's pattern, the result is `unmatched(item: …)`,
        which keeps all of them.
        """
        key = (rule, *meanings)
        try:
            return self._composed[key]
        except KeyError:
            composition = self._compositions.get(rule) or composition_of(rule, self.roles)
            return remember(self._composed, key, composition.apply(meanings), _MOST_WORDS)

    def realize(self, meaning: Term) -> str | None:
        """The best text for a meaning, or None if the generation grammar has none."""
        try:
            return self._realized[meaning]
        except KeyError:
            found = self.realizations(meaning)
            return remember(self._realized, meaning, found[0].text if found else None, _MOST_WORDS)

    def realizations(self, meaning: Term) -> list[Realization]:
        """The texts that were still in the running for a meaning, the best first."""
        return self._realizer.realizations(meaning)

    def why_not(self, meaning: Term) -> list[str]:
        """Lines that say why a meaning has no realization; none if it has one."""
        return self._realizer.why_not(meaning)

    def gloss(self, meaning: Term) -> str | None:
        """The words for a meaning's head and its parts, in a row, with no grammar."""
        return self._realizer.gloss(meaning)

    @functools.cached_property
    def _realizer(self) -> Realizer:
        return Realizer(self._compiler, self.code, self._lexicon, lambda: self.ngram)

    @functools.cached_property
    def _spelling(self) -> Spelling:
        return self._compiler.morphology(self.code).spelling

    @functools.cached_property
    def _lexicon(self) -> Lexicon:
        return Lexicon(self._compiler, self.code)

    @functools.cached_property
    def _compounds(self) -> Compounds:
        return Compounds(*self._compiler.analysis(self.code, "compounds"), self._lexicon.pieces)

    def _is_listed(self, word: str) -> bool:
        return bool(self._lexicon.readings(self.key(word)))

    def _is_part(self, key: str) -> bool:
        patterns = self._lexicon.morphology.patterns
        return self._is_listed(key) or any(pattern.matches(key) for pattern in patterns)

    def _is_word(self, word: str) -> bool:
        """Whether an apostrophe at its edge belongs to it."""
        return self._is_listed(word) or self.split(word) != (word,)

    def _read(self, word: str) -> tuple[Reading, ...]:
        morphology = self._lexicon.morphology
        found = self._lexicon.readings(self.key(word))
        if not found and len(word) <= LONGEST:
            found = self._compounds.readings(self.key(word), self._hyphenated(word))
            # A surname can often be cut into words, though it is none; a number word is safe.
            if found and found[0].meaning and found[0].meaning.word:
                found = cheapest([*found, *self._matching(morphology.guesses, word, guessed=True)])
        if matched := self._matching(morphology.patterns, word, guessed=False):
            found = cheapest([*found, *matched])
        return found or cheapest(self._matching(morphology.guesses, word, guessed=True))

    def _hyphenated(self, word: str) -> dict[tuple[int, int], Sequence[Reading]]:
        spans: dict[tuple[int, int], Sequence[Reading]] = {}
        start = 0
        for piece in word.split("-") if "-" in word else ():
            end = start + len(self.key(piece))
            spans[start, end] = self.readings(piece) if piece else ()
            start = end + len(self.key("-"))
        return spans

    def _matching(self, patterns: list[WordPattern], word: str, *, guessed: bool) -> list[Reading]:
        found: list[Reading] = []
        for pattern in patterns:
            try:
                found += self._lexicon.forms.matching(pattern, word, guessed=guessed)
            except GrammarError as error:
                self._compiler.report(error)
        return found
