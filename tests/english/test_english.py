"""German-English transfer and English generation, through the whole translator."""

import itertools
import re
import tomllib
from pathlib import Path

import pytest

import streamlat

SENTENCES = tomllib.loads(Path(__file__).with_name("sentences.toml").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def english():
    interpreter = streamlat.Interpreter("de-en", now="2031-02-03T09:00")
    return lambda german: words(interpreter.translate(german).translation)


def words(text):
    return re.findall(r"[\w']+", text.lower())


@pytest.mark.parametrize(
    ("german", "expected"),
    [
        pytest.param(german, expected, id=f"{topic}-{number}")
        for topic, pairs in SENTENCES.items()
        for number, (german, expected) in enumerate(pairs.items())
    ],
)
def test_sentence(english, german, expected):
    assert english(german) == words(expected)


def test_agreement_and_do_support_in_every_combination(english):
    subjects = [
        ("ich", "kenne", "I", "do", "know"),
        ("er", "kennt", "he", "does", "knows"),
        ("wir", "kennen", "we", "do", "know"),
        ("die Gäste", "kennen", "the guests", "do", "know"),
    ]
    objects = [("den Weg", "the way"), ("deine Schwester", "your sister")]
    for (wer, kennt, who, do, knows), (was, what) in itertools.product(subjects, objects):
        assert english(f"{wer} {kennt} {was}.") == words(f"{who} {knows} {what}")
        assert english(f"{wer} {kennt} {was} nicht.") == words(f"{who} {do} not know {what}")
        assert english(f"{kennt} {wer} {was}?") == words(f"{do} {who} know {what}")


@pytest.mark.parametrize(
    "german",
    [
        "das gefällt mir {}",
        "das passt mir {}",
        "am Freitag geht es {}",
        "ich kann am Montag {}",
        "das ist mir {} recht",
        "ich möchte {} einkaufen gehen",
        "ich würde {} gern fliegen",
        "das tut mir {} leid",
        "es geht mir {} gut",
        "wir sehen uns morgen {}",
        "ich danke dir {}",
        "er kommt {} zu spät",
        "das ist mir {} egal",
        "ich finde das {} gut",
        "das kann {} sein",
    ],
)
def test_a_rule_that_changes_structure_keeps_the_negation(english, german):
    assert english(german.format("nicht")) != english(german.format(""))
    if "egal" not in german:
        assert {"not", "cannot"} & set(english(german.format("nicht")))
