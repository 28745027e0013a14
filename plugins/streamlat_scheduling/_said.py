"""What was said about a time, as slots that the calendar can resolve."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import attrs

# The slots of each grain, from the coarsest to the finest.
YEAR, MONTH, WEEK, DAY, PART, CLOCK = range(6)
_GRAINS = (
    ("year", "year_shift"),
    ("month", "month_shift", "quarter", "quarter_shift"),
    ("week", "week_shift", "week_nth", "week_number", "weekend", "section"),
    (
        *("day", "day_nth", "day_shift", "weekday", "weekday_nth", "holiday"),
        *("which", "ahead", "counted", "onto", "near", "workdays"),
    ),
    ("part",),
    ("hour", "minute", "exact", "instant"),
)
_GRAIN_OF = {slot: grain for grain, slots in enumerate(_GRAINS) for slot in slots}
# Within each of these groups, two slots would be two answers to one question.
_RIVALS = (
    {"year", "year_shift", "day_shift"},
    {"month", "month_shift", "quarter", "quarter_shift", "week_shift", "week_number", "day_shift"},
    {"month", "holiday", "day_shift"},
    {"week_shift", "week_nth", "week_number", "day_shift", "holiday", "weekday_nth"},
    {"day", "day_nth", "holiday", "weekday_nth", "week_nth", "section"},
    {"weekday", "holiday"},
    {"day_shift", "weekend"},
    {"day_shift", "section"},
    {"instant", "hour"},
    {"instant", "weekday"},
    {"instant", "day"},
    {"instant", "day_shift"},
    {"instant", "ahead"},
    {"instant", "part"},
    {"day_shift", "near"},
    *({"workdays", slot} for slot in ("day_shift", "day", "month", "holiday", "ahead", "instant")),
)

LAST = -1


@attrs.frozen(kw_only=True)
class Said:
    """One point or stretch of time. A shift counts from today; an `nth` may be `LAST`."""

    year: int | None = None
    year_shift: int | None = None
    quarter: int | None = None
    quarter_shift: int | None = None
    month: int | None = None
    month_shift: int | None = None
    week: bool | None = None  # the whole week around the day
    week_shift: int | None = None
    week_nth: int | None = None
    week_number: int | None = None
    weekend: bool | None = None
    section: str | None = None  # start, middle or end of what the other slots name
    day: int | None = None
    day_nth: int | None = None  # of the month, quarter or year
    day_shift: int | None = None
    weekday: int | None = None  # Monday is 1
    weekday_nth: int | None = None
    holiday: str | None = None
    which: str | None = None
    ahead: tuple[int, int] | None = None  # months and days on from what the other slots name
    counted: bool | None = None  # `ahead` starts at a weekday, and does not pick its week
    onto: int | None = None  # `ahead` goes on until it is this weekday
    near: int | None = None  # days on from the day last spoken of
    workdays: int | None = None  # days from Monday to Friday, on from today
    part: str | None = None
    hour: int | None = None
    minute: int | None = None
    exact: bool | None = None  # the hour is on the 24-hour clock, as in "07:30"
    instant: int | None = None  # seconds from now

    def slots(self) -> dict[str, Any]:
        """The slots that are filled."""
        return {slot: value for slot in _GRAIN_OF if (value := getattr(self, slot)) is not None}

    def grains(self) -> set[int]:
        """The grains of the slots that are filled."""
        return {_GRAIN_OF[slot] for slot in self.slots()}

    def only(self, grains: Iterable[int]) -> Said:
        """This without the slots of any other grain."""
        kept = set(grains)
        return Said(**{slot: v for slot, v in self.slots().items() if _GRAIN_OF[slot] in kept})

    def join(self, other: Said) -> Said | None:
        """Both as one time, or None if they must be two."""
        mine, theirs = self.slots(), other.slots()
        shared = mine.keys() & theirs.keys()
        if any(mine[slot] != theirs[slot] for slot in shared):
            return None
        for group in _RIVALS:
            if group & (mine.keys() - shared) and group & (theirs.keys() - shared):
                return None
        return Said(**{**mine, **theirs})

    def like(self, other: Said) -> Said:
        """This with the month or the half of the day that its neighbour in a list has."""
        if self.slots().keys() <= {"day", "weekday"} and self.day and other.day:
            shared = other.only([YEAR, MONTH]) if self.day < other.day else Said()
        elif self.slots().keys() == {"weekday"} and other.weekday and other.day is None:
            shared = Said(week_shift=other.week_shift)
        elif self.slots().keys() == {"hour", "minute"} and other.hour is not None:
            shared = other.only([PART])
        else:
            return self
        return self.join(shared) or self
