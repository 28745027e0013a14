"""What a pack declares about the roles of its meanings."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import attrs

if TYPE_CHECKING:
    from ._patterns import Pattern


@attrs.frozen(kw_only=True, eq=False)
class Roles:
    """Which roles repeat, which may go unmentioned, and which hold types.

    `subtypes` gives each type with all below it, and `macros` the text of named patterns.
    """

    repeating: frozenset[str] = frozenset()
    grammatical: frozenset[str] = frozenset()
    typed: frozenset[str] = frozenset()
    subtypes: Mapping[str, frozenset[str]] = attrs.field(factory=dict)
    macros: Mapping[str, str] = attrs.field(factory=dict)
    _patterns: dict[tuple[str, bool], Pattern] = attrs.field(factory=dict, init=False, repr=False)
