"""English times as people type them, and digits that only look like one."""

import pytest

from streamlat import Interpreter


@pytest.fixture(scope="module")
def starts():
    interpreter = Interpreter("en-de", now="2027-03-03T08:00")
    return lambda text: [time.start for time in interpreter.translate(text).times]


@pytest.mark.parametrize(
    ("text", "start"),
    [
        ("we leave on 17", "2027-03-17"),
        ("we leave on 6-24", "2027-06-24"),
        ("we leave Jun-4", "2027-06-04"),
        ("we leave 4-Jun-2028", "2028-06-04"),
        ("we leave 20280604", "2028-06-04"),
        ("we leave 6p.m.", "18:00"),
        ("we leave tomorrow evening 9", "2027-03-04T21:00"),
        ("we leave a week on Friday", "2027-03-12"),
        ("I need it by the end of the day", "2027-03-03"),
        ("we leave at twenty minutes to 9:10 am", "08:50"),
        ("we leave at twenty minutes past 9:50 am", "10:10"),
        ("we leave 6 / 4 / 2028", "2028-06-04"),
        ("we leave 24 6 2028", "2028-06-24"),
        ("we leave 4 Jun 28", "2028-06-04"),
        ("we leave 4-Jun-98", "1998-06-04"),
        ("we leave Jun 4 '28", "2028-06-04"),
        ("we leave Jun 4,2028", "2028-06-04"),
        ("we leave on fri. jun. 4", "2027-06-04"),
        ("we leave on 24.6", "2027-06-24"),
        ("we leave tomorrow, March 4th", "2027-03-04"),
        ("we leave on the last day of the month", "2027-03-31"),
        ("we leave on the first day of 2029", "2029-01-01"),
        ("we meet the day before Christmas", "2027-12-24"),
        ("we leave on the Friday after Easter", "2027-04-02"),
        ("we leave on the Sunday before Easter", "2027-03-21"),
        ("we leave Friday week", "2027-03-12"),
        ("we leave in a week's time", "2027-03-10"),
        ("we leave in 2 wks", "2027-03-17"),
        ("we leave in 2 days and 3 hours", "2027-03-05T11:00"),
        ("we leave at 0615", "06:15"),
        ("we leave at 1815 hours", "18:15"),
        ("we leave at half two", "14:30"),
        ("we leave at ten past midnight", "00:10"),
        ("we leave 2 hours after 3pm", "17:00"),
        ("we leave on Canada Day", "2027-07-01"),
        ("we met this past Monday", "2027-03-01"),
        ("we met a couple of days ago", "2027-03-01"),
        ("are you busy now", "2027-03-03T08:00"),
        ("we leave at 5ish", "17:00"),
        ("we leave at 7.30a.m.", "07:30"),
        ("we leave at 7,30 pm", "19:30"),
        ("we leave at 6a", "06:00"),
        ("we leave at oh six forty", "06:40"),
        ("we leave at 4 in the a.m.", "04:00"),
        ("we leave at four that day", "16:00"),
        ("we leave on 3. Nov", "2027-11-03"),
        ("we leave 20 next month", "2027-04-20"),
        ("we leave in 2h30m", "2027-03-03T10:30"),
        ("we leave in a quarter hour", "2027-03-03T08:15"),
        ("we leave in 3 business days", "2027-03-08"),
        ("we leave on the next working day", "2027-03-04"),
        ("we leave two Sundays from now", "2027-03-14"),
        ("we leave on Thursday of the following week", "2027-03-11"),
        ("we leave in the evening of next Friday at 7", "2027-03-12T19:00"),
        ("we leave one day after Easter", "2027-03-29"),
        ("we left 3 Mondays ago", "2027-02-15"),
        ("what happened on this day last year", "2026-03-03"),
        ("how about 15 minutes later", "2027-03-03T08:15"),
        ("set an alarm for 9", "09:00"),
        ("I need it by EOD Friday", "2027-03-05"),
        ("sales were 1200 on Monday", "2027-03-01"),
        ("it was $9 June 4", "2026-06-04"),
    ],
)
def test_shorthand_is_read(starts, text, start):
    assert starts(text) == [start]


@pytest.mark.parametrize(
    "text",
    [
        "seat 7a",
        "a table for 4",
        "the price rose by 5%",
        "it depends on 3 things",
        "it costs 4.22 dollars",
        "now when do we meet",
        "a few hours",
    ],
)
def test_other_digits_are_no_time(starts, text):
    assert starts(text) == []


@pytest.mark.parametrize(
    ("text", "start", "end"),
    [
        ("the week after Easter", "2027-03-29", "2027-04-04"),
        ("the weekend before the ninth of June", "2027-06-05", "2027-06-06"),
        ("the first half of May", "2027-05-01", "2027-05-15"),
        ("the second half of next week", "2027-03-10", "2027-03-12"),
    ],
)
def test_stretches_are_read(english, text, start, end):
    assert [(time.start, time.end) for time in english.translate(text).times] == [(start, end)]


@pytest.mark.parametrize("today", ["2027-03-05", "2027-03-06", "2027-03-07"])
def test_working_days_skip_the_weekend(english, today):
    (time,) = english.translate("it comes in six working days", now=f"{today}T08:00").times
    assert time.start == "2027-03-15"


def test_a_weekday_after_that_follows_the_day_before_it(starts):
    said = "I am away on June 9. How about the Monday after that?"
    assert starts(said) == ["2027-06-09", "2027-06-14"]
