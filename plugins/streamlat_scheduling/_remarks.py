"""Cut the fragments of an utterance into remarks: a clause each, with its cues and its times."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import attrs

from streamlat.meaning import Term
from streamlat_milc import Meaning, Part

from ._cues import Cues
from ._spans import Span, combine_all
from ._terms import TIME_KINDS, atom, spans_of, under

# Roles that a phrase gets from the clause around it.
_OUTER_ROLES = ("topic", "wh", "focus", "neg", "link", "tone", "dropped")
_CLOCK_SIGNS = ("mod", "part", "meridiem")
_ASIDES = ("relative", "indirect")
_QUESTIONS = ("question", "wh")


class Mention(NamedTuple):
    """One or more alternative times, and the places of the words that say them."""

    spans: list[Span]
    words: list[frozenset[int]]
    excepted: bool = False
    """It stands under "except" or a "not" of its own."""
    doubtful: bool = False
    """It is a bare number, which may be an hour, a year or just a count."""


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
        if self.mentions and _may_join(old := self.mentions[-1], new):  # noqa: SIM102
            if spans := combine_all(old.spans, new.spans):
                words = [mine | theirs for mine in old.words for theirs in new.words]
                self.mentions[-1] = Mention(spans, words, old.excepted)
                return
        self.mentions.append(new)


def _may_join(old: Mention, new: Mention) -> bool:
    if old.excepted != new.excepted:
        return False
    # A bare number is an hour beside "Monday", but a day or a year beside "May".
    numbers = [m for m in (old, new) if m.doubtful and m.spans[0].start.hour is not None]
    slots = {slot for span in old.spans + new.spans for slot in span.start.slots()}
    apart = min(new.words[0], default=0) > max(old.words[-1], default=0) + 1
    if apart and {"weekday", "day_shift"} <= slots:  # "today I book the flight for Friday"
        return False
    if "year" in slots and (old.doubtful or new.doubtful) and (apart or "weekday" in slots):
        return False  # "order 2019 is due Friday"
    return not numbers or slots <= {"hour", "minute", "weekday", "day_shift", "part", "which"}


def remarks_of(meanings: Sequence[Meaning], cues: Cues) -> list[Remark]:
    """The remarks in spoken order. Their places count the words of all the meanings."""
    remarks: list[Remark] = []
    offset = 0
    unknown = sum(len(meaning.unknown) for meaning in meanings)
    # Among many unknown words, one that is known is more likely an accident.
    foreign = unknown > 1 and 3 * unknown > sum(len(meaning.words) for meaning in meanings)
    for meaning in meanings:
        stray = foreign and len(meaning.words) == 1
        for remark in () if stray else _Fragment(meaning, offset, cues).remarks():
            if remarks and _continues(remarks[-1], remark):
                _absorb(remarks[-1], remark)
            else:
                remarks.append(remark)
        offset += len(meaning.words)
        if remarks:
            remarks[-1].asks |= "?" in meaning.punctuation
            remarks[-1].closed = any(mark in meaning.punctuation for mark in ".?!")
    for place, cue in cues.of_words([word for meaning in meanings for word in meaning.words]):
        holders = (r for r in remarks if r.first <= place < r.last)
        if holder := min(holders, key=lambda r: r.last - r.first, default=None):
            holder.cues.add(cue)
    for remark in remarks:
        if not remark.cues & {"suggest", "suits", "clash", "free", "hour"}:
            remark.mentions = [mention for mention in remark.mentions if not mention.doubtful]
        if "move" in remark.cues and len(remark.mentions) == 2:  # from the one to the other
            remark.mentions[0] = remark.mentions[0]._replace(excepted=True)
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
            for mention in sorted(mentions, key=lambda mention: min(mention.words[0], default=0)):
                remark.mention(mention)
            yield remark

    @staticmethod
    def order(remark: Remark, mentions: list[Mention]) -> tuple[int, int]:
        """A clause that opens another comes first, as it was spoken."""
        words = [word for mention in mentions for word in mention.words[0]]
        return min(words, default=remark.first), remark.last

    def open(self, term: Term, first: int, last: int, link: str | None) -> None:
        items = under(term, "item")
        link = atom(term, "ref" if term.kind == "conj" else "link") or link
        if term.kind == "coord" and any(item.kind == "verb" for item in items):
            for index, item in enumerate(items):
                self.open(
                    item, *self.span(item, first, last), atom(term, "conj") if index else link
                )
            return
        if term.kind == "sub" and isinstance(body := term.get("body"), Term):
            self.open(body, first, last, atom(term, "conj"))
            return
        has_verb = term.kind == "verb"
        remark = Remark(
            first=self.offset + first,
            last=self.offset + last,
            link=link,
            asks=atom(term, "form") in _QUESTIONS and link != "if",
            has_verb=has_verb,
            formula=term.kind == "formula",
            complete=has_verb and self.meaning.complete,
        )
        mentions: list[Mention] = []
        self.found.append((remark, mentions))
        todo = [(term, False)]
        asides: set[Term] = set()  # "I wonder what suits you" approves of nothing
        corrected = False  # the "not" of "not on Monday but on Tuesday" is Monday's alone
        while todo:
            inner, excepted = todo.pop()
            if inner is not term and inner.kind == "sub":
                self.open(inner, *self.span(inner, first, last), None)
                continue
            if inner is not term and atom(inner, "form") in _ASIDES:
                asides.update(inner.walk())
            cues = self.cues.of_term(inner)
            if inner in asides:
                cues -= {"suits", "settle", "clash", "negation"}
            if _is_time(inner):
                if "neg" in inner and (has_verb or inner is not term):
                    cues.discard("negation")
                    excepted = True
                mentions += self.mentions(inner, first, last, excepted)
                corrected |= atom(inner, "conj") == "but_rather"
            elif (time := self.cues.time_of(inner)) is not None:
                if spans := spans_of(time):
                    words = self.words(inner, first, last)
                    mentions.append(Mention(spans, [words] * len(spans), excepted))
                nouns = under(inner, "obj") or [inner]
                todo += ((modifier, excepted) for modifier in under(nouns[0], "mod"))
            else:
                inside = excepted or "except" in cues
                todo += ((v, inside) for _, v in reversed(inner.roles) if isinstance(v, Term))
            remark.cues |= cues if inner is term else cues - {"parting", "yes", "no"}
        if corrected:
            remark.cues.discard("negation")

    def mentions(self, term: Term, first: int, last: int, excepted: bool) -> Iterator[Mention]:
        items = under(term, "item")
        corrects = atom(term, "conj") == "but_rather"
        if corrects or any("neg" in item for item in items):
            for item in items:
                out = "neg" in item or (corrects and item is items[0])
                yield from self.mentions(item, first, last, out)
        elif spans := spans_of(term):
            apart = len(items) == len(spans) and "mod" not in term
            words = [self.words(said, first, last) for said in (items if apart else [term])]
            bare = atom(term, "style") == "bare" and not any(r in term for r in _CLOCK_SIGNS)
            bare |= spans[0].start.slots().keys() == {"year"} and term.kind == "date"
            yield Mention(spans, words if apart else words * len(spans), excepted, bare)

    def words(self, term: Term, first: int, last: int) -> frozenset[int]:
        first, last = self.span(term, first, last)
        return frozenset(range(self.offset + first, self.offset + last))

    def span(self, term: Term, first: int, last: int) -> tuple[int, int]:
        """Where a term was said. One that was said twice is found in each place in turn."""
        parts = self.places.get(term.without(*_OUTER_ROLES), [])
        inside = [part for part in parts if first <= part.first and part.last <= last]
        if not inside:
            # The clause added to it, so its pieces tell.
            pieces = [p for t in term.walk() if t.roles for p in self.places.get(t, [])[:1]]
            if not pieces and term.word:
                pieces = [p for p in self.meaning.parts if p.term.word == term.word]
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
    # With no roles, `clock` and `period` are a noun's sort.
    return term.kind in TIME_KINDS and (term.kind == "now" or bool(term.roles))


def _outermost(parts: Iterable[Part]) -> Iterator[Part]:
    end = 0
    for part in sorted(parts, key=lambda part: (part.first, -part.last)):
        if part.first >= end:
            end = part.last
            yield part
