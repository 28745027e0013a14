"""What one client may cost a server."""

from __future__ import annotations

import math
from typing import Any

import attrs

from .._errors import UsageError
from ..session._utterance import MAX_EDGES


def _positive(_: object, field: attrs.Attribute[Any], value: float) -> None:
    most = MAX_EDGES if field.name == "edges" else math.inf
    if not 0 < value < math.inf or value > most:
        bound = f" and at most {most:,}" if most < math.inf else ""
        raise UsageError(f"the limit on {field.name} must be above 0{bound}, not {value}")


@attrs.frozen(kw_only=True)
class Limits:
    """The limits of a server. With several workers, each has them."""

    line: int = attrs.field(default=1 << 18, validator=_positive)
    """The bytes in one message."""
    guess: int = attrs.field(default=20_000, validator=_positive)
    """The characters in one guess, which is cut into words while other connections wait."""
    edges: int = attrs.field(default=200_000, validator=_positive)
    """The word messages in one utterance."""
    connections: int = attrs.field(default=512, validator=_positive)
    """The connections that are open at once."""
    recognizers: int = attrs.field(default=2, validator=_positive)
    """The speakers of a pack who get partial results from audio at once. Others get finals."""
    idle: float = attrs.field(default=300.0, validator=_positive)
    """The seconds that a client may go without sending a message, or taking one that waits."""
    grace: float = attrs.field(default=10.0, validator=_positive)
    """The seconds that clients have to present the token, and to take their finals at a stop."""
