"""Read a test set: JSON Lines of utterances with what should come of them."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import attrs

from .._errors import InputError, UsageError
from .._text import read_lines
from ..session._settings import moment

_TIME_FIELDS = {"start": str, "end": str, "part": str, "free": bool}


@attrs.frozen(kw_only=True)
class Case:
    """One line of a set. What it does not state is None, and is not scored."""

    id: str
    file: str
    line: int
    text: str | None
    lattice: Path | None
    now: str | None
    references: list[str] | None
    acts: list[str] | None
    times: list[dict[str, Any]] | None
    accept: list[str] | None


def read_cases(
    path: str, source: str, target: str, lattices: Path | None
) -> Iterator[Case | InputError]:
    """Each case, or the error in its place. In `lattices`, files are found by the case's id."""
    by_id = None if lattices is None else _files_by_id(lattices)
    for number, line in enumerate(read_lines(path), 1):
        if not line.strip():
            continue
        try:
            yield _case(_object(line), path, number, source, target, by_id)
        except (InputError, UsageError) as error:
            yield InputError(str(error), file=path, line=number)


def _files_by_id(folder: Path) -> dict[str, Path]:
    try:
        paths = sorted(folder.iterdir(), reverse=True)
    except OSError as error:
        raise InputError(f"{error.strerror}; --lattices takes a folder", file=str(folder)) from None
    stems = {path: path.name.removesuffix(".gz") for path in paths}
    return {Path(name).stem: path for path, name in stems.items()}


def _object(line: str) -> dict[str, Any]:
    try:
        row = json.loads(line)
    except (ValueError, RecursionError):
        row = None
    if not isinstance(row, dict):
        raise InputError('this is no JSON object; write one on each line, as {"text": "…"}')
    return row


def _case(
    row: dict[str, Any],
    file: str,
    line: int,
    source: str,
    target: str,
    by_id: dict[str, Path] | None,
) -> Case:
    name = str(line if row.get("id") is None else row["id"])
    text = _string(row, source) if source in row else _string(row, "text")
    lattice = Path(file).parent / own if (own := _string(row, "lattice")) else None
    if lattice is None and by_id is not None and (lattice := by_id.get(name)) is None:
        raise InputError(f"the folder of lattices has no file for the id {name!r}")
    if text is None and lattice is None:
        raise InputError(f'there is nothing to translate; give "{source}", "text" or "lattice"')
    now = _string(row, "now")
    acts, accept = _strings(row, "acts"), _strings(row, "accept")
    keys = (f"{target}_refs", target, "translation")
    return Case(
        id=name,
        file=file,
        line=line,
        text=text,
        lattice=lattice,
        now=now and moment(now).isoformat(),
        references=next(filter(None, (_strings(row, key) for key in keys)), None),
        acts=acts and [act.strip().lower() for act in acts],
        times=_times(row.get("times")),
        accept=accept and [_point(start) for start in accept],
    )


def _string(row: dict[str, Any], key: str) -> str | None:
    value = row.get(key)
    if value is not None and not isinstance(value, str):
        raise InputError(f'"{key}" must be a string')
    return value


def _strings(row: dict[str, Any], key: str) -> list[str] | None:
    value = row.get(key)
    values = [value] if isinstance(value, str) else value
    if values is None or (isinstance(values, list) and all(isinstance(v, str) for v in values)):
        return values
    raise InputError(f'"{key}" must be a string or a list of strings')


def _times(times: object) -> list[dict[str, Any]] | None:
    if times is None or (isinstance(times, list) and all(map(_is_time, times))):
        return times and [
            time | {key: _point(time[key]) for key in ("start", "end") if time.get(key)}
            for time in times
        ]
    raise InputError('"times" must be a list such as [{"start": "2027-03-09", "free": true}]')


def _point(text: str) -> str:
    """A date or time as a result spells it. In another spelling it could never be right."""
    match = re.fullmatch(r"(\d{4}-\d\d-\d\d)?[Tt ]?(?:(\d?\d:\d\d)(?::00)?)?", text.strip())
    if not match or not any(match.groups()):
        raise InputError(f"{text!r:.40} is no time; write 2027-03-09, 2027-03-09T10:00 or 10:00")
    return "T".join(filter(None, (match[1], match[2] and match[2].zfill(5))))


def _is_time(time: object) -> bool:
    return isinstance(time, dict) and all(
        isinstance(time.get(field), kind | None) for field, kind in _TIME_FIELDS.items()
    )
