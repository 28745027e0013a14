"""Say why two categories do not combine."""

from __future__ import annotations

import functools
from collections.abc import Iterator

import attrs

from ..fs import Clash, FeatureStructure, explain
from ..fs._structure import head_sort
from ..grammar import Daughter, Grammar, Rule
from ._automaton import Automaton
from ._chart import empties_of


@attrs.frozen
class Attempt:
    """A rule that has daughters of both kinds side by side. Daughters count from 0.

    If they do not fit, `failed` is the daughter at which `clash` arose.
    """

    rule: Rule
    left: int
    right: int
    failed: int | None = None
    clash: Clash | None = None

    def __str__(self) -> str:
        rule = f"{self.rule.name} ({self.rule.place})"
        if self.clash is None:
            return f"{rule}: they fit as daughters {self.left + 1} and {self.right + 1}"
        side = "left" if self.failed == self.left else "right"
        where = f" at {'.'.join(self.clash.path)}" if self.clash.path else ""
        return f"{rule}: wants {self.clash.left}{where}, but the {side} has {self.clash.right}"


@attrs.frozen
class Explanation:
    """The rules that were tried, nearest misses first, and what else stood in the way."""

    attempts: tuple[Attempt, ...]
    obstacles: tuple[str, ...] = ()

    @property
    def combines(self) -> bool:
        """Whether some rule takes both. It may still lack another daughter."""
        return not self.obstacles and any(attempt.clash is None for attempt in self.attempts)

    def __str__(self) -> str:
        tried = [str(attempt) for attempt in self.attempts] or ["no rule has the two side by side"]
        return "\n".join([*self.obstacles, *tried])


def why_not(
    grammar: Grammar, left: FeatureStructure | str, right: FeatureStructure | str
) -> Explanation:
    """Try two categories or terminals in each rule that has their types side by side."""
    attempts = [
        _attempt(rule, (i, left), (j, right))
        for rule, i, j in _led_by(grammar, left)
        if _is_kind(rule.daughters[j], right)
    ]
    attempts.sort(key=lambda attempt: (attempt.clash is not None, attempt.failed == attempt.left))
    return Explanation(tuple(attempts))


@functools.lru_cache(maxsize=1024)
def _led_by(grammar: Grammar, left: FeatureStructure | str) -> tuple[tuple[Rule, int, int], ...]:
    """The viewer asks about thousands of pairs, which have few left sides."""
    return tuple(at for at in _neighbours(grammar) if _is_kind(at[0].daughters[at[1]], left))


def _neighbours(grammar: Grammar) -> Iterator[tuple[Rule, int, int]]:
    """The pairs of daughters between which there need be no word."""
    automaton = Automaton.of(grammar, from_head=False)
    empty = empties_of(automaton).items
    for rule in grammar.rules:
        for i in range(len(rule.daughters)):
            for j in range(i + 1, len(rule.daughters)):
                yield rule, i, j
                if not rule.daughters[j].optional and automaton.key(rule, j) not in empty:
                    break


def _is_kind(daughter: Daughter, found: FeatureStructure | str) -> bool:
    if isinstance(found, str) or daughter.category is None:
        return daughter.terminal == found
    return bool(found.types._meet(head_sort(daughter.category), head_sort(found)))


def _attempt(rule: Rule, *both: tuple[int, FeatureStructure | str]) -> Attempt:
    (left, _), (right, _) = both
    structure = rule.structure
    for index, category in both:
        if not isinstance(category, str):
            unified = structure.unify_at(index + 1, category)
            if unified is None:
                return Attempt(
                    rule, left, right, index, explain(structure, category, slot=index + 1)
                )
            structure = unified
    return Attempt(rule, left, right)
