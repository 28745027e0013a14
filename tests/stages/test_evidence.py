"""Each source of evidence can turn a choice between words or boundaries."""

import os
import statistics
from pathlib import Path

import pytest

from streamlat import Interpreter, Pipeline, StageSpec, Weights, Word
from streamlat.lattice import Arc, Lattice, read

NOW = "2027-03-03T08:00"
ACOUSTIC = Weights(acoustic=1.0, ngram=0.0)


def sausage(*slots):
    """A timed lattice with a word, or a dict of words and their costs, in each slot."""
    arcs = [
        Arc(place, place + 1, word, 1.0 + cost, 1.0 + cost)
        for place, slot in enumerate(slots)
        for word, cost in ({slot: 0.0} if isinstance(slot, str) else slot).items()
    ]
    return Lattice("made", arcs, 0, {len(slots): 0.0}, [0.3 * v for v in range(len(slots) + 1)])


def heard(lattice, **options):
    return Interpreter(now=NOW, **{"weights": ACOUSTIC} | options).translate(lattice)


AGREEMENT = sausage("wir", {"hast": 0.0, "haben": 0.8}, "keine", "Zeit")


@pytest.mark.parametrize("search", ["incremental", "whole", "n-best"])
def test_the_grammar_outweighs_a_small_acoustic_lead(search):
    assert heard(AGREEMENT, search=search).source == "wir haben keine Zeit"


def test_an_n_best_search_stops_at_the_first_path_that_parses_whole():
    lattice = sausage(
        {"wir": 0, "ihr": 1}, {"haben": 0, "habt": 1}, {"keine": 0, "eine": 1}, "Zeit"
    )
    n_best, whole = heard(lattice, search="n-best"), heard(lattice, search="whole")
    assert n_best.source == whole.source == "wir haben keine Zeit"
    assert n_best.stats.edges == heard(sausage(*whole.source.split()), search="whole").stats.edges
    assert n_best.stats.edges < whole.stats.edges


@pytest.mark.parametrize(
    ("pack", "slots", "day"),
    [
        ("de-en", ["am", {"einunddreißigsten": 0.0, "einundzwanzigsten": 1.0}, "April"], "04-21"),
        ("de-en", ["am", {"einunddreißigsten": 0.0, "einundzwanzigsten": 1.0}, "Mai"], "05-31"),
        ("de-en", ["am", {"dreißigsten": 0.0, "dreizehnten": 1.0}, "Februar", "bitte"], "02-13"),
        ("en-de", ["on", "February", {"thirtieth": 0.0, "thirteenth": 1.0}], "02-13"),
    ],
)
def test_a_day_that_does_not_exist_yields_to_its_rival(pack, slots, day):
    assert heard(sausage(*slots), pack=pack).times[0].start[5:] == day


def test_a_day_that_does_not_exist_and_has_no_rival_stands_as_said():
    result = heard(sausage("am", "dreißigsten", "Februar"))
    assert ("thirtieth" in result.translation, result.times[0].start) == (True, None)


def test_feedback_expects_a_time_after_its_preposition():
    lattice = sausage("ich", "bin", "am", {"Bahnhof": 0.0, "Freitag": 0.9})
    assert heard(lattice).source.endswith("Bahnhof")
    keen = StageSpec("expectations", options={"time": 3.0})
    assert heard(lattice, stages=[keen]).source.endswith("Freitag")


@pytest.mark.parametrize(("before", "answer"), [("wie wäre es am Freitag", "ja"), ("hallo", "ach")])
def test_feedback_expects_an_answer_after_a_proposal(before, answer):
    interpreter = Interpreter(now=NOW, weights=ACOUSTIC, dialogue=True, stages=["expectations"])
    interpreter.translate(before)
    assert interpreter.translate(sausage({"ach": 0.0, "ja": 0.8})).source == answer


@pytest.mark.parametrize(("pause_after", "first"), [(2, "ich komme"), (4, "ich komme am Freitag")])
def test_a_pause_marks_the_clause_boundary(pause_after, first):
    words = ["ich", "komme", "am", "Freitag", "dann", "haben", "wir", "Zeit"]
    if pause_after == 2:
        words.remove("dann")
    starts = [0.3 * place + 0.8 * (place >= pause_after) for place in range(len(words))]
    timed = [Word(word, start, start + 0.3) for word, start in zip(words, starts, strict=True)]
    assert heard(timed).fragments[0].source == first


def test_the_model_over_predicates_ranks_sequences():
    lattice = sausage({"tschüss": 0.0, "hallo": 0.2}, "ich", "habe", "Zeit")
    stages = Interpreter().pack.stages
    flat = [StageSpec(name, options={"sequence": 0} if name == "repair" else {}) for name in stages]
    assert heard(lattice, pipeline=Pipeline(flat)).source.startswith("tschüss")
    assert heard(lattice).source.startswith("hallo")


def test_confidence_falls_with_rivals_and_with_foreign_speech():
    sure = heard("ich komme am Freitag").confidence
    torn = heard(sausage("ich", "komme", "am", {"Freitag": 0.0, "Sonntag": 0.1})).confidence
    foreign = heard("mi hermana vive en una casa muy grande")
    assert 1 > sure > torn > 0.1 > foreign.confidence >= 0
    assert (foreign.acts, foreign.times) == ((), ())
    assert heard("buenas noches").confidence < 0.25


@pytest.mark.parametrize("pack", ["de-en", "en-de"])
def test_real_speech_on_other_subjects_is_not_bent_into_an_appointment(pack):
    if not (folder := os.environ.get("STREAMLAT_DATA")):
        pytest.skip("STREAMLAT_DATA names no folder of test sets")
    files = [f for name in ("fisher*", "*-ami*") for f in Path(folder, "formats").glob(name)]
    results = [Interpreter(pack).translate(lattice) for file in files for lattice in read(file)]
    assert len(results) >= 40
    assert [r.source for r in results if r.times or "proposal" in r.acts] == []
    assert statistics.median(r.confidence or 0.0 for r in results) < 0.5
