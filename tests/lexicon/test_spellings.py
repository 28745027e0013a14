"""German as it is typed, as it was spelt before 1996, and as it is spoken."""

import unicodedata

import pytest


@pytest.mark.parametrize(
    ("usual", "other"),
    [
        ("Frühstück", "fruehstueck"),
        ("Frühstück", "FRÜHSTÜCK"),
        ("Frühstück", unicodedata.normalize("NFD", "Frühstück")),
        ("Straße", "STRASSE"),
        ("passt", "paßt"),
        ("Foto", "Photo"),
        ("Telefon", "Telephon"),
        ("Geografie", "Geographie"),
        ("Tipp", "Tip"),
        ("selbstständig", "selbständig"),
        ("potenziell", "potentiell"),
        ("nummerieren", "numerieren"),
        ("Schifffahrt", "Schiffahrt"),
        ("Café", "Cafe"),
        ("ICE", "I-C-E"),
    ],
)
def test_spellings_of_one_word_read_alike(german, usual, other):
    known = [reading for reading in german.readings(usual) if not reading.guessed]
    assert known
    assert [reading for reading in german.readings(other) if not reading.guessed] == known


@pytest.mark.parametrize(
    ("spoken", "full"),
    [
        ("geht's", "geht es"),
        ("geht’s", "geht es"),
        ("gibts", "gibt es"),
        ("wär's", "wäre es"),
        ("hab'", "habe"),
        ("'ne", "eine"),
        ("'nen", "einen"),
        ("so'n", "so ein"),
        ("auf'm", "auf dem"),
        ("wärest", "wärst"),
        ("sehn", "sehen"),
        ("kannste", "kannst du"),
        ("andre", "andere"),
        ("zuwenig", "zu wenig"),
        ("z.B.", "zum Beispiel"),
        ("Haupt-Bahnhof", "Hauptbahnhof"),
    ],
)
def test_a_spoken_form_stands_for_its_full_words(german, spoken, full):
    assert [german.key(w) for w in german.split(spoken)] == [german.key(w) for w in full.split()]


@pytest.mark.parametrize("word", ["nichts", "rechts", "Hotels", "Liste", "Sohn", "E-Mail"])
def test_a_word_that_only_looks_contracted_stays_whole(german, word):
    assert german.split(word) == (word,)


def test_an_abbreviation_keeps_its_stop(german):
    assert [token.text for token in german.tokens("Dr. Weber kommt.")] == ["Dr.", "Weber", "kommt"]
