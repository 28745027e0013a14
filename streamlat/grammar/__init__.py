"""Grammars: rules over feature structures, and the notations that they are written in."""

from ..fs._scanner import Place
from ._model import Annotation, Daughter, Example, Grammar, Rule
from ._reading import parse_grammar, read_grammar, read_types

__all__ = [
    "Annotation",
    "Daughter",
    "Example",
    "Grammar",
    "Place",
    "Rule",
    "parse_grammar",
    "read_grammar",
    "read_types",
]
