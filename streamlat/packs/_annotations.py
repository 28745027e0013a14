"""Compile the braces of grammar rules, and read `.roles` files."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

import attrs

from .._errors import GrammarError
from .._registry import suggest
from ..fs import FeatureStructure
from ..grammar import Annotation, Grammar, Rule
from ..meaning import Pattern, Roles, Template, Term, parse_pattern, parse_template
from ..meaning._patterns import Bindings
from ._lines import Problems, statements_of

T = TypeVar("T")

UNMATCHED = "unmatched"
"""The kind of a mother's meaning when its daughters' do not fit the rule. It holds them all."""


class Composition(NamedTuple):
    """The braces of an analysis rule."""

    template: Template | None
    patterns: tuple[Pattern | None, ...]
    head: int

    def apply(self, meanings: Sequence[Term | None]) -> Term | None:
        bindings: Bindings = {}
        for pattern, meaning in zip(self.patterns, meanings, strict=True):
            if pattern is not None and meaning is not None and not pattern.match(meaning, bindings):
                return Term(UNMATCHED, roles=[("item", m) for m in meanings if m is not None])
        if self.template is None:
            return meanings[self.head] if meanings else None
        built = self.template.build(bindings)
        if isinstance(built, tuple) and len(built) == 1:
            built = built[0]
        return built if isinstance(built, Term) else None


class Production(NamedTuple):
    """The braces of a generation rule, and its mother's type with no features."""

    pattern: Pattern | None
    templates: tuple[Template | None, ...]
    mother: FeatureStructure


def parse_annotation(
    parse: Callable[[str, Roles], T], annotation: Annotation | None, roles: Roles
) -> T | None:
    """Read what stands in braces. An error points into the file."""
    if annotation is None or not annotation.text.strip():
        return None
    try:
        return parse(annotation.text, roles)
    except GrammarError as error:
        place, line, column = annotation.place, error.line or 1, error.column or 1
        column += place.column - 1 if line == 1 else 0
        raise GrammarError(
            error.message, file=place.file, line=place.line + line - 1, column=column
        ) from None


def composition_of(rule: Rule, roles: Roles) -> Composition:
    template = parse_annotation(parse_template, rule.annotation, roles)
    patterns = tuple(parse_annotation(parse_pattern, d.annotation, roles) for d in rule.daughters)
    require_bound([template], patterns, rule.place.error)
    return Composition(template, patterns, rule.head)


def production_of(rule: Rule, roles: Roles) -> Production:
    pattern = parse_annotation(parse_pattern, rule.annotation, roles)
    templates = tuple(parse_annotation(parse_template, d.annotation, roles) for d in rule.daughters)
    require_bound(templates, [pattern], rule.place.error)
    return Production(pattern, templates, rule.structure.types.parse(rule.mother.type))


def require_bound(
    templates: Iterable[Template | None],
    patterns: Iterable[Pattern | None],
    error: Callable[[str], GrammarError],
) -> None:
    bound = {name for pattern in patterns if pattern for name in pattern._variables}
    for template in filter(None, templates):
        for name in sorted((template._variables | template._spread) - bound):
            if name == "$":
                raise error("`$` stands for a word only in the lexicon; write the word")
            raise error(f"no pattern of this rule binds ?{name}; {suggest(name, bound)}")


def annotate(
    grammar: Grammar, compile_rule: Callable[[Rule, Roles], T], roles: Roles, problems: Problems
) -> tuple[Grammar, dict[Rule, T]]:
    """The grammar without its faulty rules, and the braces of the others."""
    compiled = {}
    for rule in grammar.rules:
        try:
            compiled[rule] = compile_rule(rule, roles)
        except GrammarError as error:
            problems.append(error)
    return attrs.evolve(grammar, rules=tuple(compiled)), compiled


def read_roles(
    paths: Iterable[Path], subtypes: Mapping[str, frozenset[str]], problems: Problems
) -> Roles:
    names: dict[str, set[str]] = {"repeating": set(), "grammatical": set(), "typed": set()}
    macros: dict[str, str] = {}
    for path in paths:
        for head, body in statements_of(path, problems):
            text = " ".join(line.text for line in (head, *body))
            keyword, *words = text.split()
            if keyword in names:
                names[keyword].update(word.strip(",") for word in words)
            elif keyword != "macro":
                choices = suggest(keyword, [*names, "macro"])
                problems.append(head.error(f"no statement starts with {keyword!r}; {choices}"))
            elif not (match := re.fullmatch(r"macro\s+(\w+)\s*=\s*(.+)", text)):
                problems.append(head.error("write macro NAME = pattern"))
            elif macros.setdefault(match[1], match[2]) != match[2]:
                problems.append(head.error(f"there is a macro {match[1]!r} already; rename one"))
    return Roles(
        repeating=frozenset(names["repeating"]),
        grammatical=frozenset(names["grammatical"]),
        typed=frozenset(names["typed"]),
        subtypes=subtypes,
        macros=macros,
    )
