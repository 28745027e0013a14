"""The values of the layers from which a result is put together."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import attrs


@attrs.frozen
class Translation:
    """A value of the layer "translations": target text for some of its edge's words."""

    text: str
    """With no capital for the start of a sentence, and no closing mark."""
    by: str
    """How it was found: grammar, idiom, repair, word, copy, or a plugin's name."""
    first: int = attrs.field(default=0, kw_only=True)
    last: int | None = attrs.field(default=None, kw_only=True)
    """It translates `words[first:last]` of the words under its edge."""
    punctuation: str = attrs.field(default="", kw_only=True)
    """The mark that closes it."""
    continues: bool = attrs.field(default=False, kw_only=True)
    """Whether it continues the sentence before it, as a clause that opens with "but" does."""
    unknown: tuple[str, ...] = attrs.field(default=(), kw_only=True)
    """The source words in it that the lexicon lacks, and that were copied."""


@attrs.frozen
class Time:
    """A time that was spoken of. `start` and `end` are ISO dates, times or both."""

    text: str
    start: str | None = attrs.field(default=None, kw_only=True)
    """None for a day that does not exist."""
    end: str | None = attrs.field(default=None, kw_only=True)
    free: bool = attrs.field(default=True, kw_only=True)
    """False if the speaker rules it out."""
    part: str | None = attrs.field(default=None, kw_only=True)
    """The part of the day, such as "afternoon"."""
    minutes: int | None = attrs.field(default=None, kw_only=True)
    """How long it lasts, if that was said."""


def _acts(acts: Iterable[str]) -> tuple[str, ...]:
    return (acts,) if isinstance(acts, str) else tuple(acts)


def _times(times: Iterable[Time]) -> tuple[Time, ...]:
    return tuple(times)


@attrs.frozen(kw_only=True)
class Frame:
    """A value of the layer "frames": what a stretch of speech does and speaks of."""

    acts: tuple[str, ...] = attrs.field(default=(), converter=_acts)
    times: tuple[Time, ...] = attrs.field(default=(), converter=_times)
    details: Mapping[str, Any] = attrs.field(factory=dict, hash=False)
    """What else goes into the result's `details`, as JSON values."""
