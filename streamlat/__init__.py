"""Understand and translate a speech recognizer's lattice while it arrives."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ._errors import GrammarError, InputError, LimitError, StageError, StreamlatError, UsageError

if TYPE_CHECKING:
    from .chart import Edge
    from .feed._word import Word
    from .runtime._codecs import Codec
    from .runtime._context import Context
    from .runtime._pipeline import Pipeline
    from .runtime._spec import StageSpec
    from .runtime._stage import Stage
    from .runtime._weights import Weights
    from .session._clock import Clock, VirtualClock
    from .session._follower import follow
    from .session._interpreter import Interpreter, stream, translate
    from .session._result import Fragment, Partial, Result, Stats
    from .session._utterance import Utterance
    from .session._values import Frame, Time, Translation

# These load when first used, so that `import streamlat` costs next to nothing.
_HOMES = {
    ".chart": ["Edge"],
    ".feed._word": ["Word"],
    ".runtime._codecs": ["Codec"],
    ".runtime._context": ["Context"],
    ".runtime._pipeline": ["Pipeline"],
    ".runtime._spec": ["StageSpec"],
    ".runtime._stage": ["Stage"],
    ".runtime._weights": ["Weights"],
    ".session._clock": ["Clock", "VirtualClock"],
    ".session._follower": ["follow"],
    ".session._interpreter": ["Interpreter", "stream", "translate"],
    ".session._result": ["Fragment", "Partial", "Result", "Stats"],
    ".session._utterance": ["Utterance"],
    ".session._values": ["Frame", "Time", "Translation"],
}

__all__ = [
    "Clock",
    "Codec",
    "Context",
    "Edge",
    "Fragment",
    "Frame",
    "GrammarError",
    "InputError",
    "Interpreter",
    "LimitError",
    "Partial",
    "Pipeline",
    "Result",
    "Stage",
    "StageError",
    "StageSpec",
    "Stats",
    "StreamlatError",
    "Time",
    "Translation",
    "UsageError",
    "Utterance",
    "VirtualClock",
    "Weights",
    "Word",
    "follow",
    "stream",
    "translate",
]

if not TYPE_CHECKING:
    from ._lazy import load_on_use as _load_on_use

    __getattr__ = _load_on_use(__name__, _HOMES)

    def __dir__() -> list[str]:
        return __all__
