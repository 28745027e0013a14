"""Terms: the ground, immutable and interned trees in which meanings are written."""

from __future__ import annotations

import json
import re
import threading
import weakref
from collections.abc import Iterable, Iterator
from typing import TypeAlias, final

Value: TypeAlias = "Term | int | str"
RoleMap: TypeAlias = "dict[str, tuple[Value, ...]]"

_NAME = re.compile(r"[^\W\d]\w*")
_interned: weakref.WeakValueDictionary[tuple[object, ...], Term] = weakref.WeakValueDictionary()
_lock = threading.Lock()


@final
class Term:
    """A meaning: a kind, perhaps one sense of a word, and values under roles.

    Equal terms are one object. The values of one role keep their order; the roles have none.
    """

    __slots__ = ("__weakref__", "_map", "kind", "sense", "word")

    kind: str
    word: str | None
    sense: str | None
    _map: RoleMap

    def __new__(
        cls,
        kind: str,
        word: str | None = None,
        sense: str | None = None,
        roles: Iterable[tuple[str, Value]] = (),
    ) -> Term:
        grouped: RoleMap = {}
        for role, value in roles:
            grouped[role] = (*grouped.get(role, ()), value)
        return make(kind, word, sense, grouped)

    @staticmethod
    def parse(text: str) -> Term:
        """Read what `str` writes, such as `date(day: 3)`."""
        from ._notation import parse_term

        return parse_term(text)

    @property
    def roles(self) -> tuple[tuple[str, Value], ...]:
        """Each role with each of its values, by the roles' names."""
        return tuple((role, value) for role, values in self._map.items() for value in values)

    def get(self, role: str) -> Value | None:
        """The role's first value, if it has one."""
        values = self._map.get(role)
        return values[0] if values else None

    def all(self, role: str) -> tuple[Value, ...]:
        """All the role's values."""
        return self._map.get(role, ())

    def __contains__(self, role: str) -> bool:
        return role in self._map

    def with_role(self, role: str, *values: Value) -> Term:
        """This term with just these values under the role."""
        if not values:
            return self.without(role)
        return make(self.kind, self.word, self.sense, {**self._map, role: values})

    def without(self, *roles: str) -> Term:
        """This term without these roles."""
        kept = {role: values for role, values in self._map.items() if role not in roles}
        return make(self.kind, self.word, self.sense, kept)

    def walk(self) -> Iterator[Term]:
        """This term and all within it, each before its own parts."""
        stack = [self]
        while stack:
            term = stack.pop()
            yield term
            stack += (value for _, value in reversed(term.roles) if isinstance(value, Term))

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a Term cannot be changed; with_role() and without() make new ones")

    def __reduce__(self) -> tuple[object, ...]:
        return Term, (self.kind, self.word, self.sense, self.roles)

    def __str__(self) -> str:
        written = []
        stack: list[Term | str] = [self]
        while stack:
            item = stack.pop()
            if isinstance(item, str):
                written.append(item)
                continue
            written.append(item._head())
            if item._map:
                stack.append(")")
                for index, (role, value) in reversed(list(enumerate(item.roles))):
                    stack.append(value if isinstance(value, Term) else _literal(value))
                    stack.append(f"{', ' if index else '('}{role}: ")
        return "".join(written)

    def __repr__(self) -> str:
        return f"Term.parse({str(self)!r})"

    def _head(self) -> str:
        if self.word is None:
            return self.kind
        head = f"{self.kind}.{_name(self.word)}"
        return head if self.sense is None else f"{head}/{_name(self.sense)}"


def make(kind: str, word: str | None, sense: str | None, roles: RoleMap) -> Term:
    """The one term with these parts. No role may be empty."""
    items = sorted(roles.items())
    key = (kind, word, sense, *items)
    term = _interned.get(key)
    if term is not None:
        return term
    term = object.__new__(Term)
    put = object.__setattr__
    put(term, "kind", kind)
    put(term, "word", word)
    put(term, "sense", sense)
    put(term, "_map", dict(items))
    with _lock:
        return _interned.setdefault(key, term)


def same_sense(wanted: str | None, sense: str | None) -> bool:
    """Whether a sense is the one asked for. Senses that share a name end in /2, /3 and so on."""
    return wanted is None or wanted == sense or (sense or "").startswith(wanted + "/")


def _literal(value: int | str) -> str:
    return json.dumps(value, ensure_ascii=False)


def _name(text: str) -> str:
    return text if _NAME.fullmatch(text) else _literal(text)
