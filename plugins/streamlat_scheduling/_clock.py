"""Choose the half of the day for a clock time. Times are minutes from midnight."""

from __future__ import annotations

from ._said import Said

DAY_MINUTES = 24 * 60
_HALF = 12 * 60
# The twelve hours that a part of the day selects start at this hour.
_WINDOWS = {"morning": 1, "noon": 8, "afternoon": 12, "evening": 16, "night": 18}
_USUAL_WINDOW = 8  # so one to seven o'clock are afternoon and evening


def readings(said: Said) -> list[int]:
    """The times that may be meant, the likelier first. Empty if no clock shows that time."""
    if said.hour is None:
        return []
    minutes = said.hour * 60 + (said.minute or 0)
    if not (0 <= (said.minute or 0) < 60 and 0 <= minutes <= DAY_MINUTES):
        return []
    if said.exact or not 1 <= said.hour <= 12:
        return [minutes]
    window = _WINDOWS.get(said.part or "", _USUAL_WINDOW) * 60
    likely = window + (minutes - window) % _HALF
    if said.part is not None:
        return [likely % DAY_MINUTES]
    return [likely, (likely + _HALF) % DAY_MINUTES]


def stretch(start: Said, end: Said) -> tuple[int, int] | None:
    """The likeliest times for the two ends of a range in one day. The end may pass midnight."""
    starts, ends = readings(start), readings(end)
    if not starts or not ends:
        return None
    pairs = [(a, b if b > a else b + DAY_MINUTES) for a in starts for b in ends]
    # The usual readings hold unless they make a range that is overlong or runs into the night.
    return min(
        pairs, key=lambda pair: (pair[1] > DAY_MINUTES or pair[0] < 300, pair[1] - pair[0] > _HALF)
    )
