"""Tell the viewer what a grammar makes of two neighbouring edges."""

from __future__ import annotations

import functools
import itertools
from pathlib import PurePath
from typing import Any, TypeAlias

from streamlat.fs import FeatureStructure
from streamlat.grammar import Grammar
from streamlat.parse import Attempt, Parser, why_not

Symbols: TypeAlias = tuple[FeatureStructure | str, ...]
Reason: TypeAlias = dict[str, Any]

_MISSES = 6
_TASKS = 40  # for what one edge can be by itself


@functools.lru_cache(maxsize=4096)
def reasons(grammar: Grammar, lefts: Symbols, rights: Symbols) -> tuple[Reason, ...]:
    """Each rule that takes some reading of both edges, then the nearest misses of other rules."""
    if not lefts or not rights:
        return ()
    pairs = itertools.product(_projected(grammar, lefts), _projected(grammar, rights))
    attempts = [attempt for pair in pairs for attempt in _attempts(grammar, *pair)]
    if not attempts:
        return ({"text": f"No rule has {_names(lefts)} just before {_names(rights)}."},)
    attempts.sort(key=lambda attempt: (attempt.clash is not None, attempt.failed == attempt.left))
    nearest: dict[str, Attempt] = {}
    for attempt in attempts:
        nearest.setdefault(attempt.rule.name, attempt)
    shown = list(nearest.values())[: max(_MISSES, sum(not a.clash for a in nearest.values()))]
    rest = len(nearest) - len(shown)
    more = [{"text": f"Further rules that fail: {rest}."}] if rest else []
    return (*map(_reason, shown), *more)


@functools.lru_cache(maxsize=1024)
def _projected(grammar: Grammar, symbols: Symbols) -> Symbols:
    """With all that rules make of them alone. Unless it is a goal, that is in no edge."""
    parser = Parser(grammar)
    for symbol in symbols:
        if isinstance(symbol, str):
            parser.add(0, 1, terminal=symbol)
        else:
            parser.add(0, 1, symbol)
    parser.run(len(symbols) + _TASKS)
    return tuple(item.terminal or item.category for item in parser.items())


@functools.lru_cache(maxsize=16384)
def _attempts(
    grammar: Grammar, left: FeatureStructure | str, right: FeatureStructure | str
) -> tuple[Attempt, ...]:
    return why_not(grammar, left, right).attempts


def _names(symbols: Symbols) -> str:
    names = (f'"{symbol}"' if isinstance(symbol, str) else symbol.label for symbol in symbols)
    return " or ".join(dict.fromkeys(names))


def _reason(attempt: Attempt) -> Reason:
    rule = attempt.rule
    text = str(attempt).removeprefix(f"{rule.name} ({rule.place}): ")
    needed = sum(not daughter.optional for daughter in rule.daughters)
    if attempt.clash is None and needed > 2:
        text += f" of {len(rule.daughters)}"
    # A page is passed on, so it names no folder above the pack.
    place = "/".join(PurePath(str(rule.place)).parts[-2:])
    return {"rule": rule.name, "place": place, "text": text, "fits": attempt.clash is None}
