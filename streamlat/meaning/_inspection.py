"""Look into patterns, for those who check rules."""

from __future__ import annotations

from collections.abc import Container, Iterator

from ._patterns import NEEDS_ONE, Atom, Both, Either, Node, Not, Pattern


def parts_of(pattern: Pattern) -> Iterator[Pattern]:
    """The pattern and all within it."""
    yield pattern
    inner: tuple[Pattern, ...] = ()
    if isinstance(pattern, Both | Either):
        inner = pattern.parts
    elif isinstance(pattern, Not):
        inner = (pattern.inner,)
    elif isinstance(pattern, Node):
        inner = tuple(part for _, _, part in (*pattern.single, *pattern.searched))
    for part in inner:
        yield from parts_of(part)


def words_in(pattern: Pattern) -> list[tuple[str, str]]:
    """The kinds and words that a pattern names."""
    nodes = (part for part in parts_of(pattern) if isinstance(part, Node))
    return [(node.kind, node.word) for node in nodes if node.kind and node.word]


def types_in(pattern: Pattern) -> list[str]:
    """The types that a pattern names under typed roles."""
    return [part.name for part in parts_of(pattern) if isinstance(part, Atom)]


def can_match(pattern: Pattern, missing: Container[tuple[str, str]]) -> bool:
    """Whether a term without the missing words may match."""
    if isinstance(pattern, Both | Either):
        results = [can_match(part, missing) for part in pattern.parts]
        return all(results) if isinstance(pattern, Both) else any(results)
    if not isinstance(pattern, Node):
        return True
    needed = [part for _, optional, part in pattern.single if not optional]
    needed += (part for _, take, part in pattern.searched if take in NEEDS_ONE)
    return (pattern.kind, pattern.word) not in missing and all(
        can_match(part, missing) for part in needed
    )
