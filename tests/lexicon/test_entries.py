"""The open word classes as a whole."""

import re
from importlib.resources import files

import pytest

WORDS = files("streamlat_scheduling") / "data" / "words"
LINE = re.compile(r'((?:"[^"]+"|[^\s"#\[])+) (?:(.*?) )?(=>|<=|=) ("[^"]+"|\S+)')


def lines(*classes):
    """The German lemma, its tags, the arrow and the English lemma of each line."""
    for file in sorted(WORDS.iterdir(), key=lambda file: file.name):
        if file.name.startswith(classes):
            matches = map(LINE.match, file.read_text("utf-8").splitlines())
            yield from (match.groups("") for match in matches if match)


def bare(lemma):
    return re.sub(r'["|^]', "", lemma.split("/")[0])


def test_the_number_of_lemmas_without_names():
    found = lines("verbs", "nouns", "adjectives", "adverbs")
    assert len({bare(lemma) for lemma, _, arrow, _ in found if arrow != "<="}) >= 7500


def test_every_lemma_of_one_word_can_be_read(german, lemmas):
    # An adjective that only stands before a noun is listed by its stem.
    listed = {
        (bare(lemma), "e" if "attributive" in tags and lemma[-1] != "e" else "")
        for lemma, tags, arrow, _ in lines("verbs", "nouns", "adjectives", "adverbs", "names")
        if arrow != "<=" and " " not in lemma
    }
    assert [word for word, ending in listed if word not in lemmas(german, word + ending)] == []


def test_every_noun_has_a_gender():
    marks = {"m", "f", "n", "pl", "adjectival"}
    assert [lemma for lemma, tags, _, _ in lines("nouns") if not marks & set(tags.split())] == []


def test_every_separable_prefix_can_stand_alone(german):
    prefixes = {lemma.partition("|")[0] for lemma, *_ in lines("verbs") if "|" in lemma}
    assert len(prefixes) > 50
    for prefix in prefixes:
        assert any(r.category.is_a("prefix") for r in german.readings(prefix)), prefix


@pytest.mark.parametrize(
    ("word", "category", "translation"),
    [
        ("meeting", "noun", "Treffen"),
        ("room", "noun", "Zimmer"),
        ("train", "noun", "Zug"),
        ("free", "adjective", "frei"),
        ("fine", "adjective", "gut"),
        ("meet", "verb", "treffen"),
        ("take", "verb", "nehmen"),
        ("get", "verb", "bekommen"),
        ("call", "verb", "anrufen"),
    ],
)
def test_the_first_sense_of_an_english_word_is_its_usual_one(english, word, category, translation):
    first = next(r for r in english.readings(word) if r.category.is_a(category))
    assert first.meaning.sense.split("/")[0] == translation
