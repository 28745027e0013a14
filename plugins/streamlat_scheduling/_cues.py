"""Read `.cues` files, which say what in a meaning hints at a dialogue act."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from streamlat import GrammarError
from streamlat.meaning import Pattern, Roles, Template, Term, parse_pattern, parse_template
from streamlat.packs import Language, Pack, read_text

CUES = frozenset(
    {
        *("greeting", "goodbye", "parting", "thanks", "yes", "no", "regret"),
        *("negation", "harmless", "suits", "free", "clash", "cancel", "busy", "settle"),
        *("suggest", "tentative", "meeting", "arrange", "open", "place", "then"),
        *("past", "except", "move", "hour", "time", "morning", "evening"),
    }
)

_DATA = Path(__file__).parent / "data"
_ALTERNATIVE_WORDS = re.compile(r"(\w+)\.\{([^{}]*)\}")
_WORD = re.compile(r'"[^"]*"|\S+')


class Cues:
    """One language's cues."""

    def __init__(self, language: Language, paths: Iterable[Path]) -> None:
        self._key = language.key
        self._patterns: dict[tuple[str | None, str | None], list[tuple[str, Pattern]]] = {}
        self._phrases: dict[str, list[tuple[str, tuple[str, ...]]]] = {}
        self._times: dict[tuple[str | None, str | None], list[tuple[Pattern, Template]]] = {}
        for path in paths:
            self._read(path, language.roles)

    def of_term(self, term: Term) -> set[str]:
        """The cues whose patterns match this very term."""
        heads = {(term.kind, term.word), (term.kind, None), (None, None)}
        rows = (row for head in heads for row in self._patterns.get(head, ()))
        return {cue for cue, pattern in rows if pattern.match(term, {})}

    def time_of(self, term: Term) -> Term | None:
        """The time term that an ordinary phrase stands for, by the first line that matches."""
        for head in ((term.kind, term.word), (term.kind, None), (None, None)):
            for pattern, template in self._times.get(head, ()):
                bindings: dict[str, Any] = {}
                if pattern.match(term, bindings):
                    return time if isinstance(time := template.build(bindings), Term) else None
        return None

    def of_words(self, words: Sequence[str]) -> Iterator[tuple[int, str]]:
        """Each cue whose phrase is among the words, with the place of its last word."""
        keys = tuple(map(self._key, words))
        for first, key in enumerate(keys):
            for cue, phrase in self._phrases.get(key, ()):
                if keys[first : first + len(phrase)] == phrase:
                    yield first + len(phrase) - 1, cue

    def _read(self, path: Path, roles: Roles) -> None:
        cue = None
        for number, line in enumerate(read_text(path).splitlines(), 1):
            text = line.partition("#")[0].strip()
            try:
                if not text:
                    continue
                if not line[0].isspace():
                    if (cue := text) not in CUES:
                        known = ", ".join(sorted(CUES))
                        raise GrammarError(f"there is no cue {text!r}; indent it, or use {known}")
                elif cue is None:
                    raise GrammarError("put the name of a cue, at the margin, before its patterns")
                elif cue == "time":
                    left, arrow, right = text.partition("=>")
                    if not arrow:
                        raise GrammarError("under time, write pattern => time term")
                    pattern = parse_pattern(_spelt_out(left), roles)
                    row = pattern, parse_template(right, roles)
                    for head in pattern.heads:
                        self._times.setdefault(head, []).append(row)
                elif text.startswith('"'):
                    for phrase in _WORD.findall(text):
                        if keys := tuple(map(self._key, phrase.strip('"').split())):
                            self._phrases.setdefault(keys[0], []).append((cue, keys))
                else:
                    pattern = parse_pattern(_spelt_out(text), roles)
                    for head in pattern.heads:
                        self._patterns.setdefault(head, []).append((cue, pattern))
            except GrammarError as error:
                raise GrammarError(error.message, file=str(path), line=number) from None


def _spelt_out(text: str) -> str:
    """`noun.{a b}` is either word with any roles, and `noun.{a b}(…)` either with those roles."""
    for match in reversed(list(_ALTERNATIVE_WORDS.finditer(text))):
        end, depth = match.end(), 0
        while end < len(text) and (depth or (end == match.end() and text[end] == "(")):
            depth += (text[end] == "(") - (text[end] == ")")
            end += 1
        options = " | ".join(f"{match[1]}.{word}(..)" for word in _WORD.findall(match[2]))
        roles = f" & {match[1]}{text[match.end() : end]}" if end > match.end() else ""
        text = f"{text[: match.start()]}(({options}){roles}){text[end:]}"
    return text


@functools.lru_cache(maxsize=8)
def cues_of(pack: Pack) -> Cues:
    """The cues of every language, those of the pack's source language, and the pack's own."""
    folders = dict.fromkeys([_DATA, _DATA / pack.source.code, pack.folder])
    paths = (path for folder in folders for path in sorted(folder.glob("[!.]*.cues")))
    return Cues(pack.source, paths)
