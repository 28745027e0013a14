"""Find the faults of a pack that reading it does not show."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from .._errors import GrammarError
from .._registry import suggest
from ..fs import FeatureStructure, unify
from ..grammar import Rule
from ..meaning import Pattern, Template, Term
from ..meaning._inspection import can_match, parts_of, types_in, words_in
from ._generator import LITERAL
from ._inflection import Form
from ._language import Language
from ._manifest import GRAMMARS
from ._pack import Pack
from ._transfer_rules import TransferRule

ANALYSIS = ("compounds", "phrases", "clauses", "repair")


class Finding(NamedTuple):
    """A fault, or something that only may be one."""

    error: GrammarError
    is_fault: bool = True


class _Categories:
    """A growing set of categories, which says whether one of them unifies with another."""

    def __init__(self, categories: Iterable[FeatureStructure] = ()) -> None:
        self._by_type: dict[str, dict[FeatureStructure, None]] = {}
        for category in categories:
            self.add(category)

    def add(self, category: FeatureStructure) -> None:
        self._by_type.setdefault(category.type, {})[category] = None

    def offer(self, wanted: FeatureStructure) -> bool:
        return any(
            unify(wanted, category)
            for name, group in self._by_type.items()
            if unify(wanted, wanted.types.parse(name))
            for category in group
        )


def check_pack(pack: Pack) -> Iterator[Finding]:
    """What is wrong with the words and rules. Faults of notation go to the pack's `on_error`."""
    manifest = pack._compiler.manifest
    for patterns in manifest.patterns.values():
        for pattern in patterns:
            if not manifest.matches(pattern):
                yield Finding(manifest.error(pattern, f"no file matches {pattern!r}"), False)
    for code, key in ((manifest.source, "phrases"), (manifest.target, "generation")):
        if not manifest.patterns[code, key]:
            message = f"{code} has no `{key}` grammar, so all is translated word by word"
            yield Finding(manifest.error(f"languages.{code}", message), False)
    for language in (pack.source, pack.target):
        language.ngram  # noqa: B018 - loading it reports the faults of its corpus
        for name in GRAMMARS:
            language.grammar(name)
        categories = _Categories()
        yield from _words(language, categories)
        yield from _unread_stems(language)
        yield from _generation(language, categories)
        yield from _analysis(language, categories)
        yield from _withheld(language, categories)
    yield from _transfer(pack)


def _words(language: Language, categories: _Categories) -> Iterator[Finding]:
    """Build every kind of form once, and collect the categories."""
    lexicon = language._lexicon
    forms, morphology = lexicon.forms, lexicon.morphology
    seen = set()
    copies = [entry for kind in lexicon.classes for entry, _ in lexicon.improvise(Term(kind, "x"))]
    for entry in itertools.chain(lexicon.entries, copies):
        description = entry.description
        stems = tuple(name for name, values in description.stems if values)
        kind = description._replace(stems=(), sense=None), stems, entry.lemma.rpartition("|")[0]
        if kind in seen:
            continue
        seen.add(kind)
        try:
            chains = (chain for _, chain in morphology.inflection.forms(entry.lemma, description))
            readings = list(filter(None, (forms.reading(entry, chain) for chain in chains)))
        except GrammarError as error:
            yield Finding(error)
            continue
        for reading in readings:
            categories.add(reading.category)
        if not readings:
            if entry in copies:  # in this class each word may have to bring its own stems
                continue
            message = f"{entry.word!r} has no form: no cell of its paradigm fits its description"
            yield Finding(entry.error(message))
        elif meaning := readings[0].meaning:
            typed = (v for role, v in meaning.roles if role in language.roles._typed)
            for name in _unknown_types(language, (v.kind for v in typed if isinstance(v, Term))):
                yield Finding(entry.error(name))
    for pattern in (*morphology.patterns, *morphology.guesses):
        try:
            categories.add(forms.described(pattern, ["1"] * 10).category)
        except GrammarError as error:
            yield Finding(error)


def _unread_stems(language: Language) -> Iterator[Finding]:
    """Any name=value is a stem, so a misspelt one would leave the word regular in silence."""
    lexicon = language._lexicon
    read: set[str] = set()
    for paradigm in lexicon.morphology.inflection.paradigms.values():
        read.update(*(_stems_in(form) for forms in paradigm.stems.values() for form in forms))
        for cell in paradigm.cells:
            read.update(cell.needs, dict(cell.description.conditions), *map(_stems_in, cell.forms))
    told = set()
    for entry in lexicon.entries:
        for name, _ in entry.description.stems:
            if name not in read and name not in told:
                told.add(name)
                message = f"no paradigm of {language.code} reads the stem {name!r}"
                yield Finding(entry.error(f"{message}; {suggest(name, read)}"), False)


def _stems_in(form: Form) -> Iterator[str]:
    for sort, name, argument in itertools.chain(*form):
        if sort in ("stem", "optional"):
            yield name
        yield from _stems_in(argument)


def _unknown_types(language: Language, names: Iterable[str]) -> Iterator[str]:
    for name in names:
        if name not in language.types:
            yield f"there is no type {name!r}; {suggest(name, language.types.names)}"


def _analysis(language: Language, categories: _Categories) -> Iterator[Finding]:
    """Each grammar builds on the words and on the grammars before it."""
    for name in ANALYSIS:
        grammar, compositions = language._compiler.analysis(language.code, name)
        yield from _idle(grammar.rules, categories)
        for rule, (template, patterns, _) in compositions.items():
            if template is not None:
                yield from _braces(language, rule, patterns, [template])


def _withheld(language: Language, categories: _Categories) -> Iterator[Finding]:
    """The clause grammar sees of the words and phrases only the goals of the phrase grammar."""
    phrases, clauses = language.grammar("phrases"), language.grammar("clauses")
    if not phrases.goals:
        return
    mothers = (rule.mother for rule in (*clauses.rules, *language.grammar("repair").rules))
    handed = _Categories([*phrases.goals, *phrases.skips, *mothers])
    for rule in clauses.rules:
        for category in (daughter.category for daughter in rule.daughters):
            if category is not None and not handed.offer(category) and categories.offer(category):
                message = (
                    f"the rule {rule.name} never gets its {category.type}; "
                    "add that to the `goal` of the phrase grammar"
                )
                yield Finding(rule.place.error(message), False)


def _generation(language: Language, words: _Categories) -> Iterator[Finding]:
    grammar, productions = language._compiler.generation(language.code)
    offered = _Categories(rule.mother for rule in grammar.rules)
    wanted = _Categories(grammar.goals or [grammar.types.top])
    waiting = list(grammar.rules)
    while reached := [rule for rule in waiting if wanted.offer(rule.mother)]:
        waiting = [rule for rule in waiting if rule not in reached]
        for category in (d.category for rule in reached for d in rule.daughters):
            if category is not None:
                wanted.add(category)
    for rule in waiting:
        yield _cannot_fire(rule, f"no goal or rule asks for its {rule.mother.type}")
    for rule, (pattern, templates, _) in productions.items():
        for category in (daughter.category for daughter in rule.daughters):
            if category is None or category.type == LITERAL:
                continue
            if not offered.offer(category) and not words.offer(category):
                yield _cannot_fire(rule, f"no word or rule gives {category}")
        yield from _braces(language, rule, [pattern], templates)


def _idle(rules: Iterable[Rule], categories: _Categories) -> Iterator[Finding]:
    def lacking(rule: Rule) -> FeatureStructure | None:
        needed = (d.category for d in rule.daughters if d.category and not d.optional)
        return next((category for category in needed if not categories.offer(category)), None)

    waiting = list(rules)
    while True:
        idle = []
        for rule in waiting:
            if lacking(rule):
                idle.append(rule)
            else:
                categories.add(rule.mother)
        if len(idle) == len(waiting):
            break
        waiting = idle
    for rule in waiting:
        yield _cannot_fire(rule, f"no word or rule gives {lacking(rule)}")


def _cannot_fire(rule: Rule | TransferRule, reason: str) -> Finding:
    return Finding(rule.place.error(f"the rule {rule.name} cannot fire: {reason}"))


def _braces(
    language: Language,
    rule: Rule | TransferRule,
    patterns: Iterable[Pattern | None],
    templates: Iterable[Template | None],
) -> Iterator[Finding]:
    present = list(filter(None, patterns))
    for message in _unknown_types(language, (n for p in present for n in types_in(p))):
        yield Finding(rule.place.error(message))
    used = {name for t in filter(None, templates) for name in t._variables | t._spread}
    bound = [name for pattern in present for part in parts_of(pattern) for name in part._binds]
    for name in dict.fromkeys(bound):
        if name not in used and bound.count(name) == 1:
            message = f"the rule {rule.name} drops ?{name}; write _ or .. if it is meant to"
            yield Finding(rule.place.error(message), False)


def _transfer(pack: Pack) -> Iterator[Finding]:
    source, target = pack.source, pack.target
    rewrites, transfers, finishes = pack._compiler.transfer()
    templates = {
        rule.name: rule.read_template(source.roles) for rule in (*rewrites, *transfers, *finishes)
    }
    compositions = [
        composition
        for name in ANALYSIS
        for composition in pack._compiler.analysis(source.code, name)[1].values()
    ]
    before = [*(templates[rule.name] for rule in rewrites), *(c.template for c in compositions)]
    after = [templates[rule.name] for rule in (*transfers, *finishes)]
    for language, rules, writers in (
        (source, [*rewrites, *transfers], before),
        (target, finishes, after),
    ):
        written = {word for template in filter(None, writers) for word in template._words}
        for rule in rules:
            missing = [w for w in words_in(rule.pattern) if w not in written]
            missing = [w for w in missing if not language._lexicon.senses(Term(*w))]
            if not can_match(rule.pattern, missing):
                yield _cannot_fire(rule, f"the lexicon lacks {Term(*missing[0])}")
            yield from _braces(source, rule, [rule.pattern], [templates[rule.name]])
    for rule in (*transfers, *finishes):
        for word in sorted(templates[rule.name]._words):
            if not target._lexicon.senses(Term(*word)):
                message = f"the lexicon lacks {Term(*word)}, so it is taken as a regular word"
                yield Finding(rule.place.error(message), False)
    yield from _shadowed(transfers)
    patterns = [rule.pattern for rule in (*rewrites, *transfers)]
    patterns += (pattern for c in compositions for pattern in c.patterns if pattern)
    yield from _untranslated(pack, {word for pattern in patterns for word in words_in(pattern)})


def _shadowed(rules: Iterable[TransferRule]) -> Iterator[Finding]:
    """A rule that hands its whole term on leaves a later one with the same pattern its turn."""
    first: dict[tuple[str, object], TransferRule] = {}
    for rule in rules:
        if earlier := first.get((rule.text, None)) or first.get((rule.text, rule.condition)):
            yield _cannot_fire(rule, f"{earlier.name} at {earlier.place} has the same pattern")
        elif not rule.template.text.lstrip().startswith(("?", "@")):
            first[rule.text, rule.condition] = rule


def _untranslated(pack: Pack, in_rules: set[tuple[str, str]]) -> Iterator[Finding]:
    """Names need no translation, and are told by the capitals of their kind in both languages."""
    lexicon, meanings = pack.source._lexicon, pack._compiler.meanings
    names = meanings(pack.source.code).capitalised & meanings(pack.target.code).capitalised
    for entry in lexicon.entries:
        if entry.partner >= 0 or not entry.analysed or entry.description.only == "generation":
            continue
        try:
            meaning = lexicon.forms.meanings.of(entry)
        except GrammarError:
            continue  # reported with the words
        for term in meaning.walk() if meaning else ():
            if term.word is None or term.kind in names or (term.kind, term.word) in in_rules:
                continue
            if all(other.partner < 0 for other, _ in lexicon.senses(term)):
                word = Term(term.kind, term.word)
                yield Finding(entry.error(f"{word} has no translation; give it a line or a rule"))
