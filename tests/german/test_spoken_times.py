"""German times as they are spoken, clipped and misheard."""

import pytest

import streamlat


@pytest.fixture(scope="module")
def times():
    translate = streamlat.Interpreter("de-en", now="2027-03-03T08:00").translate  # a Wednesday

    def read(text):
        spans = ("/".join(filter(None, (time.start, time.end))) for time in translate(text).times)
        return " ".join(filter(None, spans)).replace("2027-", "")

    return read


CLIPPED = {
    "ich bin in einer knappen Stunde da": "03-03T09:00",
    "in der zweiten Aprilhälfte": "04-16/04-30",
    "ich kann in der ersten Hälfte vom Juni": "06-01/06-15",
    "ich bin Mitte bis Ende Juni weg": "06-11/06-30",
    "Urlaub 12.-16.7.": "07-12/07-16",
    "geschlossen 28.7.-3.8.2027": "07-28/08-03",
    "dritte Aprilwoche wäre gut": "04-12/04-18",
    "November bin ich verreist": "11-01/11-30",
    "mir wäre am liebsten Mitte Oktober": "10-11/10-20",
    "am siebzehnten, achtzehnten hätte ich Zeit": "03-17 03-18",
    "der achte, neunte wäre gut": "03-08 03-09",
    "ich komme am 20. nächsten Monat": "04-20",
    "wir sehen uns am 3-ten April": "04-03",
    "um neunzehn Uhr null fünf": "19:05",
    "wir essen am Samstag zu Mittag": "03-06",
    "vormittags geht es nicht aber ab zwei": "14:00",
}
MISHEARD = {
    "die Probe beginnt am Viertel vor zehn": "09:45",
    "der Kurs dauert vor neun bis sechzehn Uhr": "09:00/16:00",
    "ich kann zwischen zwei an fünf Uhr": "14:00/17:00",
    "dreizehn du ist mir zu knapp": "13:00",
    "ich komme am zwanzig Juli": "07-20",
    "wollen wir am Samstag um neun treffen": "03-06T09:00",
    "war Samstag habe ich Zeit": "03-06",
}
NO_TIMES = ["hast du zwei oder brauchst du mehr", "ich nehme zwei du drei"]


@pytest.mark.parametrize(("text", "expected"), (CLIPPED | MISHEARD).items())
def test_the_time_is_read(times, text, expected):
    assert times(text) == expected


@pytest.mark.parametrize("text", NO_TIMES)
def test_a_count_is_not_mended_into_a_time(times, text):
    assert times(text) == ""
