"""Cut the fragments of an utterance into remarks: a clause each, with its cues and its times."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import attrs

from streamlat.meaning import Term
from streamlat_milc import Meaning, Part

from ._cues import Cues
from ._said import Said
from ._spans import Span, combine_all
from ._terms import TIME_KINDS, spans_of

# Roles that a phrase gets from the clause around it.
_OUTER_ROLES = ("topic", "wh", "focus", "neg", "link", "tone", "dropped")
_QUESTIONS = ("question", "wh")


class Mention(NamedTuple):
    """One or more alternative times, and the places of the words that say them."""

    spans: list[Span]
    words: frozenset[int]
    excepted: bool = False
    """It stands under "except" or a "not" of its own."""


@attrs.define(kw_only=True)
class Remark:
    """A clause, a formula, or phrases that stand together with no verb."""

    first: int
    last: int
    cues: set[str] = attrs.Factory(set)
    mentions: list[Mention] = attrs.Factory(list)
    link: str | None = None
    """The conjunction that opens it."""
    asks: bool = False
    has_verb: bool = False
    formula: bool = False
    complete: bool = False
    closed: bool = False
    """A written sentence ends with it."""

    def mention(self, new: Mention) -> None:
        """Add a time, as part of the one before it if the two fit together."""
        if self.mentions and (old := self.mentions[-1]).excepted == new.excepted:  # noqa: SIM102
            if spans := combine_all(old.spans, new.spans):
                self.mentions[-1] = Mention(spans, old.words | new.words, old.excepted)
                return
        self.mentions.append(new)


def remarks_of(meanings: Sequence[Meaning], cues: Cues) -> list[Remark]:
    """The remarks in spoken order. Their places count the words of all the meanings."""
    remarks: list[Remark] = []
    offset = 0
    for meaning in meanings:
        for remark in _Fragment(meaning, offset, cues).remarks():
            if remarks and _continues(remarks[-1], remark):
                _absorb(remarks[-1], remark)
            else:
                remarks.append(remark)
        offset += len(meaning.words)
        if remarks:
            remarks[-1].asks |= "?" in meaning.closing
            remarks[-1].closed = any(mark in meaning.closing for mark in ".?!")
    for place, cue in cues.of_words([word for meaning in meanings for word in meaning.words]):
        holders = (r for r in remarks if r.first <= place < r.last)
        if holder := min(holders, key=lambda r: r.last - r.first, default=None):
            holder.cues.add(cue)
    return remarks


def _continues(old: Remark, new: Remark) -> bool:
    """Whether the two are pieces of one clause that the grammar could not put together."""
    if old.closed or new.link or old.formula or new.formula or (old.has_verb and new.has_verb):
        return False
    if old.mentions and new.mentions and (old.complete or new.complete):
        return combine_all(old.mentions[-1].spans, new.mentions[0].spans) is not None
    return not (new.has_verb and "negation" in old.cues and new.complete)


def _absorb(old: Remark, new: Remark) -> None:
    old.last = max(old.last, new.last)
    old.cues |= new.cues
    old.asks |= new.asks
    old.has_verb |= new.has_verb
    old.complete |= new.complete
    for mention in new.mentions:
        old.mention(mention)


class _Fragment:
    def __init__(self, meaning: Meaning, offset: int, cues: Cues) -> None:
        self.meaning = meaning
        self.offset = offset
        self.cues = cues
        self.found: list[tuple[Remark, list[Mention]]] = []
        self.places: dict[Term, list[Part]] = {}
        for part in meaning.parts:
            self.places.setdefault(part.term.without(*_OUTER_ROLES), []).append(part)

    def remarks(self) -> Iterator[Remark]:
        meaning = self.meaning
        whole = [Part(meaning.term, 0, len(meaning.words))] if meaning.term else meaning.parts
        for part in _outermost(whole):
            self.open(part.term, part.first, part.last, None)
        for remark, mentions in sorted(self.found, key=lambda pair: self.order(*pair)):
            for mention in sorted(mentions, key=lambda mention: min(mention.words, default=0)):
                remark.mention(mention)
            yield remark

    @staticmethod
    def order(remark: Remark, mentions: list[Mention]) -> tuple[int, int]:
        """A clause that opens another comes first, as it was spoken."""
        words = [word for mention in mentions for word in mention.words]
        return min(words, default=remark.first), remark.last

    def open(self, term: Term, first: int, last: int, link: str | None) -> None:
        items = [item for item in term.all("item") if isinstance(item, Term)]
        link = _atom(term, "ref" if term.kind == "conj" else "link") or link
        if term.kind == "coord" and any(item.kind == "verb" for item in items):
            for index, item in enumerate(items):
                self.open(
                    item, *self.span(item, first, last), _atom(term, "conj") if index else link
                )
            return
        if term.kind == "sub" and isinstance(body := term.get("body"), Term):
            self.open(body, first, last, _atom(term, "conj"))
            return
        has_verb = term.kind == "verb"
        remark = Remark(
            first=self.offset + first,
            last=self.offset + last,
            link=link,
            asks=_atom(term, "form") in _QUESTIONS and "if" != link,
            has_verb=has_verb,
            formula=term.kind == "formula",
            complete=has_verb and self.meaning.complete,
        )
        self.found.append((remark, mentions := []))
        todo = [(term, False)]
        while todo:
            inner, excepted = todo.pop()
            if inner is not term and inner.kind == "sub":
                self.open(inner, *self.span(inner, first, last), None)
                continue
            cues = self.cues.of_term(inner)
            if _is_time(inner):
                if "neg" in inner and (has_verb or inner is not term):
                    cues.discard("negation")
                    excepted = True
                mentions += self.mentions(inner, first, last, excepted)
            elif "now" in cues:
                first_word, last_word = self.span(inner, first, last)
                words = frozenset(range(self.offset + first_word, self.offset + last_word))
                mentions.append(Mention([Span(Said(instant=0))], words))
            else:
                inside = excepted or "except" in cues
                todo += ((v, inside) for _, v in reversed(inner.roles) if isinstance(v, Term))
            remark.cues |= cues if inner is term else cues - {"parting", "yes", "no"}

    def mentions(self, term: Term, first: int, last: int, excepted: bool) -> Iterator[Mention]:
        items = [item for item in term.all("item") if isinstance(item, Term)]
        if any("neg" in item for item in items):  # "not on Monday but on Tuesday"
            for item in items:
                yield from self.mentions(item, first, last, "neg" in item)
        elif spans := spans_of(term):
            first, last = self.span(term, first, last)
            yield Mention(
                spans, frozenset(range(self.offset + first, self.offset + last)), excepted
            )

    def span(self, term: Term, first: int, last: int) -> tuple[int, int]:
        """Where a term was said. One that was said twice is found in each place in turn."""
        parts = self.places.get(term.without(*_OUTER_ROLES), [])
        inside = [part for part in parts if first <= part.first and part.last <= last]
        if not inside:
            # The clause added to it, so its pieces tell.
            pieces = (p for t in term.walk() if t.roles for p in self.places.get(t, [])[:1])
            spans = [(p.first, p.last) for p in pieces if first <= p.first and p.last <= last]
            return (min(spans)[0], max(end for _, end in spans)) if spans else (first, last)
        outer = inside[0]
        nested = [p for p in inside if outer.first <= p.first and p.last <= outer.last]
        if len(nested) < len(parts):
            parts[:] = [part for part in parts if part not in nested]
        return nested[-1].first, nested[-1].last


def _is_time(term: Term) -> bool:
    if term.kind == "coord":
        return all(isinstance(item, Term) and _is_time(item) for item in term.all("item"))
    return term.kind in TIME_KINDS


def _outermost(parts: Iterable[Part]) -> Iterator[Part]:
    end = 0
    for part in sorted(parts, key=lambda part: (part.first, -part.last)):
        if part.first >= end:
            end = part.last
            yield part


def _atom(term: Term, role: str) -> str | None:
    value = term.get(role)
    return value.kind if isinstance(value, Term) else None
