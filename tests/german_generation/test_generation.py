"""The German grammar, from German meanings. Paradigms are checked against the school tables."""

import itertools

import pytest

from streamlat.meaning import Term
from streamlat.packs import load_pack

SPEAKER = "pron(person: 1, num: sg)"


def german(meaning):
    return load_pack("en-de").target.realize(Term.parse(meaning))


# Nominative, accusative and dative.
DECLENSION = {
    ("Tisch", "sg", "det: def"): ("der neue Tisch", "den neuen Tisch", "dem neuen Tisch"),
    ("Tisch", "sg", "det: indef"): ("ein neuer Tisch", "einen neuen Tisch", "einem neuen Tisch"),
    ("Kaffee", "sg", ""): ("neuer Kaffee", "neuen Kaffee", "neuem Kaffee"),
    ("Tür", "sg", "det: this"): ("diese neue Tür", "diese neue Tür", "dieser neuen Tür"),
    ("Tür", "sg", "det: no"): ("keine neue Tür", "keine neue Tür", "keiner neuen Tür"),
    ("Arbeit", "sg", ""): ("neue Arbeit", "neue Arbeit", "neuer Arbeit"),
    ("Buch", "sg", "det: def"): ("das neue Buch", "das neue Buch", "dem neuen Buch"),
    ("Buch", "sg", f"poss: {SPEAKER}"): ("mein neues Buch", "mein neues Buch", "meinem neuen Buch"),
    ("Geld", "sg", ""): ("neues Geld", "neues Geld", "neuem Geld"),
    ("Buch", "pl", "det: def"): ("die neuen Bücher", "die neuen Bücher", "den neuen Büchern"),
    ("Buch", "pl", "det: many"): ("viele neue Bücher", "viele neue Bücher", "vielen neuen Büchern"),
    ("Buch", "pl", ""): ("neue Bücher", "neue Bücher", "neuen Büchern"),
    ("Kunde", "sg", "det: def"): ("der neue Kunde", "den neuen Kunden", "dem neuen Kunden"),
}


@pytest.mark.parametrize(("noun", "forms"), DECLENSION.items())
def test_declension(noun, forms):
    word, number, article = noun
    phrase = f"noun.{word}({', '.join(filter(None, [f'num: {number}', article, 'mod: adj.neu']))})"
    assert german(phrase) == forms[0]
    assert german(f"prep.ohne(obj: {phrase})") == f"ohne {forms[1]}"
    assert german(f"prep.mit(obj: {phrase})") == f"mit {forms[2]}"


@pytest.mark.parametrize(
    ("preposition", "noun", "expected"),
    [
        ("an(", "Tisch", "am Tisch"),
        ("an(dir: yes,", "Tisch", "an den Tisch"),
        ("an(dir: yes,", "Fenster", "ans Fenster"),
        ("an(", "Tür", "an der Tür"),
        ("in(", "Büro", "im Büro"),
        ("in(dir: yes,", "Büro", "ins Büro"),
        ("zu(", "Tür", "zur Tür"),
        ("zu(", "Tisch", "zum Tisch"),
        ("von(", "Büro", "vom Büro"),
        ("bei(", "Arzt", "beim Arzt"),
        ("vor(", "Büro", "vor dem Büro"),
        ("wegen(", "Büro", "wegen des Büros"),
    ],
)
def test_preposition_and_article(preposition, noun, expected):
    assert german(f"prep.{preposition} obj: noun.{noun}(det: def, num: sg))") == expected


# The finite verb and the rest of the bracket, then all of them at the end of a clause.
VERBS = {
    "tense: present": ("holt", "ab", "abholt"),
    "tense: past": ("holte", "ab", "abholte"),
    "tense: future": ("wird", "abholen", "abholen wird"),
    "tense: present, perfect: yes": ("hat", "abgeholt", "abgeholt hat"),
    "tense: present, mood: subjunctive": ("würde", "abholen", "abholen würde"),
    "tense: past, modal: must": ("musste", "abholen", "abholen musste"),
    "tense: future, modal: can": ("wird", "abholen können", "abholen können wird"),
    "tense: past, voice: passive": ("wurde", "abgeholt", "abgeholt wurde"),
    "tense: present, voice: passive, perfect: yes": (
        "ist",
        "abgeholt worden",
        "abgeholt worden ist",
    ),
    "tense: present, voice: passive, modal: must": (
        "muss",
        "abgeholt werden",
        "abgeholt werden muss",
    ),
    "tense: present, mood: subjunctive, perfect: yes, modal: can": (
        "hätte",
        "abholen können",
        "hätte abholen können",
    ),
}


@pytest.mark.parametrize(("roles", "verbs"), VERBS.items())
def test_verb_positions(roles, verbs):
    finite, rest, last = verbs
    clause = f"verb.abholen({roles}, subj: pron(person: 3, num: sg, gender: m), neg: yes"
    assert german(f"{clause}, form: statement)") == f"er {finite} nicht {rest}"
    assert german(f"{clause}, form: question)") == f"{finite} er nicht {rest}"
    assert german(f"{clause}, form: that)") == f"dass er nicht {last}"
    fronted = f"{clause}, form: statement, mod: adv.dann(topic: yes))"
    assert german(fronted) == f"dann {finite} er nicht {rest}"


SUBJECTS = {
    SPEAKER: ("ich", "beeile", "habe", "mich", "mein"),
    "pron(person: 2, num: sg)": ("du", "beeilst", "hast", "dich", "dein"),
    "pron(person: 3, num: sg, gender: f)": ("sie", "beeilt", "hat", "sich", "ihr"),
    "pron(person: 3, num: sg, gender: n)": ("es", "beeilt", "hat", "sich", "sein"),
    "pron(person: 1, num: pl)": ("wir", "beeilen", "haben", "uns", "unser"),
    "pron(person: 2, num: pl)": ("ihr", "beeilt", "habt", "euch", "euer"),
    "pron(person: 3, num: pl)": ("sie", "beeilen", "haben", "sich", "ihr"),
    "pron(person: 2, polite: yes)": ("Sie", "beeilen", "haben", "sich", "Ihr"),
}


@pytest.mark.parametrize(("subject", "words"), SUBJECTS.items())
def test_agreement_with_each_person(subject, words):
    who, hurries, has, self_, own = words
    clause = f"verb.beeilen(form: statement, tense: present, subj: {subject}"
    assert german(f"{clause})") == f"{who} {hurries} {self_}"
    assert german(f"{clause}, perfect: yes)") == f"{who} {has} {self_} beeilt"
    assert german(f"noun.Buch(num: sg, poss: {subject})") == f"{own} Buch"


def test_the_middle_field_does_not_depend_on_the_order_of_the_modifiers():
    mods = [
        "when(relation: at, time: date(offset: 1))",
        "adv.leider(sort: sentential)",
        "prep.mit(obj: noun.Bus(det: def, num: sg))",
        "prep.nach(obj: name.Bonn)",
    ]
    for order in itertools.permutations(mods):
        roles = ", ".join(f"mod: {mod}" for mod in order)
        clause = f"verb.fahren(form: statement, tense: present, subj: {SPEAKER}, neg: yes, {roles})"
        assert german(clause) == "ich fahre leider morgen nicht mit dem Bus nach Bonn"


@pytest.mark.parametrize(
    ("first", "expected"),
    [
        ("noun.Hotel", "Hotelliste"),
        ("noun.Buchung", "Buchungsliste"),
        ("noun.Frage", "Fragenliste"),
        ("noun.Schule", "Schulliste"),
        ("noun.ICE", "ICE-Liste"),
        ("name.Bonn", "Bonn-Liste"),
    ],
)
def test_compounds(first, expected):
    assert german(f"noun.Liste(num: sg, compound: {first})") == expected
