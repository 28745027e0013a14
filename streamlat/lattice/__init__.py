"""Word graphs: read, measure, search, reduce, write and draw them."""

from typing import TYPE_CHECKING

from ._build import build
from ._format import Format, Source, read_symbols
from ._io import read, write
from ._lattice import Arc, Lattice
from ._words import spoken_word

if TYPE_CHECKING:
    from ._approximate import minimize_roughly
    from ._confusion import confusion_network
    from ._determinize import determinize, minimize, unique_strings
    from ._draw import draw
    from ._hyper import Hyperedge, Hypergraph, TimeMapper, map_times
    from ._incremental import ShortestPaths
    from ._measures import Oracle, count_derivations, count_paths, density, oracle, perplexity, rank
    from ._merging import merge_overlapping, merge_unreachable, merge_vertices
    from ._ngram import NGramModel
    from ._prune import posteriors, prune, trim
    from ._reduce import METHODS, reduce
    from ._rescore import rescore
    from ._search import Path, best_path, n_best
    from ._silence import (
        remove_all_silence,
        remove_consecutive_silence,
        remove_epsilons,
        remove_isolated_silence,
    )

# The algorithms load when first used, since translating needs few of them.
_HOMES = {
    "._approximate": ["minimize_roughly"],
    "._confusion": ["confusion_network"],
    "._determinize": ["determinize", "minimize", "unique_strings"],
    "._draw": ["draw"],
    "._hyper": ["Hyperedge", "Hypergraph", "TimeMapper", "map_times"],
    "._incremental": ["ShortestPaths"],
    "._measures": [
        "Oracle",
        "count_derivations",
        "count_paths",
        "density",
        "oracle",
        "perplexity",
        "rank",
    ],
    "._merging": ["merge_overlapping", "merge_unreachable", "merge_vertices"],
    "._ngram": ["NGramModel"],
    "._prune": ["posteriors", "prune", "trim"],
    "._reduce": ["METHODS", "reduce"],
    "._rescore": ["rescore"],
    "._search": ["Path", "best_path", "n_best"],
    "._silence": [
        "remove_all_silence",
        "remove_consecutive_silence",
        "remove_epsilons",
        "remove_isolated_silence",
    ],
}

__all__ = [
    "METHODS",
    "Arc",
    "Format",
    "Hyperedge",
    "Hypergraph",
    "Lattice",
    "NGramModel",
    "Oracle",
    "Path",
    "ShortestPaths",
    "Source",
    "TimeMapper",
    "best_path",
    "build",
    "confusion_network",
    "count_derivations",
    "count_paths",
    "density",
    "determinize",
    "draw",
    "map_times",
    "merge_overlapping",
    "merge_unreachable",
    "merge_vertices",
    "minimize",
    "minimize_roughly",
    "n_best",
    "oracle",
    "perplexity",
    "posteriors",
    "prune",
    "rank",
    "read",
    "read_symbols",
    "reduce",
    "remove_all_silence",
    "remove_consecutive_silence",
    "remove_epsilons",
    "remove_isolated_silence",
    "rescore",
    "spoken_word",
    "trim",
    "unique_strings",
    "write",
]

if not TYPE_CHECKING:
    from .._lazy import load_on_use as _load_on_use

    __getattr__ = _load_on_use(__name__, _HOMES)

    def __dir__() -> list[str]:
        return __all__
