"""A compact encoding of structures, for another process that has the same types.

It is a version byte, four bytes that identify the types, and JSON without spaces: a table of sorts,
the rows, and the waiting calls. Features, sorts and rows are referred to by number.
"""

from __future__ import annotations

import json
import zlib
from typing import Any

from .._errors import InputError, UsageError
from ._functions import function_names
from ._graph import Graph, Mismatch, Node
from ._structure import FeatureStructure, finish
from ._types import Sort, Types

_VERSION = b"\x01"


def _header(types: Types) -> bytes:
    return _VERSION + zlib.crc32(repr((types._masks, types._features)).encode()).to_bytes(4)


def encode(structure: FeatureStructure) -> bytes:
    types = structure.types
    names = {name: number for number, name in enumerate(types._masks)}
    features = {name: number for number, name in enumerate(types._features)}
    sorts: dict[Sort, int] = {}

    def leaf(sort: Sort) -> int:
        return ~sorts.setdefault(sort, len(sorts))

    rows, calls = structure._code
    coded_rows = []
    for sort, leaves, links in rows:
        row: list[int | str] = [leaf(sort)]
        for feature, value in [*((f, leaf(s)) for f, s in sorted(leaves)), *links]:
            row += [features.get(feature, feature), value]
        coded_rows.append(row)
    coded_calls = [
        [name, *(place if isinstance(place, int) else leaf(*place) for place in places)]
        for name, places in calls
    ]
    table = [
        [names[name] for name in types._maximal(sort)]
        if isinstance(sort, int)
        else [sorted(sort, key=repr)]
        for sort in sorts
    ]
    body = json.dumps([table, coded_rows, coded_calls], separators=(",", ":"))
    return _header(types) + body.encode()


def decode(types: Types, data: bytes) -> FeatureStructure:
    header = _header(types)
    if not data.startswith(header):
        raise InputError(
            "this structure was encoded with other types or by another version; "
            "load the same grammar on both sides"
        )
    try:
        return _build(types, *json.loads(data[len(header) :]))
    except (Mismatch, LookupError, TypeError, ValueError, RecursionError, UsageError):
        raise InputError("this encoded structure is damaged; send it again") from None


def _sort(masks: list[int], entry: list[Any]) -> Sort:
    if isinstance(entry[0], list):
        if not entry[0] or any(type(atom) not in (str, int) for atom in entry[0]):
            raise ValueError(entry)
        return frozenset(entry[0])
    mask = 0
    for number in entry:
        mask |= masks[number]
    return mask


def _build(types: Types, table: list[Any], rows: list[Any], calls: list[Any]) -> FeatureStructure:
    """Unify the parts together, so that whatever the bytes were, the result is well typed."""
    masks, features = list(types._masks.values()), list(types._features)
    sorts = [_sort(masks, entry) for entry in table]
    graph = Graph(types)
    nodes = [Node(sorts[~row[0]]) for row in rows]

    def place(number: int) -> Node:
        return nodes[number] if number >= 0 else Node(sorts[~number])

    for node, row in zip(nodes, rows, strict=True):
        for feature, value in zip(row[1::2], row[2::2], strict=True):
            is_slot = isinstance(feature, str)
            name = str(int(feature)) if is_slot else features[feature]
            graph.narrow(node, types._masks["rule_slots"] if is_slot else types._bearers[name])
            graph.merge(graph.child(node, name), place(value))
    for name, *places in calls:
        if name not in function_names():
            raise ValueError(name)
        graph.calls.append((name, [place(number) for number in places]))
    return finish(graph, nodes[0])
