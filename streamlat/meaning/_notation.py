"""Read terms, patterns and templates from text.

This reader is written out, not generated, because a lexicon calls it while a command starts.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import TypeAlias

from .._errors import GrammarError
from .._registry import suggest
from ..fs._types import remember
from . import _patterns as p
from . import _templates as t
from ._reader import Reader
from ._roles import Roles
from ._term import Term, make

Lookup: TypeAlias = "Callable[[str, str, str | None], Term | None]"

_MOST_PATTERNS = 8192
_TAKES = {"?": p.Take.OPTIONAL, "*": p.Take.ALL, "+": p.Take.SOME}


class _PatternReader(Reader):
    def pattern(self, typed: bool = False) -> p.Pattern:
        """`?x & a | b` binds ?x to either, so & binds more loosely than |."""
        self.descend()
        parts = [self.choice(typed)]
        while self.accept("&"):
            parts.append(self.choice(typed))
        self.depth -= 1
        return parts[0] if len(parts) == 1 else p.Both(parts)

    def choice(self, typed: bool) -> p.Pattern:
        parts = [self.simple(typed)]
        while self.accept("|"):
            parts.append(self.simple(typed))
        return parts[0] if len(parts) == 1 else p.Either(parts)

    def simple(self, typed: bool) -> p.Pattern:
        """Equal texts give one object, which keeps a stored grammar small and quick to load."""
        start = self.tokens[self.at][2]
        pattern = self.fresh(typed)
        key = self.text[start : self.tokens[self.at][2]].rstrip(), typed
        known = self.roles._patterns
        return known.get(key) or remember(known, key, pattern, _MOST_PATTERNS)

    def fresh(self, typed: bool) -> p.Pattern:
        # `not` and `no` are also names of kinds, and are told apart by what follows.
        operand = self.peek(1) in ("name", "variable", "string", "int", "call") or (
            self.peek(1) == "(" and self.tokens[self.at + 1][2] > self.tokens[self.at][2] + 3
        )
        if self.peek() == "!" or (self.tokens[self.at][:2] == ("name", "not") and operand):
            self.at += 1
            self.descend()
            negated = p.Not(self.simple(typed))
            self.depth -= 1
            return negated
        if self.accept("("):
            inner = self.pattern(typed)
            self.expect(")")
            return inner
        if name := self.accept("variable"):
            return p.Variable(name[1:])
        if (text := self.string()) is not None:
            return p.Text(text)
        if self.peek() in ("int", ".."):
            low = high = self.accept("int")
            if self.accept(".."):
                high = self.accept("int")
            return p.Range(None if low is None else int(low), None if high is None else int(high))
        if name := self.accept("call"):
            return self.macro(name[1:], typed)
        return self.node(typed)

    def macro(self, name: str, typed: bool) -> p.Pattern:
        if name in ("int", "string"):
            return p.Range(None, None) if name == "int" else p.Text(None)
        if name not in self.roles._macros:
            known = [*self.roles._macros, "int", "string"]
            self.fail(f"there is no pattern macro {name!r}; {suggest(name, known)}", back=1)
        if shared := self.roles._patterns.get((f"@{name}", typed)):
            return shared
        try:
            reader = _PatternReader(self.roles._macros[name], self.roles, self.depth)
            pattern = reader.pattern(typed)
            reader.finish()
        except GrammarError as error:
            message = error.message.removeprefix(f"in @{name}: ")
            self.fail(f"in @{name}: {message}", back=1)
        return pattern

    def node(self, typed: bool) -> p.Pattern:
        kind = self.expect("name", "a pattern")
        word, sense = self.word()
        if self.peek() != "(" and word is None:
            if kind == "_":
                return p.Pattern()
            if typed:
                return p.Atom(kind, self.roles._subtypes.get(kind, frozenset({kind})))
        roles = []
        rest = None
        allowed: frozenset[str] | None = self.roles._grammatical
        more = self.accept("(") and not self.accept(")")
        while more:
            if self.accept(".."):
                rest, allowed = (self.accept("variable") or "")[1:] or None, None
            else:
                roles.append(self.role())
            more = self.more()
        head = (None if kind == "_" else kind, word, sense)
        return p.Node(head, roles, repeating=self.roles._repeating, rest=rest, allowed=allowed)

    def role(self) -> tuple[str, p.Take, p.Pattern]:
        name = self.expect("name", "a role")
        take = p.Take.FIRST
        if name in ("no", "last") and self.peek() == "name":
            take = p.Take.NONE if name == "no" else p.Take.LAST
            name = self.expect("name")
            if take is p.Take.NONE and self.peek() != ":":
                return name, take, p.Pattern()
        elif self.peek() in _TAKES:
            take = _TAKES[self.expect(self.peek())]
        self.expect(":")
        return name, take, self.pattern(name in self.roles._typed)


class _TemplateReader(Reader):
    lookup: Lookup | None = None
    also_pattern = False

    def pass_condition(self) -> None:
        """Go to the end of what only a pattern can use."""
        depth = 0
        while self.peek() != "end" and (depth or self.peek() not in (",", ")")):
            depth += (self.peek() == "(") - (self.peek() == ")")
            self.at += 1

    def template(self) -> t.Template:
        self.descend()
        template = self.simple()
        while self.peek() in ("+", "-"):
            if self.accept("-"):
                template = t.Change(template, remove=self.expect("name", "a role"))
                continue
            self.at += 1
            if self.accept("("):
                template = self.with_roles(template)
            else:
                other = self.simple()
                other = t.Spread(other.name) if isinstance(other, t.Use) else other
                template = t.Change(template, under=[other], repeating=self.roles._repeating)
        if self.also_pattern and self.peek() == "&":
            self.pass_condition()
        self.depth -= 1
        return template

    def simple(self) -> t.Template:
        if name := self.accept("variable"):
            return t.Use(name[1:])
        if (text := self.string()) is not None:
            return t.Constant(text)
        if number := self.accept("int"):
            return t.Constant(int(number))
        if name := self.accept("call"):
            return self.call(name[1:])
        if self.accept("("):
            inner = self.template()
            self.expect(")")
            return inner
        kind = self.expect("name", "a term")
        if kind == "_":
            self.fail("a template cannot build `_`; write a kind, or ?x + (role: …)", back=1)
        template: t.Template
        entry = None
        if (self.peek(), self.peek(1)) == (".", "$"):
            self.at += 2
            template = t.OwnWord(kind)
        else:
            word, sense = self.word()
            template = t.Constant(make(kind, word, sense, {}))
            if word is not None:
                template._words = frozenset({(kind, word)})
                entry = self.lookup(kind, word, sense) if self.lookup else None
        own = [] if entry is None or not entry.roles else [t.Constant(entry)]
        if self.accept("("):
            return self.with_roles(template, own)
        return t.Change(template, under=own) if own else template

    def with_roles(self, base: t.Template, own: list[t.Constant] | None = None) -> t.Template:
        roles = []
        under: list[t.Template] = []
        more = not self.accept(")")
        while more:
            ahead = self.tokens[self.at][1], self.peek(1)
            if self.also_pattern and ahead in (("no", "name"), ("..", ")"), ("..", ",")):
                self.pass_condition()
            elif self.accept(".."):
                under.append(t.Spread(self.expect("variable", "a variable after '..'")[1:]))
            else:
                in_front = bool(self.accept("<"))
                role = self.expect("name", "a role")
                if self.peek() in _TAKES:  # so that one text can be a pattern too
                    self.at += 1
                elif role in ("no", "last") and self.peek() == "name":
                    self.fail(f"`{role}` is for patterns; a template drops a role by ?x - role")
                self.expect(":")
                roles.append((role, in_front, self.template()))
            more = self.more()
        under += own or ()
        return t.Change(base, roles=roles, under=under, repeating=self.roles._repeating)

    def call(self, name: str) -> t.Template:
        if name not in t.FUNCTIONS:
            self.fail(f"there is no function {name!r}; {suggest(name, t.FUNCTIONS)}", back=1)
        self.expect("(")
        arguments = [self.template()]
        while self.more():
            arguments.append(self.template())
        fewest, most, _ = t.FUNCTIONS[name]
        if not fewest <= len(arguments) <= most:
            wanted = f"{fewest}" if fewest == most else f"at least {fewest}"
            self.fail(f"@{name} takes {wanted} arguments, not {len(arguments)}", back=1)
        return t.Call(name, arguments)


def parse_pattern(text: str, roles: Roles) -> p.Pattern:
    """Read a pattern. An error's line and column count within the text."""
    reader = _PatternReader(text, roles)
    pattern = reader.pattern()
    reader.finish()
    return pattern


def parse_template(text: str, roles: Roles) -> t.Template:
    """Read a template. An error's line and column count within the text."""
    return read_template(text, roles)


def read_template(
    text: str, roles: Roles, *, lookup: Lookup | None = None, also_pattern: bool = False
) -> t.Template:
    """`lookup` gives a word's meaning in the lexicon, whose roles it then gets.

    If the text is `also_pattern`, its conditions are passed over: `no role`, `& …` and `..`.
    """
    reader = _TemplateReader(text, roles)
    reader.lookup, reader.also_pattern = lookup, also_pattern
    template = reader.template()
    reader.finish()
    return template


def parse_term(text: str) -> Term:
    # With no declarations at hand, a role repeats if it is written twice.
    template = parse_template(text, Roles(repeating=frozenset(re.findall(r"\w+", text))))
    term = template.build({})
    if not isinstance(term, Term) or template._variables or template._spread:
        raise GrammarError(f"{text!r} is no term; write kind(role: value, …), with no variables")
    return term
