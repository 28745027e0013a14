"""The settings that all utterances of one interpreter share."""

from __future__ import annotations

from datetime import datetime
from typing import TYPE_CHECKING

import attrs

from .._errors import InputError, UsageError
from ..feed._plan import Plan
from ..runtime._pipeline import Pipeline
from ._replies import Policy

if TYPE_CHECKING:
    from ..packs import Pack


@attrs.frozen(kw_only=True)
class Settings:
    pack: Pack
    pipeline: Pipeline
    reported: tuple[str, ...]
    """The layers whose edges go into the result."""
    plan: Plan
    deadline: float | None
    shed: bool
    stable: Policy


def moment(now: datetime | str) -> datetime:
    """A reference time as its speaker's clock shows it."""
    try:
        given = now if isinstance(now, datetime) else datetime.fromisoformat(now)
    except (TypeError, ValueError):
        raise UsageError(f"{now!r:.60} is no date and time; write it as 2027-03-03T08:00") from None
    if not 1000 <= given.year <= 9000:
        raise UsageError(f"the year of {now!r:.60} must lie between 1000 and 9000")
    return given.replace(tzinfo=None)


def stated_moment(now: str | None) -> str | None:
    """The reference time that an input states. A wrong one is its fault, and not the caller's."""
    try:
        return None if now is None else moment(now).isoformat()
    except UsageError as error:
        raise InputError(f'"now": {error}') from None
