"""Try the examples that stand beside a pack's rules."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from .._errors import GrammarError, StreamlatError
from ..fs import FeatureStructure
from ..grammar import Example, Rule
from ..packs import Language, Pack
from ..packs._check import ANALYSIS
from ..parse import Parser
from ..session._interpreter import Interpreter


class _Span(NamedTuple):
    start: int
    end: int
    category: FeatureStructure | None
    terminal: str | None = None


class Trial(NamedTuple):
    """An example, with the analysis rule that it must use and that rule's grammar."""

    example: Example
    rule: Rule | None = None
    grammar: str = ""


def trials_of(pack: Pack) -> list[Trial]:
    trials = [
        Trial(example, rule, name)
        for name in ANALYSIS
        for rule in pack.source.grammar(name).rules
        for example in rule.examples
    ]
    transfer = [r for rules in pack._compiler.transfer() for r in rules if r.holds(pack.options)]
    for rules in (transfer, pack.target.grammar("generation").rules):
        trials += (Trial(example) for rule in rules for example in rule.examples)
    return trials


def failures(pack: Pack, trials: list[Trial]) -> Iterator[GrammarError]:
    """A file may serve several grammars, and then its examples need hold in just one."""
    interpreter = None
    failed: dict[Example, str] = {}
    passed = set()
    for example, rule, grammar in trials:
        if example in passed:
            continue
        try:
            reason = rule and _unparsed(pack.source, example.text, rule, grammar)
            if not reason and (example.translation is not None or rule is None):
                interpreter = interpreter or Interpreter(pack)
                reason = _mistranslated(interpreter, example)
        except StreamlatError as error:
            reason = f"fails: {error}"
        if reason:
            failed.setdefault(example, reason)
        else:
            passed.add(example)
    for example, reason in failed.items():
        if example not in passed:
            yield example.place.error(f"the example {example.text!r} {reason}")


def _mistranslated(interpreter: Interpreter, example: Example) -> str | None:
    result = interpreter.translate(example.text)
    if example.translation is None:
        whole = all(fragment.by not in ("word", "copy") for fragment in result.fragments)
        return None if whole else f"is translated word by word, as {result.translation!r}"
    if _bare(result.translation) != _bare(example.translation):
        wrong = f"gives {result.translation!r}, not {example.translation!r}"
        if result.unknown:
            return f"{wrong}; the lexicon lacks {result.unknown[0]!r}"
        if len(result.fragments) > 1:
            parts = " | ".join(fragment.source for fragment in result.fragments)
            return f"{wrong}; it is translated in parts, as {parts!r}: see `streamlat explain`"
        return wrong
    return None


def _bare(text: str) -> list[str]:
    return re.findall(r"[\w']+", text.casefold())


def _unparsed(language: Language, text: str, rule: Rule, grammar: str) -> str | None:
    words = words_of(language, text)
    if grammar == "compounds":
        for word in words:
            if all(reading.guessed for reading in language.readings(word)):
                return f"has {word!r}, which cannot be cut into known pieces"
        return None
    leaves = lexical = list(_leaves(language, words))
    terminals = [leaf for leaf in leaves if leaf.terminal is not None]
    applies = whole = False
    for name in ANALYSIS[1:]:
        parser = Parser(language.grammar(name))
        for start, end, category, terminal in leaves:
            parser.add(start, end, category, terminal=terminal)
        goals = [_Span(item.start, item.end, item.category) for item in parser.run()]
        spans = [*terminals, *(_Span(i.start, i.end, i.category) for i in parser.items())]
        spans += leaves
        whole |= any(span[:2] == (0, len(words)) and span.category for span in spans)
        if name == grammar:
            applies = any(_applies(rule, rule.structure, 0, s, spans) for s in range(len(words)))
        if applies and (whole or grammar == "repair"):
            return None
        # Clauses are made of phrases alone, and repairs of anything.
        leaves = [*terminals, *goals] if name == "phrases" else [*lexical, *leaves, *goals]
    reason = "has no parse that covers it" if applies else f"does not use the rule {rule.name}"
    unread = [word for word, use in zip(words, other_uses(language, words), strict=True) if not use]
    lacking = [word for word in unread if all(r.guessed for r in language.readings(word))]
    return f"{reason}; the lexicon lacks {lacking[0]!r}" if lacking else reason


def words_of(language: Language, text: str) -> list[str]:
    """The words of a text as the grammars get them."""
    return [word for token in language.tokens(text) for word in language.split(token.text)]


def other_uses(language: Language, words: list[str]) -> list[str]:
    """What each word is to the grammars apart from its own readings, if anything."""
    terminals = {word for name in ANALYSIS[1:] for word in language.grammar(name).terminals}
    uses = ["a terminal" * (language.key(word) in terminals) for word in words]
    for start, end, _, _ in _leaves(language, words):
        if end - start > 1:
            uses[start:end] = ["in an idiom"] * (end - start)
    return uses


def _leaves(language: Language, words: list[str]) -> Iterator[_Span]:
    for start, word in enumerate(words):
        yield _Span(start, start + 1, None, language.key(word))
        yield from (_Span(start, start + 1, r.category) for r in language.readings(word))
        node, end = language.idioms, start
        while end < len(words) and (following := node.next(language.key(words[end]))):
            node, end = following, end + 1
            yield from (_Span(start, end, reading.category) for reading in node.readings)


def _applies(
    rule: Rule, structure: FeatureStructure, place: int, start: int, spans: list[_Span]
) -> bool:
    """Whether the daughters from one place on are found from a vertex on."""
    if place == len(rule.daughters):
        return True
    daughter = rule.daughters[place]
    for span in spans:
        if span.start == start and span.terminal == daughter.terminal:
            joined = structure.unify_at(place + 1, span.category) if span.category else structure
            if joined and _applies(rule, joined, place + 1, span.end, spans):
                return True
    return daughter.optional and _applies(rule, structure, place + 1, start, spans)
