"""The stage that gives a neural model the sentences that the grammar could not translate."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from streamlat import Edge, Stage, Translation

from . import _model

NAME = "neural"

_FAILED = ("word", "copy")
_SENTENCE_ENDS = (".", "?", "!")
# Models learn from sentences, and lose parts of anything much longer.
_MOST_WORDS = 40


class _Piece(NamedTuple):
    given: Edge
    passed_on: Edge
    words: Sequence[Edge]


class Neural(Stage):
    """Passes the translations on, and replaces each failed sentence once it is final.

    `model` is a name on Hugging Face or a folder; by default the pair's OPUS-MT model. `prefix` is
    put before each input; by default the one that the model's configuration names. `source` and
    `target` are the tokens by which a many-language model knows the two languages.
    """

    consumes = ("translations",)
    produces = "translations"
    blocking = True

    def __init__(
        self,
        *,
        model: str | None = None,
        prefix: str | None = None,
        source: str | None = None,
        target: str | None = None,
    ) -> None:
        self._model = model or ""
        self._prefix = prefix
        self._codes = source, target
        self._open: tuple[_Piece, ...] = ()
        self._committed = -math.inf

    async def on_start(self) -> None:
        pair = self.context.pack.source.code, self.context.pack.target.code
        self._model = self._model or f"Helsinki-NLP/opus-mt-{pair[0]}-{pair[1]}"
        _model.prepare(self._model, *self._codes)
        if self._prefix is None:
            self._prefix = _model.prefix_of(self._model, *pair)

    async def on_added(self, edge: Edge) -> None:
        value = edge.value
        passed_on = await self.add(value, made_from=[edge])
        if words := edge.words()[value.first : value.last]:
            kept = (old for old in self._open if old.given.live and old.given is not edge)
            self._set("_open", (*kept, _Piece(edge, passed_on, words)))

    async def on_committed(self, time: float) -> None:
        self._set("_committed", time)

    async def on_step(self, time: float) -> None:
        await self._mend(self._committed)

    async def on_end(self) -> None:
        await self._mend(math.inf)

    def _set(self, name: str, value: object) -> None:
        self.undo(setattr, self, name, getattr(self, name))
        setattr(self, name, value)

    async def _mend(self, until: float) -> None:
        rest = sorted((p for p in self._open if p.given.live), key=lambda p: min(p.words[0].ends))
        while rest and (count := _first_sentence(rest) or (until == math.inf and len(rest))):
            sentence, rest = rest[:count], rest[count:]
            if sentence[-1].given.end > until:
                return
            self._set("_open", tuple(rest))
            if _failed([piece.given.value for piece in sentence]) and self.context.effort > 0:
                await self._replace(sentence)

    async def _replace(self, sentence: Sequence[_Piece]) -> None:
        words = [word for piece in sentence for word in piece.words]
        source = " ".join(f"{word.value}{word.punctuation}" for word in words if word.value)
        mark = sentence[-1].given.value.punctuation
        if not words[-1].punctuation:
            source += mark or "."
        asked = f"{self._prefix}{source[:1].upper()}{source[1:]}"
        text = _model.translate(self._model, asked, *self._codes)
        self.count(tasks=1)
        if text.endswith(_SENTENCE_ENDS):
            text, mark = text.rstrip(".?! "), text[-1]
        if not text or not set(re.findall("[0-9]", source)) <= set(text):
            return  # word by word is better than a number lost
        given = [piece.given for piece in sentence]
        under = list(dict.fromkeys(word for edge in given for word in edge.words()))
        first, last = under.index(words[0]), under.index(words[-1]) + 1
        for piece in sentence:
            await self.revoke(piece.passed_on)
        await self.add(
            Translation(text, NAME, first=first, last=last, punctuation=mark), made_from=given
        )


def _first_sentence(pieces: Sequence[_Piece]) -> int:
    """How many of the pieces make the first sentence; 0 if it is still open."""
    words = 0
    for count, piece in enumerate(pieces, 1):
        words += len(piece.words)
        if piece.given.value.punctuation in _SENTENCE_ENDS or words >= _MOST_WORDS:
            return count
    return 0


def _failed(sentence: Sequence[Translation]) -> bool:
    return any(piece.text and (piece.by in _FAILED or piece.unknown) for piece in sentence)
