"""The lines of the stage protocol, which docs/protocol.md describes."""

from __future__ import annotations

import contextlib
import hmac
import json
from collections.abc import Mapping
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


def check_token(message: Message, token: str | None) -> None:
    given = str(message.get("token", "")).encode(errors="replace")
    if token and not hmac.compare_digest(given, token.encode(errors="replace")):
        raise PeerError(f"the token is wrong; set {TOKEN_VARIABLE} to the same at both ends")


def plain_notes(notes: Mapping[str, Any] | None) -> dict[str, Any]:
    """A copy of those of a dialogue's notes that JSON gives back as they are."""
    plain: dict[str, Any] = {}
    for key, note in (notes or {}).items():
        with contextlib.suppress(TypeError, ValueError, RecursionError):
            if _same(copy := json.loads(dump({key: note})), {key: note}):
                plain |= copy
    return plain


def _same(copy: Any, value: Any) -> bool:
    """A subclass, such as a `Counter`, is equal to its copy and yet behaves otherwise."""
    if type(copy) is not type(value) or copy != value:
        return False
    if type(value) is dict:
        return all(map(_same, copy.values(), value.values()))
    return type(value) is not list or all(map(_same, copy, value))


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
