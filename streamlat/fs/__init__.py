"""Typed feature structures: their types, their notation, unification and subsumption."""

from ._functions import register_function
from ._structure import Clash, FeatureStructure, explain, subsumes, unify
from ._types import Types

__all__ = [
    "Clash",
    "FeatureStructure",
    "Types",
    "explain",
    "register_function",
    "subsumes",
    "unify",
]
