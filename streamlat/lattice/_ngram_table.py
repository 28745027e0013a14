"""A back-off model as an automaton in flat arrays, which load without being parsed.

The states are the contexts that matter, and a failure arc leads from each to the next shorter
one (Allauzen, Mohri and Roark 2003).
"""

from __future__ import annotations

import json
import sys
import zlib
from array import array
from bisect import bisect_left
from collections.abc import Mapping
from itertools import accumulate
from typing import Any

import attrs

from .._errors import InputError

START, END, UNKNOWN = 0, 1, 2
MARKS = {"<s>": START, "</s>": END, "<unk>": UNKNOWN}

Gram = tuple[int, ...]

_MAGIC = b"streamlat n-grams 1\n"
_TYPECODES = "iifiif"


@attrs.frozen
class Table:
    """The arcs of state `s` are those from `first[s]` to `first[s + 1]`, sorted by token.

    State 0 is the empty context and has an arc for every token. `words` gives a word's token and
    the cost of the word given that token; `unknown` is that cost for all other words.
    """

    order: int
    start: int
    unknown: float
    run_on: float
    words: Mapping[str, tuple[int, float]]
    first: array[int]
    tokens: array[int]
    costs: array[float]
    targets: array[int]
    shorter: array[int]
    backoffs: array[float]

    def step(self, state: int, token: int) -> tuple[float, int]:
        first, tokens = self.first, self.tokens
        cost = 0.0
        while state:
            stop = first[state + 1]
            arc = bisect_left(tokens, token, first[state], stop)
            if arc < stop and tokens[arc] == token:
                return cost + self.costs[arc], self.targets[arc]
            cost += self.backoffs[state]
            state = self.shorter[state]
        return cost + self.costs[token], self.targets[token]


def compile_table(
    costs: dict[Gram, float],
    backoffs: Mapping[Gram, float],
    words: Mapping[str, tuple[int, float]],
    *,
    unknown: float = 0.0,
    run_on: float = 0.0,
) -> Table:
    """Build the automaton. Tokens count from 0 without gaps, and each has a unigram."""
    contexts = {gram[:-1] for gram in costs}
    contexts.update(gram for gram, cost in backoffs.items() if cost)
    # Pruning can leave an n-gram without its prefix, and then no arc would lead to its state.
    contexts.update([gram[:size] for gram in contexts for size in range(1, len(gram))])
    ordered = sorted(contexts, key=lambda gram: (len(gram), gram))
    for gram in ordered[1:]:
        if gram not in costs:
            costs[gram] = _backed_off(gram, costs, backoffs)
    states = {gram: state for state, gram in enumerate(ordered)}

    def state_of(gram: Gram) -> int:
        while (state := states.get(gram)) is None:
            gram = gram[1:]
        return state

    leaving: list[list[Gram]] = [[] for _ in ordered]
    for gram in costs:
        leaving[states[gram[:-1]]].append(gram)
    arcs = [gram for grams in leaving for gram in sorted(grams)]
    return Table(
        order=max(map(len, arcs)),
        start=state_of((START,)),
        unknown=unknown,
        run_on=run_on,
        words=words,
        first=array("i", accumulate(map(len, leaving), initial=0)),
        tokens=array("i", [gram[-1] for gram in arcs]),
        costs=array("f", [costs[gram] for gram in arcs]),
        targets=array("i", map(state_of, arcs)),
        shorter=array("i", [state_of(gram[1:]) for gram in ordered]),
        backoffs=array("f", [backoffs.get(gram, 0.0) for gram in ordered]),
    )


def _backed_off(gram: Gram, costs: Mapping[Gram, float], backoffs: Mapping[Gram, float]) -> float:
    cost = 0.0
    while gram not in costs:
        cost += backoffs.get(gram[:-1], 0.0)
        gram = gram[1:]
    return cost + costs[gram]


def dump_table(table: Table) -> bytes:
    """A line of magic, a checksum, a line of JSON, and the arrays in little-endian order."""
    groups: dict[tuple[int, float], list[str]] = {}
    for word, entry in table.words.items():
        groups.setdefault(entry, []).append(word)
    arrays = (table.first, table.tokens, table.costs, table.targets, table.shorter, table.backoffs)
    header = [
        [table.order, table.start, table.unknown, table.run_on],
        [len(values) for values in arrays],
        list(groups.items()),
    ]
    parts = [json.dumps(header, separators=(",", ":")).encode(), b"\n"]
    for values in arrays:
        copy = values[:]
        if sys.byteorder == "big":
            copy.byteswap()
        parts.append(copy.tobytes())
    body = b"".join(parts)
    return _MAGIC + zlib.crc32(body).to_bytes(4) + body


def load_table(data: bytes) -> Table:
    if not data.startswith(_MAGIC):
        raise InputError("this is no n-gram model of this version of streamlat; build it again")
    view, at = memoryview(data), len(_MAGIC) + 4
    if len(data) <= at or zlib.crc32(view[at:]).to_bytes(4) != data[at - 4 : at]:
        raise InputError("the stored n-gram model is damaged or cut short; build it again")
    stop = data.index(b"\n", at) + 1
    (order, start, unknown, run_on), sizes, groups = json.loads(data[at:stop])
    words: dict[str, tuple[int, float]] = {}
    for entry, members in groups:
        words.update(dict.fromkeys(members, (entry[0], entry[1])))
    arrays: list[array[Any]] = []
    for typecode, size in zip(_TYPECODES, sizes, strict=True):
        values = array(typecode)
        at, stop = stop, stop + size * values.itemsize
        values.frombytes(view[at:stop])
        if sys.byteorder == "big":
            values.byteswap()
        arrays.append(values)
    return Table(order, start, unknown, run_on, words, *arrays)
