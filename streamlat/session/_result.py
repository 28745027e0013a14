"""What an utterance gives: partial results while it lasts, and one result at its end."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import attrs

from ._values import Time


@attrs.frozen(kw_only=True)
class Fragment:
    """A stretch of the utterance that was translated as one."""

    start: float
    end: float
    source: str
    translation: str
    by: str
    """How: grammar, idiom, repair, word, copy, or a plugin's name."""


@attrs.frozen(kw_only=True)
class Stats:
    """What the work on an utterance took."""

    seconds: float
    wait: float
    """The part of `seconds` that came after the last of the input."""
    edges: int
    tasks: int
    pruned: int
    cut_short: bool
    """Whether a deadline or load shedding narrowed the search."""


@attrs.frozen(kw_only=True)
class Partial:
    """The best reading of an utterance so far."""

    id: str
    at: float
    """How far the input has come, in seconds, or in words if it has no times."""
    source: str
    translation: str
    stable: str
    """The start of `translation` that is safe to speak."""
    acts: tuple[str, ...]
    times: tuple[Time, ...]
    retracted: bool = False
    """Whether it overturns what was called stable before."""

    def to_dict(self) -> dict[str, Any]:
        """The message that a server sends for it."""
        message = _message("partial", self) | {"stable": self.stable}
        return message | {"retracted": True} if self.retracted else message


@attrs.frozen(kw_only=True)
class Result:
    """The final reading of an utterance."""

    id: str
    at: float
    source: str
    """Every word on the chosen path, also those that a repair passed over."""
    translation: str
    acts: tuple[str, ...]
    times: tuple[Time, ...]
    confidence: float | None
    """How likely it is to be right, if the pipeline has a stage that judges it."""
    fragments: tuple[Fragment, ...]
    unknown: tuple[str, ...]
    """The words that the lexicon lacks, which were copied."""
    details: Mapping[str, Any] = attrs.field(hash=False)
    """What else the frames report, such as the appointment that was agreed."""
    layers: Mapping[str, list[dict[str, Any]]] = attrs.field(hash=False)
    """The `start`, `end` and `value` of each edge that an added stage made, by layer."""
    stats: Stats = attrs.field(eq=False)
    retracted: bool = attrs.field(default=False, eq=False)
    """Whether it overturns what was called stable before."""

    def to_dict(self) -> dict[str, Any]:
        """The message that a server sends for it, and that `--json` prints."""
        from ._json import to_json

        message = _message("final", self) | {
            "confidence": self.confidence,
            "fragments": [attrs.asdict(fragment) for fragment in self.fragments],
            "unknown": list(self.unknown),
            "details": to_json(self.details),
            "layers": to_json(self.layers),
            "stats": attrs.asdict(self.stats),
        }
        return message | {"retracted": True} if self.retracted else message


def _message(kind: str, result: Partial | Result) -> dict[str, Any]:
    return {
        "type": kind,
        "id": result.id,
        "at": result.at,
        "source": result.source,
        "translation": result.translation,
        "acts": list(result.acts),
        "times": [attrs.asdict(time, filter=lambda _, v: v is not None) for time in result.times],
    }
