"""Word graphs: read, measure, search, reduce, write and draw them."""

from ._build import build
from ._format import Format, Source, read_symbols
from ._hyper import Hyperedge, Hypergraph, TimeMapper, map_times
from ._io import read, write
from ._lattice import Arc, Lattice
from ._ngram import NGramModel
from ._words import spoken_word

__all__ = [
    "Arc",
    "Format",
    "Hyperedge",
    "Hypergraph",
    "Lattice",
    "NGramModel",
    "Source",
    "TimeMapper",
    "build",
    "map_times",
    "read",
    "read_symbols",
    "spoken_word",
    "write",
]
