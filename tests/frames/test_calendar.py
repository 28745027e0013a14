"""The calendar arithmetic, against dateutil and against walking through the days."""

import random
from datetime import date, datetime, timedelta

import pytest
from dateutil import rrule
from dateutil.relativedelta import relativedelta

from streamlat.meaning import Term
from streamlat_scheduling._slots import place
from streamlat_scheduling._terms import spans_of


def resolve(term, today):
    (span,) = spans_of(Term.parse(term))
    slot = place(span, datetime(today.year, today.month, today.day, 8), None)
    return slot.first, slot.last


def days(seed, count=150):
    """Days from 1995 to 2105, a third of them around New Year or the end of February."""
    chance = random.Random(seed)
    for _ in range(count):
        year = chance.choice([chance.randint(1995, 2105), 2096, 2099, 2100, 2028])
        edge = date(year, chance.choice([1, 3]), 1) + timedelta(chance.randint(-4, 3))
        anywhere = date(year, 1, 1) + timedelta(chance.randrange(365))
        yield chance, chance.choice([edge, anywhere, anywhere])


def walk(start, fits):
    return next((day for n in range(3300) if fits(day := start + timedelta(n))), None)


def test_a_weekday_is_the_first_such_day_after_today():
    for chance, today in days(1):
        weekday = chance.randint(1, 7)
        found = walk(today + timedelta(1), lambda day, w=weekday: day.isoweekday() == w)
        assert resolve(f"date(weekday: {weekday})", today) == (found, found)


def test_next_weekday_lies_in_next_week():
    for chance, today in days(2):
        weekday = chance.randint(1, 7)
        year, week, _ = (today + timedelta(7)).isocalendar()
        found = date.fromisocalendar(year, week, weekday)
        assert resolve(f"date(weekday: {weekday}, which: next)", today) == (found, found)
        whole = date.fromisocalendar(year, week, 1), date.fromisocalendar(year, week, 7)
        assert resolve("period(unit: week, which: next)", today) == whole


def test_a_day_with_no_year_is_the_next_one_or_none():
    for chance, today in days(3):
        month, number = chance.choice(
            [(2, 29), (2, 30), (chance.randint(1, 12), chance.randint(1, 31))]
        )
        found = walk(today, lambda day, wanted=(month, number): (day.month, day.day) == wanted)
        assert resolve(f"date(day: ordinal(value: {number}), month: {month})", today)[0] == found


def test_a_day_with_no_month_is_the_next_with_that_weekday():
    for chance, today in days(4):
        number, weekday = chance.choice([13, 29, 30, 31]), chance.randint(1, 7)
        start = datetime(today.year, today.month, today.day)
        plain = rrule.rrule(rrule.MONTHLY, start, bymonthday=number)[0].date()
        named = rrule.rrule(rrule.MONTHLY, start, bymonthday=number, byweekday=weekday - 1)[
            0
        ].date()
        assert resolve(f"date(day: ordinal(value: {number}))", today)[0] == plain
        assert (
            resolve(f"date(day: ordinal(value: {number}), weekday: {weekday})", today)[0] == named
        )


def test_the_nth_weekday_of_a_month():
    for chance, today in days(5):
        nth, weekday, month = (
            chance.choice([1, 2, 3, 4, -1]),
            chance.randint(1, 7),
            chance.randint(1, 12),
        )
        start = datetime(today.year, today.month, today.day)
        rule = rrule.rrule(
            rrule.MONTHLY, start, bymonth=month, byweekday=rrule.weekday(weekday - 1, nth)
        )
        rank = "last" if nth < 0 else f"ordinal(value: {nth})"
        term = f"date(weekday: {weekday}, nth: {rank}, of: date(month: {month}))"
        assert resolve(term, today)[0] == rule[0].date()


@pytest.mark.parametrize("unit", ["day", "week", "month", "year"])
def test_so_long_ahead_or_ago_is_one_day(unit):
    for chance, today in days(6, 60):
        count, (relation, sign) = chance.randint(1, 30), chance.choice([("in", 1), ("ago", -1)])
        found = today + relativedelta(**{f"{unit}s": sign * count})
        length = f"duration(unit: {unit}, count: number(value: {count}))"
        assert resolve(f"when(relation: {relation}, time: {length})", today) == (found, found)


def test_a_range_whose_end_alone_has_a_month_starts_just_before_it():
    for chance, today in days(7):
        first, last, month = chance.randint(1, 28), chance.randint(1, 28), chance.randint(1, 12)
        ends = f"from: date(day: {first}), to: date(day: {last}, month: {month})"
        start, end = resolve(f"range({ends})", today)
        assert end == walk(today, lambda day, wanted=(month, last): (day.month, day.day) == wanted)
        assert start.day == first
        assert timedelta(0) <= end - start < timedelta(31)


@pytest.mark.parametrize(
    ("name", "today", "expected"),
    [
        ("easter_monday", "2027-03-03", "2027-03-29"),
        ("good_friday", "2027-03-27", "2028-04-14"),
        ("whit_monday", "2024-01-01", "2024-05-20"),
        ("repentance", "2023-01-01", "2023-11-22"),
        ("advent_1", "2023-01-01", "2023-12-03"),
        ("thanksgiving", "2024-01-01", "2024-11-28"),
        ("new_year", "2027-12-31", "2028-01-01"),
        ("new_years_eve", "2027-12-31", "2027-12-31"),
    ],
)
def test_holidays(name, today, expected):
    assert resolve(f"holiday(name: {name})", date.fromisoformat(today))[0].isoformat() == expected


@pytest.mark.parametrize(
    "term",
    [
        "date(day: ordinal(value: 29), month: 2, year: number(value: 2100))",
        "date(day: ordinal(value: 20), year: number(value: 1970))",
        "date(day: ordinal(value: 0), month: 5)",
        "date(day: ordinal(value: 1), month: 13)",
        "period(unit: week, number: number(value: 54))",
        "when(relation: in, time: duration(unit: year, count: number(value: 99999)))",
        f"when(relation: ago, time: duration(unit: hour, count: number(value: {10**60})))",
        "date(weekday: 1, nth: ordinal(value: 6), of: date(month: 5))",
    ],
)
def test_what_no_calendar_has_gets_no_day(term):
    assert resolve(term, date(2027, 3, 3)) == (None, None)
