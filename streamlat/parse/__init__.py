"""Chart parsers for text and word graphs, their packed forests, and the best partial analyses."""

from ._forest import Forest
from ._items import Item
from ._parser import Parser, Strategy
from ._partial import PartialAnalyses
from ._tree import Tree
from ._whole import Parse, default_estimate, parse
from ._why import Attempt, Explanation, why_not

__all__ = [
    "Attempt",
    "Explanation",
    "Forest",
    "Item",
    "Parse",
    "Parser",
    "PartialAnalyses",
    "Strategy",
    "Tree",
    "default_estimate",
    "parse",
    "why_not",
]
