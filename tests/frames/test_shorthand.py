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
    ],
)
def test_shorthand_is_read(starts, text, start):
    assert starts(text) == [start]


@pytest.mark.parametrize("text", ["seat 7a", "it depends on 3 things", "it costs 4.22 dollars"])
def test_other_digits_are_no_time(starts, text):
    assert starts(text) == []
