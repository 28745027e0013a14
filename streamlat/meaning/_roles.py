"""What a pack declares about the roles of its meanings."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import attrs

if TYPE_CHECKING:
    from ._patterns import Pattern


@attrs.frozen(kw_only=True, eq=False)
class Roles:
    """What a pack declares about roles, from `Language.roles`. Patterns and templates need it."""

    _repeating: frozenset[str] = frozenset()
    _grammatical: frozenset[str] = frozenset()
    """Those that a pattern may leave unmentioned."""
    _typed: frozenset[str] = frozenset()
    _subtypes: Mapping[str, frozenset[str]] = attrs.field(factory=dict)
    """Each type with all below it."""
    _macros: Mapping[str, str] = attrs.field(factory=dict)
    """The text of named patterns."""
    _patterns: dict[tuple[str, bool], Pattern] = attrs.field(factory=dict, init=False, repr=False)
