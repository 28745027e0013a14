"""Fit the weights of the evidence to a set of lattices, by coordinate descent."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import attrs

from ..runtime._weights import Weights

# Factors are tried at these multiples, and penalties at these distances.
_FACTORS = {"acoustic": 1.5, "recognizer": 2.0, "grammar": 1.7}
_PENALTIES = {"word": 1.0, "silence": 1.0, "pause": 1.0}
_ROUNDS = 2
_MOST_STEPS = 4


def fit(start: Weights, error: Callable[[Weights], float]) -> Iterator[tuple[Weights, float]]:
    """The starting point with its error, and then each improvement.

    The n-gram's weight stays, since it sets the scale. The second round takes half steps.
    """
    best, least = start, error(start)
    yield best, least
    for stride in (0.5**number for number in range(_ROUNDS)):
        for name in (*_FACTORS, *_PENALTIES):
            before = best
            for direction in (stride, -stride):
                for _ in range(_MOST_STEPS if best is before else 0):
                    trial = _moved(best, name, direction)
                    if trial == best or (found := error(trial)) >= least:
                        break
                    best, least = trial, found
                    yield best, least


def _moved(weights: Weights, name: str, steps: float) -> Weights:
    value = getattr(weights, name)
    moved = (
        value * _FACTORS[name] ** steps if name in _FACTORS else value + _PENALTIES[name] * steps
    )
    return attrs.evolve(weights, **{name: round(moved, 4)})
