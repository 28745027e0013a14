"""The lines of the stage protocol, which docs/protocol.md describes."""

from __future__ import annotations

import json
from typing import Any

from .._errors import StreamlatError
from ..chart import Edge, Member, Vertex

VERSION = 1
MAX_LINE = 16 << 20
TOKEN_VARIABLE = "STREAMLAT_STAGE_TOKEN"

Message = dict[str, Any]
EdgeId = str | int
"""A string for another stage's edge, and a number for one of the remote stage's own."""


class PeerError(StreamlatError):
    """The other end broke the protocol, failed or went away."""


def dump(message: Message) -> bytes:
    return json.dumps(message, separators=(",", ":"), allow_nan=False).encode() + b"\n"


def parse(line: bytes) -> Message:
    try:
        message = json.loads(line, parse_constant=_refuse)
    except (ValueError, RecursionError):
        message = None
    if not isinstance(message, dict) or not isinstance(message.get("type"), str):
        raise PeerError(
            f"it sent {line.decode(errors='replace').strip()!r:.80}, which is no JSON object with "
            'a "type"; anything else belongs on standard error'
        )
    return message


def _refuse(constant: str) -> None:
    raise ValueError(constant)


def place_of(edge: Edge) -> Message:
    """All that may change about an edge."""
    return {
        "start": edge.start,
        "end": edge.end,
        "cost": edge.cost,
        "penalty": edge.penalty,
        "starts": sorted(edge.starts),
        "ends": sorted(edge.ends),
        "members": [member._asdict() for member in edge.members],
        "punctuation": edge.punctuation,
    }


def put_in_place(edge: Edge, data: Message) -> None:
    for name in ("start", "end", "cost", "penalty", "punctuation"):
        setattr(edge, name, data[name])
    edge.starts = frozenset(Vertex(*vertex) for vertex in data["starts"])
    edge.ends = frozenset(Vertex(*vertex) for vertex in data["ends"])
    edge.members = tuple(
        Member(Vertex(*m["start"]), Vertex(*m["end"]), m["onset"], m["detour"], m["entry"])
        for m in data["members"]
    )
