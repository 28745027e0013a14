"""Meanings as terms, with patterns that take them apart and templates that build them."""

from ._notation import parse_pattern, parse_template
from ._patterns import Pattern
from ._roles import Roles
from ._templates import Template
from ._term import Term

__all__ = ["Pattern", "Roles", "Template", "Term", "parse_pattern", "parse_template"]
