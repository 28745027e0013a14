"""Find the word forms that express a meaning."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ..fs import FeatureStructure
from ..fs._types import remember
from ..meaning import Term
from ..meaning._term import RoleMap, Value, make
from ._lexicon import COPIED, Lexicon
from ._words import Entry

_COST_OF_ANOTHER_SENSE = 2.0
_MOST_MEANINGS = 4096


class Choice(NamedTuple):
    text: str
    category: FeatureStructure
    cost: float


class _Offers(NamedTuple):
    """The forms of a head by their content, each with its whole meaning, and the roles in use."""

    forms: dict[Term | None, list[tuple[Term | None, Choice]]]
    shapes: set[frozenset[str]]


class Chooser:
    """Lexical choice for one language. If `lenient`, any sense of a word will do, at a cost."""

    def __init__(self, lexicon: Lexicon, *, lenient: bool = False) -> None:
        self._lexicon = lexicon
        self._lenient = lenient
        self._roles = lexicon.forms.meanings.roles
        self._offers: dict[tuple[str | None, ...], _Offers] = {}
        self._chosen: dict[Term | None, list[Choice]] = {}

    def __call__(self, meaning: Term | None) -> list[Choice]:
        """The forms that fit, the preferred first."""
        found = self._chosen.get(meaning)
        if found is None:
            best: dict[FeatureStructure, Choice] = {}
            for _, choice in sorted(self._fitting(meaning), key=lambda pair: pair[0]):
                best.setdefault(choice.category, choice)
            found = remember(self._chosen, meaning, list(best.values()), _MOST_MEANINGS)
        return found

    def _fitting(self, meaning: Term | None) -> Iterator[tuple[tuple[float, int], Choice]]:
        offers, shapes = self._offers_for(meaning)
        # Most meanings are whole phrases, which their roles alone rule out.
        if meaning is not None and meaning._map.keys() - self._roles._grammatical not in shapes:
            return
        for offered, choice in offers.get(self._content(meaning), ()):
            if meaning is None or offered is None:
                yield (choice.cost, 0), choice
            elif self._agrees(meaning, offered):
                yield (choice.cost, _unstated(meaning, offered)), choice

    def _offers_for(self, meaning: Term | None) -> _Offers:
        head = () if meaning is None else (meaning.kind, meaning.word, meaning.sense)
        offers = self._offers.get(head)
        if offers is None:
            offers = _Offers({}, set())
            for entry, fixed, penalty in self._entries(meaning):
                for text, (category, offered, cost, _) in self._lexicon.inflect(entry):
                    choice = Choice(fixed or text, category, cost + penalty)
                    offers.forms.setdefault(self._content(offered), []).append((offered, choice))
            offers.shapes.update(frozenset(key._map) for key in offers.forms if key)
            remember(self._offers, head, offers, _MOST_MEANINGS)
        return offers

    def _entries(self, meaning: Term | None) -> list[tuple[Entry, str, float]]:
        """The entries to draw on, each with its one form if it was copied, and a penalty."""
        senses = self._lexicon.senses(meaning)
        entries = [entry for entry, _ in senses if entry.description.only in (None, "generation")]
        if meaning is None or meaning.word is None:
            entries.sort(key=lambda entry: entry.sense is not None)
            return [(entry, "", 0.0) for entry in entries]
        if not entries:
            return [(entry, fixed, 0.0) for entry, fixed in self._lexicon.improvise(meaning)]
        # A word with no sense given is the entry that translates nothing, or the first.
        sense = None if meaning.sense == COPIED else meaning.sense
        if all(entry.sense != sense for entry in entries):
            sense = entries[0].sense
        asked = [entry for entry in entries if entry.sense == sense]
        others = [entry for entry in entries if entry not in asked] if self._lenient else []
        return [(e, "", 0.0) for e in asked] + [(e, "", _COST_OF_ANOTHER_SENSE) for e in others]

    def _content(self, term: Term | None) -> Term | None:
        """The term with no senses and no grammatical roles."""
        if term is None:
            return None
        roles: RoleMap = {
            role: tuple([(isinstance(v, Term) and self._content(v)) or v for v in values])
            for role, values in term._map.items()
            if role not in self._roles._grammatical
        }
        return make(term.kind, term.word, None, roles)

    def _agrees(self, asked: Term, offered: Term) -> bool:
        """Whether no grammatical role conflicts, given that the content is the same."""
        roles = self._roles
        for role, values in offered._map.items():
            wanted = asked._map.get(role, values)
            if wanted == values:
                continue
            if role not in roles._grammatical:
                for a, b in zip(wanted, values, strict=True):
                    if isinstance(a, Term) and isinstance(b, Term) and not self._agrees(a, b):
                        return False
                continue
            # A word that is asked for by name is that word, whatever type a rule gave it.
            if not (role in roles._typed and (asked.word or self._overlap(wanted[0], values[0]))):
                return False
        return True

    def _overlap(self, a: Value, b: Value) -> bool:
        if not isinstance(a, Term) or not isinstance(b, Term):
            return False
        below = self._roles._subtypes
        return not below.get(a.kind, frozenset()).isdisjoint(below.get(b.kind, ()))


def _unstated(asked: Term, offered: Term) -> int:
    """How many roles, at any depth, are asked for and not stated by a form that agrees."""
    count = len(asked._map.keys() - offered._map.keys())
    for role, values in offered._map.items():
        for wanted, stated in zip(asked._map.get(role, ()), values, strict=False):
            if isinstance(wanted, Term) and isinstance(stated, Term):
                count += _unstated(wanted, stated)
    return count
