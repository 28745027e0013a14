"""Read and write a back-off model of any order in the ARPA format, with KenLM's meaning."""

from __future__ import annotations

import logging
import math
import re
from collections import Counter
from collections.abc import Callable, Iterator

from .._errors import InputError
from .._text import Readable, name_of, read_lines
from ._ngram_table import END, MARKS, START, UNKNOWN, Gram, Table, compile_table

_log = logging.getLogger(__name__)

_NATS = -math.log(10)
# What KenLM charges for an unknown word where the file has no <unk>.
_MISSING_UNKNOWN = -100 * _NATS
_BINARY = "this is binary data; in place of a binary model, give its ARPA text"
_COUNT = re.compile(r"ngram\s+(\d{1,4})\s*=\s*(\d{1,18})", re.IGNORECASE)
_SECTION = re.compile(r"\\(\d{1,4})-grams:", re.IGNORECASE)
# Not str.split, since a word may hold a no-break space.
_FIELD = re.compile(r"[^ \t]+")


def read_arpa(source: Readable, key: Callable[[str], str]) -> Table:
    """Of words that share a key, the likeliest stands for all."""
    reader = _Reader()
    try:
        reader.read(read_lines(source), name_of(source))
    except InputError as error:
        line = error.line or max(reader.line, 1)
        message = _BINARY if "binary data" in error.message else error.message
        raise InputError(message, file=name_of(source), line=line) from None
    costs = reader.costs
    costs.setdefault((START,), math.inf)
    costs.setdefault((END,), 0.0)
    costs.setdefault((UNKNOWN,), _MISSING_UNKNOWN)
    words: dict[str, tuple[int, float]] = {}
    for word, token in sorted(reader.tokens.items(), key=lambda item: costs[item[1],]):
        if token > UNKNOWN:
            words.setdefault(key(word), (token, 0.0))
    return compile_table(costs, reader.backoffs, words)


class _Reader:
    def __init__(self) -> None:
        self.line = 0
        self.tokens: dict[str, int] = {}
        self.costs: dict[Gram, float] = {}
        self.backoffs: dict[Gram, float] = {}
        self._size = len(MARKS)

    def read(self, lines: Iterator[str], name: str) -> None:
        texts = self._texts(lines)
        if not any(text.lower() == "\\data\\" for text in texts):
            raise InputError("there is no \\data\\ line; give an n-gram model in ARPA format")
        promised: dict[int, int] = {}
        found: Counter[int] = Counter()
        order = 0
        for text in texts:
            if text[0] != "\\" and order:
                self._add(_FIELD.findall(text), order)
                found[order] += 1
            elif match := _COUNT.fullmatch(text):
                promised[int(match[1])] = int(match[2])
            elif (match := _SECTION.fullmatch(text)) and int(match[1]) > order:
                order = int(match[1])
            elif text.lower() == "\\end\\":
                break
            else:
                raise InputError(
                    f"expected 'ngram N=COUNT', \\{order + 1}-grams: or \\end\\, not {text[:40]!r}"
                )
        else:
            raise InputError("the model is cut off before \\end\\; copy the file again")
        for order in sorted({*promised, *found}):
            if found[order] != promised.get(order, 0):
                # Models that were edited, as some of Sphinx's own were, keep their old counts.
                _log.warning(
                    "%s: \\data\\ promises %d %d-grams, but there are %d",
                    *(name, promised.get(order, 0), order, found[order]),
                )
        if not found[1]:
            raise InputError("the model has no 1-grams; estimate it again")

    def _texts(self, lines: Iterator[str]) -> Iterator[str]:
        for line in lines:
            self.line += 1
            if text := line.strip(" \t"):
                yield text

    def _add(self, fields: list[str], order: int) -> None:
        if not order < len(fields) <= order + 2:
            raise InputError(
                f"a {order}-gram has a log probability, {order} word(s) and perhaps a back-off "
                f"weight, but this line has {len(fields)} field(s)"
            )
        if order == 1 and (word := fields[1]) not in self.tokens:
            token = self.tokens[word] = MARKS.get(word.lower(), self._size)
            self._size += token == self._size
        try:
            gram = tuple(map(self.tokens.__getitem__, fields[1 : order + 1]))
        except KeyError as error:
            raise InputError(f"{error} is not among the 1-grams; add it there") from None
        if (cost := _cost(fields[0])) < 0:
            raise InputError(f"{fields[0]} is above 0, so it is no log probability")
        if gram in self.costs:
            raise InputError(f"{' '.join(fields[1 : order + 1])!r} is listed twice; keep one")
        self.costs[gram] = cost
        if len(fields) > order + 1:
            self.backoffs[gram] = _cost(fields[-1])


def _cost(field: str) -> float:
    try:
        value = float(field)
    except ValueError:
        value = math.nan
    if not value < 1e30:
        raise InputError(f"{field[:40]!r} is no logarithm; write a number such as -1.25")
    return value * _NATS


def write_arpa(table: Table) -> tuple[str, dict[str, dict[str, float]]]:
    """The text of an ARPA file, and the members of each class in it with their probabilities."""
    members: dict[int, dict[str, float]] = {UNKNOWN: {}}
    for word, (token, cost) in table.words.items():
        members.setdefault(token, {})[word] = math.exp(-cost)
    names = {token: mark for mark, token in MARKS.items()}
    for token, words in members.items():
        names.setdefault(token, f"[class{token}]" if len(words) > 1 else next(iter(words), ""))
    sections: list[list[str]] = [[] for _ in range(table.order)]
    # States are in order of their length, so each is reached before it is left.
    contexts: dict[int, tuple[str, ...]] = {0: ()}
    for state in range(len(table.backoffs)):
        for arc in range(table.first[state], table.first[state + 1]):
            gram = (*contexts[state], names[table.tokens[arc]])
            line = f"{max(-99.0, -table.costs[arc] / math.log(10)):.6f}\t{' '.join(gram)}"
            if contexts.setdefault(target := table.targets[arc], gram) == gram:
                line += f"\t{-table.backoffs[target] / math.log(10):.6f}"
            sections[len(gram) - 1].append(line)
    lines = ["\\data\\", *(f"ngram {n}={len(grams)}" for n, grams in enumerate(sections, 1))]
    for n, grams in enumerate(sections, 1):
        lines += ["", f"\\{n}-grams:", *grams]
    classes = {names[t]: words for t, words in members.items() if len(words) > 1 or t == UNKNOWN}
    return "\n".join([*lines, "", "\\end\\", ""]), classes
