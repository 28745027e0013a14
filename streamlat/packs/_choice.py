"""Find the word forms that express a meaning."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ..fs import FeatureStructure
from ..fs._types import remember
from ..meaning import Term
from ..meaning._term import Value, same_sense
from ._lexicon import COPIED, Lexicon

# Another sense of the word asked for is better than no sentence, and worse than a marked rule.
_COST_OF_ANOTHER_SENSE = 2.0
_MOST_MEANINGS = 4096


class Choice(NamedTuple):
    text: str
    category: FeatureStructure
    cost: float


class Chooser:
    """Lexical choice for one language."""

    def __init__(self, lexicon: Lexicon) -> None:
        self._lexicon = lexicon
        self._roles = lexicon.forms.meanings.roles
        self._chosen: dict[Term | None, list[Choice]] = {}

    def __call__(self, meaning: Term | None) -> list[Choice]:
        """The forms that fit, the preferred first."""
        found = self._chosen.get(meaning)
        if found is None:
            best: dict[FeatureStructure, Choice] = {}
            for _, choice in sorted(self._forms(meaning), key=lambda pair: pair[0]):
                best.setdefault(choice.category, choice)
            found = remember(self._chosen, meaning, list(best.values()), _MOST_MEANINGS)
        return found

    def _forms(self, meaning: Term | None) -> Iterator[tuple[tuple[float, int], Choice]]:
        lexicon = self._lexicon
        entries = [(entry, "") for entry, _ in lexicon.senses(meaning)]
        entries = [pair for pair in entries if pair[0].description.only in (None, "generation")]
        if meaning is not None and meaning.word is not None and not entries:
            entries = lexicon.improvise(meaning)
        # A word with no sense given is best served by an entry that translates nothing.
        entries.sort(key=lambda pair: pair[0].sense is not None)
        for entry, fixed in entries:
            penalty = 0.0
            if meaning and entry.sense and meaning.sense not in (None, COPIED, entry.sense):
                penalty = _COST_OF_ANOTHER_SENSE
            for text, (category, offered, cost, _) in lexicon.inflect(entry):
                unsaid = 0
                if meaning is not None and offered is not None:
                    if not self._fits(meaning, offered):
                        continue
                    unsaid = len(meaning._map.keys() - offered._map.keys())
                elif meaning is not offered:
                    continue
                yield (cost + penalty, unsaid), Choice(fixed or text, category, cost + penalty)

    def _fits(self, asked: Term, offered: Term) -> bool:
        """Whether the content is the same, and no grammatical role conflicts."""
        roles = self._roles
        if asked.kind != offered.kind or asked.word != offered.word:
            return False
        if not asked._map.keys() ^ offered._map.keys() <= roles.grammatical:
            return False
        for role, values in offered._map.items():
            wanted = asked._map.get(role, values)
            if wanted == values:
                continue
            if role in roles.typed and role in roles.grammatical:
                # A word that is asked for by name is that word, whatever type a rule gave it.
                if asked.word is None and not self._overlap(wanted[0], values[0]):
                    return False
            elif len(wanted) != len(values) or not all(map(self._same, wanted, values)):
                return False
        return True

    def _same(self, asked: Value, offered: Value) -> bool:
        if isinstance(asked, Term) and isinstance(offered, Term):
            return same_sense(offered.sense, asked.sense) and self._fits(asked, offered)
        return asked == offered

    def _overlap(self, a: Value, b: Value) -> bool:
        if not isinstance(a, Term) or not isinstance(b, Term):
            return False
        below = self._roles.subtypes
        return not below.get(a.kind, frozenset()).isdisjoint(below.get(b.kind, ()))
