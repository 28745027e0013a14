"""The generation stage (Amtrup, section 4.9), which has an answer for every fragment."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence

import attrs

from streamlat import Edge, Stage, Translation
from streamlat.meaning import Term
from streamlat.packs import Pack

from ._meaning import Meaning, Part
from ._transfer import Transferred, transfer

# The role of the conjunction that ties a fragment to the one before.
_LINK = "link"
_READINGS_TRIED = 4


class Generate(Stage):
    """Writes each fragment in the target language.

    What the grammar cannot realize whole is given as its largest parts that it can, then word by
    word, and at last as it was said.
    """

    consumes = ("transfers",)
    produces = "translations"

    async def on_added(self, edge: Edge) -> None:
        translations = translate(self.context.pack, edge.value)
        self.count(tasks=len(translations))
        for translation in translations:
            await self.add(translation, made_from=[edge])


def translate(pack: Pack, transferred: Transferred) -> list[Translation]:
    """Translations that cover the fragment's words from left to right."""
    meaning, term = transferred.source, transferred.term
    count = len(meaning.words)
    if meaning.term is None and meaning.by == "copy":
        pieces = [Translation(" ".join(meaning.words), "copy", last=count)]
    elif term is not None and (text := pack.target.realize(term)) is not None:
        pieces = [Translation(text, meaning.by, last=count)]
    else:
        # With no term, the words outside the parts are hesitations or were taken back.
        said = meaning.term is not None
        pieces = list(_cover(pack, meaning, meaning.parts, 0, count, said))
    pieces = pieces or [Translation("", meaning.by)]
    bounds = [0, *(piece.first for piece in pieces[1:]), count]
    result = []
    for piece, (first, last) in zip(pieces, itertools.pairwise(bounds), strict=True):
        unknown = tuple(word for word in meaning.unknown if word in meaning.words[first:last])
        result.append(
            attrs.evolve(
                piece,
                first=first,
                last=last,
                unknown=unknown,
                punctuation=_mark(meaning) if last == count else "",
                continues=first > 0 or (term is not None and _LINK in term),
            )
        )
    return result


def _mark(meaning: Meaning) -> str:
    if meaning.asks or "?" in meaning.punctuation:
        return "?"
    if "!" in meaning.punctuation:
        return "!"
    if "," in meaning.punctuation:
        return ","
    if meaning.clause or set(meaning.punctuation) & set(".;:…"):
        return "."
    # A phrase or a formula that stands alone mostly leads into what follows.
    return "," if meaning.complete else ""


def _cover(
    pack: Pack, meaning: Meaning, parts: Sequence[Part], first: int, last: int, said: bool
) -> Iterator[Translation]:
    """The largest parts that can be realized, and if `said`, the words between them."""
    chosen: dict[int, Translation] = {}
    covered: set[int] = set()
    spoken = set(range(first, last)) if said else set()
    for part in parts:
        span = range(part.first, part.last)
        spoken.update(span)
        if span and covered.isdisjoint(span):
            term = transfer(pack, part.term)
            text = None if term is None else pack.target.realize(term)
            if text is not None:
                by = "word" if len(span) == 1 else meaning.by
                chosen[part.first] = Translation(text, by, first=part.first)
                covered.update(span)
    leaves = {part.first: part.term for part in parts if part.last == part.first + 1}
    for place in sorted(spoken):
        if place in chosen:
            yield chosen[place]
        elif place not in covered:
            text, by = _word(pack, meaning.words[place], leaves.get(place))
            if text:
                yield Translation(text, by, first=place)


def _word(pack: Pack, word: str, term: Term | None) -> tuple[str, str]:
    """One word's translation: in the sense that it was parsed in, else in any, else itself."""
    readings = pack.source.readings(word)
    meanings = dict.fromkeys(reading.meaning for reading in readings if not reading.guessed)
    if term is None and list(meanings) == [None]:
        return "", "word"
    for candidate in (term, *itertools.islice(filter(None, meanings), _READINGS_TRIED)):
        if (target := transfer(pack, candidate)) is not None:
            text = pack.target.realize(target)
            if text is not None or (text := pack.target.gloss(target)):
                return text, "word"
    return word, "copy"
