from datetime import UTC, date, datetime, timedelta

import icalendar
import pytest
from dateutil import tz

AGREED = ["de: Geht es am Dienstag um zehn?", "en: No. How about Friday at three?", "de: Ja, gut."]


@pytest.fixture
def talk(run, tmp_path):
    def talk(*lines, options=("--zone", "Europe/Berlin"), encoding="utf-8"):
        (script := tmp_path / "turns.txt").write_text("\r\n\r\n".join(lines), encoding)
        return run("interpret", script, "--calendar", tmp_path / "a.ics", *options)

    return talk


@pytest.fixture
def events(tmp_path):
    return lambda: icalendar.Calendar.from_ical((tmp_path / "a.ics").read_bytes()).events


def test_two_sides_agree(talk, events, tmp_path):
    code, turns, _ = talk(*AGREED, encoding="utf-16")
    assert (code, [turn["side"] for turn in turns]) == (0, ["de", "en", "de"])
    assert "Tuesday" in turns[0]["translation"]
    assert "Freitag" in turns[1]["translation"]
    (event,) = events()
    assert (event.start, event.duration) == (
        datetime(2027, 3, 5, 14, tzinfo=UTC),
        timedelta(0, 3600),
    )
    # Another library reads the zone's rules from the file alone.
    text = (tmp_path / "a.ics").read_text().replace("Europe/Berlin", "Here")
    (tmp_path / "zone.ics").write_text(text)
    zone = tz.tzical(str(tmp_path / "zone.ics")).get("Here")
    assert [datetime(2027, m, 5, tzinfo=zone).utcoffset().seconds for m in (3, 7)] == [3600, 7200]


def test_nothing_is_written_until_they_agree(talk, tmp_path):
    assert talk(*AGREED[:2])[0] == 0
    assert not (tmp_path / "a.ics").exists()


def test_a_change_moves_the_event_and_other_events_stay(talk, events):
    talk(*AGREED)
    talk(*AGREED, "en: Can we meet on Monday at nine instead?", "de: Ja, das passt.")
    first, second = events()
    assert (first.start.day, first["SEQUENCE"]) == (5, 0)
    assert (second.start.day, second.start.hour, second["STATUS"]) == (8, 9, "CONFIRMED")
    assert second["SEQUENCE"] > 0


def test_a_refusal_cancels_it(talk, events):
    talk(*AGREED, "de: Freitag geht doch nicht.")
    assert [event["STATUS"] for event in events()] == ["CANCELLED"]


def test_a_day_without_a_time_is_tentative_and_languages_need_no_label(talk, events):
    _, turns, _ = talk("How about Friday?", "Ja, das passt mir.")
    assert [turn["side"] for turn in turns] == ["en", "de"]
    (event,) = events()
    assert (event.start, event.end) == (date(2027, 3, 5), date(2027, 3, 6))
    assert event["STATUS"] == "TENTATIVE"


def test_text_stays_text(talk, events, tmp_path):
    title = "Tea; cake, more\r\nEND:VEVENT\nBEGIN:VALARM\x1b"
    talk(*AGREED, options=["--title", title, "--zone", "UTC"])
    (event,) = events()
    assert event["SUMMARY"] == title.replace("\r", " ").replace("\x1b", " ")
    assert not event.subcomponents


def test_a_file_that_is_no_calendar_is_left_alone(talk, tmp_path):
    (tmp_path / "a.ics").write_text("my notes")
    code, turns, (complaint,) = talk(*AGREED)
    assert (code, turns, (tmp_path / "a.ics").read_text()) == (2, [], "my notes")
    assert "no calendar" in complaint


def test_wrong_calls(talk, run):
    assert "holds no turn" in talk("", "de:")[2][0]
    assert "write it as America/New_York" in talk(*AGREED, options=["--zone", "new_york"])[2][0]
    assert "--dialogue" in run("translate", "--text", "ja", "--with", "calendar")[2][0]
    assert "no side speaks 'fr'" in run("interpret", "--with", "fr=piper")[2][0]
