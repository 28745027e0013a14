"""What a dialogue remembers, and the frame of a passage in that light (Amtrup 4.11.1)."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any

import attrs

import streamlat
from streamlat_milc import Meaning

from ._acts import Move, acts_of, moves_of
from ._cues import Cues
from ._remarks import Remark, remarks_of
from ._slots import Slot, place
from ._spans import Span

_MOST_OFFERS = 8
_MEAL_HOURS = range(5, 11)


@attrs.frozen(kw_only=True)
class Memory:
    """All that is kept of what was said. It holds no word, so the languages may differ."""

    focus: Slot | None = None
    """The time last spoken of, which lends its month or day to the next."""
    offers: tuple[Slot, ...] = ()
    """What earlier turns proposed, and nobody has answered."""
    proposed: tuple[Slot, ...] = ()
    """What this turn proposes."""
    agreed: Slot | None = None
    minutes: int | None = None
    """How long the meeting is to last."""

    def next_turn(self) -> Memory:
        return attrs.evolve(self, offers=self.proposed or self.offers, proposed=())

    def appointment(self) -> dict[str, Any] | None:
        """What is agreed, as it is reported."""
        if self.agreed is None:
            return None
        time = self.agreed.as_time("")
        minutes = time.minutes or (None if time.end else self.minutes)
        fields = {"start": time.start, "end": time.end, "part": time.part, "minutes": minutes}
        return {name: value for name, value in fields.items() if value is not None}


def understand(
    meanings: Sequence[Meaning], cues: Cues, now: datetime, memory: Memory
) -> tuple[streamlat.Frame, Memory]:
    """The acts and times of some fragments, and what is remembered after them."""
    words = [word for meaning in meanings for word in meaning.words]
    remarks = remarks_of(meanings, cues)
    moves = moves_of(remarks)
    mentioned = [span for r in remarks for mention in r.mentions for span in mention.spans]
    timed = any(not _is_now(span) and span.start.slots() for span in mentioned)
    acts: list[str] = []
    times: list[streamlat.Time] = []
    answered = False
    for index, (remark, move) in enumerate(zip(remarks, moves, strict=True)):
        acts += acts_of(remark, move)
        slots: list[tuple[Slot, bool]] = []
        before: frozenset[int] = frozenset()
        for mention in remark.mentions:
            free = move.refuses == mention.excepted
            for span, said in zip(mention.spans, mention.words, strict=True):
                if _is_now(span) and (timed or _moves_along(remark, move, said)):
                    continue
                slot = place(_occasion(span, remark), now, memory.focus, past="past" in remark.cues)
                if slot == Slot() and span.start.slots().keys() <= {"near", "week"}:
                    continue  # "that day", with no day to point at
                if slots and _restates(slot, said, slots[-1][0], before):
                    said |= before
                    del times[-1], slots[-1]
                before = said if slot.first is not None else frozenset()
                times.append(slot.as_time(_text(words, said), free=free))
                memory = _noticed(memory, slot, free)
                if slot.first is not None or slot.start is not None:
                    slots.append((slot, free))
        if slots:
            answered = True
            memory = _answered(memory, move, slots)
        elif not answered and _answers(remarks, moves, index):
            answered, free = True, not move.refuses
            meant = _meant(memory, remark, move)
            text = _text(words, range(remark.first, remark.last))
            times += (slot.as_time(text, free=free) for slot in meant)
            memory = _answered(memory, move, [(slot, free) for slot in meant])
    fields: dict[str, Any] = {"acts": dict.fromkeys(acts), "times": times}
    return streamlat.Frame(**fields), memory


def _is_now(span: Span) -> bool:
    return span.end is None and span.start.slots() == {"instant": 0}


def _occasion(span: Span, remark: Remark) -> Span:
    """Breakfast at seven and dinner at eight. Other hours are too unlike the meal's to be its."""
    parts, said = remark.cues & {"morning", "evening"}, span.start
    if len(parts) != 1 or said.part is not None or said.hour not in _MEAL_HOURS:
        return span
    return attrs.evolve(span, start=attrs.evolve(said, part=parts.pop()))


def _moves_along(remark: Remark, move: Move, words: frozenset[int]) -> bool:
    """Whether a "now" is no time, as in "now when shall we meet"."""
    opens = remark.first in words and remark.has_verb
    asks_when = "open" in remark.cues or move is Move.REQUEST
    return asks_when or bool(remark.link) or (remark.asks and (opens or "suggest" in remark.cues))


def _restates(slot: Slot, words: frozenset[int], old: Slot, old_words: frozenset[int]) -> bool:
    """Whether a time names the day just before it again, as in "tomorrow, March 4th"."""
    adjacent = bool(words and old_words) and min(words) == max(old_words) + 1
    plain = old.start is None and old.part is None
    return adjacent and plain and (old.first, old.last) == (slot.first, slot.last)


def _answers(remarks: Sequence[Remark], moves: Sequence[Move], index: int) -> bool:
    """Whether a remark is a yes or no that is neither taken back nor followed by its own time."""
    move = moves[index]
    if not move.refuses and move is not Move.ACCEPTANCE:
        return False
    for remark, later in zip(remarks[index + 1 :], moves[index + 1 :], strict=True):
        if move is Move.ACCEPTANCE and later.refuses:
            return False
        if any(span.start.slots() for mention in remark.mentions for span in mention.spans):
            return later.refuses != move.refuses or later is Move.PROPOSAL
        if "cancel" in remark.cues and later.refuses:
            return False
    return True


def _meant(memory: Memory, remark: Remark, move: Move) -> tuple[Slot, ...]:
    """What a yes or no is about. A no rules out every offer; a yes to several picks none."""
    if move.refuses and "cancel" in remark.cues and memory.agreed is not None:
        return (memory.agreed,)
    return memory.offers if move.refuses or len(memory.offers) == 1 else ()


def _text(words: Sequence[str], places: Iterable[int]) -> str:
    """The words at these places, with an ellipsis for those between them."""
    pieces: list[str] = []
    before = None
    for at in sorted(places):
        pieces += [words[at]] if before in (None, at - 1) else ["…", words[at]]
        before = at
    return " ".join(filter(None, pieces))


def _noticed(memory: Memory, slot: Slot, free: bool) -> Memory:
    if slot.first is None and slot.start is None and slot.part is None:
        return attrs.evolve(memory, minutes=slot.minutes or memory.minutes)
    if not free and slot.start is None and slot.part is None and slot.first == slot.last:
        # A whole day that is out lends its month and week, but no clock time falls on it.
        return attrs.evolve(memory, focus=attrs.evolve(slot, vague=True))
    # After "not in the morning", two o'clock is not in the morning.
    return attrs.evolve(memory, focus=slot if free else attrs.evolve(slot, part=None))


def _answered(memory: Memory, move: Move, slots: list[tuple[Slot, bool]]) -> Memory:
    offers, proposed, agreed = memory.offers, memory.proposed, memory.agreed
    for slot, free in slots:
        if not free:
            offers = tuple(offer for offer in offers if not offer.meets(slot))
            proposed = tuple(offer for offer in proposed if not offer.meets(slot))
            agreed = None if agreed is not None and _rules_out(slot, agreed) else agreed
    wanted = [slot for slot, free in slots if free]
    if move is Move.ACCEPTANCE and len(wanted) == 1:
        known = (*offers, agreed) if agreed else offers
        if fitting := [offer for offer in known if offer.meets(wanted[0])]:
            best = _narrower(fitting[0], wanted[0]) if len(fitting) == 1 or agreed else wanted[0]
            if best.first is None or best.vague:
                return attrs.evolve(memory, offers=(), focus=best, agreed=agreed)
            return attrs.evolve(memory, offers=(), proposed=(), focus=best, agreed=best)
    if move in (Move.PROPOSAL, Move.ACCEPTANCE):
        kept = tuple(offer for offer in proposed if not any(map(offer.meets, wanted)))
        proposed = (*kept, *wanted)[-_MOST_OFFERS:]
    return attrs.evolve(memory, offers=offers, proposed=proposed, agreed=agreed)


def _rules_out(slot: Slot, agreed: Slot) -> bool:
    """ "Not at ten" leaves an agreed Monday standing; "not on Monday" ends Monday at ten."""
    finer = (slot.start is not None and agreed.start is None) or (
        slot.part is not None and agreed.part != slot.part
    )
    return slot.meets(agreed) and not finer


def _narrower(offer: Slot, answer: Slot) -> Slot:
    """What both say, each detail from the one that has it."""
    days = answer if answer.first and (not answer.vague or not offer.first) else offer
    clock = offer if answer.start is None else answer
    if offer.start == answer.start and answer.end is None:
        clock = offer
    return attrs.evolve(
        days,
        start=clock.start,
        end=clock.end,
        part=(answer.part or offer.part) if clock.start is None else None,
        minutes=answer.minutes or offer.minutes,
    )
