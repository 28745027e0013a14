"""What stages know about an utterance apart from its words."""

from __future__ import annotations

import math
from datetime import datetime
from typing import TYPE_CHECKING, Any

import attrs

from ._weights import Weights

if TYPE_CHECKING:
    from ..packs import Pack


@attrs.define(kw_only=True, eq=False)
class Context:
    """The setting of one utterance, shared by its stages."""

    id: str
    pack: Pack
    now: datetime
    """The moment from which dates are reckoned."""
    dialogue: dict[str, Any] | None = None
    """Notes that last from turn to turn, or None if utterances are independent.

    A stage keeps its notes under a key of its own, and writes them in `on_end`.
    """
    effort: float = 1.0
    """The share of its usual work that a stage should do.

    Below 1 when time is short, 0 when it is up.
    """
    watched: bool = True
    """Whether anybody looks at partial results.

    If not, a stage may put off costly work until `on_committed` or `on_end`, provided that the
    final result stays the same.
    """
    weights: Weights = attrs.Factory(Weights)
    _due: float = attrs.field(default=math.inf, init=False, repr=False)
    _enough: bool = attrs.field(default=False, init=False, repr=False)
