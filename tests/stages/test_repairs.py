"""Slips are bridged and broken phrases joined; what only looks like a slip is left alone."""

import pytest

from streamlat import Interpreter, Pipeline


@pytest.fixture(scope="module")
def translate():
    return Interpreter(now="2027-03-03T08:00").translate


@pytest.mark.parametrize(
    ("spoken", "meant"),
    [
        ("wir treffen uns um drei nein um vier Uhr", "wir treffen uns um vier Uhr"),
        ("ich fliege am Samstag äh am Sonntag", "ich fliege am Sonntag"),
        ("wie wäre es im Mai ich meine im Juni", "wie wäre es im Juni"),
        ("ich fahre nach Bonn Entschuldigung nach Bremen", "ich fahre nach Bremen"),
        ("am siebten äh achten April", "am achten April"),
        ("ich komme am Montag um drei nein am Freitag um vier", "ich komme am Freitag um vier"),
        ("wir fahren mit dem mit dem Bus", "wir fahren mit dem Bus"),
        ("das das passt mir", "das passt mir"),
        ("ich buche brauche ein Zimmer", "ich brauche ein Zimmer"),
        ("ich habe ich hätte am Freitag Zeit", "ich hätte am Freitag Zeit"),
        ("ich nehme der Bus", "ich nehme den Bus"),
        ("wir treffen der Chef", "wir treffen den Chef"),
        ("wir haben einen Besprechung", "wir haben eine Besprechung"),
        ("wir fahren mit den Bus", "wir fahren mit dem Bus"),
    ],
)
def test_what_was_meant_is_translated_and_all_that_was_said_is_kept(translate, spoken, meant):
    got, wanted = translate(spoken), translate(meant)
    assert (got.translation, got.source) == (wanted.translation, spoken)
    assert [time.start for time in got.times] == [time.start for time in wanted.times]
    assert "repair" in {fragment.by for fragment in got.fragments}


@pytest.mark.parametrize(
    ("spoken", "kept"),
    [
        ("nicht am Samstag sondern am Sonntag", ["not", "saturday", "sunday"]),
        ("ich kann am Mittwoch am Freitag oder am Samstag", ["wednesday", "friday", "saturday"]),
        ("am Freitag nein da bin ich nicht da", ["friday", "no,", "not"]),
        ("am Freitag äh um drei Uhr", ["friday", "three"]),
        ("die Nummer ist sieben sieben drei", ["seven", "seven", "three"]),
        ("das geht das passt mir gut", ["works", "suits"]),
    ],
)
def test_what_only_looks_like_a_slip_is_left_alone(translate, spoken, kept):
    translation = translate(spoken).translation.lower()
    assert all(translation.count(word) >= kept.count(word) for word in kept)


def test_a_parse_outranks_a_join_and_a_join_a_mere_sequence(translate):
    assert [f.by for f in translate("wir haben eine Besprechung").fragments] == ["grammar"]
    assert [f.by for f in translate("wir haben einen Besprechung").fragments] == ["repair"]
    stages = [stage for stage in Interpreter().pack.stages if stage != "joins"]
    unjoined = Interpreter(pipeline=Pipeline(stages)).translate("wir haben einen Besprechung")
    assert len(unjoined.fragments) > 1
