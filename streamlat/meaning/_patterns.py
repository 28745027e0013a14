"""Patterns, which take terms apart."""

from __future__ import annotations

import enum
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from ._term import Term, Value, make, same_sense

Bindings: TypeAlias = "dict[str, Value | tuple[Value, ...]]"
Head: TypeAlias = "tuple[str | None, str | None]"

_NOTHING: frozenset[str] = frozenset()
_ANY_HEAD: frozenset[Head] = frozenset({(None, None)})


def _shared(names: Iterable[str]) -> frozenset[str]:
    """Most of these sets are empty, and one object serves for them all."""
    return frozenset(names) or _NOTHING


class Pattern:
    """A condition on a value, which binds variables to its parts. `parse_pattern` makes one."""

    _variables: frozenset[str] = _NOTHING
    _binds: tuple[str, ...] = ()
    """The variables that it binds itself, not through its parts."""
    _specificity: int = 0
    """It grows with what the pattern demands."""
    _required: frozenset[str] = _NOTHING
    """The roles that every match has."""
    heads: frozenset[Head] = _ANY_HEAD
    """Every match has one of these, each a kind and a word, with None for any."""

    def match(self, value: Value, bindings: Bindings) -> bool:
        """Whether the value matches. After a failure the bindings are of no use."""
        return True

    def _attempt(self, value: Value, bindings: Bindings) -> bool:
        """Like `match`, but a failure leaves the bindings as they were."""
        if not self._variables:
            return self.match(value, bindings)
        trial = bindings.copy()
        if self.match(value, trial):
            bindings.update(trial)
            return True
        return False


class Variable(Pattern):
    def __init__(self, name: str) -> None:
        self.name = name
        self._binds = (name,)
        self._variables = frozenset({name})

    def match(self, value: Value, bindings: Bindings) -> bool:
        return bindings.setdefault(self.name, value) == value


class Text(Pattern):
    """One string, or any."""

    def __init__(self, text: str | None) -> None:
        self.text = text
        self._specificity = 1 if text is None else 3

    def match(self, value: Value, bindings: Bindings) -> bool:
        return type(value) is str if self.text is None else value == self.text


class Range(Pattern):
    """The integers between two bounds, of which either may be open."""

    def __init__(self, low: int | None, high: int | None) -> None:
        self.low = low
        self.high = high
        self._specificity = 1 if low is None and high is None else 3 if low == high else 2

    def match(self, value: Value, bindings: Bindings) -> bool:
        return (
            type(value) is int
            and (self.low is None or self.low <= value)
            and (self.high is None or value <= self.high)
        )


class Atom(Pattern):
    """A type, or one of its subtypes."""

    _specificity = 1

    def __init__(self, name: str, kinds: frozenset[str]) -> None:
        self.name = name
        self.kinds = kinds

    def match(self, value: Value, bindings: Bindings) -> bool:
        return type(value) is Term and value.kind in self.kinds


class Not(Pattern):
    _specificity = 1

    def __init__(self, inner: Pattern) -> None:
        self.inner = inner

    def match(self, value: Value, bindings: Bindings) -> bool:
        return not self.inner.match(value, bindings.copy())


class Both(Pattern):
    def __init__(self, parts: Sequence[Pattern]) -> None:
        self.parts = tuple(parts)
        self._variables = _NOTHING.union(*(part._variables for part in parts))
        self._specificity = sum(part._specificity for part in parts)
        self._required = _NOTHING.union(*(part._required for part in parts))
        self.heads = next((p.heads for p in parts if (None, None) not in p.heads), _ANY_HEAD)

    def match(self, value: Value, bindings: Bindings) -> bool:
        for part in self.parts:  # noqa: SIM110 - a generator would double the time
            if not part.match(value, bindings):
                return False
        return True


class Either(Pattern):
    def __init__(self, parts: Sequence[Pattern]) -> None:
        self.parts = tuple(parts)
        self._variables = _NOTHING.union(*(part._variables for part in parts))
        self._specificity = min(part._specificity for part in parts)
        self._required = frozenset.intersection(*(part._required for part in parts))
        self.heads = frozenset(head for part in parts for head in part.heads)
        self.any_kind = any(kind is None for kind, _ in self.heads)

    def match(self, value: Value, bindings: Bindings) -> bool:
        if not self.any_kind and (
            type(value) is not Term
            or ((value.kind, None) not in self.heads and (value.kind, value.word) not in self.heads)
        ):
            return False
        for part in self.parts:  # noqa: SIM110 - a generator would double the time
            if part._attempt(value, bindings):
                return True
        return False


class Take(enum.Enum):
    """Which of a role's values a pattern takes."""

    FIRST = enum.auto()
    LAST = enum.auto()
    OPTIONAL = enum.auto()
    ALL = enum.auto()
    SOME = enum.auto()
    NONE = enum.auto()


NEEDS_ONE = (Take.FIRST, Take.LAST, Take.SOME)


class Node(Pattern):
    """A term. With `allowed`, only those roles may be left over."""

    def __init__(
        self,
        head: tuple[str | None, str | None, str | None],
        roles: Sequence[tuple[str, Take, Pattern]],
        *,
        repeating: frozenset[str],
        rest: str | None,
        allowed: frozenset[str] | None,
    ) -> None:
        self.kind, self.word, self.sense = head
        self.rest = rest
        self._binds = (rest,) if rest else ()
        self.allowed = allowed
        self.absent = _shared(
            role for role, take, pattern in roles if take is Take.NONE and type(pattern) is Pattern
        )
        # Most roles have one value, and need no search: (role, may be missing, pattern).
        self.single = tuple(
            (role, take is Take.OPTIONAL, pattern)
            for role, take, pattern in roles
            if role not in repeating and take in (Take.FIRST, Take.OPTIONAL)
        )
        self.searched = tuple(
            (role, take, pattern)
            for role, take, pattern in roles
            if (role in repeating or take not in (Take.FIRST, Take.OPTIONAL))
            and not (take is Take.NONE and role in self.absent)
        )
        self.taken = _shared(role for role, _, _ in self.single)
        self.heads = frozenset({(self.kind, self.word)})
        self._required = _shared(role for role, take, _ in roles if take in NEEDS_ONE)
        bound = (pattern._variables for _, take, pattern in roles if take is not Take.NONE)
        self._variables = _shared(frozenset(self._binds).union(*bound))
        self._specificity = (
            (self.kind is not None)
            + 4 * (self.word is not None)
            + (self.sense is not None)
            + sum(1 + pattern._specificity for _, take, pattern in roles if take in NEEDS_ONE)
            + sum(take is Take.NONE for _, take, _ in roles)
        )

    def match(self, value: Value, bindings: Bindings) -> bool:
        if type(value) is not Term or (self.kind is not None and self.kind != value.kind):
            return False
        if self.word is not None and (
            self.word != value.word or not same_sense(self.sense, value.sense)
        ):
            return False
        roles = value._map
        for role, optional, pattern in self.single:
            values = roles.get(role)
            if values is None:
                if not optional:
                    return False
            elif not pattern.match(values[0], bindings):
                return False
        if not self.absent.isdisjoint(roles):
            return False
        if self.searched:
            whole, roles = roles, roles.copy()
            for role, take, pattern in self.searched:
                values = (whole if take is Take.NONE else roles).get(role, ())
                left = _take(take, pattern, values, bindings)
                if left is None:
                    return False
                if take is Take.NONE:
                    continue
                if left:
                    roles[role] = left
                elif values:
                    del roles[role]
        if self.allowed is not None:
            return not roles or roles.keys() - self.taken <= self.allowed
        if self.rest is not None:
            taken = self.taken
            kept = {role: values for role, values in roles.items() if role not in taken}
            rest = make(value.kind, value.word, value.sense, kept)
            return bindings.setdefault(self.rest, rest) is rest
        return True


def _take(
    take: Take, pattern: Pattern, values: tuple[Value, ...], bindings: Bindings
) -> tuple[Value, ...] | None:
    """The values that are left, or None if the pattern fails."""
    if take is Take.NONE:
        for value in values:
            if pattern.match(value, bindings.copy()):
                return None
        return values
    if take is Take.ALL or take is Take.SOME:
        left = []
        found = []
        for value in values:
            trial = bindings.copy()
            if pattern.match(value, trial):
                found.append(trial)
            else:
                left.append(value)
        if take is Take.SOME and not found:
            return None
        for name in pattern._variables:
            if name not in bindings:
                bindings[name] = tuple(v for trial in found for v in as_list(trial.get(name)))
        return tuple(left)
    places = range(len(values))
    for place in reversed(places) if take is Take.LAST else places:
        if pattern._attempt(values[place], bindings):
            return values[:place] + values[place + 1 :]
    return values if take is Take.OPTIONAL else None


def as_list(bound: Value | tuple[Value, ...] | None) -> tuple[Value, ...]:
    """What a variable holds, as so many values."""
    return () if bound is None else bound if isinstance(bound, tuple) else (bound,)
