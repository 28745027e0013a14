"""Say why a meaning has no realization."""

from __future__ import annotations

from collections.abc import Iterator

from ..fs import FeatureStructure, explain
from ..meaning import Term
from ..meaning._patterns import Bindings
from ..meaning._term import Value
from ._generator import Generator, Goal, Plan

_MOST_LINES = 60


def brief(value: Value | None) -> str:
    """A term with only the heads of its parts."""
    if not isinstance(value, Term):
        return "no meaning" if value is None else repr(value)
    parts = (
        f"{role}: {v._head() + '(…)' * bool(v.roles) if isinstance(v, Term) else repr(v)}"
        for role, v in value.roles
    )
    return value._head() + (f"({', '.join(parts)})" if value.roles else "")


def why_not(generator: Generator, meaning: Term) -> list[str]:
    """An indented tree of the goals that failed, each under the rule that needed it."""
    seen: set[Goal] = set()
    lines = [line for goal in generator.goals for line in _goal(generator, goal, meaning, seen)]
    return lines if len(lines) <= _MOST_LINES else [*lines[:_MOST_LINES], "…"]


def _goal(
    generator: Generator, category: FeatureStructure, meaning: Value | None, seen: set[Goal]
) -> Iterator[str]:
    if (category, meaning) in seen:
        yield f"no {category.type}, as above"
        return
    seen.add((category, meaning))
    yield f"no {category} for {brief(meaning)}"
    reasons = list(_words(generator, category, meaning))
    unmatched = []
    for plan in generator.plans(category, meaning):
        pattern = plan.production.pattern
        bindings: Bindings = {}
        if pattern is not None and (meaning is None or not pattern.match(meaning, bindings)):
            unmatched.append(plan)
        elif (structure := plan.rule.structure.unify_at(0, category)) is None:
            reasons.append(f"{plan.rule.name}: {explain(plan.rule.mother, category)}")
        else:
            failures: list[list[Goal]] = []
            generator.start(category, meaning)
            generator.apply(plan, structure, bindings, meaning, failures)
            for goal in (goal for goals in failures for goal in goals):
                if not generator.start(*goal):
                    first, *rest = _goal(generator, *goal, seen)
                    reasons += (f"{plan.rule.name}: {first}", *rest)
    if not reasons:
        reasons = list(_near_misses(unmatched, meaning))
    yield from (f"  {reason}" for reason in reasons)


def _words(generator: Generator, category: FeatureStructure, meaning: Value | None) -> list[str]:
    choices = generator.chooser(meaning) if isinstance(meaning, Term) else []
    alike = [choice for choice in choices if choice.category.type == category.type]
    return [f"{c.text!r}: {explain(c.category, category)}" for c in (alike or choices[:1])[:3]]


def _near_misses(plans: list[Plan], meaning: Value | None) -> Iterator[str]:
    """The rules that would match but for one role."""
    yield "no word has just this content, and no rule's pattern matches"
    if isinstance(meaning, Term):
        for role in meaning._map:
            less = meaning.without(role)
            names = [
                plan.rule.name
                for plan in plans
                if plan.production.pattern and plan.production.pattern.match(less, {})
            ]
            if names:
                yield f"without its {role}, these would: {', '.join(names[:4])}"
