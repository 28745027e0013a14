"""English-German transfer, through the whole translator."""

import re
import tomllib
from pathlib import Path

import pytest

import streamlat

SENTENCES = tomllib.loads(Path(__file__).with_name("sentences.toml").read_text(encoding="utf-8"))


def translator(pack):
    interpreter = streamlat.Interpreter(pack, now="2031-02-03T09:00")
    return lambda english: interpreter.translate(english).translation


@pytest.fixture(scope="module")
def german():
    return translator("en-de")


@pytest.mark.parametrize(
    ("english", "expected"),
    [
        pytest.param(english, expected, id=f"{topic}-{number}")
        for topic, pairs in SENTENCES.items()
        for number, (english, expected) in enumerate(pairs.items())
    ],
)
def test_sentence(german, english, expected):
    assert german(english) == expected


@pytest.mark.parametrize(
    ("english", "polite", "familiar"),
    [
        ("Do you have your key?", "Haben Sie Ihren Schlüssel?", "Hast du deinen Schlüssel?"),
        ("I will call you tomorrow.", "Ich rufe Sie morgen an.", "Ich rufe dich morgen an."),
        ("Give me the book.", "Geben Sie mir das Buch.", "Gib mir das Buch."),
        ("Do not be sad.", "Seien Sie nicht traurig.", "Sei nicht traurig."),
        ("Let us wait.", "Lassen Sie uns warten.", "Lass uns warten."),
        ("How are you?", "Wie geht es Ihnen?", "Wie geht es dir?"),
        ("You must hurry.", "Sie müssen sich beeilen.", "Du musst dich beeilen."),
    ],
)
def test_address(german, english, polite, familiar):
    assert german(english) == polite
    assert translator("en-de,address=du")(english) == familiar


@pytest.mark.parametrize(
    "english",
    [
        "I do {} have a car.",
        "I do {} know anyone.",
        "He is {} a teacher.",
        "I can {} come anymore.",
        "I would {} rather fly.",
        "You may {} go.",
        "It may {} rain.",
        "I was {} told that.",
        "The appointment is {} confirmed.",
        "Let us {} meet on Monday.",
        "Do {} have a nice trip.",
        "That is {} why I am calling.",
        "I have {} been waiting for an hour.",
        "The hotel is {} ten minutes from the station.",
        "The train is {} at ten.",
    ],
)
def test_a_rule_that_changes_structure_keeps_the_negation(german, english):
    assert re.search(r"\b(nicht|kein|niemand)", german(english.format("not")))
    assert not re.search(r"\b(nicht|kein|niemand)", german(english.format("")))
