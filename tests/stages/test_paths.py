"""The incremental best path against brute force."""

import math
import random

import pytest

from streamlat import Edge, Weights
from streamlat.chart import Member, Vertex
from streamlat_milc._paths import BestPath

LAST = 7


def vertex(number):
    return Vertex(float(number), number)


def hyperedge(rng, number, start):
    """A word whose members all share the instant after `start`."""
    spans = {(start, start + 1)} | {
        (rng.randint(max(0, start - 1), start), rng.randint(start + 1, min(LAST, start + 2)))
        for _ in range(2)
    }
    edge = Edge("words", "feed", number, f"w{number}", (), live=True)
    edge.members = tuple(Member(vertex(a), vertex(b), a, rng.random()) for a, b in sorted(spans))
    edge.starts = frozenset(member.start for member in edge.members)
    edge.ends = frozenset(member.end for member in edge.members)
    return edge


def cheapest(fragments, at):
    """The cost of the best way on from a vertex, by trying every member of every fragment."""
    if at == vertex(LAST):
        return 0.0
    least = math.inf
    for words, own in fragments.items():
        ways = [(at, own)]
        for word in words:
            ways = [(m.end, c + m.detour) for v, c in ways for m in word.members if m.start == v]
        least = min([least, *(cost + cheapest(fragments, end) for end, cost in ways)])
    return least


@pytest.mark.parametrize("seed", range(25))
def test_each_new_fragment_gives_the_best_real_path(seed):
    rng = random.Random(seed)
    words = [hyperedge(rng, number, number) for number in range(LAST)]
    fragments = {(word,): 3.0 for word in words}
    path = BestPath(
        lambda key: (fragments[key], key, ""),
        lambda *_: 0.0,
        Weights(grammar=1, pause=0),
        gap=100.0,
        undo=None,
    )
    for key in fragments:
        path.add(key)
    for _ in range(6):
        first = rng.randrange(LAST - 1)
        key = (words[first], *rng.sample(words[first + 1 :], 1))
        fragments[key] = rng.uniform(1, 6)
        path.add(key)
        found = path.search({vertex(LAST): 0.0})
        assert found[-1].total == pytest.approx(cheapest(fragments, vertex(0)))
