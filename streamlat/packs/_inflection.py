"""Paradigms, and the forms that they make of a lemma.

A cell may go on in another paradigm, as with the continuation classes of Koskenniemi's two-level
morphology. Until a form is finished, a ^ in it marks the end of its prefix.
"""

from __future__ import annotations

import re
from collections.abc import Container, Iterator
from typing import NamedTuple, TypeAlias

import attrs

from .._errors import GrammarError
from .._registry import suggest
from ._description import Description
from ._lines import Line

_DEEPEST = 12
_MOST_FORMS = 10_000
_LONGEST_FORM = 1000
_PIECE = re.compile(r"\$\{(\w+)\}(\??)|\$(\w+)(\??)|(\w+)\(|([^~$+()^]*)\^|([~+()])|([^~$+()^]+)")
STEM = re.compile(r"\$\{(\w+)\}|\$(?!\d)(\w+)")


class Piece(NamedTuple):
    """Part of a form. `sort` is text, lemma, stem, optional, prefix or rewrite."""

    sort: str
    name: str = ""
    argument: Form = ()


# The pieces between one + and the next are joined as they are.
Form: TypeAlias = "tuple[tuple[Piece, ...], ...]"


@attrs.frozen(eq=False)
class Cell:
    """A line of a paradigm. With `derives`, its description is that of a whole new word."""

    forms: tuple[Form, ...]
    description: Description
    derives: bool
    needs: tuple[str, ...]
    """The stems that stand in its category or meaning."""
    line: Line
    number: int


class Paradigm(NamedTuple):
    stems: dict[str, tuple[Form, ...]]
    cells: tuple[Cell, ...]


# The cells that led to a form, each with the values of the stems that it needs.
Chain: TypeAlias = "tuple[tuple[Cell, tuple[str, ...]], ...]"


def parse_form(text: str, rewrites: Container[str]) -> Form:
    stack: list[tuple[str, list[list[Piece]]]] = [("", [[]])]
    at = 0
    while at < len(text):
        match = _PIECE.match(text, at)
        if match is None or match[7] == "(" or (match[7] == ")" and len(stack) == 1):
            raise GrammarError(f"cannot read the form {text!r} from {text[at:]!r} on")
        at = match.end()
        segments = stack[-1][1]
        if name := match[1] or match[3]:
            segments[-1].append(Piece("optional" if match[2] or match[4] else "stem", name))
        elif name := match[5]:
            if name not in rewrites:
                raise GrammarError(f"there is no rewrite {name!r}; {suggest(name, rewrites)}")  # type: ignore[arg-type]
            stack.append((name, [[]]))
        elif match[6] is not None:
            segments[-1].append(Piece("prefix", match[6]))
        elif match[7] == "+":
            segments.append([])
        elif match[7] == ")":
            name, inner = stack.pop()
            stack[-1][1][-1].append(Piece("rewrite", name, tuple(map(tuple, inner))))
        else:
            segments[-1].append(Piece("lemma") if match[7] else Piece("text", match[8]))
    if len(stack) > 1:
        raise GrammarError(f"the form {text!r} lacks a ')'")
    return tuple(map(tuple, stack[0][1]))


class Lemma(NamedTuple):
    """A lemma in parts: only the root inflects. `prefix` ends in ^ if there is one."""

    before: str
    particle: str
    prefix: str
    root: str
    after: str

    @classmethod
    def of(cls, text: str, inflect: str | None) -> Lemma:
        particle, _, word = text.rpartition("|")
        before = after = ""
        if " " in word:
            if inflect == "first":
                word, after = word[: word.index(" ")], word[word.index(" ") :]
            else:
                before, word = word[: word.rindex(" ") + 1], word[word.rindex(" ") + 1 :]
        prefix, mark, root = word.rpartition("^")
        return cls(before, particle, prefix.replace("^", "") + mark, root, after)


def unmarked(lemma: str) -> str:
    return lemma.replace("|", "").replace("^", "")


class Inflection:
    """One language's paradigms and rewrites."""

    def __init__(self) -> None:
        self.paradigms: dict[str, Paradigm] = {}
        self.rewrites: dict[str, list[tuple[str, str]]] = {}
        self._compiled: dict[str, list[tuple[re.Pattern[str], str]]] = {}
        self._rewritten: dict[tuple[str, str], str] = {}

    def forms(self, lemma: str, description: Description) -> Iterator[tuple[str, Chain]]:
        """Each form with the cells that made it, in the paradigm's order."""
        if description.paradigm is None:
            yield unmarked(lemma), ()
            return
        parts = Lemma.of(lemma, description.inflect)
        own = dict(description.stems)
        if parts.particle:
            own["particle"] = (parts.particle,)
        found: list[tuple[str, Chain]] = []
        start = _Stems(self, description.paradigm, parts.prefix + parts.root, parts.prefix, own)
        self._expand(start, (), found)
        for form, chain in found:
            yield (parts.before + form + parts.after).replace("^", ""), chain

    def _expand(self, stems: _Stems, chain: Chain, found: list[tuple[str, Chain]]) -> None:
        for cell in stems.paradigm.cells:
            description = cell.description
            try:
                if description.conditions and any(
                    bool(stems.get(name)) != wanted for name, wanted in description.conditions
                ):
                    continue
                values = tuple(map(stems.plain, cell.needs)) if cell.needs else ()
                if None in values:
                    continue
                texts = [text for form in cell.forms for text in stems.spell(form)]
                if len(found) + len(texts) > _MOST_FORMS:
                    raise _Explosion
            except RecursionError:
                raise cell.line.error("a stem of this form is defined by itself") from None
            except _Explosion:
                raise cell.line.error(
                    f"this gives a word over {_MOST_FORMS:,} forms, or one of over "
                    f"{_LONGEST_FORM:,} characters; simplify the paradigm"
                ) from None
            longer: Chain = (*chain, (cell, values))  # type: ignore[arg-type]
            for text in texts:
                if stems.prefix and "^" not in text:
                    text = stems.prefix + text
                if description.paradigm is None:
                    found.append((text, longer))
                    continue
                if len(chain) >= _DEEPEST:
                    raise cell.line.error("the paradigms go on in each other without end")
                own = dict(description.stems)
                if cell.derives:
                    inner = _Stems(self, description.paradigm, text.replace("^", ""), "", own)
                else:
                    own = {**stems.own, **own} if own else stems.own
                    inner = _Stems(self, description.paradigm, text, stems.prefix, own, stems)
                self._expand(inner, longer, found)

    def rewrite(self, name: str, text: str) -> str:
        """Apply the first rule that matches to what follows the prefix."""
        prefix, mark, root = text.rpartition("^")
        result = self._rewritten.get((name, root))
        if result is None:
            if name not in self._compiled:
                rules = self.rewrites.get(name, ())
                self._compiled[name] = [(re.compile(regex), new) for regex, new in rules]
            result = root
            for regex, new in self._compiled[name]:
                if regex.search(root):
                    result = regex.sub(new, root, count=1)
                    break
            if len(self._rewritten) > 20_000:
                self._rewritten.clear()
            self._rewritten[name, root] = result
        return prefix + mark + result


class _Explosion(Exception):
    """Stems that are made of stems multiply."""


def _pairs(lefts: list[str], rights: list[str]) -> Iterator[tuple[str, str]]:
    if len(lefts) * len(rights) > _MOST_FORMS:
        raise _Explosion
    for left in lefts:
        for right in rights:
            if len(left) + len(right) > _LONGEST_FORM:
                raise _Explosion
            yield left, right


class _Stems:
    """The stems of one word in one paradigm, each worked out when it is first needed."""

    def __init__(
        self,
        inflection: Inflection,
        paradigm: str,
        lemma: str,
        prefix: str,
        own: dict[str, tuple[str, ...]],
        outer: _Stems | None = None,
    ) -> None:
        self.inflection = inflection
        self.paradigm = inflection.paradigms[paradigm]
        self.lemma = lemma
        self.prefix = prefix
        self.own = own
        self.outer = outer
        self.known: dict[str, list[str]] = {}

    def get(self, name: str) -> list[str]:
        values = self.known.get(name)
        if values is None:
            if name in self.own:
                values = [v if name == "particle" else self._prefixed(v) for v in self.own[name]]
            elif name in self.paradigm.stems:
                values = [text for form in self.paradigm.stems[name] for text in self.spell(form)]
            else:
                values = self.outer.get(name) if self.outer else []
            self.known[name] = values
        return values

    def plain(self, name: str) -> str | None:
        """The stem as it stands in a category."""
        values = self.own[name] if name in self.own else self.get(name)
        return values[0].replace("^", "").strip() if values else None

    def _prefixed(self, stem: str) -> str:
        return self.prefix + stem.rpartition("^")[2] if self.prefix else stem

    def spell(self, form: Form) -> list[str]:
        whole = self._segment(form[0])
        for segment in form[1:]:
            rewrite = self.inflection.rewrite
            whole = [
                rewrite("+", f"{left}+{right}").replace("+", "")
                for left, right in _pairs(whole, self._segment(segment))
            ]
        # Where a prefix was written before a stem that has one already, the two are one.
        return (
            [text.replace(self.prefix * 2, self.prefix) for text in whole] if self.prefix else whole
        )

    def _segment(self, pieces: tuple[Piece, ...]) -> list[str]:
        texts = None
        for sort, name, argument in pieces:
            if sort == "text":
                values = [name]
            elif sort == "lemma":
                values = [self.lemma]
            elif sort == "prefix":
                values = [self.prefix or name + "^"]
            elif sort == "rewrite":
                values = [self.inflection.rewrite(name, text) for text in self.spell(argument)]
            else:
                values = self.get(name) or ([""] if sort == "optional" else [])
            texts = values if texts is None else [a + b for a, b in _pairs(texts, values)]
        return [""] if texts is None else texts
