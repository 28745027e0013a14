"""Rules and grammars, whichever notation they were read from."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

import attrs

from ..fs import FeatureStructure, Types, subsumes, unify
from ..fs._scanner import Place
from ..fs._structure import head_sort
from ..fs._types import NAME, remember

MAX_DAUGHTERS = 100
MAX_OPTIONAL = 8


class _Compiled(dict[Any, Any]):
    """What parsers have worked out about a grammar. It stays in its process."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _Compiled, ()


# Thousands of these records are unpickled at each start, and slots make that slow.
@attrs.frozen(slots=False)
class Annotation:
    """What stands in braces after a category. `place` is that of the text's first character."""

    text: str
    place: Place


@attrs.frozen(slots=False)
class Example:
    """Words that a rule is meant for, and perhaps their translation."""

    text: str
    translation: str | None
    place: Place


@attrs.frozen(slots=False)
class Daughter:
    """One item on the right of a rule: a category or else a terminal."""

    category: FeatureStructure | None
    terminal: str | None = None
    optional: bool = False
    annotation: Annotation | None = None


@attrs.frozen(eq=False, repr=False, kw_only=True, slots=False)
class Rule:
    """A rule. In `structure`, slot 0 is the mother and slot i + 1 is daughter i."""

    name: str
    structure: FeatureStructure
    daughters: tuple[Daughter, ...]
    place: Place
    cost: float = 0.0
    head: int = 0
    annotation: Annotation | None = None
    examples: tuple[Example, ...] = ()
    mother: FeatureStructure = attrs.field(init=False)
    """The category that the rule builds, before any daughter is known."""

    def __attrs_post_init__(self) -> None:
        if len(self.daughters) > MAX_DAUGHTERS:
            raise self.place.error(f"a rule has at most {MAX_DAUGHTERS} daughters; split it")
        if sum(daughter.optional for daughter in self.daughters) > MAX_OPTIONAL:
            message = f"a rule has at most {MAX_OPTIONAL} optional daughters; split it"
            raise self.place.error(message)

    @mother.default
    def _mother(self) -> FeatureStructure:
        return self.structure.at(0)

    def __repr__(self) -> str:
        return f"<Rule {self.name}>"


@attrs.frozen(eq=False, repr=False, kw_only=True)
class Grammar:
    """Rules over one `Types`, the categories that are goals, and those that may be skipped."""

    types: Types
    rules: tuple[Rule, ...]
    goals: tuple[FeatureStructure, ...] = ()
    skips: tuple[FeatureStructure, ...] = ()
    files: tuple[Path, ...] = ()
    terminals: frozenset[str] = attrs.field(init=False)
    _compiled: _Compiled = attrs.field(init=False, factory=_Compiled)
    _skipped: dict[FeatureStructure, bool] = attrs.field(init=False, factory=_Compiled)

    @terminals.default
    def _terminals(self) -> frozenset[str]:
        found = (daughter.terminal for rule in self.rules for daughter in rule.daughters)
        return frozenset(terminal for terminal in found if terminal is not None)

    def is_goal(self, category: FeatureStructure) -> bool:
        """Whether a goal subsumes the category. With no goal stated, all categories are goals."""
        if NAME in self.types._features:  # NLTK's start symbol need only unify.
            name, meet = head_sort(category), self.types._meet
            return any(meet(head_sort(g), name) and unify(g, category) for g in self.goals)
        return not self.goals or any(subsumes(goal, category) for goal in self.goals)

    def is_skipped(self, category: FeatureStructure) -> bool:
        """Whether the category may be passed over between two daughters."""
        found = self._skipped.get(category)
        if found is None:
            found = any(subsumes(skip, category) for skip in self.skips)
            remember(self._skipped, category, found)
        return found

    def _respelled(self, key: Callable[[str], str]) -> Grammar:
        """The grammar with each terminal replaced by its key, such as its lower case."""

        def respelt(rule: Rule) -> Rule:
            daughters = tuple(
                d if d.terminal is None else attrs.evolve(d, terminal=key(d.terminal))
                for d in rule.daughters
            )
            return rule if daughters == rule.daughters else attrs.evolve(rule, daughters=daughters)

        return attrs.evolve(self, rules=tuple(map(respelt, self.rules)))

    def __repr__(self) -> str:
        return f"<Grammar: {len(self.rules)} rules>"
