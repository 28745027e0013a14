"""Chart parsers for text and word graphs, their packed forests, and the best partial analyses."""

from ..chart._agenda import Beam
from ._items import Item
from ._parser import STRATEGIES, Parser, Strategy
from ._tree import Tree

__all__ = ["STRATEGIES", "Beam", "Item", "Parser", "Strategy", "Tree"]
