import math
import random
import sys

import pytest

from streamlat import lattice
from streamlat._errors import LimitError, UsageError
from streamlat.lattice import Arc, Hypergraph, Lattice, TimeMapper, map_times, reduce


def reduced(graph, method, **options):
    result = reduce(graph, method, **options)
    return result.lattice() if isinstance(result, Hypergraph) else result


def is_deterministic(graph):
    labels = [(arc.start, arc.word) for arc in graph.arcs]
    return len(set(labels)) == len(labels) and all(word for _, word in labels)


@pytest.mark.parametrize("method", ["trim", "epsilon", "all-silence", "wfa", "exact"])
def test_strings_and_costs_are_kept(brute, method):
    for graph in brute.graphs(250):
        assert brute.strings(reduced(graph, method)) == brute.strings(graph)


@pytest.mark.parametrize("method", ["fa", "unique"])
def test_strings_are_kept(brute, method):
    for graph in brute.graphs(250):
        assert brute.strings(reduced(graph, method)).keys() == brute.strings(graph).keys()


@pytest.mark.parametrize("method", lattice.METHODS)
def test_no_string_is_lost(brute, method):
    for graph in brute.graphs(150, size=6, arcs=10):
        assert brute.strings(reduced(graph, method)).keys() >= brute.strings(graph).keys()


@pytest.mark.parametrize(
    "method",
    ["unique", "unique-merging", "isolated-silence", "consecutive-silence", "unreachable", "hyper"],
)
def test_no_string_gets_dearer(brute, method):
    for graph in brute.graphs(200, size=6, arcs=10, silence=0.45):
        after = brute.strings(reduced(graph, method))
        assert all(after[words] <= cost + 1e-9 for words, cost in brute.strings(graph).items())


@pytest.mark.parametrize("method", ["fa", "wfa", "unique", "unique-merging"])
def test_the_result_is_deterministic(brute, method):
    assert all(is_deterministic(reduce(graph, method)) for graph in brute.graphs())


def test_fa_and_wfa_have_one_vertex_for_each_different_future(brute):
    for graph in brute.graphs(200):
        futures = {}
        for words, cost in brute.strings(graph).items():
            for i in range(len(words) + 1):
                futures.setdefault(words[:i], {})[words[i:]] = cost
        plain = {frozenset(future) for future in futures.values()}
        weighted = {
            frozenset((rest, cost - min(future.values())) for rest, cost in future.items())
            for future in futures.values()
        }
        assert reduce(graph, "fa").vertices == len(plain)
        assert reduce(graph, "wfa").vertices == len(weighted)


def test_fa_averages_residuals_and_pushes_negative_costs_away(brute):
    arcs = [Arc(0, 1, "a"), Arc(0, 2, "b")]
    arcs += [Arc(1, 3, "c", 1), Arc(1, 3, "d", 5), Arc(2, 3, "c", 5), Arc(2, 3, "d", 1)]
    assert set(brute.strings(reduce(Lattice("", arcs, 0, {3: 0.0}), "fa")).values()) == {3}
    for graph in brute.graphs(negative=False):
        result = reduce(graph, "fa")
        assert all(arc.cost >= -1e-9 for arc in result.arcs)
        assert all(cost >= -1e-9 for cost in result.finals.values())


@pytest.mark.parametrize(
    "work", [lattice.minimize, lattice.minimize_roughly, lattice.unique_strings]
)
def test_an_explosion_stops_at_the_limit(work):
    # The strings with an "a" that has a "b" twelve words later: 2**12 subsets in any direction.
    def name(layer, since):
        return 14 * layer + since

    arcs = []
    for i in range(40):
        for word in "ab":
            arcs += [Arc(name(i, k), name(i + 1, k), word) for k in (0, 13)]
            arcs += [Arc(name(i, k), name(i + 1, k + 1), word) for k in range(1, 12)]
        arcs += [Arc(name(i, 0), name(i + 1, 1), "a"), Arc(name(i, 12), name(i + 1, 13), "b")]
    graph = Lattice("", arcs, 0, {name(40, 13): 0.0})
    with pytest.raises(LimitError, match=r"20,000 steps.*beam"):
        work(graph, limit=20_000)
    assert lattice.unique_strings(graph, merging=True, limit=20_000).vertices <= graph.vertices


def test_hesitations_go_with_the_silence(brute):
    graph = Lattice("", [Arc(0, 1, "Hm", 1), Arc(1, 2, "ja", 2), Arc(2, 3, "hm", 4)], 0, {3: 0.0})
    result = reduce(graph, "epsilon", hesitations=["hm"])
    assert ([arc[2:4] for arc in result.arcs], result.finals) == ([("ja", 3)], {1: 4})


def test_each_removal_of_silence_removes_its_own_kind():
    words = [None, None, "a", None, "b", None]
    graph = Lattice("", [Arc(i, i + 1, word, 1) for i, word in enumerate(words)], 0, {6: 0.0})
    expected = {
        "isolated-silence": ["a", "b"],
        "consecutive-silence": [None, "a", None, "b", None],
        "all-silence": ["a", "b", None],
    }
    for method, left in expected.items():
        result = reduce(graph, method)
        assert [arc.word for arc in result.arcs] == left
        assert lattice.best_path(result).cost == 6


FAMILIES = Lattice(
    "a-c-d and b-c-e",
    [
        Arc(0, 1, "a", 1),
        Arc(0, 2, "b", 1),
        Arc(1, 3, "c", 2),
        Arc(2, 4, "c", 6),
        Arc(3, 5, "d", 1),
        Arc(4, 5, "e", 1),
    ],
    0,
    {5: 0.0},
    [0, 1, 1.5, 3, 3.5, 5],
)


def test_the_published_mapping_invents_strings_and_the_exact_one_does_not(brute):
    paper, exact = map_times(FAMILIES, exact=False), map_times(FAMILIES)
    assert len(paper.edges) == len(exact.edges) == 5
    assert brute.strings(exact.lattice()) == {tuple("acd"): 4, tuple("bce"): 8}
    assert brute.strings(paper.lattice()) == {
        tuple("acd"): 4,
        tuple("ace"): 4.5,
        tuple("bcd"): 3.5,
        tuple("bce"): 4,
    }
    assert [edge.bound for edge in exact.edges if edge.word == "c"] == [2]


def test_the_largest_gap_keeps_families_apart():
    assert [len(map_times(FAMILIES, max_gap=gap).edges) for gap in (0.4, 0.5)] == [6, 5]


def test_the_streaming_filter_gives_what_is_implied_at_each_end():
    mapper = TimeMapper(FAMILIES.times)
    steps = [mapper.step(arcs) for arcs in FAMILIES.entering()]
    assert [arc[:4] for arc in steps[3]] == [(1, 3, "c", 2)]
    assert [arc[:4] for arc in steps[4]] == [(1, 4, "c", 2.5), (2, 4, "c", 2)]


def test_no_two_hyperedges_could_still_be_merged(brute):
    for graph in brute.graphs(size=12, arcs=30):
        edges = map_times(graph).edges
        for edge in edges:
            assert max(edge.starts) < min(edge.ends)
            for other in edges:
                if other is not edge and other.word == edge.word:
                    first_end = min(*edge.ends.values(), *other.ends.values())
                    assert first_end <= max(*edge.starts.values(), *other.starts.values())


def test_node_merging_joins_both_ends_and_keeps_the_better_rate(brute):
    merged = reduce(FAMILIES, "merge")
    assert list(merged.times) == [0, 1, 3, 5]
    assert [arc[:4] for arc in merged.arcs if arc.word == "c"] == [(1, 2, "c", 2)]
    assert brute.strings(merged)[tuple("bce")] == pytest.approx(1 / 1.5 + 2 + 2 / 1.5)


def test_two_vertices_merge_just_if_neither_reaches_the_other(brute):
    merged = lattice.merge_vertices(FAMILIES, 1, 4)
    assert {"".join(words) for words in brute.strings(merged)} == {"acd", "ae", "bce", "bccd"}
    with pytest.raises(UsageError, match="cycle"):
        lattice.merge_vertices(FAMILIES, 5, 1)
    assert lattice.merge_unreachable(FAMILIES).vertices == 4


def test_nothing_recurses_on_the_length():
    size = sys.getrecursionlimit() + 500
    rng = random.Random(0)
    arcs = [Arc(i, i + 1, rng.choice(["a", "b", None]), 1) for i in range(size)]
    graph = Lattice("long", [*arcs, Arc(0, 1, "c", 2)], 0, {size: 0.0}, range(size + 1))
    words = lattice.best_path(graph).words
    for method in lattice.METHODS:
        assert lattice.best_path(reduced(graph, method)).words == words
    assert [path.cost for path in lattice.n_best(graph, 3)] == [size, size + 1]
    assert lattice.best_path(lattice.confusion_network(graph)).words == words
    assert lattice.rank(graph, size + 1) == 2
    assert lattice.oracle(graph, ["c"]).words[0] == "c"
    assert math.isclose(max(lattice.posteriors(graph)), 1)
