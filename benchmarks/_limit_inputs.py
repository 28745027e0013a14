"""Inputs of any size, each made to reach one limit."""

import itertools
import json
import random
from pathlib import Path

SENTENCE = ["am", "Montag", "habe", "ich", "leider", "keine", "Zeit", "aber", "am", "Freitag"]


def line(**fields):
    return json.dumps(fields) + "\n"


# Files and lattices


def lattice(word="ja", end=1.0, cost=0):
    arcs = [[0, 1, word, cost], [0, 1, "nein", 9]]
    return line(format="streamlat-lattice", start=0, finals=[[1, 0]], times=[0, end], arcs=arcs)


def slf(vertices, arcs, seconds=0.01):
    """Of (start, end, word, cost)."""
    yield "VERSION=1.0\n"
    yield from (f"I={v} t={v * seconds:.2f}\n" for v in range(vertices))
    yield from (f"J={j} S={s} E={e} W={w} a={-c}\n" for j, (s, e, w, c) in enumerate(arcs))


def padded(size):
    yield "ja\n"
    full, rest = divmod(size - 3, 1024)
    yield from itertools.repeat(" " * 1023 + "\n", full)
    yield " " * rest


def long_line(size):
    """A lattice in one line that has as many edges as will fit."""
    count = size // 23 - 10
    head = f'{{"start":0,"finals":[[{count},0]],"arcs":['
    arcs = ",".join(f'[{v:6},{v + 1:6},"ja",1]' for v in range(count))
    return f"{head}{arcs}]}}".ljust(size) + "\n"


def sublattices(size):
    yield "SUBLAT=part\nI=0\nI=1\n"
    yield from (f"J={j} S=0 E=1 W=w{j}\n" for j in range(1000))
    yield ".\nI=0\n"
    calls = range(1, size // 1000 + 1)
    yield from (f"I={v} L=part\n" for v in calls)
    yield from (f"J={v} S={v - 1} E={v}\n" for v in calls)


def rivals(size):
    """Edges as dense as a recognizer's: 1,000 for each word of 0.3 s, and one the best by far."""
    for number in range(size):
        slot, rank = divmod(number, 1000)
        word = f"w{rank}" if rank else SENTENCE[slot % len(SENTENCE)]
        yield slot, slot + 1, word, 200 * bool(rank) + rank


def word_messages(size):
    for start, end, word, cost in rivals(size):
        yield line(type="word", word=word, start=0.3 * start, end=0.3 * end, cost=cost)


def ambiguous(size):
    """Strings with an `a` so many words before their end. The subsets double with each more."""
    loop = ((v, v + 1, word, 0) for v in range(size) for word in "ab")
    jumps = ((v, size + 1, "a", 0) for v in range(size + 1))
    tail = ((v, v + 1, word, 0) for v in range(size + 1, 2 * size + 1) for word in "ab")
    return slf(2 * size + 2, itertools.chain(loop, jumps, tail))


def optional_words(size):
    return slf(size + 1, ((v, v + 1, w, 1) for v in range(size) for w in (f"w{v}", "!NULL")))


def overlapping(size):
    """One word with so many starts and as many ends, whose hyperedge implies the square."""
    end = 2 * size + 1
    ways = ([(0, v, f"a{v}"), (v, size + v, "b"), (size + v, end, "c")] for v in range(1, size + 1))
    return slf(end + 1, ((*arc, 1) for way in ways for arc in way))


def contexts(size):
    """Slots of 100 words, which a bigram model that knows them all tells apart."""
    words = [f"w{n}" for n in range(100)]
    unigrams = [f"-2 {word} -1" for word in ("<s>", "</s>", *words)]
    bigrams = [f"-1 {word} {word}" for word in words]
    head = ["\\data\\", f"ngram 1={len(unigrams)}", f"ngram 2={len(bigrams)}"]
    model = [*head, "\\1-grams:", *unigrams, "\\2-grams:", *bigrams, "\\end\\"]
    Path("model").write_text("\n".join(model))
    return slf(size + 1, ((v, v + 1, word, 1) for v in range(size) for word in words))


def choices(size):
    """Two words in each slot, whose costs all differ."""
    rng = random.Random(0)
    return slf(size + 1, ((v, v + 1, w, rng.random()) for v in range(size) for w in "ab"))


def ranked(size):
    Path("said").write_text("input " + "a " * size)
    return choices(size)


def words(size):
    return " ".join(itertools.islice(itertools.cycle(SENTENCE), size))


# Grammars and packs


def grammar(more="", daughters="", cost=""):
    return (
        f'type s. type x [f: x, t: string].\ngoal s.\n{more}\nrule r{cost}: s -> "a" {daughters}.'
    )


def nested(size):
    return grammar("rule deep: x" + "[f: " * size + "x" + "]" * size + ' -> "b".')


def macros(size):
    return grammar(f'macro m() = x.\nrule many: x[f: {" & ".join(["@m()"] * size)}] -> "b".')


def joined(size):
    return grammar(f'rule j: x[t: concat("b", "{"b" * (size - 1)}")] -> "a".', "(x)")


def binary(size):
    Path("text").write_text("a " * size)
    return "S -> S S | 'a'"


def paradigms(cells):
    """An inflection class whose paradigms each go on in the next, and a word of that class."""
    with Path("pack/cafe.words").open("a") as file:
        file.write("\n[es big]\nmucho\n")
    yield "\nclass big = n[] {noun.$} p0\n"
    for number, cell in enumerate(cells):
        yield f"paradigm p{number}\n  {cell} {f'p{number + 1}' * (number + 1 < len(cells))}\n"


def tags(size):
    return f"\n[noun]\nmucho {'/'.join('m' * size)} = much\n"


# Stages


def echo(size):
    return f"""
import streamlat

class Ask(streamlat.Stage):
    consumes, produces = ["words", "answers"], "questions"

    async def on_added(self, edge):
        count = edge.value + 1 if edge.layer == "answers" else 1
        if count <= {size}:
            await self.add(count, made_from=[edge])

class Answer(streamlat.Stage):
    consumes, produces = ["questions"], "answers"

    async def on_added(self, edge):
        await self.add(edge.value, made_from=[edge])
"""


def wordy(size):
    Path("stage.py").write_text(f"""
import streamlat

class Wordy(streamlat.Stage):
    consumes, produces = ["words"], "marks"

    async def on_added(self, edge):
        await self.add("x" * {size}, made_from=[edge])
""")
    return 'version = 1\n[[stage]]\nuse = "stage.py:Wordy"\nrun = "process"\n'


# Messages


def guess(size):
    return line(type="text", text=words(size)[: size - 1] + "x")


def message(**fields):
    return line(**{"type": "word", "word": "ja", "start": 0, "end": 1} | fields)
