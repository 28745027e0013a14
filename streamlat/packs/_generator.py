"""Head-first generation with a chart (Amtrup, section 4.9; Shieber et al.'s semantic heads).

The chart is a table from a category and a meaning to their realizations, packed by the category
that each comes out with. It outlives the fragment, so one that grows reuses what is inside it.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from .._errors import LimitError
from ..fs import FeatureStructure, subsumes, unify
from ..fs._types import remember
from ..grammar import Grammar, Rule
from ..meaning import Term
from ..meaning._patterns import Bindings, as_list
from ..meaning._templates import text_of
from ..meaning._term import Value
from ._annotations import Production
from ._choice import Chooser

Texts: TypeAlias = "tuple[tuple[str, ...], ...]"
Goal: TypeAlias = "tuple[FeatureStructure, Value | None]"

LITERAL = "literal"
"""A category of this type, with no meaning, writes the string in its feature `text`."""
MOST_GOALS = 20_000
DEEPEST = 200
_MOST_TEXTS = 6
_MOST_PHRASES = 32
_CHART_SIZE = 10_000
_EMPTY: Texts = ((),)


class Phrase(NamedTuple):
    """Equally good rows of tokens. At equal cost, a lower `rank` is preferred.

    While a rule is at work, the category is the rule's whole structure.
    """

    cost: float
    rank: int
    category: FeatureStructure
    texts: Texts


class Plan(NamedTuple):
    """A rule, with the order in which its daughters are realized."""

    rule: Rule
    production: Production
    order: tuple[int, ...]
    specificity: int


class Generator:
    """Realizes meanings by one grammar. `rerank` sorts rows of tokens, the likeliest first."""

    def __init__(
        self,
        grammar: Grammar,
        productions: Mapping[Rule, Production],
        chooser: Chooser,
        rerank: Callable[[Texts], Texts],
    ) -> None:
        self.goals = grammar.goals or (grammar.types.top,)
        self.chooser = chooser
        self._types = grammar.types
        self._rerank = rerank
        self._plans = sorted(
            (_plan(rule, production) for rule, production in productions.items()),
            key=lambda plan: (plan.rule.cost, -plan.specificity),
        )
        self._mothers = {production.mother for production in productions.values()}
        self._by_type: dict[str, list[Plan]] = {}
        self._by_head: dict[tuple[FeatureStructure, str | None], list[Plan]] = {}
        self._chart: dict[Goal, Sequence[Phrase]] = {}
        self._open: dict[Goal, int] = {}
        self._looped = math.inf
        self._budget = MOST_GOALS

    def __call__(self, meaning: Term) -> list[Phrase]:
        """The meaning's realizations as a goal of the grammar, the best first."""
        found = [phrase for goal in self.goals for phrase in self.start(goal, meaning)]
        return sorted(found, key=lambda phrase: phrase[:2])

    def start(self, category: FeatureStructure, meaning: Value | None) -> Sequence[Phrase]:
        self._open.clear()
        self._looped, self._budget = math.inf, MOST_GOALS
        return self.realize(category, meaning)

    def realize(self, category: FeatureStructure, meaning: Value | None) -> Sequence[Phrase]:
        goal = category, meaning
        found = self._chart.get(goal)
        if found is not None:
            return found
        if goal in self._open:
            self._looped = min(self._looped, self._open[goal])
            return ()
        depth = self._open[goal] = len(self._open)
        self._budget -= 1
        if self._budget < 0 or depth > DEEPEST:
            raise LimitError(
                f"generation goes over {DEEPEST} rules deep or tries over {MOST_GOALS} phrases, "
                f"at {category.type}; does a rule make its meaning grow?"
            )
        outer, self._looped = self._looped, math.inf
        found = self._expand(category, meaning)
        del self._open[goal]
        # What was cut short by a loop through an outer goal may come out otherwise elsewhere.
        if self._looped >= depth:
            remember(self._chart, goal, found, _CHART_SIZE)
            self._looped = outer
        else:
            self._looped = min(outer, self._looped)
        return found

    def plans(self, category: FeatureStructure, meaning: Value | None) -> list[Plan]:
        """The rules for this type of category and this kind of meaning, the cheapest first."""
        kind = meaning.kind if isinstance(meaning, Term) else None if meaning is None else ""
        found = self._by_head.get((category, kind))
        if found is None:
            name = category.type
            if name not in self._by_type:
                bare = self._types.parse(name)
                mothers = {mother for mother in self._mothers if unify(bare, mother)}
                self._by_type[name] = [p for p in self._plans if p.production.mother in mothers]
            found = [plan for plan in self._by_type[name] if _may_express(plan, kind)]
            remember(self._by_head, (category, kind), found, _CHART_SIZE)
        return found

    def _expand(self, category: FeatureStructure, meaning: Value | None) -> Sequence[Phrase]:
        if meaning is None and category.type == LITERAL:
            text = category.get("text")
            value = None if text is None else text.value
            return [Phrase(0.0, 0, category, ((str(value),),) if value else _EMPTY)]
        best: dict[FeatureStructure, tuple[tuple[float, float, int], Texts]] = {}
        if meaning is None or isinstance(meaning, Term):
            for place, (word, offered, cost) in enumerate(self.chooser(meaning)):
                if joined := unify(category, offered):
                    best.setdefault(joined, ((cost, -math.inf, place), ((word,),)))
        present = set(meaning._map) if isinstance(meaning, Term) else set()
        for plan in self.plans(category, meaning):
            rule, pattern = plan.rule, plan.production.pattern
            if pattern is not None and not pattern._required <= present:
                continue
            bindings: Bindings = {}
            if pattern is not None and (meaning is None or not pattern.match(meaning, bindings)):
                continue
            structure = rule.structure.unify_at(0, category)
            if structure is None:
                continue
            if best and any(
                key[:2] < (rule.cost, -plan.specificity) and subsumes(found, structure.at(0))
                for found, (key, _) in best.items()
            ):
                continue
            states = self.apply(plan, structure, bindings, meaning)
            least = min(states, key=lambda state: state[:2]).rank if states else 0
            for cost, rank, structure, texts in states:
                key = round(cost, 6), -plan.specificity, rank - least
                mother = structure.at(0)
                old = best.get(mother)
                if old is None or key < old[0]:
                    best[mother] = key, texts
                elif key == old[0]:
                    best[mother] = key, self._few(old[1] + texts)
        # Ranks start again from 0, so that how a phrase was made does not weigh on its mother.
        ranks = {key: rank for rank, key in enumerate(sorted({key for key, _ in best.values()}))}
        found = [Phrase(key[0], ranks[key], made, texts) for made, (key, texts) in best.items()]
        return sorted(found, key=lambda phrase: phrase.rank)[:_MOST_PHRASES]

    def apply(
        self,
        plan: Plan,
        structure: FeatureStructure,
        bindings: Bindings,
        meaning: Value | None,
        failures: list[list[Goal]] | None = None,
    ) -> list[Phrase]:
        """Realize a rule's daughters. `failures` gets the goals of the one that stops it."""
        rule, (pattern, templates, _) = plan.rule, plan.production
        # A row has the tokens on the left of the head, and apart from them those from the head on.
        rows = [(Phrase(rule.cost, 0, structure, _EMPTY), _EMPTY)]
        for place in plan.order:
            daughter, template = rule.daughters[place], templates[place]
            values: Sequence[Value | None]
            if template is not None:
                values = as_list(template.build(bindings))
            else:
                values = (meaning if pattern is None and place == rule.head else None,)
            if not values:
                continue
            optional = daughter.optional and template is None
            grown: dict[FeatureStructure, list[tuple[Phrase, Texts]]] = {}
            for (cost, rank, structure, left), right in rows:
                if daughter.terminal is not None:
                    options = [Phrase(0.0, 0, structure, _terminal(daughter.terminal, values))]
                elif len(values) > 1:
                    options = self._list(structure, place + 1, values)
                else:
                    options = [
                        Phrase(phrase.cost, phrase.rank, joined, phrase.texts)
                        for phrase in self.realize(structure.at(place + 1), values[0])
                        if (joined := structure.unify_at(place + 1, phrase.category))
                    ]
                if optional:
                    options.append(Phrase(0.0, 0, structure, _EMPTY))
                for more, later, joined, texts in options:
                    if place < rule.head:
                        row = Phrase(cost + more, rank + later, joined, self._join(left, texts))
                        grown.setdefault(joined, []).append((row, right))
                    else:
                        row = Phrase(cost + more, rank + later, joined, left)
                        grown.setdefault(joined, []).append((row, self._join(right, texts)))
            if not grown:
                if failures is not None:
                    slot = rows[0][0].category.at(place + 1)
                    failures.append([(slot, value) for value in values])
                return []
            rows = _best_rows(grown)
        return [row._replace(texts=self._join(row.texts, right)) for row, right in rows]

    def _list(
        self, structure: FeatureStructure, slot: int, values: Sequence[Value | None]
    ) -> list[Phrase]:
        """Each element gets the daughter's category, and need not agree with the others."""
        cost, texts = 0.0, _EMPTY
        for value in values:
            phrases = self.realize(structure.at(slot), value)
            if not phrases:
                return []
            cost += phrases[0].cost
            equals = (text for p in phrases if p.rank == phrases[0].rank for text in p.texts)
            texts = self._join(texts, tuple(equals))
        return [Phrase(cost, 0, structure, texts)]

    def _join(self, left: Texts, right: Texts) -> Texts:
        if len(left) == 1 == len(right):
            return (left[0] + right[0],)
        return self._few(tuple(a + b for a in left for b in right))

    def _few(self, texts: Texts) -> Texts:
        texts = tuple(dict.fromkeys(texts))
        return texts if len(texts) <= _MOST_TEXTS else self._rerank(texts)[:_MOST_TEXTS]


def _best_rows(
    grown: dict[FeatureStructure, list[tuple[Phrase, Texts]]],
) -> list[tuple[Phrase, Texts]]:
    """For each state of the rule's structure, the best ways to reach it."""
    rows = []
    for rivals in grown.values():
        if len(rivals) > 1:
            least = min((round(row.cost, 6), row.rank) for row, _ in rivals)
            rivals = [r for r in rivals if (round(r[0].cost, 6), r[0].rank) == least]
        rows += rivals
    if len(rows) > _MOST_PHRASES:
        rows = sorted(rows, key=lambda row: row[0][:2])[:_MOST_PHRASES]
    return rows


def _plan(rule: Rule, production: Production) -> Plan:
    order = sorted(range(len(rule.daughters)), key=lambda place: place != rule.head)
    specificity = production.pattern._specificity if production.pattern else 0
    return Plan(rule, production, tuple(order), specificity)


def _may_express(plan: Plan, kind: str | None) -> bool:
    """`kind` is None for no meaning, and empty for a number or a string."""
    rule, (pattern, templates, _) = plan.rule, plan.production
    if pattern is not None:
        return kind is not None and any(wanted in (None, kind) for wanted, _ in pattern.heads)
    if kind is None:
        return True
    return bool(templates) and not templates[rule.head] and not rule.daughters[rule.head].terminal


def _terminal(text: str, values: Sequence[Value | None]) -> Texts:
    if "$" in text and values[0] is not None:
        return (tuple(text.replace("$", text_of(value) or "") for value in values),)
    return ((text,),) if text else _EMPTY
