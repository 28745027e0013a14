"""The trace format: JSON Lines, in which a record of the type "trace" begins each utterance."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO, Any, TypeAlias

from .._errors import InputError, version_fault
from .._text import Readable, name_of, read_lines

VERSION = 1
Record: TypeAlias = dict[str, Any]

# A shape is a type, a list of one shape, or the fields that an object must have.
_EXTENT = {
    "edge": int,
    **dict.fromkeys(["start", "end", "cost", "penalty"], float),
    "onsets": [float],
    "starts": [[float]],
    "ends": [[float]],
}
_EDGE = _EXTENT | {"stage": str, "label": str, "from": [int]}
_REPLY = {
    "at": float,
    "source": str,
    "translation": str,
    "acts": [str],
    "times": [{"text": str, "free": bool}],
}
_SHAPES: dict[str, object] = {
    "trace": {"id": str, "pack": str, "stages": [{"name": str, "layer": str}]},
    **dict.fromkeys(["added", "pruned"], _EDGE),
    **dict.fromkeys(["changed", "inhibited", "kept", "restored"], _EXTENT),
    **dict.fromkeys(["revoked", "woken"], {"edge": int}),  # noqa: RUF024 (never changed)
    **dict.fromkeys(["advanced", "committed"], {"time": float}),  # noqa: RUF024
    "rewound": {"committed": float},
    "partial": _REPLY | {"stable": str},
    "final": _REPLY,
    "shared": {"number": int},
    "reason": {"number": int, "stage": str, "text": str},
    "why": {"left": int, "right": int, "reasons": [int]},
}
_AGAIN = "record it again with --trace"


def write_trace(records: Iterable[Record], file: IO[str]) -> None:
    """Append the records of an utterance to an open file."""
    file.writelines(f"{encoded(record)}\n" for record in records)
    file.flush()


def encoded(value: object) -> str:
    """JSON in ASCII, which any file and any page can hold."""
    return json.dumps(value, separators=(",", ":"))


def is_trace(name: str) -> bool:
    """Whether this is a file that begins as a trace does. A pipe cannot be looked into."""
    try:
        lines = read_lines(name) if name != "-" and Path(name).is_file() else ()
        first = next(filter(str.strip, lines), "")
    except (InputError, OSError, ValueError):
        return False
    return first.lstrip().startswith("{") and bool(re.search(r'"type"\s*:\s*"trace"', first))


def read_trace(source: Readable) -> Iterator[list[Record]]:
    """The records of each utterance. At damage it yields what came before, then raises."""
    records: list[Record] = []
    try:
        for number, line in enumerate(read_lines(source), 1):
            if not line.strip():
                continue
            try:
                record = _record(line, first=not records)
            except InputError as error:
                raise InputError(error.message, file=name_of(source), line=number) from None
            if record["type"] == "trace" and records:
                yield records
                records = []
            records.append(record)
    except InputError:
        if records:
            yield records
        raise
    if not records:
        raise InputError(f"the trace is empty; {_AGAIN}", file=name_of(source))
    yield records


def _finite(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise ValueError(text)
    return number


def _record(line: str, *, first: bool) -> Record:
    try:
        record = json.loads(line, parse_float=_finite, parse_constant=_finite)
    except (ValueError, RecursionError):
        record = None
    kind = record.get("type") if isinstance(record, dict) else None
    if first and kind != "trace":
        raise InputError("this is no trace; record one with `streamlat translate --trace FILE`")
    if not isinstance(record, dict) or not isinstance(kind, str):
        raise InputError(f"the trace is damaged or cut off here; {_AGAIN}")
    if kind == "trace" and (fault := version_fault("trace", record.get("version"), VERSION)):
        raise InputError(fault)
    shape = _SHAPES.get(kind, {})  # a later release may add types within a version
    assert isinstance(shape, dict)
    for name, wanted in shape.items():
        if not _fits(record.get(name), wanted):
            raise InputError(f'"{name}" is missing or wrong in this "{kind}" record; {_AGAIN}')
    return record


def _fits(value: object, shape: object) -> bool:
    if isinstance(shape, list):
        return isinstance(value, list) and all(_fits(item, shape[0]) for item in value)
    if isinstance(shape, dict):
        return isinstance(value, dict) and all(_fits(value.get(k), v) for k, v in shape.items())
    if isinstance(value, int) and not isinstance(value, bool) and shape in (int, float):
        return abs(value) < 2**53
    return type(value) is shape
