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
_UNKNOWN, _OTHERS = "<unk>", "[others]"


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
    unigrams = arpa.partition("\\1-grams:\n")[2].partition("\n\n")[0]
    del classes[_UNKNOWN]
    words = {line.split("\t")[1] for line in unigrams.splitlines()}.union(*classes.values())
    others = heapq.nlargest(_OTHER_WORDS, ((commonness(w), w) for w in entries if w not in words))
    classes[_OTHERS] = {word: math.exp(score) for score, word in others}
    words.update(classes[_OTHERS])
    files = {
        "pack.lm": arpa.replace(_UNKNOWN, _OTHERS),
        "classes": "".join(_defined(name, members) for name, members in classes.items()),
        "control": f"{{ classes }}\npack.lm {NAME} {{ {' '.join(classes)} }}\n",
        "words": "".join(f"{line}\n" for w in sorted(words) for line in entries.get(w, ())),
    }
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    return {"lmctl": str(folder / "control"), "lmname": NAME, "dict": str(folder / "words")}


def _defined(name: str, members: Mapping[str, float]) -> str:
    total = sum(members.values())
    lines = "".join(f"{word} {weight / total:.10f}\n" for word, weight in members.items())
    return f"LMCLASS {name}\n{lines}END {name}\n"
