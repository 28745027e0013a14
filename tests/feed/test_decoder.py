"""The feed against brute force: it admits the paths within its beam, and invents none."""

import math
import random

import pytest

from streamlat import InputError, Interpreter, Pipeline, Stage, Weights, Word
from streamlat.feed._lattices import WholeLattice
from streamlat.lattice import Arc, Lattice
from streamlat.packs import load_pack

WORDS = ["ich", "habe", "am", "Montag", "keine", "Zeit", None]
PLAIN = Weights(acoustic=1.0, ngram=1.0, word=0.0, silence=0.0, beam=4.0)


def random_lattice(seed, size=8):
    rng = random.Random(seed)
    spans = [(v, v + 1) for v in range(size)]
    spans += [(v, min(size, v + rng.randint(1, 3))) for v in rng.choices(range(size), k=2 * size)]
    arcs = []
    for start, end in spans:
        cost = 5.0 * (end - start) + rng.uniform(0, 4)
        arcs.append(Arc(start, end, rng.choice(WORDS), cost, cost))
    return Lattice("random", arcs, 0, {size: 0.0}, [v / 10 for v in range(size + 1)])


def strings_of(lattice, ngram=1.0):
    """Each string of the lattice, with the least cost by acoustics and n-gram."""
    reach = [{} for _ in range(lattice.vertices)]
    reach[0][()] = 0.0
    for arc in lattice.arcs:
        for words, cost in reach[arc.start].items():
            longer = (*words, arc.word) if arc.word else words
            reach[arc.end][longer] = min(reach[arc.end].get(longer, math.inf), cost + arc.cost)
    model = load_pack("de-en").source.ngram
    return {words: cost + ngram * model.cost(words) for words, cost in reach[-1].items()}


def chart_of(lattice, **options):
    """The result, the word edges, and each string through their members with its detour."""
    seen = {}

    class Keep(Stage):
        async def on_end(self):
            seen.update(edges=self.chart.edges("words"), frontier=self.frontier)

    result = Interpreter(pipeline=Pipeline([Keep]), **options).translate(lattice)
    members = [(m, edge.value) for edge in seen["edges"] for m in edge.members]
    reach = {(0.0, 0): {(): 0.0}}
    for member, word in sorted(members, key=lambda pair: pair[0].end):
        there = reach.setdefault(member.end, {})
        for words, cost in reach[member.start].items():
            there[*words, word] = min(there.get((*words, word), math.inf), cost + member.detour)
    paths = {}
    for vertex, stop in seen["frontier"].items():
        for words, cost in reach[vertex].items():
            paths[words] = min(paths.get(words, math.inf), cost + stop)
    return result, seen["edges"], paths


@pytest.mark.parametrize("mapping", ["exact", "off"])
@pytest.mark.parametrize("seed", range(30))
def test_the_chart_holds_the_best_path_and_only_real_ones_at_no_false_cost(seed, mapping):
    lattice = random_lattice(seed)
    truth = strings_of(lattice)
    least = min(truth.values())
    result, _, paths = chart_of(lattice, weights=PLAIN, time_mapping=mapping)
    assert truth[tuple(result.source.split())] == pytest.approx(least)
    assert paths[tuple(result.source.split())] == pytest.approx(0)
    for words, detour in paths.items():
        assert detour >= truth[words] - least - 1e-6


CROSSING = Lattice(
    "crossing",
    [
        Arc(0, 1, "ich", 1.0, 1.0),
        Arc(0, 2, "wir", 9.0, 9.0),
        Arc(1, 3, "da", 3.0, 3.0),
        Arc(2, 4, "da", 3.0, 3.0),
        Arc(3, 5, "bin", 9.0, 9.0),
        Arc(4, 5, "sind", 1.5, 1.5),
    ],
    0,
    {5: 0.0},
    [0.0, 0.2, 0.22, 0.5, 0.52, 0.8],
)


def test_exact_mapping_merges_but_adds_no_string_and_the_papers_does():
    deaf = Weights(acoustic=1.0, ngram=0.0, word=0.0, silence=0.0, beam=20.0)
    _, edges, paths = chart_of(CROSSING, weights=deaf)
    assert len(edges) == 5
    assert paths == {("ich", "da", "bin"): 0.0, ("wir", "da", "sind"): 0.5}
    assert len(chart_of(CROSSING, weights=deaf, time_mapping="off")[1]) == 6
    assert chart_of(CROSSING, weights=deaf, time_mapping="paper")[0].source == "ich da sind"


async def heard(words, **options):
    async with Interpreter(pipeline=Pipeline([]), **options).utterance() as utterance:
        for word in words:
            await utterance.add(word)
        return await utterance.end()


@pytest.mark.parametrize("mapping", ["exact", "paper", "off"])
@pytest.mark.parametrize("seed", range(10))
async def test_words_one_by_one_end_as_their_lattice_does(seed, mapping):
    lattice = random_lattice(seed, size=30)
    times = lattice.times
    words = [Word(a.word or "<sil>", times[a.start], times[a.end], a.cost) for a in lattice.arcs]
    whole = await Interpreter(pipeline=Pipeline([]), time_mapping=mapping).atranslate(lattice)
    live = await heard(words, time_mapping=mapping)
    assert (live.source, live.stats.edges) == (whole.source, whole.stats.edges)


@pytest.mark.parametrize("mapping", ["exact", "paper"])
async def test_pauses_and_overlaps_between_words_are_bridged(mapping):
    words = [Word("guten", 0.3, 0.6), Word("Tag", 0.58, 0.9), Word("Herr Weber,", 2.0, 2.6)]
    assert (await heard(words, time_mapping=mapping)).source == "guten Tag Herr Weber"


def test_the_first_rival_is_kept_though_the_word_before_it_was_shown_at_once():
    arcs = [Arc(0, 1, "am", 1, 1), Arc(1, 2, "Montag", 1, 1), Arc(1, 2, "Freitag", 1.5, 1.5)]
    _, _, paths = chart_of(Lattice("u", arcs, 0, {2: 0.0}, [0.0, 0.3, 0.6]), weights=PLAIN)
    assert set(paths) == {("am", "Montag"), ("am", "Freitag")}


async def test_a_word_with_no_rival_is_shown_at_once():
    async with Interpreter(pipeline=Pipeline([])).utterance() as utterance:
        assert (await utterance.add(Word("guten", 0.3, 0.6))).source == "guten"


@pytest.mark.parametrize(
    ("word", "message"),
    [
        (Word("zu", 0.1, 0.5), "in order of their end"),
        (Word("zu", 0.7, 0.7), "one vertex"),
        (Word("zu", 0.6, 0.9, from_vertex=2, to_vertex=1), "already past"),
    ],
)
async def test_a_word_out_of_place_is_refused_and_the_utterance_goes_on(word, message):
    async with Interpreter(pipeline=Pipeline([])).utterance() as utterance:
        await utterance.add(Word("guten", 0.0, 0.3, from_vertex=0, to_vertex=1))
        await utterance.add(Word("Tag", 0.3, 0.6, from_vertex=1, to_vertex=2))
        with pytest.raises(InputError, match=message):
            await utterance.add(word)
        assert (await utterance.end()).source == "guten Tag"


@pytest.mark.parametrize(
    "fields", [("ja", 2, 1), ("ja", -1, 1), ("ja", 0, math.nan), ("ja", 0, "1"), (3, 0, 1)]
)
def test_a_word_that_cannot_be_is_refused(fields):
    with pytest.raises(InputError):
        Word(*fields)


def test_a_lattice_with_no_times_counts_words():
    arcs = [Arc(0, 1, "guten"), Arc(1, 3, "Tag", 0.1), Arc(1, 2, "Tat", 9.0), Arc(2, 3, None)]
    result = Interpreter(pipeline=Pipeline([])).translate(Lattice("u", arcs, 0, {3: 0.0}))
    assert (result.source, result.at) == ("guten Tag", 2)


@pytest.mark.parametrize("seed", range(20))
def test_short_of_time_the_decoder_sees_just_the_arcs_near_the_recognizers_best_path(seed):
    plain = random_lattice(seed, size=12)
    arcs = [a._replace(cost=3 * a.cost, acoustic=3 * a.cost) for a in plain.arcs]
    lattice = Lattice("u", arcs, 0, plain.finals, [3 * time for time in plain.times])
    interpreter = Interpreter(weights=PLAIN)
    steps = WholeLattice(lattice, interpreter.pack.source, interpreter._settings.plan)
    seen, add = [], steps.decoder.add
    steps.decoder.add = lambda *arc: (seen.append(arc[:4]), add(*arc))
    taken = iter(steps)
    next(taken)
    unhurried = len(seen)
    steps.decoder.narrow(0.0)
    assert list(taken)[-1].last

    def paths(vertex):
        onward = [(a, *rest) for a in arcs if a.start == vertex for rest in paths(a.end)]
        return onward or [()]

    costs = {path: sum(arc.cost for arc in path) for path in paths(0)}
    limit = min(costs.values()) + 6.0
    near = {arc[:4] for path, cost in costs.items() if cost <= limit for arc in path}
    assert set(seen[unhurried:]) == near - set(seen[:unhurried])
    assert len(seen) < len(arcs)
