"""streamlat's own format, which loses nothing: one JSON object for each lattice."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator, Sequence

from ..._errors import InputError, version_fault
from .._build import build
from .._format import LARGEST, Format, Source, attempt, json_value, shown
from .._lattice import Arc, Lattice

__all__ = ["FORMAT", "dump", "dumps", "load", "loads"]

_NAME, _VERSION = "streamlat-lattice", 1


def _detect(head: Sequence[str]) -> bool:
    if not head[0].startswith("{"):
        return False
    sign = rf'"format"\s*:\s*"{_NAME}"|"arcs"\s*:\s*\['
    return any(re.search(sign, line) for line in (head if head[0] == "{" else head[:1]))


def _wrong(value: object, expected: str) -> InputError:
    return InputError(f"expected {expected} but found {shown(str(value))}; correct it")


def _real(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < LARGEST:
        raise _wrong(value, "a finite number")
    return float(value)


def _vertex(value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, int) or value < 0:
        raise _wrong(value, "a vertex's number")
    return value


def _arc(value: object) -> Arc:
    match value:
        case [start, end, str() | None as word, *costs] if len(costs) <= 3:
            return Arc(_vertex(start), _vertex(end), word or None, *map(_real, costs))
    raise _wrong(value, "[start, end, word, cost, acoustic, language]")


def _final(value: object) -> tuple[int, float]:
    match value:
        case [vertex, cost]:
            return _vertex(vertex), _real(cost)
    raise _wrong(value, "[vertex, cost]")


def _lattice(text: str, id: str, line: int) -> Lattice:
    record = json_value(text, line)
    match record:
        case {"version": version} if fault := version_fault("lattice", version, _VERSION):
            raise InputError(fault)
        case {"arcs": list(arcs), "start": start, "finals": list(finals), **rest}:
            times, scale = rest.get("times") or [], rest.get("lm_scale")
            if not isinstance(times, list):
                raise _wrong(times, "a list of times")
            return build(
                map(_arc, arcs),
                id=str(rest.get("id", id)),
                start=_vertex(start),
                finals=dict(map(_final, finals)),
                times=dict(enumerate(map(_real, times))),
                lm_scale=None if scale is None else _real(scale),
            )
    raise InputError('a lattice needs "start" and the lists "finals" and "arcs"; add them')


def _parse(source: Source) -> Iterator[Lattice | InputError]:
    numbered = enumerate(source.lines, 1)
    for line, text in numbered:
        if text.strip() == "{":  # indented, as `jq` writes it
            parts = [text]
            for _, part in numbered:
                parts.append(part)
                if part.startswith("}"):
                    break
            text = "\n".join(parts)
        if text.strip():
            yield attempt(line, _lattice, text, source.id, line)


def _write(lattices: Iterable[Lattice]) -> Iterator[str]:
    for lattice in lattices:
        record = {
            "format": _NAME,
            "version": _VERSION,
            "id": lattice.id,
            "start": lattice.start,
            "finals": list(lattice.finals.items()),
            "lm_scale": lattice.lm_scale,
            "times": lattice.times,
            "arcs": lattice.arcs,
        }
        yield json.dumps(record, ensure_ascii=False, separators=(",", ":"))


FORMAT = Format(name="json", detect=_detect, parse=_parse, write=_write, order=1)
load, loads, dump, dumps = FORMAT.load, FORMAT.loads, FORMAT.dump, FORMAT.dumps
