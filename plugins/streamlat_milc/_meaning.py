"""The values of the layer "meanings"."""

from __future__ import annotations

from typing import NamedTuple

import attrs

from streamlat.meaning import Term


class Part(NamedTuple):
    """The meaning of `words[first:last]` within a fragment."""

    term: Term
    first: int
    last: int


@attrs.frozen(kw_only=True)
class Meaning:
    """What one fragment of the best path says."""

    term: Term | None
    """None if it has no one meaning. Then `parts` says all that there is, which may be nothing."""
    words: tuple[str, ...]
    by: str = "grammar"
    """How it was found: grammar, idiom, repair, word or copy."""
    asks: bool = False
    complete: bool = False
    """Whether the clause grammar accepts it."""
    clause: bool = False
    """Whether it is a main clause."""
    punctuation: str = ""
    """The punctuation that was written after it."""
    parts: tuple[Part, ...] = attrs.field(default=(), repr=False)
    """Each node of its derivation that has a meaning, before the nodes that it is made of."""
    unknown: tuple[str, ...] = ()
    """Its words that the lexicon lacks."""

    def _view_(self) -> dict[str, object]:
        words = " ".join(self.words)
        traits = [name for name in ("asks", "complete", "clause") if getattr(self, name)]
        shown = {"meaning": self.term, "words": words, "found by": self.by, "traits": traits}
        return {"label": self.term or words, **shown, "unknown": self.unknown}
