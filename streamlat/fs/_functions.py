"""The functions that a grammar may call, and the phase of unification that runs them."""

from __future__ import annotations

import functools
import operator
from collections.abc import Callable
from typing import Any

from .._errors import GrammarError, LimitError, UsageError
from .._registry import load_plugin, plugins_of
from ._graph import Graph, Mismatch, Node
from ._structure import FeatureStructure, intern

_MAX_LENGTH = 10_000


def _on_values(kind: type, operation: Callable[[Any, Any], object]) -> Callable[..., object]:
    def function(a: FeatureStructure, b: FeatureStructure) -> object:
        if a.value is None or b.value is None:
            return NotImplemented
        return operation(a.value, b.value) if type(a.value) is type(b.value) is kind else None

    return function


def _length(items: FeatureStructure) -> object:
    rows, masks = items._code[0], items.types._masks
    index = 0
    for count in range(len(rows)):
        sort, leaves, links = rows[index]
        if sort != masks["nonempty_list"]:
            return count if sort == masks["empty_list"] else NotImplemented
        if ("rest", masks["empty_list"]) in leaves:
            return count + 1
        if "rest" not in dict(links):
            return NotImplemented
        index = dict(links)["rest"]
    return None  # The list is a ring.


def _concat(a: str, b: str) -> str:
    if len(a) + len(b) > _MAX_LENGTH:
        raise LimitError(f"a string would be longer than {_MAX_LENGTH:,} characters")
    return a + b


_FUNCTIONS: dict[str, Callable[..., object]] = {
    "plus": _on_values(int, operator.add),
    "minus": _on_values(int, operator.sub),
    "less": _on_values(int, operator.lt),
    "concat": _on_values(str, _concat),
    "length": _length,
}


def register_function(name: str, function: Callable[..., object]) -> None:
    """Let grammars call a function. A package does it by an entry point in `streamlat.functions`.

    The function gets a `FeatureStructure` for each argument. It returns a structure, a string, an
    int or a bool; None to fail the unification; or `NotImplemented` to wait until more is known.
    Its results are cached, so it must depend on its arguments alone.
    """
    if _FUNCTIONS.setdefault(name, function) is not function:
        raise UsageError(f"there is a function named {name!r} already; choose another name")


def function_names() -> list[str]:
    return [*_FUNCTIONS, *plugins_of("function")]


def find_function(name: str) -> Callable[..., object]:
    return _FUNCTIONS.get(name) or _from_plugin(name)


@functools.lru_cache(maxsize=256)
def _from_plugin(name: str) -> Callable[..., object]:
    function: Callable[..., object] = load_plugin("function", name)
    return function


def run_calls(graph: Graph) -> None:
    """Run the waiting calls until none gets any further."""
    progress = True
    while progress:
        progress = False
        for call in list(graph.calls):
            if _run(graph, *call):
                graph.calls.remove(call)
                progress = True


def _run(graph: Graph, name: str, nodes: list[Node]) -> bool:
    types = graph.types
    arguments = [intern(types, graph.freeze(node, with_calls=False)) for node in nodes[1:]]
    function = find_function(name)
    try:
        result = function(*arguments)
    except LimitError as error:
        raise GrammarError(f"in a call of {name}, {error}; look for a cycle of rules") from None
    except Exception as error:
        raise GrammarError(
            f"the call {name}({', '.join(map(str, arguments))}) raised "
            f"{type(error).__name__}: {error}; a function returns None to fail"
        ) from error
    if result is NotImplemented:
        return False
    if result is None:
        raise Mismatch(nodes[0], None, f"{name}({', '.join(map(str, arguments))})", "anything")
    if isinstance(result, FeatureStructure) and result.types is types:
        graph.merge(nodes[0], graph.thaw(result._code))
    elif isinstance(result, bool):
        graph.narrow(nodes[0], types._masks["true" if result else "false"])
    elif isinstance(result, str | int):
        graph.narrow(nodes[0], frozenset([result]))
    else:
        raise GrammarError(
            f"the function {name!r} returned {result!r}; it must return a string, an int, a bool, "
            "a structure of its arguments' Types, None or NotImplemented"
        )
    return True
