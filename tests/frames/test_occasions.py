"""What happens at a time tells which half of the day is meant."""

import pytest

from streamlat import translate


@pytest.mark.parametrize(
    ("pack", "text", "times"),
    [
        ("de-en", "wir treffen uns um acht zum Abendessen", [("20:00", None)]),
        ("de-en", "wir frühstücken um halb acht", [("07:30", None)]),
        ("de-en", "ich muss um sechs aufstehen", [("06:00", None)]),
        ("de-en", "Frühstück gibt es von sieben bis zehn", [("07:00", "10:00")]),
        ("de-en", "nach dem Frühstück habe ich bis drei Uhr Zeit", [("15:00", None)]),
        ("de-en", "wir frühstücken um sieben Uhr abends", [("19:00", None)]),
        ("en-de", "let's have dinner at 8", [("20:00", None)]),
        ("en-de", "we can have breakfast at seven", [("07:00", None)]),
        ("en-de", "I have to get up at six", [("06:00", None)]),
        ("en-de", "I have a dinner. We can meet at nine", [("09:00", None)]),
    ],
)
def test_the_occasion_picks_the_hour(pack, text, times):
    assert [(time.start, time.end) for time in translate(text, pack=pack).times] == times
