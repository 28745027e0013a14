"""The analysis stages, each seen through the layer that it writes."""

from pathlib import Path

import pytest

from streamlat import Interpreter, Pipeline, Stage
from streamlat.lattice import best_path, read

LATTICES = Path(__file__).parents[2] / "examples" / "lattices"
ANALYSIS = ["idioms", "phrases", "clauses", "repair"]


def layers_of(source, *more):
    found = {}

    class Keep(Stage):
        consumes = ("words", "idioms", "phrases", "clauses", "meanings")

        async def on_end(self):
            found.update({layer: self.chart.edges(layer) for layer in self.consumes})

    Interpreter(pipeline=Pipeline([*more, *ANALYSIS, Keep])).translate(source)
    return found


def fragments_of(source, *more):
    meanings = sorted(layers_of(source, *more)["meanings"], key=lambda edge: edge.start)
    return [edge.value for edge in meanings]


def test_an_idiom_inhibits_its_words_and_wins():
    layers = layers_of("guten Tag")
    assert [word.penalty for word in layers["words"]] == [0.5, 0.5]
    assert [edge.value.by for edge in layers["meanings"]] == ["idiom"]


def test_the_parsers_pass_over_hesitation():
    (hesitant,) = fragments_of("ich äh habe einen ähm Termin")
    (fluent,) = fragments_of("ich habe einen Termin")
    assert hesitant.term == fluent.term
    assert len(hesitant.words) == 6


def test_a_contracted_form_is_read_as_its_parts():
    assert (
        fragments_of("morgen geht's nicht")[0].term == fragments_of("morgen geht es nicht")[0].term
    )


def test_no_phrase_crosses_the_end_of_a_sentence():
    assert len(fragments_of("ich komme am Montag")) == 1
    assert [m.punctuation for m in fragments_of("Ich komme. Am Montag?")] == [".", "?"]


def test_an_unknown_word_is_copied_and_the_rest_still_translates():
    result = Interpreter().translate("ich habe keine Zeit grumpfelt")
    assert [(f.source, f.by) for f in result.fragments][-1] == ("grumpfelt", "copy")
    assert "no time" in result.translation or "not" in result.translation
    assert result.unknown == ("grumpfelt",)


@pytest.mark.parametrize(
    ("name", "spoken"),
    [
        ("proposal.slf", "hätten Sie am Freitag um halb drei Zeit"),
        ("denial.vm", "nein nächste Woche muss ich nach Zürich fliegen"),
        ("acceptance.slf", "gut dann hole ich Sie um acht Uhr am Bahnhof ab"),
    ],
)
def test_the_right_words_are_found_where_the_best_guess_is_wrong(name, spoken):
    (lattice,) = read(LATTICES / name)
    assert " ".join(best_path(lattice).words) != spoken
    assert Interpreter().translate(lattice).source == spoken


@pytest.mark.parametrize("stand_in", [None, ""])
def test_a_spliced_stage_may_drop_or_blank_a_word(stand_in):
    class Censor(Stage):
        produces = "words"

        async def on_added(self, edge):
            if edge.value != "Mist" or stand_in is not None:
                await self.add(stand_in if edge.value == "Mist" else edge.value, made_from=[edge])

    result = Interpreter(stages=[Censor]).translate("Mist ich habe Mist keine Zeit Mist")
    assert result.source == "ich habe keine Zeit"
