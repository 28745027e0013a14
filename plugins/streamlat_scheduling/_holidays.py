"""The day on which a holiday falls, by the rules in data/holidays.toml."""

from __future__ import annotations

import functools
from datetime import date, timedelta
from pathlib import Path


@functools.lru_cache(maxsize=1)
def _rules() -> dict[str, dict[str, int]]:
    import tomllib

    with (Path(__file__).parent / "data" / "holidays.toml").open("rb") as file:
        rules: dict[str, dict[str, int]] = tomllib.load(file)["holidays"]
    return rules


def holiday_names() -> frozenset[str]:
    """The holidays that have a rule."""
    return frozenset(_rules())


def holiday_in(name: str, year: int) -> date | None:
    """The holiday's day in that year, or None if it has no rule."""
    rule = _rules().get(name)
    if rule is None:
        return None
    if "easter" in rule:
        from dateutil.easter import easter

        return easter(year) + timedelta(rule["easter"])
    day = date(year, rule["month"], rule["day"])
    if "weekday" in rule:
        day += timedelta((rule["weekday"] - day.isoweekday()) % 7)
    return day
