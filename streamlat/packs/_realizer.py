"""Turn meanings into text: generate, join the tokens, contract, and choose by the n-gram model."""

from __future__ import annotations

import itertools
import re
import threading
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from .._errors import LimitError
from ..meaning import Term
from ..meaning._term import Value
from ._choice import Chooser
from ._compiler import Compiler
from ._generator import Generator, Texts
from ._lexicon import Lexicon
from ._spelling import capitalised

if TYPE_CHECKING:
    from ..lattice import NGramModel

_JOINT, _CAPITAL = "^", "^^"
_CLOSING = re.compile(r"[,.;:!?)]+(?:\s|$)")
_WORD = re.compile(r"[^\s,;!?()]+")


class Realization(NamedTuple):
    """A text for a meaning, and what its rules and words cost."""

    text: str
    cost: float


def join(tokens: Iterable[str]) -> str:
    """Put spaces between tokens, except at a `~` and before punctuation."""
    text, glued = "", True
    for token in tokens:
        core = token.removeprefix("~").removesuffix("~")
        # Commas around a clause fall away at the edges and beside each other.
        if core == "," and (not text or text.endswith(",")):
            continue
        if not (glued or token.startswith("~") or _CLOSING.match(core)):
            text += " "
        text += core
        glued = token.endswith("~") or not text
    return text.removesuffix(",")


class Realizer:
    def __init__(
        self, compiler: Compiler, code: str, lexicon: Lexicon, ngram: Callable[[], NGramModel]
    ) -> None:
        self._spelling = lexicon.morphology.spelling
        self._inflection = lexicon.morphology.inflection
        self._roles = compiler.roles(code)
        self._ngram = ngram
        self._chooser = Chooser(lexicon)
        rules = compiler.generation(code)
        self._generator = Generator(*rules, self._chooser, self._rerank)
        # Another sense of a word is better than no sentence, but too dear to try every time.
        self._lenient = Generator(*rules, Chooser(lexicon, lenient=True), self._rerank)
        self._lock = threading.Lock()

    def realizations(self, meaning: Term) -> list[Realization]:
        try:
            with self._lock:
                phrases = self._generator(meaning) or self._lenient(meaning)
        except (LimitError, RecursionError):
            return []
        tiers: dict[tuple[float, int], dict[tuple[str, ...], None]] = {}
        for phrase in phrases:
            tiers.setdefault((phrase.cost, phrase.rank), {}).update(dict.fromkeys(phrase.texts))
        found: dict[str, Realization] = {}
        for (cost, _), texts in tiers.items():
            for tokens in tuple(texts) if found else self._rerank(tuple(texts)):
                text = self._write(tokens)
                found.setdefault(text, Realization(text, cost))
        return list(found.values())

    def why_not(self, meaning: Term) -> list[str]:
        from ._failures import why_not

        try:
            with self._lock:
                found = self._generator(meaning) or self._lenient(meaning)
                return [] if found else why_not(self._generator, meaning)
        except LimitError as error:
            return [str(error)]
        except RecursionError:
            return ["the meaning is nested too deeply"]

    def gloss(self, meaning: Value) -> str | None:
        if not isinstance(meaning, Term):
            return str(meaning)
        if choices := self._chooser(meaning):
            return choices[0].text
        content = [(r, v) for r, v in meaning.roles if r not in self._roles._grammatical]
        bare = self._chooser(meaning.without(*(role for role, _ in content))) if content else None
        words = [bare[0].text if bare else meaning.word, *(self.gloss(v) for _, v in content)]
        return " ".join(filter(None, words)) or None

    def _write(self, tokens: Sequence[str]) -> str:
        return self._spelling.contract(join(self._shape(tokens)))

    def _shape(self, tokens: Sequence[str]) -> Sequence[str]:
        """Make one word of the tokens around each joint, and give capitals where asked."""
        if _JOINT not in tokens and _CAPITAL not in tokens:
            return tokens
        words: list[str] = []
        for before, token in itertools.pairwise(("", *tokens)):
            if before == _JOINT and words:
                first = self._inflection.rewrite(_JOINT, words[-1])
                if token[1:2].isupper() and first[-1:].isalpha():  # an abbreviation
                    first += "-"
                initial = token[:1] if first.endswith("-") else token[:1].lower()
                words[-1] = first + initial + token[1:]
            elif token not in (_JOINT, _CAPITAL):
                words.append(capitalised(token) if before == _CAPITAL else token)
        return words

    def _rerank(self, texts: Texts) -> Texts:
        if len(texts) < 2:
            return texts
        model = self._ngram()
        return tuple(sorted(texts, key=lambda row: model.cost(_WORD.findall(self._write(row)))))
