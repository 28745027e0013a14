"""A grammar as a deterministic automaton over categories, built as far as the inputs need it.

A state is all the rules that have found the same daughters, so one look-up advances them all. The
automaton belongs to the grammar: what one parser has unified, the next one looks up.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from ..fs import FeatureStructure, unify
from ..fs._structure import absorb
from ..grammar import Grammar, Rule
from ._filters import Classes, Key, QuickCheck

if TYPE_CHECKING:
    from ._chart import Empties
    from ._corners import Corners
    from ._items import Item

MAX_SIZE = 200_000
"""How many moves an automaton may hold before the next parser starts a new one."""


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


class _Thread:
    """A variant that has found `step` daughters.

    The last of them is `pending`: it is unified only when a candidate for the next one turns up.
    """

    __slots__ = ("next", "pending", "signature", "step", "structure", "variant")

    def __init__(
        self, variant: Variant, step: int, structure: FeatureStructure, signature: int
    ) -> None:
        self.variant = variant
        self.step = step
        self.structure = structure
        self.signature = signature
        self.pending: FeatureStructure | None = None
        self.next: dict[Symbol, _Thread | Symbol | None] = {}


class Move(NamedTuple):
    """What one more daughter leads to: the rules that go on, and those that are complete."""

    state: State | None
    mothers: tuple[tuple[Symbol, Variant], ...]
    leftwards: bool


class Port(dict[Symbol, Move | None]):
    """The moves of those threads of a state that want the same class on the same side."""

    __slots__ = ("automaton", "builds", "leftwards", "parts", "threads")

    def __init__(self, automaton: Automaton, threads: list[_Thread], leftwards: bool) -> None:
        self.automaton = automaton
        self.threads = threads
        self.leftwards = leftwards
        self.builds: int | None = None
        self.parts: dict[tuple[int, int], Port | None] | None = None

    def __missing__(self, symbol: Symbol) -> Move | None:
        move = self[symbol] = self.automaton.move(self, symbol)
        return move


class State:
    """Once they are known: the moves over empty categories, and the classes that may come next."""

    __slots__ = ("empty_moves", "left", "predicts", "right")

    def __init__(self, left: list[tuple[Key, Port]], right: list[tuple[Key, Port]]) -> None:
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
        self.empties: Empties | None = None
        self.corners: Corners | None = None
        daughters = (d.category for rule in grammar.rules for d in rule.daughters)
        wanted = dict.fromkeys([*filter(None, daughters), *grammar.goals, *grammar.skips])
        self.classes = Classes(grammar.types, wanted)
        self._keys = {category: self.classes.of(category)[0] for category in wanted}
        self._stated = {self._keys[category] for category in grammar.goals + grammar.skips}
        self._quick = QuickCheck(grammar.types)
        self._symbols: dict[FeatureStructure | str, Symbol] = {}
        self._static: dict[tuple[Variant, int], _Thread] = {}
        self._unified: dict[tuple[Variant, int, FeatureStructure], _Thread] = {}
        self._states: dict[tuple[_Thread, ...], State] = {}
        self.variants = [
            Variant(rule, order) for rule in grammar.rules for order in _orders(rule, from_head)
        ]
        for variant in self.variants:
            for step in range(1, 0 if variant.plain else len(variant.order)):
                self._thread(variant, step)
        self.start = self._state(tuple(self._thread(v, 0) for v in self.variants if v.order))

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
        for thread in [thread for thread in port.threads if not thread.signature & signature]:
            if thread.pending is not None:
                self._unify_pending(thread, thread.pending)
                if thread.signature & signature:
                    continue
            try:
                result = thread.next[symbol]
            except KeyError:
                result = thread.next[symbol] = self._advance(thread, symbol.category)
            if isinstance(result, Symbol):
                mothers.append((result, thread.variant))
            elif result is not None:
                threads.append(result)
        if not threads and not mothers:
            return None
        state = self._state(tuple(threads)) if threads else None
        return Move(state, tuple(mothers), port.leftwards)

    def _state(self, threads: tuple[_Thread, ...]) -> State:
        state = self._states.get(threads)
        if state is None:
            left: dict[Key, list[_Thread]] = {}
            right: dict[Key, list[_Thread]] = {}
            for thread in threads:
                order = thread.variant.order
                index = order[thread.step]
                side = left if index < order[0] else right
                side.setdefault(self.key(thread.variant.rule, index), []).append(thread)
            state = self._states[threads] = State(
                [(key, Port(self, group, True)) for key, group in left.items()],
                [(key, Port(self, group, False)) for key, group in right.items()],
            )
        return state

    def _thread(self, variant: Variant, step: int) -> _Thread:
        """The thread that has learnt nothing from the daughters before this one."""
        thread = self._static.get((variant, step))
        if thread is None:
            structure = variant.rule.structure
            signature = self._quick.of_daughter(structure, str(variant.order[step] + 1))
            thread = self._static[variant, step] = _Thread(variant, step, structure, signature)
        return thread

    def _advance(
        self, thread: _Thread, category: FeatureStructure | None
    ) -> _Thread | Symbol | None:
        variant, step, structure = thread.variant, thread.step, thread.structure
        index = variant.order[step]
        is_last = step + 1 == len(variant.order)
        if variant.plain:
            wanted = variant.rule.daughters[index].category
            if wanted and category and unify(wanted, category) is None:
                return None
            return self.symbol(variant.rule.mother) if is_last else self._thread(variant, step + 1)
        if is_last:
            if category is None:
                return self.symbol(structure.at(0))
            mother = absorb(structure, str(index + 1), category, keep="0")
            return self.symbol(mother) if mother else None
        following = _Thread(variant, step + 1, structure, self._thread(variant, step + 1).signature)
        following.pending = category
        return following

    def _unify_pending(self, thread: _Thread, category: FeatureStructure) -> None:
        variant, step = thread.variant, thread.step
        thread.pending = None
        structure = absorb(thread.structure, str(variant.order[step - 1] + 1), category)
        if structure is None:
            thread.signature = 1
            return
        twin = self._unified.setdefault((variant, step, structure), thread)
        thread.structure, thread.next = structure, twin.next
        if twin is thread:
            thread.signature = self._quick.of_daughter(structure, str(variant.order[step] + 1))
        else:
            thread.signature = twin.signature
