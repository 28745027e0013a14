"""Small random word graphs, and a slow account of them that the algorithms are held against."""

import math
import random

import pytest

from streamlat.lattice import Arc, Lattice


class Brute:
    @staticmethod
    def graph(seed, *, size=7, arcs=13, words="abc", silence=0.25, negative=True):
        """With dead ends, weighted finals that have arcs, twins, ties and vertices of one time."""
        rng = random.Random(seed)
        size = rng.randint(2, size)
        spine = [0, *sorted(rng.sample(range(1, size), rng.randint(1, size - 1)))]
        pairs = list(zip(spine, spine[1:], strict=False))  # noqa: RUF007
        for _ in range(rng.randint(0, arcs)):
            start = rng.randrange(size - 1)
            pairs.append((start, min(start + rng.randint(1, 3), size - 1)))

        def cost():
            return rng.randint(-8 if negative else 0, 40) / 4

        made = []
        for start, end in pairs:
            word, paid = None if rng.random() < silence else rng.choice(words), cost()
            made.append(Arc(start, end, word, paid, paid))
        finals = {rng.randrange(size): cost() for _ in range(rng.randint(0, 2))}
        finals[spine[-1]] = rng.choice([0.0, cost()])
        frames = [0, 10]
        while len(frames) < size:
            frames.append(frames[-1] + rng.choice([0, 5, 10, 30]))
        times = [frame / 100 for frame in frames] if seed % 4 else None
        return Lattice(f"g{seed}", made, 0, finals, times)

    @classmethod
    def graphs(cls, count=150, **options):
        return [cls.graph(seed, **options) for seed in range(count)]

    @staticmethod
    def paths(lattice):
        """Every complete path, as its arcs and its cost."""
        found, waiting = [], [(lattice.start, (), 0.0)]
        while waiting:
            vertex, arcs, cost = waiting.pop()
            if vertex in lattice.finals:
                found.append((arcs, cost + lattice.finals[vertex]))
            waiting += [
                (a.end, (*arcs, a), cost + a.cost) for a in lattice.arcs if a.start == vertex
            ]
        return found

    @staticmethod
    def words(arcs):
        return tuple(arc.word for arc in arcs if arc.word is not None)

    @classmethod
    def strings(cls, lattice):
        """The least cost of every string."""
        costs = {}
        for arcs, cost in cls.paths(lattice):
            costs[cls.words(arcs)] = min(cost, costs.get(cls.words(arcs), math.inf))
        return costs


@pytest.fixture(scope="session")
def brute():
    return Brute
