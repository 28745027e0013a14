"""Index a language's entries by their forms, for analysis, and by their meanings."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

from .._errors import GrammarError
from ._forms import Meanings, limit_of
from ._inflection import Inflection
from ._lines import Problems
from ._morphology import Morphology
from ._shelf import Row, Shelf
from ._spelling import Spelling
from ._words import Entry

# A chain, with its cells by their numbers.
Path: TypeAlias = "tuple[tuple[int, tuple[str, ...]], ...]"


class FileForms(NamedTuple):
    """The forms of one file's entries. A key's numbers go in pairs: an entry and a path."""

    entries: int
    paths: list[Path]
    keys: dict[str, list[int]]


class FormIndex(NamedTuple):
    """The same for all files. The words that begin an idiom are a key too, with a space after."""

    paths: Row[Path]
    keys: Shelf[list[int]]


class MeaningIndex(NamedTuple):
    """Entries by `head_key`, and the kinds of meaning whose words are mostly capitalised."""

    heads: Shelf[list[int]]
    capitalised: frozenset[str]


def head_key(kind: str, word: str | None) -> str:
    """The key of a meaning. That of no meaning is empty."""
    return kind if word is None else f"{kind}.{word}"


def forms_of_file(
    entries: Sequence[Entry], morphology: Morphology, problems: Problems
) -> FileForms:
    keys: dict[str, list[int]] = defaultdict(list)
    numbers: dict[object, int] = {}
    paths: list[Path] = []
    limited: list[bool] = []
    key_of = morphology.spelling.key
    last: object = None
    forms: list[tuple[str, int]] = []
    for number, entry in enumerate(entries):
        description = entry.description
        if not entry.analysed or description.only == "generation":
            continue
        # The senses of a lemma mostly stand together, and inflect alike.
        inflection = (entry.lemma, description.paradigm, description.stems, description.inflect)
        if inflection != last:
            try:
                found = list(morphology.inflection.forms(entry.lemma, description))
            except GrammarError as error:
                problems.append(error)
                continue
            last, forms = inflection, []
            spelt = {text: key_of(text) for text in {text for text, _ in found}}
            for text, chain in found:
                path = numbers.get(chain)
                if path is None:
                    path = numbers[chain] = len(paths)
                    paths.append(tuple((cell.number, values) for cell, values in chain))
                    limited.append(any(c.description.only == "generation" for c, _ in chain))
                if not limited[path] and spelt[text]:
                    forms.append((spelt[text], path))
        for key, path in forms:
            keys[key] += (number, path)
    return FileForms(len(entries), paths, dict(keys))


def index_forms(files: Iterable[FileForms], spelling: Spelling) -> FormIndex:
    keys: dict[str, list[int]] = {}
    paths: dict[Path, int] = {}
    offset = 0
    for file in files:
        renumbered = [paths.setdefault(path, len(paths)) for path in file.paths]
        for key, pairs in file.keys.items():
            row = keys.setdefault(key, [])
            for at in range(0, len(pairs), 2):
                row += (pairs[at] + offset, renumbered[pairs[at + 1]])
        offset += file.entries
    for key in [key for key in keys if " " in key]:
        words = key.split()
        # An idiom that is written with a clitic is also met with the clitic split off.
        apart = [
            part
            for word in words
            for part in (word not in keys and spelling.split(word, keys.__contains__)) or [word]
        ]
        if apart != words:
            keys[" ".join(apart)] = keys.get(" ".join(apart), []) + keys[key]
        for variant in (words, apart):
            for length in range(1, len(variant)):
                keys[" ".join(variant[:length]) + " "] = []
    return FormIndex(Row(list(paths)), Shelf(keys))


def index_meanings(
    entries: Iterable[Entry], inflection: Inflection, meanings: Meanings, problems: Problems
) -> MeaningIndex:
    heads: dict[str, list[int]] = defaultdict(list)
    capitals: Counter[str] = Counter()
    changing = _changing_heads(inflection)
    for number, entry in enumerate(entries):
        try:
            terms = [meanings.of(entry)]
            if entry.description.paradigm in changing:
                forms = inflection.forms(entry.lemma, entry.description)
                terms += (meanings.of(entry, c) for _, c in forms if limit_of(entry, c) != "never")
        except GrammarError as error:
            problems.append(error)
            continue
        keys = [head_key(term.kind, term.word) if term else "" for term in terms]
        if (own := terms[0]) is not None and own.word is not None:
            capitals[own.kind] += 1 if own.word[:1].isupper() else -1
        elif own is not None:
            keys += (head_key(t.kind, t.word) for t in own.walk() if t.word == entry.word)
        for key in dict.fromkeys(keys):
            heads[key].append(number)
    return MeaningIndex(Shelf(heads), frozenset(kind for kind, n in capitals.items() if n > 0))


def _changing_heads(inflection: Inflection) -> set[str]:
    """The paradigms in which a form's meaning may have another head than its lemma's."""
    found: set[str] = set()
    while more := {
        name
        for name, paradigm in inflection.paradigms.items()
        if name not in found
        for cell in paradigm.cells
        if cell.description.paradigm in found
        or any(not text.startswith("?x") for text in cell.description.meanings)
    }:
        found |= more
    return found
