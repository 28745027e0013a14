"""Every way to shrink a word graph, by name."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Sequence

import attrs

from .._errors import UsageError
from .._registry import suggest
from ._approximate import minimize_roughly
from ._determinize import minimize, unique_strings
from ._hyper import Hypergraph, map_times
from ._lattice import Lattice
from ._merging import merge_overlapping, merge_unreachable
from ._prune import trim
from ._silence import (
    remove_all_silence,
    remove_consecutive_silence,
    remove_epsilons,
    remove_isolated_silence,
)

_GRAPHS: dict[str, Callable[[Lattice], Lattice]] = {
    "trim": trim,
    "epsilon": remove_epsilons,
    "fa": minimize_roughly,
    "wfa": minimize,
    "merge": merge_overlapping,
    "unique": unique_strings,
    "unique-merging": functools.partial(unique_strings, merging=True),
    "isolated-silence": remove_isolated_silence,
    "consecutive-silence": remove_consecutive_silence,
    "all-silence": remove_all_silence,
    "unreachable": merge_unreachable,
}
METHODS: Sequence[str] = (*_GRAPHS, "hyper", "exact")
"""The names that `reduce` takes."""


def check_method(method: str, max_gap: float | None = None) -> None:
    """Raise `UsageError` unless `reduce` takes these."""
    if method not in METHODS:
        raise UsageError(f"there is no method named {method!r}; {suggest(method, METHODS)}")
    if max_gap is not None and method in _GRAPHS:
        raise UsageError(f"a largest gap applies to 'hyper' and 'exact', not to {method!r}")


def reduce(
    lattice: Lattice,
    method: str,
    *,
    hesitations: Iterable[str] = (),
    max_gap: float | None = None,
) -> Lattice | Hypergraph:
    """The lattice shrunk by one of `METHODS`. The words in `hesitations` count as silence.

    `hyper` and `exact` give a `Hypergraph`. Like Nederhof, they remove silence first.
    """
    check_method(method, max_gap)
    if fillers := {word.casefold() for word in hesitations}:
        arcs = [
            arc._replace(word=None) if arc.word and arc.word.casefold() in fillers else arc
            for arc in lattice.arcs
        ]
        lattice = attrs.evolve(lattice, arcs=arcs)
    if method in _GRAPHS:
        return _GRAPHS[method](lattice)
    return map_times(remove_epsilons(lattice), exact=method == "exact", max_gap=max_gap)
