"""How much each kind of evidence counts in the one cost of a path."""

from __future__ import annotations

import math

import attrs

from .._errors import UsageError


def _finite(_: object, field: attrs.Attribute[float], value: object) -> None:
    if isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value):
        raise UsageError(f"the weight {field.name!r} must be a number, not {value!r}")


def _weight(default: float) -> float:
    return attrs.field(default=default, validator=_finite)


@attrs.frozen(kw_only=True)
class Weights:
    """Factors and penalties that bring all evidence to one scale, in nats."""

    acoustic: float = _weight(0.07)
    """For the recognizer's unscaled acoustic costs."""
    recognizer: float = _weight(0.35)
    """For its own language model or posteriors, where it gives them."""
    ngram: float = _weight(1.0)
    """For the pack's n-gram model."""
    grammar: float = _weight(0.6)
    """For the costs of entries, rules and fragments."""
    word: float = _weight(0.0)
    """Added for each word."""
    silence: float = _weight(0.0)
    """Added for each stretch of silence or noise."""
    pause: float = _weight(1.0)
    """Added where a fragment spans a pause of half a second, and less for a shorter one."""
    beam: float = _weight(4.0)
    """A word enters the chart if the best path through it is at most this far behind."""
