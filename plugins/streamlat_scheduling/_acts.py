"""Decide what each remark does in the dialogue, from its cues and its neighbours."""

from __future__ import annotations

import enum
from collections.abc import Sequence

from ._remarks import Remark

_COURTESIES = ("greeting", "thanks", "goodbye")


class Move(enum.Enum):
    """What a remark does. The value is the acts that it counts as."""

    NONE = ()
    REQUEST = ("request",)
    PROPOSAL = ("proposal",)
    ACCEPTANCE = ("acceptance",)
    DENIAL = ("denial",)
    REASON = ("denial", "reason")

    @property
    def refuses(self) -> bool:
        return self in (Move.DENIAL, Move.REASON)


def moves_of(remarks: Sequence[Remark]) -> list[Move]:
    """A move for each remark."""
    moves: list[Move] = []
    mood = Move.NONE  # the last yes or no, which colours what follows it
    for remark in remarks:
        if "no" in remark.cues or "regret" in remark.cues:
            mood = Move.DENIAL
        elif "yes" in remark.cues and not (mood.refuses and remark.has_verb):
            mood = Move.ACCEPTANCE
        moves.append(move := _move(remark, mood))
        if move.refuses:
            mood = Move.DENIAL
        elif move in (Move.PROPOSAL, Move.REQUEST) or remark.link == "but":
            mood = Move.NONE
    for place in range(len(remarks)):
        moves[place] = _in_company(place, remarks, moves)
    return moves


def acts_of(remark: Remark, move: Move) -> list[str]:
    """The acts of a remark that makes this move."""
    acts = [act for act in _COURTESIES if act in remark.cues]
    if "parting" in remark.cues and not remark.has_verb:
        acts.append("goodbye")
    if move is Move.PROPOSAL and "move" not in remark.cues:
        acts += ["denial"] * any(mention.excepted for mention in remark.mentions)
    return [*acts, *move.value]


def _move(remark: Remark, mood: Move) -> Move:
    cues = remark.cues
    timed = _names_a_time(remark)
    if remark.formula and not timed and "harmless" not in cues:
        return Move.DENIAL if "no" in cues else Move.ACCEPTANCE if "yes" in cues else Move.NONE
    if cues & {*_COURTESIES} or ("parting" in cues and not remark.has_verb):
        return Move.NONE
    if remark.link == "if" and not timed:
        return Move.NONE
    if remark.link in ("because", "for") and mood.refuses and not cues & {"suits", "free"}:
        return Move.REASON
    wonders = not timed and cues & {"suits", "free"} and "negation" not in cues
    if "open" in cues and (remark.asks or "arrange" in cues or wonders):
        return Move.REQUEST
    if not remark.asks and (stance := _stance(remark, mood)) is not None:
        return stance
    if "past" in cues:
        return Move.NONE
    if timed:
        return Move.PROPOSAL
    if "arrange" in cues:
        return Move.REQUEST
    if "place" in cues and cues & {"suggest", "meeting"}:
        return Move.PROPOSAL
    if "meeting" in cues or ("open" in cues and "suggest" in cues):
        return Move.REQUEST
    return Move.PROPOSAL if remark.asks and "suggest" in cues else Move.NONE


def _stance(remark: Remark, mood: Move) -> Move | None:
    """Whether a statement is for or against a time. None if it is neither."""
    cues = remark.cues
    timed = _names_a_time(remark)
    negated = "negation" in cues and "harmless" not in cues
    against = "clash" in cues or ("busy" in cues and not cues & {"free", "suits", "suggest"})
    if against and not negated:
        if "clash" in cues:
            return Move.DENIAL
        in_the_way = timed or mood.refuses or ("then" in cues and mood is not Move.ACCEPTANCE)
        return Move.REASON if in_the_way and "past" not in cues else None
    if negated and not against:
        matters = timed or cues & {"suits", "free", "meeting", "then", "regret"}
        return Move.DENIAL if matters and "past" not in cues else Move.NONE
    approves = against or cues & {"suits", "settle", "harmless"}
    if "arrange" in cues and not timed and "settle" not in cues:
        return None
    if not timed:
        if "place" in cues and "suggest" in cues:
            return None
        available = "free" in cues and "place" not in cues and not remark.mentions
        return Move.ACCEPTANCE if approves or available else None
    if mood.refuses or remark.link in ("but", "if"):
        return None
    if mood is Move.ACCEPTANCE and (approves or "suggest" not in cues or "then" in cues):
        return Move.ACCEPTANCE
    sure = approves and not against and not cues & {"suggest", "tentative"}
    return Move.ACCEPTANCE if sure else None


def _names_a_time(remark: Remark) -> bool:
    """A length does not count, and neither does "now"."""
    starts = (span.start for mention in remark.mentions for span in mention.spans)
    return any(start.slots() not in ({}, {"instant": 0}) for start in starts)


def _in_company(place: int, remarks: Sequence[Remark], moves: Sequence[Move]) -> Move:
    """A remark's move, corrected by its neighbours."""
    remark, move = remarks[place], moves[place]
    later = (
        n for n in range(place + 1, min(place + 5, len(moves))) if _speaks(remarks[n], moves[n])
    )
    after = next(later, None)
    if remark.formula and move is Move.ACCEPTANCE and after is not None:
        # "Well, ..." opens a turn as often as it agrees.
        opens = (
            moves[after] not in (Move.NONE, Move.ACCEPTANCE) or "greeting" in remarks[after].cues
        )
        return Move.NONE if opens else move
    if remark.has_verb or move is not Move.PROPOSAL or remark.cues & {"suggest", "suits", "free"}:
        return move
    # A time with no verb: "Monday? No, I am away." "Not on Monday, and on Tuesday."
    if after is not None and not remarks[after].mentions and moves[after].refuses:
        return Move.DENIAL
    if after is not None and not remarks[after].mentions and not remark.asks:  # noqa: SIM102
        if moves[after] is Move.ACCEPTANCE and not remarks[after].formula:
            return Move.ACCEPTANCE
    if place and remark.link in ("and", "or") and moves[place - 1].refuses:
        return move if remarks[place - 1].closed or remark.asks else Move.DENIAL
    return move


def _speaks(remark: Remark, move: Move) -> bool:
    if remark.formula and move is Move.ACCEPTANCE:
        return False
    return move is not Move.NONE or "greeting" in remark.cues
