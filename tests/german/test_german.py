"""The German analysis grammar, through the whole translator."""

import itertools
import re
import tomllib
from pathlib import Path

import pytest

import streamlat
import streamlat_scheduling

SENTENCES = tomllib.loads(Path(__file__).with_name("sentences.toml").read_text(encoding="utf-8"))
DATA = Path(streamlat_scheduling.__file__).with_name("data")


@pytest.fixture(scope="module")
def translate():
    return streamlat.Interpreter("de-en", now="2031-02-03T09:00").translate


def matches(text, expected):
    pattern = re.escape(expected.replace(" | ", " "))
    return re.fullmatch(pattern.replace(r"\*\ ", ".*").replace(r"\*", ".*"), text)


@pytest.mark.parametrize(
    ("german", "expected"),
    [
        pytest.param(german, expected, id=f"{construction}-{number}")
        for construction, pairs in SENTENCES.items()
        for number, (german, expected) in enumerate(pairs.items())
    ],
)
def test_construction(translate, german, expected):
    result = translate(german)
    assert matches(result.translation, expected), result.translation
    assert [fragment.by for fragment in result.fragments] == ["grammar"] * (expected.count("|") + 1)


# The subject, its forms of "haben" and "können", and the English.
SUBJECTS = [
    ("du", "hattest", "kannst", "you"),
    ("der Lehrer", "hatte", "kann", "the teacher"),
    ("unsere Nachbarn", "hatten", "können", "our neighbors"),
]
# The object, the infinitive and the participle, in both languages.
ACTIONS = [
    ("den Koffer", "verkaufen", "verkauft", "the suitcase", "sell", "sold"),
    ("meine Schwester", "einladen", "eingeladen", "my sister", "invite", "invited"),
]
CONSTRUCTIONS = [
    ("{wer} {kann} {was} nicht {tun}", "{who} cannot {do} {what}"),
    ("{kann} {wer} {was} {tun}", "can {who} {do} {what}"),
    ("warum {hatte} {wer} {was} {getan}", "why had {who} {done} {what}"),
    ("ich weiß dass {wer} {was} {tun} {kann}", "I know that {who} can {do} {what}"),
    ("{wer} {kann} versuchen {was} {zu_tun}", "{who} can try to {do} {what}"),
]


def combinations():
    for subject, action, (german, english) in itertools.product(SUBJECTS, ACTIONS, CONSTRUCTIONS):
        wer, hatte, kann, who = subject
        was, tun, getan, what, do, done = action
        zu_tun = "einzuladen" if tun == "einladen" else f"zu {tun}"
        yield (
            german.format(
                wer=wer, hatte=hatte, kann=kann, was=was, tun=tun, getan=getan, zu_tun=zu_tun
            ),
            english.format(who=who, what=what, do=do, done=done),
        )


def test_combinations_that_no_example_shows(translate):
    files = [*DATA.rglob("*.rules"), *DATA.rglob("*.transfer"), *DATA.rglob("*.txt")]
    known = "\n".join(file.read_text(encoding="utf-8") for file in files).lower()
    for german, english in combinations():
        assert german.lower() not in known
        assert translate(german).translation.lower().rstrip(".?") == english.lower()


def test_every_order_of_the_middle_field_means_the_same(translate):
    phrases = ["der Chef", "dem Kunden", "gestern"]
    said = {
        translate(f"{first} hat {second} {third} einen Brief geschickt").translation
        for first, second, third in itertools.permutations(phrases)
    }
    assert said == {"The boss sent the customer a letter yesterday."}


@pytest.mark.parametrize(
    ("german", "mark"),
    [
        ("brauchen Sie ein Taxi", "?"),
        ("nehmen Sie doch ein Taxi", "."),
        ("nehmen Sie ein Taxi?", "?"),
        ("nehmen wir ein Taxi", "."),
        ("nehmen wir denn ein Taxi", "?"),
    ],
)
def test_a_verb_first_clause_asks_or_orders(translate, german, mark):
    assert translate(german).translation.endswith(mark)


def test_a_negation_before_an_infinitive_stays_with_its_own_verb(translate):
    assert matches(translate("vergiss nicht den Brief zu lesen").translation, "Do not forget to *")
    assert matches(translate("ich bitte Sie nicht zu rauchen").translation, "I * you not to smoke.")


def test_ja_between_two_sentences_is_an_answer(translate):
    sources = [f.source for f in translate("das Zimmer ist frei ja sollen wir es buchen").fragments]
    assert sources == ["das Zimmer ist frei", "ja", "sollen wir es buchen"]


def test_minutes_stay_with_their_hour(translate):
    assert "nine twenty-five" in translate("um neun Uhr fünfundzwanzig in Bonn an").translation
