"""Points and ranges of time as they were said, and how two of them make one."""

from __future__ import annotations

import attrs

from ._said import CLOCK, Said

_MOST_PAIRS = 16


@attrs.frozen
class Span:
    """A time, a range of times, or just a length."""

    start: Said = attrs.Factory(Said)
    end: Said | None = None
    bound: str | None = attrs.field(default=None, kw_only=True)
    """Whether it is one end of an open range (from, until), or a shift (later, earlier)."""
    minutes: int | None = attrs.field(default=None, kw_only=True)


def combine_all(first: list[Span], second: list[Span]) -> list[Span] | None:
    """Each of the first with each of the second, or None unless every pair makes one time."""
    if len(first) * len(second) > _MOST_PAIRS:
        return None
    pairs = [combine(a, b) for a in first for b in second]
    found = [pair for pair in pairs if pair is not None]
    return found if found and len(found) == len(pairs) else None


def combine(a: Span, b: Span) -> Span | None:
    """Both as one time, as "on Monday" and "at ten" are. None if they must be two."""
    if a.minutes is not None and b.minutes is not None:
        return None
    minutes = b.minutes if a.minutes is None else a.minutes
    alike = a.start.grains() & b.start.grains()
    if a.end is None and b.end is None and (a.bound, b.bound) == ("from", "until") and alike:
        return Span(a.start, b.start, minutes=minutes)
    start = a.start.join(b.start)
    if start is None:
        return None
    if a.start.day is not None and b.start.day is not None:
        start = attrs.evolve(start, week=None)  # "in the week of the ninth, the ninth is free"
    if a.end is None and b.end is None:
        return Span(start, bound=b.bound or a.bound, minutes=minutes)
    if start.week:  # "the week from the third to the ninth" is just those days
        return attrs.evolve(a if a.end else b, minutes=minutes)
    if a.end is not None and b.end is not None:
        end = a.end.join(b.end)
        return None if end is None else Span(start, end, minutes=minutes)
    point, whole = (a, b) if a.end is None else (b, a)
    assert whole.end is not None
    shared = point.start
    if CLOCK in whole.end.grains():
        # The day is the start's, and the end follows it: from eleven a.m. to two.
        shared = Said()
    return Span(start, whole.end.join(shared) or whole.end, minutes=minutes)
