"""What a dialect is, and the events that it makes of a message."""

from __future__ import annotations

import abc
import itertools
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, ClassVar, TypeAlias, TypeVar

import attrs

from ..._errors import InputError
from ..._text import composed
from ...lattice import Lattice
from .._word import MAX_COST, Word

T = TypeVar("T")

Message: TypeAlias = Mapping[str, Any] | str
"""A JSON object, or a line that is not JSON."""

MAX_ALTERNATIVES = 32
# Worse alternatives are dropped beyond so many characters in all: they are decoded in one go.
_ALL_ALTERNATIVES = 20_000
# `Ranges` is full at this size. All of a guess is looked at each time that it grows.
_FULL_CHARACTERS = 6_000
_REQUIRED: Any = object()
_KINDS = {
    str: "a string",
    float: "a number",
    int: "a whole number",
    bool: "true or false",
    list: "a list",
    dict: "an object",
}


def field(message: object, key: str, kind: type[T], default: T = _REQUIRED) -> T:
    """A value of a JSON object, or an `InputError` that says what was wanted. Null is absent."""
    if not isinstance(message, dict) and not isinstance(message, Mapping):  # the first is quick
        raise InputError(f'expected an object with "{key}", not {type(message).__name__}')
    value: Any = message.get(key)
    if value is None:
        if default is _REQUIRED:
            raise InputError(f'"{key}" is missing; give it as {_KINDS[kind]}')
        return default
    if kind is float and type(value) is int and abs(value) < 1e300:
        value = float(value)
    if type(value) is not kind:
        raise InputError(f'"{key}" must be {_KINDS[kind]}')
    return value


def _clean(text: str) -> str:
    return composed(text.strip())


def _words(words: Iterable[Word]) -> tuple[Word, ...]:
    return tuple(
        attrs.evolve(w, text=text) if (text := _clean(w.text)) != w.text else w for w in words
    )


@attrs.frozen
class Alternative:
    """One wording of what was said. `cost` is a negative natural log: the lowest is the best."""

    text: str = attrs.field(converter=_clean)
    words: tuple[Word, ...] = attrs.field(default=(), converter=_words)
    """The same words with their times, if the recognizer gives them."""
    cost: float = 0.0

    def __attrs_post_init__(self) -> None:
        if not abs(self.cost) <= MAX_COST:
            raise InputError(f"an alternative's score must lie within ±{MAX_COST:g}")


@attrs.frozen(init=False)
class Guess:
    """All of the utterance so far, in place of the last guess. The best alternative is first."""

    alternatives: tuple[Alternative, ...]
    lattice: Lattice | None
    """All that the recognizer weighed, if it tells. It is then translated in their place."""

    def __init__(self, *alternatives: Alternative | str, lattice: Lattice | None = None) -> None:
        object.__setattr__(self, "lattice", lattice)
        given = (Alternative(each) if isinstance(each, str) else each for each in alternatives)
        distinct: dict[str, Alternative] = {}
        for each in sorted(given, key=lambda each: each.cost):
            distinct.setdefault(each.text, each)
        best, *others = list(distinct.values())[:MAX_ALTERNATIVES] or [Alternative("")]
        sizes = itertools.accumulate(map(size_of, [best, *others]))
        fitting = sum(size <= _ALL_ALTERNATIVES for size in sizes)
        object.__setattr__(self, "alternatives", (best, *others[: max(0, fitting - 1)]))


@attrs.frozen(kw_only=True)
class Start:
    """An utterance begins. A dialect need say so only if it knows one of these settings."""

    id: str | None = None
    now: str | None = None
    pack: str | None = None
    dialogue: str | bool | None = None


@attrs.frozen
class End:
    """The utterance is over. If nothing was heard since the last one, there was no utterance."""


Event: TypeAlias = Start | Word | Guess | End
"""What a dialect makes of a message."""


class Dialect(abc.ABC):
    """Reads one recognizer's messages. An entry point in `streamlat.dialects` names a subclass.

    Each connection and each file has an instance of its own, which may keep state.
    """

    order: ClassVar[int] = 50
    """Dialects are asked in rising order. One that takes any object with a "text" has 90."""

    @abc.abstractmethod
    def detects(self, message: Message) -> bool:
        """Whether this message is in the dialect."""

    @abc.abstractmethod
    def read(self, message: Any) -> Iterable[Event]:
        """The events in a message that it detects. Raise `InputError` before changing state."""

    def reset(self) -> None:  # noqa: B027 (a dialect without state needs none)
        """Forget the utterance, which a message in another dialect has ended."""

    def detects_file(self, head: Sequence[Message]) -> bool:
        """Whether a file that begins with these messages is in the dialect."""
        return self.detects(head[0])


class Ranges:
    """Joins an utterance that a recognizer sends a range of time after another."""

    def __init__(self) -> None:
        self._closed = Guess()

    def guess(self, current: Guess) -> Guess:
        """The closed ranges, and then the open one."""
        pairs = [(a, b) for a in self._closed.alternatives for b in current.alternatives]
        pairs.sort(key=lambda pair: pair[0].cost + pair[1].cost)
        return Guess(*(_joined(*pair) for pair in pairs[:MAX_ALTERNATIVES]))

    def close(self, current: Guess) -> Guess:
        """As `guess`, and keep the range for good."""
        self._closed = self.guess(current)
        return self._closed

    @property
    def full(self) -> bool:
        """Whether it has grown so long that the dialect should end the utterance."""
        return max(map(size_of, self._closed.alternatives)) > _FULL_CHARACTERS


def size_of(alternative: Alternative) -> int:
    """Its length in characters."""
    return max(len(alternative.text), sum(len(word.text) + 1 for word in alternative.words))


def _joined(first: Alternative, second: Alternative) -> Alternative:
    timed = all(each.words or not each.text for each in (first, second))
    words = first.words + second.words if timed else ()
    return Alternative(f"{first.text} {second.text}", words, first.cost + second.cost)
