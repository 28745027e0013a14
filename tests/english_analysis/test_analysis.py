"""The English analysis grammar: the meanings that it yields, and where it cuts a turn."""

import itertools
import tomllib
from pathlib import Path

import pytest

import streamlat
from streamlat.meaning import parse_pattern

MEANINGS = tomllib.loads(Path(__file__).with_name("meanings.toml").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def interpreter():
    return streamlat.Interpreter("en-de", now="2031-02-03T09:00")


@pytest.fixture(scope="module")
def analyse():
    edges = []

    class Collect(streamlat.Stage):
        consumes = ("meanings",)
        produces = "collected"

        async def on_added(self, edge):
            edges.append(edge)

        async def on_revoked(self, edge):
            edges.remove(edge)

    interpreter = streamlat.Interpreter("en-de", stages=[Collect])

    def meanings(text):
        edges.clear()
        interpreter.translate(text)
        return [edge.value for edge in sorted(edges, key=lambda edge: edge.start)]

    return meanings


@pytest.fixture(scope="module")
def check(analyse, interpreter):
    def one_meaning(text, pattern):
        (meaning,) = (each for each in analyse(text) if each.term)  # a slip has no term
        assert meaning.complete
        wanted = parse_pattern(pattern, interpreter.pack.source.roles)
        assert wanted.match(meaning.term, {}), f"{text}: {meaning.term}"

    return one_meaning


@pytest.mark.parametrize(
    ("text", "pattern"),
    [
        pytest.param(text, pattern, id=f"{construction}-{number}")
        for construction, pairs in MEANINGS.items()
        for number, (text, pattern) in enumerate(pairs.items())
    ],
)
def test_construction(check, text, pattern):
    check(text, pattern)


CHAINS = [
    ("did", "sell", "tense: past, no perfect"),
    ("has", "sold", "tense: present, perfect: yes"),
    ("was", "selling", "tense: past, aspect: progressive"),
    ("could", "have sold", "modal: can, mood: subjunctive, perfect: yes"),
    ("will", "have to sell", "tense: future, modal: must"),
]
FRAMES = [
    ("the farmer {aux} {verbs} a horse", "form: statement, no neg, obj: noun.horse(..)"),
    ("the farmer {aux} not {verbs} a horse", "form: statement, neg: yes, obj: noun.horse(..)"),
    ("{aux} the farmer {verbs} a horse", "form: question, no neg, obj: noun.horse(..)"),
    ("which horse {aux} the farmer {verbs}", "form: wh, obj: noun.horse(wh: yes, ..)"),
]


def test_every_chain_of_auxiliaries_negates_inverts_and_extracts(check):
    for (aux, verbs, roles), (frame, more) in itertools.product(CHAINS, FRAMES):
        pattern = f"verb.sell(subj: noun.farmer(..), {roles}, {more}, ..)"
        check(frame.format(aux=aux, verbs=verbs), pattern)


@pytest.mark.parametrize(
    ("short", "long"),
    [
        ("I won't sing", "I will not sing"),
        ("she can't sing", "she cannot sing"),
        ("they're gonna sing", "they are going to sing"),
        ("we’ve sung", "we have sung"),
        ("he doesnt sing", "he does not sing"),
        ("WHERE'S THE KEY", "where is the key"),
    ],
)
def test_a_contraction_means_its_words(analyse, short, long):
    (meaning,) = analyse(short)
    assert meaning.complete
    assert [meaning.term] == [each.term for each in analyse(long)]


@pytest.mark.parametrize(
    "turn",
    [
        "well | the room is small | can we see another one",
        "that is fine | I think we should walk",
        "okay | let us try the bus",
        "I have a class | but how about Thursday",
    ],
)
def test_a_turn_with_no_punctuation_is_cut_between_its_sentences(analyse, turn):
    found = analyse(turn.replace(" | ", " "))
    assert " | ".join(" ".join(meaning.words) for meaning in found) == turn


@pytest.mark.parametrize(
    ("english", "german"),
    [
        ("My uncle works in a bank.", "arbeitet"),
        ("The elevator works.", "funktioniert"),
        ("Thursday works for us.", "passt uns"),
        ("I know your brother.", "kenne"),
        ("I know that he is here.", "weiß"),
        ("She goes to Vienna.", "fährt"),
        ("She goes to the dentist.", "geht"),
        ("The flight takes six hours.", "dauert"),
        ("He takes a taxi.", "nimmt"),
    ],
)
def test_a_verb_gets_its_sense_from_its_dependents(interpreter, english, german):
    assert german in interpreter.translate(english).translation


def test_an_unknown_word_is_kept_and_reported(interpreter):
    result = interpreter.translate("we need two blorvets")
    assert list(result.unknown) == ["blorvets"]
    assert result.translation.lower().startswith("wir brauchen zwei blorvet")


def test_the_grammar_reads_the_demo_lattice_past_its_likelier_sounds(interpreter):
    result = interpreter.translate(interpreter.pack.folder / "demo.slf")
    assert "we could meet on Friday at half past nine" in result.source
    assert [time.free for time in result.times] == [False, True]
