"""Find plugins by entry point."""

from __future__ import annotations

import difflib
import functools
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from ._errors import UsageError

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint, EntryPoints


@functools.cache
def _installed() -> EntryPoints:
    from importlib.metadata import entry_points

    return entry_points().select()


def plugins_of(kind: str) -> dict[str, EntryPoint]:
    """The installed plugins of one kind, such as "stage" or "format", by name."""
    found = _installed().select(group=f"streamlat.{kind}s")
    return {point.name: point for point in sorted(found, key=lambda point: point.name)}


def load_plugin(kind: str, name: str) -> Any:
    """The object that a plugin's entry point names."""
    points = plugins_of(kind)
    if name not in points:
        raise UsageError(f"there is no {kind} named {name!r}; {suggest(name, points)}")
    try:
        return points[name].load()
    except Exception as error:
        raise UsageError(
            f"the {kind} {name!r} ({points[name].value}) is broken: "
            f"{type(error).__name__}: {error}; repair or uninstall its package"
        ) from error


def suggest(name: str, known: Iterable[str]) -> str:
    """The near miss for a wrong name, else the choices."""
    names = sorted(known)
    if close := difflib.get_close_matches(name, names, n=1):
        return f"did you mean {close[0]!r}?"
    if len(names) > 24:
        return f"none of the {len(names)} that there are is like it"
    return f"choose from {', '.join(names)}" if names else "there are none"
