"""What a newcomer types first: contrasts between days, and text that is not plain words."""

import pytest

import streamlat


@pytest.fixture(scope="module")
def translate():
    return streamlat.Interpreter("de-en", now="2031-02-03T09:00").translate  # a Monday


@pytest.mark.parametrize(
    ("german", "free"),
    [
        ("Mittwoch geht nicht aber Freitag um elf", {"05": False, "07": True}),
        ("ich kann am Mittwoch aber nicht am Freitag", {"05": True, "07": False}),
        ("ich habe Mittwoch keine Zeit aber Freitag", {"05": False, "07": True}),
        ("Mittwoch ist schlecht aber Freitag vielleicht", {"05": False, "07": True}),
        ("Mittwoch geht nicht Freitag auch nicht", {"05": False, "07": False}),
        ("Mittwoch kann ich nicht Freitag schon", {"05": False, "07": True}),
        ("heute geht es nicht morgen vielleicht", {"03": False, "04": True}),
        ("ich kann nicht nur am Mittwoch sondern auch am Freitag", {"05": True, "07": True}),
        ("ich bin Mittwoch Donnerstag in Kiel", {"05": False, "06": False}),
        ("am Mittwoch kann ich aber nicht", {"05": False}),
        ("niemand hat am Freitag Zeit", {"07": False}),
        ("ich rufe heute an wegen Freitag", {"03": True, "07": True}),
    ],
)
def test_each_day_keeps_its_own_yes_or_no(translate, german, free):
    assert {time.start[8:10]: time.free for time in translate(german).times} == free


@pytest.mark.parametrize(
    ("german", "english"),
    [
        ("Mittwoch geht nicht aber Freitag", "Wednesday does not work, but Friday."),
        ("Schreiben Sie an jan.roth@example.org.", "Write to jan.roth@example.org."),
        ("jan@example.org ist meine Adresse", "jan@example.org is my address."),
        ("Der Link ist https://example.org/a?b=1.", "The link is https://example.org/a?b=1."),
        ("Rufen Sie mich unter +49 30 1234-567 an.", "Call me at +49 30 1234-567."),
        ("Meine Nummer ist 030/123456.", "My number is 030/123456."),
        ("Es sind -5 Grad.", "It is -5 degrees."),
        ("Das kostet €15.", "That costs 15 euros."),
        ("Wir sind in Raum 3.14.", "We are in room 3.14."),
        ("Ich brauche eine 1/2 Stunde.", "I need half an hour."),
        ("👍🏽 Freitag geht nicht", "👍🏽 Friday does not work."),
        ("\x1b[32mFreitag\x1b[0m geht nicht", "Friday does not work."),
        ("Geht 14-16 Uhr?", "Does 2 to 4 p.m. work?"),
    ],
)
def test_signs_and_addresses_come_through(translate, german, english):
    assert translate(german).translation == english


def test_a_time_has_only_its_own_words(translate):
    assert [time.text for time in translate("am Wochenende arbeite ich").times] == ["Wochenende"]


def test_a_word_said_over_and_over_does_not_swamp_the_parsers(translate):
    assert translate("sehr " * 40).stats.tasks < 5000


async def test_a_partial_result_does_not_hold_back_a_denial():
    stream = streamlat.Interpreter().stream("Freitag geht nicht aber Samstag")
    shown = {message.source: message.translation async for message in stream}
    assert shown["Freitag geht nicht"] == "Friday does not work"


def test_a_time_in_the_wrong_case_is_still_the_subject(translate):
    assert translate("passt Ihnen den halben Monat").translation.endswith("month suit you?")


def test_a_repeated_one_is_no_slip(translate):
    assert translate("Zimmer eins eins").translation.lower().count("one") == 2
    assert translate("ich brauche ein ein Zimmer").translation == "I need a room."
