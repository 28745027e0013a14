"""Show any stage's values in JSON."""

from __future__ import annotations

import dataclasses
import datetime
import enum
import math
from collections.abc import Mapping, Set
from typing import Any

import attrs

from ..meaning import Term

_DEPTH = 32


def to_json(value: Any, depth: int = _DEPTH) -> Any:
    """Records become objects, collections lists, and whatever else its text."""
    if value is None or isinstance(value, bool | int | str):
        return value
    if isinstance(value, float) and math.isfinite(value):
        return value
    if depth == 0:
        return "…"
    if isinstance(value, enum.Enum):
        return value.name
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    if (fields := _fields(value)) is not None:
        return {str(name): to_json(field, depth - 1) for name, field in fields.items()}
    if isinstance(value, Set):
        value = sorted(value, key=str)
    if isinstance(value, list | tuple) and not isinstance(value, Term):
        return [to_json(item, depth - 1) for item in value]
    return str(value)


def _fields(value: Any) -> Mapping[Any, Any] | None:
    if isinstance(value, Mapping):
        return value
    if isinstance(value, type | Term):
        return None
    if attrs.has(type(value)):
        return {f.name: getattr(value, f.name) for f in attrs.fields(type(value)) if f.repr}
    if dataclasses.is_dataclass(value):
        return {f.name: getattr(value, f.name) for f in dataclasses.fields(value) if f.repr}
    return value._asdict() if isinstance(value, tuple) and hasattr(value, "_asdict") else None
