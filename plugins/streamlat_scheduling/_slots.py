"""Place what was said in the calendar, in the light of the time spoken of before it."""

from __future__ import annotations

from datetime import date, datetime, time, timedelta

import attrs

import streamlat

from ._calendar import Days, add_months, find_days, monday_of
from ._clock import DAY_MINUTES, readings, stretch
from ._said import DAY, MONTH, WEEK, YEAR, Said
from ._spans import Span

_FROM_TODAY = {"day_shift", "week_shift", "month_shift", "quarter_shift", "year_shift", "ahead"}
_FAR = timedelta(20)  # a day of the month this long before the last one is next month's


@attrs.frozen(kw_only=True)
class Slot:
    """A place in the calendar. Clock times are minutes from the midnight that begins `first`."""

    first: date | None = None
    last: date | None = None
    start: int | None = None
    end: int | None = None
    part: str | None = None
    minutes: int | None = None
    vague: bool = False
    """Its days are a whole week or month, and not a range that the speaker gave."""
    placed: bool = False
    """More than a weekday or "tomorrow" placed it, so the talk has moved to that week."""

    def as_time(self, text: str, *, free: bool = True) -> streamlat.Time:
        start = _written(self.first, self.start)
        if self.end is not None:
            end = _written(self.last, self.end)
        else:
            end = _written(self.last, None) if self.last != self.first else None
        return streamlat.Time(
            text, start=start, end=end, free=free, part=self.part, minutes=self.minutes
        )

    def meets(self, other: Slot) -> bool:
        """Whether nothing in the two says that they are different times."""
        if self.first and self.last and other.first and other.last:  # noqa: SIM102
            if self.last < other.first or other.last < self.first:
                return False
        if self.start is not None and other.start is not None:
            early, late = (self, other) if self.start <= other.start else (other, self)
            return early.start == late.start or (early.end or 0) > (late.start or 0)
        return self.part is None or other.part is None or self.part == other.part


def _written(day: date | None, minutes: int | None) -> str | None:
    if minutes is None:
        return None if day is None else day.isoformat()
    if day is None:
        return f"{minutes % DAY_MINUTES // 60:02}:{minutes % 60:02}"
    return (datetime.combine(day, time()) + timedelta(minutes=minutes)).isoformat("T", "minutes")


def place(span: Span, now: datetime, focus: Slot | None, *, past: bool = False) -> Slot:
    """The slot that a span names. It has no days and no clock time if there is no such time."""
    try:
        slot = _place(span, now, focus or Slot(), past)
        slot.as_time("")
    except (ValueError, OverflowError):  # before the year 1 or after 9999
        return Slot()
    return slot


def _place(span: Span, now: datetime, focus: Slot, past: bool) -> Slot:
    start, end = span.start, span.end
    if start.instant is not None or (end is not None and end.instant is not None):
        return _instant(span, now, focus)
    today = now.date()
    if start.near == 0 and focus.first is None and start.hour is not None:
        start = attrs.evolve(start, near=None)  # "at four that day", with no day to point at
    if span.bound in ("later", "earlier") and focus.first is not None:
        today = focus.first
    dated = _is_dated(start) or (end is not None and _is_dated(end))
    if not dated:
        timed = start.hour is not None or start.part is not None
        one_day = timed and focus.first == focus.last and not focus.vague
        days = (focus.first, focus.first) if one_day and focus.first else None
    elif end is None:
        days = _days(start, today, focus, past)
    else:
        days = _range(start, end, today, focus, past)
    if dated and days is None:
        return Slot()

    if start.hour is not None and start.part is None and not dated and focus.start is None:
        start = attrs.evolve(start, part=focus.part)  # "Monday morning." "At seven, then."
    begins = next(iter(readings(start)), None)
    ends = None if end is None else next(iter(readings(end)), None)
    if start.hour is not None and begins is None:
        return Slot()
    if end is not None and (days is None or days[0] == days[1]) and (pair := stretch(start, end)):
        begins, ends = pair
    first, last = days or (None, None)
    named = start.slots().keys() | (end.slots().keys() if end else set())
    near = {"weekday", "day_shift", "part", "hour", "minute", "exact"}
    return Slot(
        first=first,
        last=last,
        start=begins,
        end=ends,
        part=start.part if begins is None else None,
        minutes=span.minutes,
        vague=first != last and (end is None or "ahead" in named),
        placed=not named <= near or (focus.placed and "day_shift" not in named),
    )


def _is_dated(said: Said) -> bool:
    return any(grain <= DAY for grain in said.grains())


def _instant(span: Span, now: datetime, focus: Slot) -> Slot:
    """A time that is so many seconds from now, or from the time last spoken of."""
    dated = True
    if span.bound in ("later", "earlier") and focus.start is not None:
        dated = focus.first is not None
        now = datetime.combine(focus.first or now.date(), time()) + timedelta(minutes=focus.start)
    begins = now + timedelta(seconds=span.start.instant or 0)
    first, start = begins.date(), begins.hour * 60 + begins.minute
    last, end = first, None
    if span.end is not None and span.end.instant is not None:
        end = start + (span.end.instant - (span.start.instant or 0)) // 60
    elif span.end is not None:
        until = _place(Span(span.end), now, Slot(first=first, last=first), False)
        last, end = until.last or first, until.start
    slot = Slot(start=start, end=end, minutes=span.minutes)
    return attrs.evolve(slot, first=first, last=last) if dated else slot


def _range(start: Said, end: Said, today: date, focus: Slot, past: bool) -> Days | None:
    if not _is_dated(start) or not _is_dated(end):
        return _days(start if _is_dated(start) else end, today, focus, past)
    coarse = {YEAR, MONTH, WEEK}
    if (end.grains() - start.grains()) & coarse and not start.slots().keys() & _FROM_TODAY:
        # Only the end is placed: "from the 28th to the third of May" starts in April.
        closes = _days(end, today, focus, past)
        opens = closes and find_days(start, closes[1], past=True)
    else:
        opens = _days(start, today, focus, past)
        closes = opens and find_days(end, today if end.slots().keys() & _FROM_TODAY else opens[0])
    return (opens[0], closes[1]) if opens and closes and opens[0] <= closes[1] else None


def _days(said: Said, today: date, focus: Slot, past: bool) -> Days | None:
    said = said.only(range(DAY + 1))
    named = said.slots().keys()
    if named <= {"week", "near"}:
        if focus.first is None and not said.near:
            return None
        day = (focus.first or today) + timedelta(said.near or 0)
        return (monday_of(day), monday_of(day) + timedelta(6)) if said.week else (day, day)
    if said.weekday is not None and said.near and named == {"weekday", "week", "near"}:
        day = monday_of(focus.first or today) + timedelta(said.near + said.weekday - 1)
        return day, day
    if said.which == "following" and named == {"weekday", "which"} and focus.last is not None:
        return find_days(attrs.evolve(said, which=None), focus.last)
    said = attrs.evolve(said, near=None, which=None if said.which == "same" else said.which)
    named = said.slots().keys()
    if focus.first is None or focus.last is None or past:
        return find_days(said, today, past=past)
    if "day" in named and named <= {"day", "weekday", "week"}:
        return _day_near(said, today, focus.first, focus.last) or find_days(said, today)
    if focus.placed and named in ({"weekday"}, {"weekend"}):
        if (focus.last - focus.first).days < 7:
            middle = focus.first + (focus.last - focus.first) // 2
            week = (monday_of(middle) - monday_of(today)).days // 7
            found = find_days(attrs.evolve(said, week_shift=week), today)
            if found is not None and found[1] > today:
                return found
        elif focus.first > today:
            return find_days(said, focus.first - timedelta(1))
    if focus.placed and named - {"weekday", "weekend"} in ({"week_nth"}, {"weekday_nth"}):
        said = attrs.evolve(said, year=focus.first.year, month=focus.first.month)
    return find_days(said, today)


def _day_near(said: Said, today: date, first: date, last: date) -> Days | None:
    """The day of that number in the month that is being spoken of, or just after it."""
    earliest = max(today, first.replace(day=1), first - _FAR)
    found = find_days(said, earliest)
    if found is None or found[0] > add_months(last, 1):
        return None
    return found
