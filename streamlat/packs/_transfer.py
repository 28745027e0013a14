"""Transfer on meanings (Amtrup, section 4.8).

The book finds the translations inside an edge's span in a chart. Terms are interned, so here a
table from term to term does that: a fragment that grows pays only for its new nodes.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple, TypeAlias

from ..fs._types import remember
from ..meaning import Roles, Template, Term
from ..meaning._patterns import Bindings, Head
from ..meaning._term import RoleMap, Value, make, same_sense
from ._lexicon import COPIED, Lexicon
from ._transfer_rules import RuleSet, TransferRule, TransferRules

Trace: TypeAlias = "Callable[[str, Term], object]"

_MOST_TERMS = 8192


class _Rules:
    """A set of rules at work. Its templates write the words of `lexicon`."""

    def __init__(
        self, rules: RuleSet, lexicon: Lexicon, roles: Roles, options: Mapping[str, str]
    ) -> None:
        self._rules = rules
        self._options = options
        self._lexicon = lexicon
        self._roles = roles
        self._by_head: dict[Head, list[TransferRule]] = {}
        self._templates: dict[str, Template] = {}

    def first(self, term: Term, used: frozenset[str]) -> tuple[TransferRule, Bindings] | None:
        head = term.kind, term.word if self._rules.names(term.kind, term.word) else None
        rules = self._by_head.get(head)
        if rules is None:
            rules = [rule for rule in self._rules.for_head(*head) if rule.holds(self._options)]
            remember(self._by_head, head, rules, _MOST_TERMS)
        present = set(term._map)
        for rule in rules:
            if rule.pattern._required <= present and rule.name not in used:
                bindings: Bindings = {}
                if rule.pattern.match(term, bindings):
                    return rule, bindings
        return None

    def template(self, rule: TransferRule) -> Template:
        if rule.name not in self._templates:
            self._templates[rule.name] = rule.read_template(self._roles, self._lexicon.meaning)
        return self._templates[rule.name]

    def rewrite(
        self, term: Term, used: frozenset[str], trace: Trace | None
    ) -> tuple[list[Term], frozenset[str]]:
        """Apply each rule that matches, once. Returns the term at each step."""
        steps = [term]
        while found := self.first(steps[-1], used):
            rule, bindings = found
            used |= {rule.name}
            if isinstance(built := self.template(rule).build(bindings), Term):
                if trace:
                    trace(rule.name, steps[-1])
                steps.append(built)
        return steps, used


class _Work(NamedTuple):
    """The rules used on the term in hand, by the heads that it has had, and its first parts.

    A rule may hand the term on changed or wrapped, and must not meet it again.
    """

    used: dict[Head, frozenset[str]]
    parts: set[Term]


class Transfer:
    """Rewrites the meanings of one language as those of another."""

    def __init__(
        self,
        rules: TransferRules,
        source: Lexicon,
        target: Lexicon,
        options: Mapping[str, str],
        trace: Trace | None = None,
    ) -> None:
        self._source = source
        self._target = target
        self._trace = trace
        self._roles = roles = target.forms.meanings.roles
        self._rewrites = _Rules(rules.rewrites, source, roles, options)
        self._transfers = _Rules(rules.transfers, target, roles, options)
        self._finishes = _Rules(rules.finishes, target, roles, options)
        self._transferred: dict[Term, Value] = {}
        self._finished: dict[Term, Term] = {}

    def __call__(self, term: Term) -> Term:
        result = self._value(term, None)
        if not isinstance(result, Term):
            result = self._word(term, self._roles_of(term, None))
        return self._finish(result)

    def _value(self, value: Value, work: _Work | None) -> Value:
        if not isinstance(value, Term):
            return value
        if work is not None and value not in work.parts:
            return self._term(value, work)
        found = self._transferred.get(value)
        if found is None:
            found = remember(self._transferred, value, self._term(value, None), _MOST_TERMS)
        return found

    def _term(self, term: Term, work: _Work | None) -> Value:
        used = work.used.get((term.kind, term.word), frozenset()) if work else frozenset()
        steps, used = self._rewrites.rewrite(term, used, self._trace)
        while found := self._transfers.first(steps[-1], used):
            rule, bindings = found
            used |= {rule.name}
            inner = _note(work, steps, used)
            template = self._transfers.template(rule)
            translated: Bindings = {}
            if self._trace:
                self._trace(rule.name, steps[-1])
            for name, bound in bindings.items():
                if name in template._variables:
                    translated[name] = self._each(bound, inner, self._value)
                if name in template._spread:
                    translated[f"..{name}"] = self._each(bound, inner, self._spread)
            built = template.build(translated)
            if built is not None and not isinstance(built, tuple):
                return built
        if len(steps) > 1:
            work = _note(work, steps, used)
        return self._word(steps[-1], self._roles_of(steps[-1], work))

    @staticmethod
    def _each(
        bound: Value | tuple[Value, ...],
        work: _Work,
        change: Callable[[Value, _Work], Value],
    ) -> Value | tuple[Value, ...]:
        if isinstance(bound, tuple):
            return tuple(change(value, work) for value in bound)
        return change(bound, work)

    def _spread(self, value: Value, work: _Work) -> Value:
        if not isinstance(value, Term):
            return value
        return make(value.kind, None, None, self._roles_of(value, work))

    def _roles_of(self, term: Term, work: _Work | None) -> RoleMap:
        return {
            role: tuple([self._value(value, work) for value in values])
            for role, values in term._map.items()
        }

    def _word(self, term: Term, roles: RoleMap) -> Term:
        """The term's word through the lexicon, with roles that are transferred already."""
        if term.word is None:
            return make(term.kind, None, None, roles)
        own, other = self._translation(term)
        if other is None:
            return make(term.kind, term.word, COPIED, roles)
        # What the entry itself says of its word goes with the word.
        for role, value in own.roles if own else ():
            if role not in self._roles._grammatical and value in term.all(role):
                place = term.all(role).index(value)
                roles[role] = roles[role][:place] + roles[role][place + 1 :]
        for role, values in other._map.items():
            roles[role] = values + roles.get(role, ()) if role in self._roles._repeating else values
        return make(other.kind, other.word, other.sense, {r: v for r, v in roles.items() if v})

    def _translation(self, term: Term) -> tuple[Term | None, Term | None]:
        """The meanings of the two sides of the line that translates the term's word."""
        lines = [(entry, own) for entry, own in self._source.senses(term) if entry.partner >= 0]
        if not lines:
            return None, None
        entry, own = min(
            lines,
            key=lambda line: (
                line[0].sense != term.sense,
                not same_sense(term.sense, line[0].sense),
            ),
        )
        return own, self._target.forms.meanings.of(self._target.entries[entry.partner])

    def _finish(self, term: Term) -> Term:
        found = self._finished.get(term)
        if found is None:
            roles: RoleMap = {
                role: tuple([self._finish(v) if isinstance(v, Term) else v for v in values])
                for role, values in term._map.items()
            }
            inside = make(term.kind, term.word, term.sense, roles)
            steps, _ = self._finishes.rewrite(inside, frozenset(), self._trace)
            found = remember(self._finished, term, steps[-1], _MOST_TERMS)
        return found


def _note(work: _Work | None, steps: list[Term], used: frozenset[str]) -> _Work:
    heads: dict[Head, frozenset[str]] = {(step.kind, step.word): used for step in steps}
    if work is not None:
        return _Work(work.used | heads, work.parts)
    return _Work(heads, set(steps[0].walk()) - {steps[0]})
