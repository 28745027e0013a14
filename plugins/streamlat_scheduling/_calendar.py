"""Find the days that a description names."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from typing import Any

import attrs

from ._holidays import holiday_in
from ._said import DAY, LAST, WEEK, Said

Days = tuple[date, date]  # the first and the last

SHIFTS = {
    "before_last": -2,
    "last": -1,
    "past": -1,
    "previous": -1,
    "this": 0,
    "next": 1,
    "following": 1,
    "after_next": 2,
}
_OF_A_WEEK = {
    "start": (0, 1),
    "middle": (1, 3),
    "end": (3, 4),
    "first_half": (0, 2),
    "second_half": (2, 4),
}
_LEAP_GAP = 8  # the most years from one 29 February to the next
_WEEKDAY_GAP = 21  # the most months from one "Monday the 31st" to the next


def find_days(said: Said, today: date, *, past: bool = False) -> Days | None:
    """The next days that fit, or with `past` the latest. None if there are none."""
    try:
        if said.workdays is not None:
            return (_workdays_on(today, said.workdays),) * 2
        if said.ahead is not None:
            return _ahead(said, said.ahead, today)
        days = _choose(said, today, past)
        if days is not None and days[1] < today and said.which == "coming" and not past:
            shifts: dict[str, Any] = {slot: 1 for slot in said.slots() if slot.endswith("_shift")}
            return _choose(Said(**said.slots() | shifts), today, past)
        return days
    except (ValueError, OverflowError):  # before the year 1 or after 9999
        return None


def add_months(day: date, months: int) -> date:
    """The same day of a later month, or that month's last."""
    first, last = _month(day.year, day.month + months)
    return first.replace(day=min(day.day, last.day))


def monday_of(day: date) -> date:
    """The first day of the day's week."""
    return day - timedelta(day.weekday())


def _workdays_on(day: date, count: int) -> date:
    """Counts Monday to Friday, and knows of no holidays."""
    start = min(day.weekday(), 4 if count > 0 else 5)
    weeks, weekday = divmod(start + count, 5)
    return monday_of(day) + timedelta(weekday, weeks=weeks)


def _ahead(said: Said, ahead: tuple[int, int], today: date) -> Days | None:
    if said.onto is not None:
        return _onto(said, said.onto, ahead[1], today)
    rest = attrs.evolve(said, ahead=None, counted=None)
    named = {slot for slot in rest.only(range(DAY + 1)).slots() if slot != "which"}
    in_that_week = not said.counted and named <= {"weekday", "weekend"}  # "Monday in two weeks"
    base = (today, today) if in_that_week else _choose(rest, today, False)
    if base is None:
        return None
    day = add_months(base[base[0] < base[1] and ahead > (0, 0)], ahead[0]) + timedelta(ahead[1])
    if named and in_that_week:
        return _in_week(rest, monday_of(day))
    return day, day


def _onto(said: Said, weekday: int, step: int, today: date) -> Days | None:
    """The nearest such weekday on one side of a day, or its week or weekend."""
    beside = _ahead(attrs.evolve(said, onto=None, week=None, weekend=None), (0, step), today)
    if beside is None:
        return None
    days = step * (step * (weekday - beside[0].isoweekday()) % 7)
    return _around(said, beside[0] + timedelta(days))


def _choose(said: Said, today: date, past: bool) -> Days | None:
    in_a_year = said.year is not None or said.year_shift is not None
    if said.day is not None and in_a_year and said.month is None and said.month_shift is None:
        return None  # the month was not heard
    if said.day_shift is not None:
        day = today + timedelta(said.day_shift)
        return _around(said, day)
    if said.day is None and said.week_shift is not None:
        return _in_week(said, monday_of(today) + timedelta(weeks=said.week_shift))
    if said.only(range(DAY + 1)).slots().keys() <= {
        "weekday",
        "which",
        "weekend",
        "week",
        "section",
    }:
        return _nearby(said, today, past)

    shift = SHIFTS.get(said.which or "", 0)
    step = -1 if shift < 0 or (past and not shift) else 1
    found = list(_candidates(said, today, step))
    if not _is_anchored(said):
        if shift < 0:
            found = [days for days in found if days[1] < today][-shift - 1 :]
        elif shift > 0:
            found = [days for days in found if days[0] > today][shift - 1 :]
        else:
            found = [days for days in found if (days[0] <= today if past else days[1] >= today)]
    if said.weekday is not None and said.day is not None and said.month is None:
        found = [days for days in found if days[0].isoweekday() == said.weekday] or found
    return found[0] if found else None


def _is_anchored(said: Said) -> bool:
    anchors = (said.year, said.year_shift, said.month_shift, said.quarter_shift)
    return any(anchor is not None for anchor in anchors)


def _nearby(said: Said, today: date, past: bool) -> Days | None:
    """A weekday, a weekend or a section of a week that nothing else places."""
    if not said.only([WEEK, DAY]).slots().keys() - {"which"}:
        return None
    if said.which == "past":  # the latest, even in this week
        return _nearby(attrs.evolve(said, which=None), today, True)
    monday = monday_of(today) + timedelta(weeks=SHIFTS.get(said.which or "", 0))
    first, last = _in_week(said, monday)
    if SHIFTS.get(said.which or ""):
        return first, last
    today_counts = said.which == "this" or said.weekday is None
    if past and (first > today or (first == today and not today_counts)):
        return _in_week(said, monday - timedelta(7))
    if not past and (last < today or (last == today and not today_counts)):
        return _in_week(said, monday + timedelta(7))
    return first, last


def _candidates(said: Said, today: date, step: int) -> Iterator[Days]:
    """All that fit, from a little before today onwards (or backwards)."""
    if said.year is not None:
        years: Iterable[int] = [said.year]
    elif said.year_shift is not None:
        years = [today.year + said.year_shift]
    else:
        leap_day = said.month == 2 and said.day == 29
        years = range(
            today.year - step, today.year + step * (_LEAP_GAP + 1 if leap_day else 7), step
        )

    if said.holiday is not None:
        days = (holiday_in(said.holiday, year) for year in years)
        yield from (_around(said, day) for day in days if day is not None)
    elif said.week_number is not None:
        for year in years:
            if 1 <= said.week_number <= date(year, 12, 28).isocalendar().week:
                yield _in_week(said, date.fromisocalendar(year, said.week_number, 1))
    else:
        for frame in _frames(said, today, years, step):
            if (within := _within(said, *frame)) is not None:
                yield within


def _frames(said: Said, today: date, years: Iterable[int], step: int) -> Iterator[Days]:
    """The months, quarters or years in which the finer slots are looked for."""
    if said.month_shift is not None:
        yield _month(today.year, today.month + said.month_shift)
    elif said.quarter_shift is not None:
        yield _quarter(today.year, (today.month + 2) // 3 + said.quarter_shift)
    elif said.month is not None:
        if 1 <= said.month <= 12:
            yield from (_month(year, said.month) for year in years)
    elif said.quarter is not None:
        if 1 <= said.quarter <= 4:
            yield from (_quarter(year, said.quarter) for year in years)
    elif _is_anchored(said):
        yield from ((date(year, 1, 1), date(year, 12, 31)) for year in years)
    else:
        yield from (_month(today.year, today.month + step * n) for n in range(_WEEKDAY_GAP))


def _within(said: Said, first: date, last: date) -> Days | None:
    if said.day is not None:
        if not 1 <= said.day <= _month(first.year, first.month)[1].day:
            return None
        return _around(said, first.replace(day=said.day))
    if said.day_nth is not None:
        nth = last if said.day_nth == LAST else first + timedelta(said.day_nth - 1)
        return (nth, nth) if first <= nth <= last else None
    if said.weekday is not None and said.weekday_nth is not None:
        day = _nth(said.weekday_nth, said.weekday, first, last)
        return None if day is None else _around(said, day)
    if said.week_nth is not None:
        # As in ISO 8601, a week belongs to the month or year that has its Thursday.
        day = _nth(said.week_nth, 6 if said.weekend else 4, first, last)
        return None if day is None else _in_week(said, monday_of(day))
    if said.section is not None:
        return _section(said.section, first, last)
    return first, last


def _nth(n: int, weekday: int, first: date, last: date) -> date | None:
    if n <= LAST:
        day = last - timedelta((last.isoweekday() - weekday) % 7, weeks=LAST - n)
    else:
        day = first + timedelta((weekday - first.isoweekday()) % 7, weeks=n - 1)
    return day if first <= day <= last else None


def _around(said: Said, day: date) -> Days:
    if said.weekend or said.week:
        return _in_week(attrs.evolve(said, weekday=None), monday_of(day))
    return day, day


def _in_week(said: Said, monday: date) -> Days:
    if said.weekday is not None:
        first = last = said.weekday - 1
    elif said.weekend:
        first, last = 5, 6
    else:
        first, last = _OF_A_WEEK.get(said.section or "", (0, 6))
    return monday + timedelta(first), monday + timedelta(last)


def _section(section: str, first: date, last: date) -> Days:
    """A half; a third of a month or a quarter; of a year, two months."""
    if section in ("first_half", "second_half"):
        months = last.month - first.month + 1
        middle = add_months(first, months // 2) + timedelta(15 * (months % 2))
        return (first, middle - timedelta(1)) if section == "first_half" else (middle, last)
    if first.month == last.month:
        start, end = {"start": (1, 10), "middle": (11, 20)}.get(section, (21, last.day))
        return first.replace(day=start), first.replace(day=end)
    if last.month - first.month == 2:
        return _month(first.year, first.month + {"start": 0, "middle": 1}.get(section, 2))
    month = {"start": 1, "middle": 6}.get(section, 11)
    return date(first.year, month, 1), _month(first.year, month + 1)[1]


def _month(year: int, month: int) -> Days:
    """Months past 12 and before 1 run on into the years around."""
    year, index = divmod(year * 12 + month - 1, 12)
    last = date(year, 12, 31) if index == 11 else date(year, index + 2, 1) - timedelta(1)
    return date(year, index + 1, 1), last


def _quarter(year: int, quarter: int) -> Days:
    return _month(year, 3 * quarter - 2)[0], _month(year, 3 * quarter)[1]
