import math
import random
from typing import NamedTuple

import pytest

from streamlat.grammar import parse_grammar
from streamlat.lattice import Arc, Lattice
from streamlat.parse import PartialAnalyses, parse
from streamlat.parse._parser import STRATEGIES


class Edge(NamedTuple):
    start: int
    end: int
    name: int


def all_paths(weights, start, end):
    if start == end:
        yield ()
    for edge in weights:
        if edge.start == start:
            yield from ((edge, *rest) for rest in all_paths(weights, edge.end, end))


@pytest.mark.parametrize("seed", range(30))
def test_all_ties_are_kept_as_edges_come_change_and_go(seed):
    rng = random.Random(seed)
    weights = {}
    analyses = PartialAnalyses(weights.__getitem__, starts=[0, 1])
    for _ in range(30):
        edge = Edge(*sorted(rng.sample(range(6), 2)), rng.randrange(2))
        if rng.random() < 0.2:
            weights.pop(edge, None)
            analyses.remove(edge)
        else:
            weights[edge] = rng.choice([-1, 1, 1, 2, 2, 3, math.inf])
            analyses.add(edge)
        ends = {4: 1, 5: 0}
        costs = {
            path: sum(map(weights.get, path)) + ends[end]
            for start in (0, 1)
            for end in ends
            for path in all_paths(weights, start, end)
        }
        best = min(costs.values(), default=math.inf)
        expected = sorted(path for path, cost in costs.items() if cost == best < math.inf)
        assert analyses.cost(ends) == best
        assert sorted(map(tuple, analyses.paths(ends))) == expected
        assert sorted(analyses.edges(ends)) == sorted({e for path in expected for e in path})


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_an_input_with_no_full_parse(strategy):
    grammar = parse_grammar("S -> P 'end'\nP -> A B\nQ -> B A\nA -> 'a'\nB -> 'b'")
    found = parse(grammar, "a b a oops", strategy=strategy)
    assert (found.count(), found.best, found.unknown) == (0, None, ("oops",))

    def shown(paths):
        return sorted(" ".join(str(item.best) for item in path) for path in paths)

    assert shown(found.partial()) == ["(A a) (Q (B b) (A a)) oops", "(P (A a) (B b)) (A a) oops"]
    assert shown(found.partial(estimate=lambda item: 1 if item.terminal else math.inf)) == [
        "a b a oops"
    ]


def test_ways_through_silence_do_not_repeat_an_analysis():
    words = [Arc(0, 1, "a"), Arc(0, 2, "a", 9), Arc(2, 3, "a", 9), Arc(3, 4, "a")]
    lattice = Lattice("", [*words, Arc(1, 2, None), Arc(2, 3, None)], 0, {4: 0.0})
    assert len(list(parse(parse_grammar("S -> 'a'"), lattice).partial())) == 1
