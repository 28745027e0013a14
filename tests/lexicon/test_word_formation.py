"""Words that the lexicon lacks: compounds, derivations and names."""

import pytest


def parts(term):
    first = term.get("compound")
    return [*(parts(first) if first else []), term.word]


@pytest.mark.parametrize(
    ("word", "expected"),
    [
        ("Projektplan", "Projekt Plan"),
        ("Buchungsliste", "Buchung Liste"),
        ("Kindesname", "Kind Name"),
        ("Gästeliste", "Gast Liste"),
        ("Kundenliste", "Kunde Liste"),
        ("Schulweg", "Schul Weg"),
        ("Hauptproblem", "Haupt Problem"),
        ("Berlinreise", "Berlin Reise"),
        ("Projekt-Plan", "Projekt Plan"),
        ("PROJEKTPLAENE", "Projekt Plan"),
        ("Hotelrechnungsnummer", "Hotel Rechnung Nummer"),
    ],
)
def test_a_compound_splits_into_known_parts(german, word, expected):
    best = german.readings(word)[0]
    assert not best.guessed
    assert parts(best.meaning) == expected.split()


def test_the_last_part_gives_gender_number_and_sort(german, lemmas):
    assert lemmas(german, "Kundenhotels", "noun[gender: neut, num: pl, sort: venue]") == {"Hotel"}
    assert lemmas(german, "Hotelkunde", "noun[gender: neut]") == set()


def test_a_listed_compound_is_not_split(german):
    assert [r.meaning.word for r in german.readings("Handschuh")] == ["Handschuh"]


@pytest.mark.parametrize(
    ("word", "lemma", "role", "value"),
    [
        ("Pilotinnen", "Pilot", "num", "pl"),
        ("unflexibel", "flexibel", "neg", "yes"),
        ("gebuchten", "buchen", "form", "participle"),
        ("schlafende", "schlafen", "form", "gerund"),
        ("Tischchen", "Tisch", "mod", "adj"),
        ("todmüde", "müde", "grade", "adv"),
        ("hinausgetragen", "tragen", "mod", "adv"),
    ],
)
def test_a_derived_word_keeps_what_its_affix_means(german, word, lemma, role, value):
    meaning = german.readings(word)[0].meaning
    assert (meaning.word, meaning.get(role).kind) == (lemma, value)


@pytest.mark.parametrize("word", ["Wrobbel", "wrobbel", "Steinbach", "Blume", "Lindenstraße"])
def test_what_may_be_a_name_has_a_reading_as_one(german, word):
    assert any(reading.category.is_a("name") for reading in german.readings(word))


def test_an_unknown_word_is_marked_as_guessed(german):
    readings = german.readings("Quorbelung")
    assert all(reading.guessed for reading in readings)
    assert any(r.category.is_a("noun") and r.category.get("gender").is_a("fem") for r in readings)
