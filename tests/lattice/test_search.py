import itertools
import math
import random

import pytest

from streamlat._errors import InputError, LimitError, UsageError
from streamlat.lattice import (
    Arc,
    Lattice,
    NGramModel,
    ShortestPaths,
    best_path,
    build,
    confusion_network,
    count_derivations,
    count_paths,
    density,
    n_best,
    oracle,
    perplexity,
    posteriors,
    prune,
    rank,
    rescore,
    trim,
)


def test_building_sorts_any_numbering(brute):
    for seed, graph in enumerate(brute.graphs()):
        rng = random.Random(seed)
        names = rng.sample(range(1000), graph.vertices)
        arcs = [arc._replace(start=names[arc.start], end=names[arc.end]) for arc in graph.arcs]
        rng.shuffle(arcs)
        finals = {names[vertex]: cost for vertex, cost in graph.finals.items()}
        assert brute.strings(build(arcs, start=names[0], finals=finals)) == brute.strings(graph)


def test_a_cycle_is_refused_at_one_of_its_own_lines():
    arcs = [Arc(0, 1, "a"), Arc(1, 2, "b"), Arc(2, 1, "c"), Arc(2, 3, "d")]
    with pytest.raises(InputError, match="cycle") as caught:
        build(arcs, lines=[1, 2, 3, 4])
    assert caught.value.line in (2, 3)


def test_n_best_lists_each_string_once_at_its_least_cost(brute):
    for graph in brute.graphs(300):
        strings, paths = brute.strings(graph), n_best(graph, 10_000)
        assert {path.words: path.cost for path in paths} == strings
        assert [path.cost for path in paths] == sorted(strings.values())
        assert paths[0].words == best_path(graph).words
        assert best_path(graph).cost == paths[0].cost
        assert {(path.arcs, path.cost) for path in paths} <= set(brute.paths(graph))


def test_n_best_is_not_lost_among_ties():
    arcs = [Arc(i, i + 1, word, 0.1) for i in range(200) for word in "ab"]
    assert len({path.words for path in n_best(Lattice("", arcs, 0, {200: 0.0}), 20)}) == 20


@pytest.mark.parametrize("work", [best_path, trim, posteriors, lambda g: oracle(g, ["a"])])
def test_a_graph_with_no_path_is_an_error(work):
    with pytest.raises(InputError, match="no path"):
        work(Lattice("gap", [Arc(0, 1, "a")], 0, {2: 0.0}))


def test_incremental_paths_equal_a_fresh_search_after_every_edge():
    for seed in range(60):
        rng = random.Random(seed)
        search, edges, before = ShortestPaths(), [], [0.0] + [math.inf] * 7
        for _ in range(14):
            cut = rng.randint(1, 7)
            starts, ends = rng.choices(range(cut), k=2), rng.choices(range(cut, 8), k=2)
            edges.append(edge := (starts, ends, rng.randint(-2, 9)))
            changed = search.add(*edge, edge)
            costs = [0.0]
            for v in range(1, 8):
                ways = [costs[s] + cost for ss, es, cost in edges if v in es for s in ss]
                costs.append(min(ways, default=math.inf))
            assert [search.cost(v) for v in range(8)] == costs
            assert changed == [v for v in range(8) if costs[v] < before[v]]
            before = costs
        for v in (v for v in range(8) if costs[v] < math.inf):
            path = search.path(v)
            assert sum(edge[2] for edge in path) == costs[v]
            assert all(set(a[1]) & set(b[0]) for a, b in itertools.pairwise(path))
    with pytest.raises(UsageError, match="before every end"):
        search.add([1, 3], [2], 0, None)


@pytest.mark.parametrize("beam", [0, 3, math.inf])
def test_pruning_keeps_just_the_arcs_of_paths_within_the_beam(brute, beam):
    for graph in brute.graphs():
        paths = brute.paths(graph)
        bound = min(cost for _, cost in paths) + beam
        kept = {id(arc): arc for arcs, cost in paths if cost <= bound for arc in arcs}
        pruned = prune(graph, beam)
        assert len(pruned.arcs) == len(kept)
        within = {words: cost for words, cost in brute.strings(graph).items() if cost <= bound}
        assert within.items() <= brute.strings(pruned).items()


def test_posteriors_are_shares_of_the_sum_over_paths(brute):
    for graph in brute.graphs():
        paths = [({*map(id, arcs)}, math.exp(-0.5 * cost)) for arcs, cost in brute.paths(graph)]
        total = sum(weight for _, weight in paths)
        shares = [sum(w for ids, w in paths if id(arc) in ids) / total for arc in graph.arcs]
        assert posteriors(graph, scale=0.5) == pytest.approx(shares)


def test_counts_and_ranks(brute):
    for graph in brute.graphs():
        costs = [cost for _, cost in brute.paths(graph)]
        assert count_paths(graph) == len(costs)
        for cost in {*costs[:8], 1e6}:
            assert rank(graph, cost) == 1 + sum(other < cost for other in costs)
        lengths, runs = [], [[arc] for arc in graph.arcs]
        while runs:
            lengths += map(len, runs)
            runs = [[*run, arc] for run in runs for arc in graph.arcs if arc.start == run[-1].end]
        assert count_derivations(graph) == sum(length - 1 for length in lengths)
        assert count_derivations(graph, splits=False) == sum(length > 1 for length in lengths)


def test_ranking_stops_at_its_limit(monkeypatch):
    monkeypatch.setattr("streamlat.lattice._measures.MAX_RANK_STEPS", 1000)
    rng = random.Random(0)
    arcs = [Arc(i, i + 1, word, rng.random()) for i in range(40) for word in "ab"]
    with pytest.raises(LimitError, match="beam"):
        rank(Lattice("", arcs, 0, {40: 0.0}), 20)


def test_the_measures_of_the_book():
    chain = Lattice.from_words("abcdef")
    assert count_derivations(chain) == (6**3 - 6) // 6
    assert (density(chain), perplexity(chain)) == (1, 1)
    arcs = [Arc(0, 1, "a"), Arc(0, 1, None), Arc(0, 2, "c"), Arc(0, 2, "d"), Arc(1, 2, "b")]
    graph = Lattice("", arcs, 0, {2: 0.0})
    assert density(graph) == (4 + 3) / 2
    assert density(graph, ["a", "b"]) == 2
    assert perplexity(graph) == pytest.approx(2 ** (2 / 3))


def distance(one, other):
    row = list(range(len(other) + 1))
    for i, a in enumerate(one, 1):
        above, row = row, [i]
        for j, b in enumerate(other):
            row.append(min(above[j] + (a != b), above[j + 1] + 1, row[j] + 1))
    return row[-1]


def test_the_oracle_is_the_closest_string_and_then_the_cheapest(brute):
    for seed, graph in enumerate(brute.graphs()):
        said = random.Random(seed).choices("abcd", k=seed % 5)
        strings = brute.strings(graph)
        found = oracle(graph, [word.upper() for word in said], key=str.lower)
        best = min((distance(words, said), cost) for words, cost in strings.items())
        assert (found.errors, found.cost) == best
        assert (distance(found.words, said), strings[found.words]) == best


def test_rescoring_adds_the_model_to_every_string_and_can_be_repeated(brute):
    first = NGramModel.train(["abc", "cab", "bb"][i : i + 2] for i in range(2))
    model = NGramModel.train(map(list, ["abc", "aab", "cab", "bb", "c"]), order=3)
    for graph in brute.graphs(60):
        if not any(arc.acoustic for arc in trim(graph).arcs):
            continue
        expected = {w: c + 2 * model.cost(w) + len(w) for w, c in brute.strings(graph).items()}
        for source in (graph, rescore(graph, first, scale=7)):
            assert brute.strings(rescore(source, model, scale=2, penalty=1)) == pytest.approx(
                expected
            )


def test_a_confusion_network_keeps_every_string_and_every_expected_count(brute):
    for graph in brute.graphs(200, size=6, arcs=8):
        network = confusion_network(graph, scale=0.2, floor=0)
        for arcs in network.leaving()[:-1]:
            assert sum(math.exp(-arc.cost) for arc in arcs) == pytest.approx(1)
        assert all(oracle(network, words).errors == 0 for words in brute.strings(graph))
        weights = list(zip(graph.arcs, posteriors(graph, scale=0.2), strict=True))
        for word in "abc":
            assert sum(math.exp(-a.cost) for a in network.arcs if a.word == word) == pytest.approx(
                sum(weight for arc, weight in weights if arc.word == word)
            )


def test_the_consensus_can_beat_the_best_path():
    shares = {("x", "y"): 0.4, ("a", "b"): 0.3, ("a", "c"): 0.3}
    arcs = []
    for i, ((first, second), share) in enumerate(shares.items(), 1):
        arcs += [Arc(0, i, first, -math.log(share)), Arc(i, 4, second)]
    graph = Lattice("", arcs, 0, {4: 0.0}, [0, 0.3, 0.32, 0.35, 0.6])
    assert best_path(graph).text == "x y"
    assert best_path(confusion_network(graph)).text == "a y"
