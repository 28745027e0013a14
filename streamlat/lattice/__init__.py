"""Word graphs: read, measure, search, reduce, write and draw them."""

from ._approximate import minimize_roughly
from ._build import build
from ._confusion import confusion_network
from ._determinize import determinize, minimize, unique_strings
from ._draw import draw
from ._format import Format, Source, read_symbols
from ._hyper import Hyperedge, Hypergraph, TimeMapper, map_times
from ._incremental import ShortestPaths
from ._io import read, write
from ._lattice import Arc, Lattice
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
from ._words import spoken_word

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
