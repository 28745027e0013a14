"""Packs: the lexicon, grammars and transfer rules for a pair of languages, as plain data."""

from .._text import read_text
from ._forms import Reading
from ._language import IdiomNode, Language, Token
from ._pack import Pack, load_pack
from ._realizer import Realization

__all__ = [
    "IdiomNode",
    "Language",
    "Pack",
    "Reading",
    "Realization",
    "Token",
    "load_pack",
    "read_text",
]
