"""Templates, which build terms from what patterns have bound."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from typing import TypeAlias

from ._patterns import Bindings, as_list
from ._term import RoleMap, Term, Value, make

Built: TypeAlias = "Value | tuple[Value, ...] | None"

_NOTHING: frozenset[str] = frozenset()
# Python refuses to convert very long numbers, and no speaker says one.
_MOST_DIGITS = 100


class Template:
    """A recipe for a value, from what a pattern has bound. `parse_template` makes one."""

    _variables: frozenset[str] = _NOTHING
    """Those that it uses whole."""
    _spread: frozenset[str] = _NOTHING
    """Those of which it uses only the roles.

    For these it prefers a binding under `..name`, so that transfer can treat the two uses apart.
    """
    _words: frozenset[tuple[str, str]] = frozenset()
    """The kinds and words that it writes."""

    def build(self, bindings: Bindings) -> Built:
        """A value, a list of them, or None if what it needs is unbound."""
        return None

    def _consists_of(self, parts: Iterable[Template]) -> None:
        for part in parts:
            self._variables |= part._variables
            self._spread |= part._spread
            self._words |= part._words


class Constant(Template):
    def __init__(self, value: Value) -> None:
        self.value = value

    def build(self, bindings: Bindings) -> Built:
        return self.value


class Use(Template):
    def __init__(self, name: str) -> None:
        self.name = name
        self._variables = frozenset({name})

    def build(self, bindings: Bindings) -> Built:
        return bindings.get(self.name)


class Spread(Template):
    def __init__(self, name: str) -> None:
        self.name = name
        self.key = ".." + name
        self._spread = frozenset({name})

    def build(self, bindings: Bindings) -> Built:
        return bindings.get(self.key) or bindings.get(self.name)


class Change(Template):
    """Gives roles to the terms that `base` builds, and takes roles from them.

    The roles of `under` come first: those written here replace them or, if they repeat, follow
    them unless they are marked to go in front.
    """

    def __init__(
        self,
        base: Template,
        *,
        roles: Sequence[tuple[str, bool, Template]] = (),
        under: Sequence[Template] = (),
        remove: str | None = None,
        repeating: frozenset[str] = _NOTHING,
    ) -> None:
        self.base = base
        self.roles = tuple(roles)
        self.under = tuple(under)
        self.remove = remove
        self.repeating = repeating
        self._consists_of([base, *under, *(template for _, _, template in roles)])

    def build(self, bindings: Bindings) -> Built:
        base = self.base.build(bindings)
        if type(base) is Term:
            return self._apply(base, bindings)
        if isinstance(base, tuple):
            return tuple(self._apply(v, bindings) if type(v) is Term else v for v in base)
        return base

    def _apply(self, term: Term, bindings: Bindings) -> Term:
        roles = term._map.copy()
        repeating = self.repeating
        for template in self.under:
            for other in as_list(template.build(bindings)):
                if type(other) is Term:
                    for role, values in other._map.items():
                        roles[role] = roles.get(role, ()) + values if role in repeating else values
        front: RoleMap = {}
        for role, in_front, template in self.roles:
            values = as_list(template.build(bindings))
            if not values:
                continue
            if role not in repeating:
                roles[role] = values
            elif in_front:
                front[role] = front.get(role, ()) + values
            else:
                roles[role] = roles.get(role, ()) + values
        for role, values in front.items():
            roles[role] = values + roles.get(role, ())
        if self.remove is not None:
            roles.pop(self.remove, None)
        return make(term.kind, term.word, term.sense, roles)


class OwnWord(Template):
    """`kind.$`: the word bound to `$`, in the sense bound to `$sense`."""

    def __init__(self, kind: str) -> None:
        self.kind = kind
        self._variables = frozenset({"$"})

    def build(self, bindings: Bindings) -> Built:
        word, sense = bindings.get("$"), bindings.get("$sense")
        if not isinstance(word, str):
            return None
        return make(self.kind, word, sense if isinstance(sense, str) else None, {})


class Call(Template):
    def __init__(self, name: str, arguments: Sequence[Template]) -> None:
        self.name = name
        self.arguments = tuple(arguments)
        self._consists_of(arguments)

    def build(self, bindings: Bindings) -> Built:
        return FUNCTIONS[self.name][2]([argument.build(bindings) for argument in self.arguments])


_Function: TypeAlias = "Callable[[list[Built]], Built]"


def _arithmetic(operation: Callable[[list[int]], int | None]) -> _Function:
    def apply(values: list[Built]) -> Built:
        numbers = [value for value in values if isinstance(value, int)]
        result = operation(numbers) if len(numbers) == len(values) else None
        return result if result is None or abs(result) < 10**_MOST_DIGITS else None

    return apply


def text_of(value: Built) -> str | None:
    """A number's digits, a string itself, or a term's word, else its kind."""
    if isinstance(value, Term):
        return value.word or value.kind
    return None if value is None or isinstance(value, tuple) else str(value)


def _concat(values: list[Built]) -> Built:
    texts = [text_of(value) for built in values for value in as_list(built)]
    return "".join(filter(None, texts)) if texts else None


def _pad(values: list[Built]) -> Built:
    text, width = text_of(values[0]), values[1]
    if text is None or not isinstance(width, int):
        return None
    return text.zfill(min(width, _MOST_DIGITS))


def _int(values: list[Built]) -> Built:
    text = text_of(values[0]) or ""
    return int(text) if text.removeprefix("-").isdecimal() and len(text) <= _MOST_DIGITS else None


def _get(values: list[Built]) -> Built:
    term, role = values[0], text_of(values[1])
    found = term.all(role) if isinstance(term, Term) and role else ()
    return found[0] if len(found) == 1 else found or None


def _as(values: list[Built]) -> Built:
    kind, word = map(text_of, values)
    return make(kind, word, None, {}) if kind and word else None


# name: the fewest arguments, the most, and the function
FUNCTIONS: dict[str, tuple[int, float, _Function]] = {
    "plus": (2, math.inf, _arithmetic(sum)),
    "times": (2, math.inf, _arithmetic(math.prod)),
    "minus": (2, 2, _arithmetic(lambda n: n[0] - n[1])),
    "div": (2, 2, _arithmetic(lambda n: n[0] // n[1] if n[1] else None)),
    "mod": (2, 2, _arithmetic(lambda n: n[0] % n[1] if n[1] else None)),
    "concat": (1, math.inf, _concat),
    "pad": (2, 2, _pad),
    "int": (1, 1, _int),
    "text": (1, 1, lambda values: text_of(values[0])),
    "word": (1, 1, lambda values: text_of(values[0])),
    "as": (2, 2, _as),
    "get": (2, 2, _get),
    "first": (1, math.inf, lambda values: next((v for v in values if as_list(v)), None)),
}
