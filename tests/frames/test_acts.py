"""Dialogue acts, and the files of cues."""

import re

import pytest

from streamlat import GrammarError, translate
from streamlat.meaning import Term
from streamlat_scheduling import DE_EN
from streamlat_scheduling._cues import Cues
from streamlat_scheduling._holidays import holiday_names

CASES = [
    ("hallo Herr Vogel", "hello Mr. Vogel", "greeting"),
    ("danke und tschüss", "thanks and bye", "thanks goodbye"),
    ("welcher Tag passt dir", "which day suits you", "request"),
    ("wir müssen noch ein Treffen vereinbaren", "we must arrange a meeting", "request"),
    ("hast du am Samstag Zeit", "do you have time on Saturday", "proposal"),
    ("können wir nicht am Samstag fahren", "can't we go on Saturday", "proposal"),
    ("gut, wie wäre es am Samstag", "okay, how about Saturday", "proposal"),
    ("treffen wir uns am Bahnhof", "let us meet at the station", "proposal"),
    ("ja, Samstag ist prima", "yes, Saturday is great", "acceptance"),
    ("das ist nicht schlecht", "that is not bad", "acceptance"),
    ("kein Problem", "no problem", "acceptance"),
    ("Samstag passt mir nicht", "Saturday does not suit me", "denial"),
    ("ja, aber das ist zu spät", "yes, but that is too late", "denial"),
    ("am Samstag habe ich eine Prüfung", "I have an exam on Saturday", "denial reason"),
    ("am Samstag habe ich keine Termine", "I have no appointments on Saturday", "proposal"),
    (
        "Samstag ist schlecht, aber Sonntag passt",
        "Saturday is bad, but Sunday suits me",
        "denial proposal",
    ),
    ("ich kenne das Hotel nicht", "I do not know the hotel", ""),
]


@pytest.mark.parametrize(("de", "en", "acts"), CASES)
def test_both_languages_give_the_same_acts(german, english, de, en, acts):
    assert set(german.translate(de).acts) == set(acts.split())
    assert set(english.translate(en).acts) == set(acts.split())


def test_cues_match_terms_and_phrases(german, tmp_path):
    path = tmp_path / "own.cues"
    text = 'busy\r\n    verb.{segeln rudern}(no neg, ..)  # Boote\r\n\r\nyes\r\n    "na schön"\r\n'
    path.write_text(text, encoding="utf-16")
    cues = Cues(german.pack.source, [path])
    assert cues.of_term(Term.parse("verb.rudern(tense: present)")) == {"busy"}
    assert cues.of_term(Term.parse("verb.rudern(neg: yes)")) == set()
    assert list(cues.of_words(["also", "Na", "schoen"])) == [(2, "yes")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("bussy\n", ":1: there is no cue 'bussy'"),
        ("    verb(..)\n", ":1: put the name of a cue"),
        ("busy\n    verb.{a b}(no\n", ":2: expected"),
    ],
)
def test_a_fault_names_its_line(german, tmp_path, text, message):
    (path := tmp_path / "own.cues").write_text(text)
    with pytest.raises(GrammarError, match=re.escape(f"own.cues{message}")):
        Cues(german.pack.source, [path])


def test_every_holiday_word_has_a_date():
    files = (DE_EN.parent / "words").glob("*-holidays.words")
    words = "".join(file.read_text(encoding="utf-8") for file in files)
    assert set(re.findall(r"holiday\(name: (\w+)", words)) == holiday_names()


def test_what_does_not_take_place_rules_its_day_out():
    result = translate("das Treffen am Freitag findet nicht statt")
    assert (result.acts, [time.free for time in result.times]) == (("denial",), [False])
