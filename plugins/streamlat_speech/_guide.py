"""A pack's n-gram model in the files that PocketSphinx reads, so that it guides the search."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Mapping
from pathlib import Path

from streamlat.packs import Language

NAME = "pack"

# So many of the commonest words that the pack's corpus lacks can still be heard.
_OTHER_WORDS = 12_000
_UNKNOWN = "<unk>"
# About what PocketSphinx multiplies the scores of its language model by.
_LANGUAGE_WEIGHT = 8


def write_guide(
    language: Language, dictionary: Path, commonness: Callable[[str], float], folder: Path
) -> dict[str, str]:
    """Write a class model and its dictionary. Returns the decoder's settings that name them.

    `commonness` is the log probability of a word in speech at large. It picks and weighs the words
    that stand for `<unk>`, since the decoder can hear no word that its model lacks.
    """
    entries: dict[str, list[str]] = {}
    for line in dictionary.read_text(encoding="utf-8").splitlines():
        entries.setdefault(line.partition(" ")[0].partition("(")[0], []).append(line)
    arpa, classes = language.ngram.to_arpa()
    del classes[_UNKNOWN]
    sections = [
        [line.split("\t") for line in section.splitlines()[1:]]
        for section in arpa.split("\n\n")[1:-1]
    ]
    words = {gram for _, gram, *_ in sections[0]}.union(*classes.values())
    others = heapq.nlargest(_OTHER_WORDS, ((commonness(w), w) for w in entries if w not in words))
    words.update(word for _, word in others)
    files = {
        "pack.lm": _model(sections, classes, {word: math.exp(score) for score, word in others}),
        "classes": "".join(_defined(name, members) for name, members in classes.items()),
        "control": f"{{ classes }}\npack.lm {NAME} {{ {' '.join(classes)} }}\n",
        "words": "".join(f"{line}\n" for w in sorted(words) for line in entries.get(w, ())),
    }
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    return {"lmctl": str(folder / "control"), "lmname": NAME, "dict": str(folder / "words")}


def _model(
    sections: list[list[list[str]]],
    classes: Mapping[str, Mapping[str, float]],
    others: Mapping[str, float],
) -> str:
    """The ARPA text, from its rows of score, n-gram and back-off, with `others` for `<unk>`.

    PocketSphinx does not weigh a word's score within its class, which makes the members of a large
    class far too cheap. So each class is charged what its average member lacks.
    """
    lacking = {
        name: (1 - 1 / _LANGUAGE_WEIGHT) * sum(p * math.log10(p) for p in members.values())
        for name, members in classes.items()
    }
    kept = [
        [
            "\t".join([f"{float(score) + lacking.get(gram.split()[-1], 0):.4f}", gram, *backoff])
            for score, gram, *backoff in rows
            if _UNKNOWN not in gram
        ]
        for rows in sections
    ]
    unknown = next(float(score) for score, gram, *_ in sections[0] if gram == _UNKNOWN)
    total = sum(others.values())
    kept[0] += (f"{unknown + math.log10(p / total):.4f}\t{word}" for word, p in others.items())
    lines = ["\\data\\", *(f"ngram {n}={len(rows)}" for n, rows in enumerate(kept, 1))]
    for n, rows in enumerate(kept, 1):
        lines += ["", f"\\{n}-grams:", *rows]
    return "\n".join([*lines, "", "\\end\\", ""])


def _defined(name: str, members: Mapping[str, float]) -> str:
    total = sum(members.values())
    lines = "".join(f"{word} {weight / total:.10f}\n" for word, weight in members.items())
    return f"LMCLASS {name}\n{lines}END {name}\n"
