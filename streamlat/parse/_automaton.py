"""A grammar as a deterministic automaton over categories, built as far as the inputs need it.

A state is all the rules that have found the same daughters, so one look-up advances them all. The
automaton belongs to the grammar: what one parser has unified, the next one looks up.
"""

from __future__ import annotations

import itertools
import weakref
from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal, TypeAlias

from ..fs import FeatureStructure, unify
from ..fs._structure import absorb
from ..grammar import Grammar, Rule
from ._filters import Classes, Key, QuickCheck

if TYPE_CHECKING:
    from ._chart import Empties
    from ._corners import Corners
    from ._items import Item

MAX_SIZE = 36_000
"""How many moves, of about 450 bytes, an automaton may hold before the next parser starts anew."""


class Symbol:
    """A category or a terminal, with all that the parser asks about it."""

    __slots__ = ("category", "goal", "keys", "signature", "skipped", "terminal")

    def __init__(
        self, category: FeatureStructure | None, terminal: str | None, keys: tuple[Key, ...]
    ) -> None:
        self.category = category
        self.terminal = terminal
        self.keys = keys
        self.signature = 1
        self.goal = False
        self.skipped = False


class Variant:
    """A rule with a choice of optional daughters. `order` has them as they are looked for."""

    __slots__ = ("cost", "order", "plain", "rule")

    def __init__(self, rule: Rule, order: tuple[int, ...]) -> None:
        self.rule = rule
        self.order = order
        self.cost = rule.cost
        rows, calls = rule.structure._code
        self.plain = not calls and sum(len(row[2]) for row in rows) == len(rows) - 1
        """Whether no two categories share anything, so that each can be checked alone."""


class _Step:
    """A place in a variant: the daughter that is looked for there, and the place after it."""

    __slots__ = ("index", "key", "leftwards", "next", "signature", "slot", "variant")

    def __init__(
        self, variant: Variant, index: int, key: Key, signature: int, following: _Step | None
    ) -> None:
        self.variant = variant
        self.index = index
        self.slot = str(index + 1)
        self.key = key
        self.leftwards = index < variant.order[0]
        self.signature = signature
        self.next = following


class _Thread:
    """A variant at one step, with what its daughters so far have made of its structure.

    The last daughter is `pending`, in its slot: it is unified only when a candidate for the next
    one turns up, which for most threads is never.
    """

    __slots__ = ("next", "pending", "signature", "step", "structure")
    next: dict[Symbol, _Thread | Symbol | Literal[False]]

    def __init__(
        self, step: _Step, structure: FeatureStructure, pending: tuple[str, FeatureStructure] | None
    ) -> None:
        self.step = step
        self.structure = structure
        self.signature = step.signature
        self.pending = pending
        if pending is None:
            self.next = {}


Move: TypeAlias = "tuple[State | None, tuple[tuple[Symbol, Variant], ...], bool]"
"""What one more daughter leads to: the rules that go on, those that are complete, and whether it
was found leftwards."""
_Ports: TypeAlias = "tuple[tuple[Key, Port], ...]"


class Port(dict[Symbol, "Move | None"]):
    """The moves of those threads of a state that want the same class on the same side."""

    __slots__ = ("automaton", "builds", "leftwards", "parts", "threads")

    def __init__(self, automaton: Automaton, threads: list[_Thread], leftwards: bool) -> None:
        self.automaton = automaton.weakly
        self.threads = threads
        self.leftwards = leftwards
        self.builds = 0
        self.parts: dict[tuple[int, int], Port | None] | None = None

    def __missing__(self, symbol: Symbol) -> Move | None:
        move = self[symbol] = self.automaton.move(self, symbol)
        return move


class State:
    """Once they are known: the moves over empty categories, and the classes that may come next."""

    __slots__ = ("empty_moves", "left", "predicts", "right")

    def __init__(self, left: _Ports, right: _Ports) -> None:
        self.left = left
        self.right = right
        self.predicts: int | None = None
        self.empty_moves: list[tuple[Move, Item]] | None = None


def _orders(rule: Rule, from_head: bool) -> Iterator[tuple[int, ...]]:
    choices = [(True, False) if daughter.optional else (True,) for daughter in rule.daughters]
    for choice in itertools.product(*choices):
        present = tuple(itertools.compress(itertools.count(), choice))
        first = present.index(rule.head) if from_head and rule.head in present else 0
        # Leftwards first: in speech that arrives from the left, those daughters are there already.
        yield present[first::-1] + present[first + 1 :]


class Automaton:
    """The rules of a grammar, entered at their left corners or else at their heads."""

    def __init__(self, grammar: Grammar, *, from_head: bool) -> None:
        self.grammar = grammar
        self.from_head = from_head
        self.size = 0
        self.weakly: Automaton = weakref.proxy(self)
        """For its own parts. With no cycle, a full automaton is freed with its last parser."""
        self.empties: Empties | None = None
        self.corners: Corners | None = None
        daughters = (d.category for rule in grammar.rules for d in rule.daughters)
        wanted = dict.fromkeys([*filter(None, daughters), *grammar.goals, *grammar.skips])
        self.classes = Classes(grammar.types, wanted)
        self._keys = {category: self.classes.of(category)[0] for category in wanted}
        self._stated = {self._keys[category] for category in grammar.goals + grammar.skips}
        self._quick = QuickCheck(grammar.types)
        self._symbols: dict[FeatureStructure | str, Symbol] = {}
        self._threads: dict[tuple[_Step, FeatureStructure], _Thread] = {}
        self._states: dict[tuple[_Thread, ...], State] = {}
        self.variants = [
            Variant(rule, order) for rule in grammar.rules for order in _orders(rule, from_head)
        ]
        self.start = self._state(tuple(self._first_thread(v) for v in self.variants if v.order))

    @staticmethod
    def of(grammar: Grammar, *, from_head: bool) -> Automaton:
        found: Automaton | None = grammar._compiled.get(from_head)
        if found is None or found.size > MAX_SIZE:
            found = grammar._compiled[from_head] = Automaton(grammar, from_head=from_head)
        return found

    def key(self, rule: Rule, index: int) -> Key:
        """The class of a rule's daughter."""
        daughter = rule.daughters[index]
        return self._keys[daughter.category] if daughter.category else daughter.terminal or ""

    def symbol(self, label: FeatureStructure | str) -> Symbol:
        symbol = self._symbols.get(label)
        if symbol is None:
            self.size += 1
            if isinstance(label, str):
                symbol = Symbol(None, label, (label,))
            else:
                symbol = Symbol(label, None, self.classes.of(label))
                symbol.signature = self._quick.of_category(label)
                if not self.grammar.goals or not self._stated.isdisjoint(symbol.keys):
                    symbol.goal = self.grammar.is_goal(label)
                    symbol.skipped = self.grammar.is_skipped(label)
            self._symbols[label] = symbol
        return symbol

    def move(self, port: Port, symbol: Symbol) -> Move | None:
        self.size += 1
        signature = symbol.signature
        threads, mothers = [], []
        for thread in port.threads:
            if thread.signature & signature:
                continue
            if thread.pending is not None:
                self._unify_pending(thread, *thread.pending)
                if thread.signature & signature:
                    continue
            result = thread.next.get(symbol)
            if result is None:
                result = thread.next[symbol] = self._advance(thread, symbol.category)
            if type(result) is _Thread:
                threads.append(result)
            elif type(result) is Symbol:
                mothers.append((result, thread.step.variant))
        if not threads and not mothers:
            return None
        return self._state(tuple(threads)) if threads else None, tuple(mothers), port.leftwards

    def _state(self, threads: tuple[_Thread, ...]) -> State:
        state = self._states.get(threads)
        if state is None:
            left: dict[Key, Port] = {}
            right: dict[Key, Port] = {}
            for thread in threads:
                step = thread.step
                side = left if step.leftwards else right
                if step.key in side:
                    side[step.key].threads.append(thread)
                else:
                    side[step.key] = Port(self, [thread], step.leftwards)
            state = self._states[threads] = State(tuple(left.items()), tuple(right.items()))
        return state

    def _first_thread(self, variant: Variant) -> _Thread:
        rule, step = variant.rule, None
        for index in reversed(variant.order):
            category = rule.daughters[index].category
            is_atom = category is None or isinstance(category.value, str)
            signature = 0 if is_atom else self._quick.of_daughter(rule.structure, str(index + 1))
            step = _Step(variant, index, self.key(rule, index), signature, step)
        assert step is not None
        if variant.plain:
            self.symbol(rule.mother)  # It is known now, so the first input need not wait for it.
        return _Thread(step, rule.structure, None)

    def _advance(
        self, thread: _Thread, category: FeatureStructure | None
    ) -> _Thread | Symbol | Literal[False]:
        step, structure = thread.step, thread.structure
        if category is not None and not step.variant.plain:
            if step.next is not None:
                return _Thread(step.next, structure, (step.slot, category))
            mother = absorb(structure, step.slot, category, keep="0")
            return self.symbol(mother) if mother else False
        rule = step.variant.rule
        wanted = rule.daughters[step.index].category
        if wanted and category and unify(wanted, category) is None:
            return False
        if step.next is None:
            return self.symbol(rule.mother if structure is rule.structure else structure.at(0))
        return self._threads.setdefault((step.next, structure), _Thread(step.next, structure, None))

    def _unify_pending(self, thread: _Thread, slot: str, category: FeatureStructure) -> None:
        structure = absorb(thread.structure, slot, category)
        thread.pending = None
        if structure is None:
            thread.signature = 1
            return
        thread.structure = structure
        twin = self._threads.setdefault((thread.step, structure), thread)
        if twin is thread:
            thread.signature, thread.next = self._quick.of_daughter(structure, thread.step.slot), {}
        else:
            thread.signature, thread.next = twin.signature, twin.next
