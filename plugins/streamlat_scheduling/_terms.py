"""Turn the terms for times (docs/frames.md) into slots."""

from __future__ import annotations

from typing import Any

import attrs

from streamlat.meaning import Term

from ._calendar import SHIFTS
from ._said import LAST, Said
from ._spans import Span, combine_all

TIME_KINDS = frozenset(
    {"when", "date", "period", "section", "holiday", "clock", "duration", "range", "now"}
)

_SECONDS = {"second": 1, "minute": 60, "hour": 3600}
_DAYS = {"day": 1, "week": 7, "weekend": 7}
_MONTHS = {"month": 1, "quarter": 3, "year": 12}
_FRACTIONS = {"quarter": 0.25, "half": 0.5, "three_quarters": 0.75}
_FORWARD = {"in": 1, "later": 1, "after": 1, "ago": -1, "earlier": -1, "before": -1}
_DAY_SECONDS = 86_400
_DAYS_A_MONTH = 30
_LONGEST = 10**12  # units; anything more is past the calendar's end
_MOST_ALTERNATIVES = 16


def spans_of(term: Term) -> list[Span]:
    """The times that a term names, as alternatives in spoken order."""
    if term.kind == "coord":
        return _sharing([span for item in under(term, "item") for span in spans_of(item)])
    if term.kind not in TIME_KINDS:
        return []
    spans = _own(term)
    others = [span for role in ("or", "and") for t in under(term, role) for span in spans_of(t)]
    if others:
        spans = _sharing(spans + others)
    for modifier in under(term, "mod"):
        further = spans_of(modifier)
        counted = _beside(term, modifier, further) or _same_day(term, modifier)
        spans = counted or combine_all(spans, further) or spans + further
    return spans[:_MOST_ALTERNATIVES]


def _beside(term: Term, when: Term, anchors: list[Span]) -> list[Span] | None:
    """The time of "the Friday after Easter" or "the week before the ninth", if it is such a one."""
    sign = {"after": 1, "before": -1}.get(atom(when, "relation") or "")
    if not sign or len(anchors) != 1 or "by" in when or term.all("mod")[0] is not when:
        return None
    anchor = anchors[0].start
    if not anchor.slots().keys() & {"day", "holiday"}:
        return None
    if any(role in term for role in ("which", "nth", "number", "several", "day", "or", "and")):
        return None
    said = attrs.evolve(anchor, ahead=(0, sign), counted=True)
    match atom(term, "unit"), _value(term, "weekday"):
        case None, int(weekday):
            said = attrs.evolve(said, onto=weekday, part=_part(term) or said.part)
        case "week", _:
            said = attrs.evolve(said, onto=1 if sign > 0 else 7, week=True)
        case "weekend", _:
            said = attrs.evolve(said, onto=6 if sign > 0 else 7, weekend=True)
        case "day", _:
            pass
        case _:
            return None
    return [Span(said)]


def _same_day(day: Term, when: Term) -> list[Span] | None:
    """The time of "this day last year" or "the same day next week", if it is such a one."""
    which, period = atom(day, "which") or atom(day, "det"), when.get("time")
    if atom(day, "unit") != "day" or which not in ("this", "that", "same"):
        return None
    if not isinstance(period, Term) or atom(period, "unit") not in ("week", "month", "year"):
        return None
    if "several" in period or not (shift := SHIFTS.get(atom(period, "which") or "")):
        return None
    further = _inside(period, "mod")
    spans = [Span(_moved(Said(), period, shift), bound=None if which == "this" else "later")]
    return combine_all(spans, further) or spans


def _sharing(spans: list[Span]) -> list[Span]:
    """In "the fifth or the sixth of May", what is said last holds for all."""
    if not spans or spans[-1].end is not None:
        return spans
    last = spans[-1].start
    return [span if span.end else attrs.evolve(span, start=span.start.like(last)) for span in spans]


def _own(term: Term) -> list[Span]:
    if term.kind == "when":
        return _related(term)
    if term.kind == "range":
        starts, ends = (_inside(term, role) for role in ("from", "to"))
        if not starts or not ends:
            return starts or ends
        return [Span(starts[0].start, ends[-1].end or ends[-1].start)]
    if term.kind == "duration":
        if any("vague" in count for count in under(term, "count")):
            return []
        months, seconds = _length(term)
        return [Span(minutes=round((months * _DAYS_A_MONTH * _DAY_SECONDS + seconds) / 60))]
    if "several" in term:
        return _stretch(term)
    said = _said(term)
    return [Span(said)] if said is not None and said.slots() else []


def _related(when: Term) -> list[Span]:
    relation, time = atom(when, "relation"), when.get("time")
    if not isinstance(time, Term) or relation == "every":
        return []
    sign = _FORWARD.get(relation or "")
    if time.kind == "duration" and (sign or relation == "within"):
        moved = _moved(Said(), time, sign or 1)
        if relation == "within":
            spans = [Span(Said(instant=0) if moved.instant else Said(day_shift=0), moved)]
        elif (most := _upper(time)) is not None:
            spans = [Span(*(moved, _moved(Said(), most, sign or 1))[:: sign or 1])]
        else:
            spans = [Span(moved, bound=relation if relation in ("later", "earlier") else None)]
        further = _inside(time, "mod")
        return combine_all(spans, further) or spans + further
    spans = spans_of(time)
    if sign and isinstance(by := when.get("by"), Term):
        return [Span(_moved(span.start, by, sign)) for span in spans]
    if relation in ("from", "after", "until", "by", "to", "before"):
        bound = "from" if relation in ("from", "after") else "until"
        return [span if span.end else attrs.evolve(span, bound=bound) for span in spans]
    return spans


def _upper(duration: Term) -> Term | None:
    count = duration.get("count")
    most = count.get("upto") or count.get("or") if isinstance(count, Term) else None
    return None if most is None else duration.with_role("count", most)


def _moved(said: Said, duration: Term, sign: int) -> Said:
    if atom(duration, "unit") == "workday":
        return attrs.evolve(said, workdays=sign * int(_amount(duration.get("count"))))
    months, seconds = _length(duration)
    to_the_minute = "plus" in duration and seconds % _DAY_SECONDS and not months
    if atom(duration, "unit") not in _SECONDS and not (to_the_minute and not said.slots()):
        ahead = sign * months, sign * round(seconds / _DAY_SECONDS)
        return attrs.evolve(said, ahead=ahead, counted=bool(said.slots()) or None)
    if said.hour is not None:
        hour, minute = divmod(said.hour * 60 + (said.minute or 0) + sign * round(seconds / 60), 60)
        return attrs.evolve(said, hour=hour % 24, minute=minute)
    return said if said.slots() else Said(instant=sign * round(seconds))


def _length(duration: Term) -> tuple[int, float]:
    """Whole months, and seconds."""
    unit, count = atom(duration, "unit") or "", _amount(duration.get("count"))
    months, rest = divmod(count * _MONTHS.get(unit, 0), 1)
    days = count * _DAYS.get(unit, 0) + rest * _DAYS_A_MONTH
    seconds = count * _SECONDS.get(unit, 0) + days * _DAY_SECONDS
    for more in under(duration, "plus"):
        more_months, more_seconds = _length(more)
        months, seconds = months + more_months, seconds + more_seconds
    return int(months), seconds


def _amount(number: object) -> float:
    if not isinstance(number, Term):
        return 1
    decimals = number.get("decimals") or _value(number, "point") or 0
    fraction = _FRACTIONS.get(atom(number, "fraction") or "", float(f"0.{decimals}"))
    return min(_value(number, "value") or 0, _LONGEST) + fraction


def _stretch(period: Term) -> list[Span]:
    """ "The next three weeks" run from today. With no count, they name no days."""
    if "count" not in period:
        return []
    if SHIFTS.get(atom(period, "which") or "", 1) < 0:
        moved = _moved(Said(), period, -1)
        return [Span(moved, Said(instant=0) if moved.instant else Said(day_shift=0))]
    moved = _moved(Said(), period, 1)
    return [Span(Said(instant=0) if moved.instant else Said(day_shift=0), moved)]


def _said(term: Term) -> Said | None:
    determiner = atom(term, "det")
    if term.kind == "now":
        return Said(instant=0)
    if term.kind == "clock":
        return _clock(term)
    if determiner in ("indef", "no", "which", "what_kind") and "day" not in term:
        return Said(part=_part(term))  # "a Monday" is none in particular
    which = atom(term, "which") or {"this": "this", "that": "same"}.get(determiner or "")
    slots: dict[str, Any] = {"year": _year(term)}
    if term.kind == "period":
        slots |= _period(term, which, determiner)
    elif term.kind == "section":
        slots["section"] = atom(term, "part")
    else:
        slots |= {slot: _value(term, slot) for slot in ("weekday", "day", "month")}
        slots |= {"day_shift": _value(term, "offset"), "holiday": atom(term, "name")}
        slots |= {"weekday_nth": _nth(term), "which": None if which == "coming" else which}
        if which is not None and not any(slots[s] for s in ("weekday", "day", "month", "holiday")):
            slots |= _day(which)  # "this morning"
        slots["part"] = _part(term)
    said = Said(**slots)
    for frame in under(term, "of"):
        around = _said(frame) or Said()
        if not around.slots():  # "the end of the month" is the coming one
            around = _said(frame.with_role("which", Term("this"))) or around
            around = attrs.evolve(around, which="coming") if around.slots() else around
        said = said.join(around) or said
    return said


def _period(term: Term, which: str | None, determiner: str | None) -> dict[str, Any]:
    unit, nth = atom(term, "unit"), _nth(term)
    shift = SHIFTS.get("next" if which == "coming" and unit != "weekend" else which or "")
    if unit == "weekend":
        general = determiner == "every" or "every" in term
        return {} if general else {"weekend": True, "week_nth": nth, "week_shift": shift or None}
    if unit == "day":
        return {"day_nth": nth} if "of" in term else _day(which) if which else {}
    if unit == "week" and (nth is not None or "number" in term):
        return {"week_nth": nth, "week_number": _value(term, "number")}
    if unit == "week" and (which == "same" or (which is None and "mod" in term)):
        return {"week": True}
    if unit == "week" and which in ("following", "previous"):
        return {"week": True, "near": 7 * SHIFTS[which]}
    if unit == "quarter" and nth is not None:
        return {"quarter": 4 if nth == LAST else nth}
    if unit in ("week", "month", "quarter", "year"):
        return {f"{unit}_shift": shift}
    return {}


def _day(which: str) -> dict[str, Any]:
    """ "This day" is today; "the next day" counts from the day last spoken of."""
    if which == "this":
        return {"which": None, "day_shift": 0}
    return {"which": None, "near": SHIFTS.get(which, int(which == "coming"))}


def _clock(term: Term) -> Said:
    hour, minute = _value(term, "hour") or 0, _value(term, "minute") or 0
    meridiem = atom(term, "meridiem")
    if meridiem is not None and hour <= 12:
        hour = hour % 12 + 12 * (meridiem == "pm")
    exact = meridiem is not None or atom(term, "style") == "name"
    return Said(hour=hour, minute=minute, exact=exact or None, part=_part(term))


def _part(term: Term) -> str | None:
    part = None if term.kind == "section" else atom(term, "part")
    return "morning" if part == "forenoon" else part


def _year(term: Term) -> int | None:
    year = _value(term, "year")
    if year is None or year >= 100:
        return year
    return year + (1900 if year >= 69 else 2000)  # as POSIX reads two digits


def _nth(term: Term) -> int | None:
    return LAST if atom(term, "nth") == "last" else _value(term, "nth")


def _inside(term: Term, role: str) -> list[Span]:
    return [span for value in under(term, role) for span in spans_of(value)]


def under(term: Term, role: str) -> list[Term]:
    """The terms under a role."""
    return [value for value in term.all(role) if isinstance(value, Term)]


def atom(term: Term, role: str) -> str | None:
    """The kind of the term under a role."""
    value = term.get(role)
    return value.kind if isinstance(value, Term) else None


def _value(term: Term, role: str) -> int | None:
    """The integer under a role, given as it is or as a number term."""
    value = term.get(role)
    if isinstance(value, Term):
        value = value.get("value")
    return value if isinstance(value, int) else None
