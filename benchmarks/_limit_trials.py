"""For each limit: a command, an input of any size, and what is said of one that is too large."""

import gzip
import shutil
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

from _limit_clients import crowd, exchange, late, tokened
from _limit_inputs import (
    ambiguous,
    binary,
    choices,
    contexts,
    echo,
    grammar,
    guess,
    joined,
    lattice,
    line,
    long_line,
    macros,
    message,
    nested,
    optional_words,
    overlapping,
    padded,
    paradigms,
    ranked,
    rivals,
    slf,
    sublattices,
    tags,
    word_messages,
    words,
    wordy,
)

PACK = Path(__file__).parents[1] / "tests/api/version-1/pack"
MB = 1 << 20


class Trial(NamedTuple):
    command: str
    """The arguments. FILE is the file that `make` fills, and SIZE the size."""
    make: Callable[[int], str | Iterable[str]] | None
    sizes: tuple[int, int]
    """One just under the limit, or at it, and one just past it."""
    said: str
    file: str = "input"
    """One in `pack/` is added to a small pack's own."""
    talk: Callable[[int, int], str] | None = None
    """For a server: is given the port and the size, and gives the errors that came back."""
    fails: bool = True
    """Whether a command fails past the limit. If not, it says so in its output."""
    quick: bool = False
    """Whether the tests run it too."""

    def prepare(self, size):
        """Write the input into the current folder, and give the arguments."""
        if self.file.startswith("pack/"):
            shutil.rmtree("pack", ignore_errors=True)
            shutil.copytree(PACK, "pack")
        if self.make:
            opener = gzip.open if self.file.endswith(".gz") else open
            mode = "at" if self.file.startswith("pack/") else "wt"
            with opener(self.file, mode, encoding="utf-8") as file:
                made = self.make(size)
                file.writelines([made] if isinstance(made, str) else made)
        return self.command.replace("FILE", self.file).replace("SIZE", str(size)).split()

    def holds(self, size, code, out, errors):
        """Whether the input under the limit has worked, or the one past it was refused."""
        if size == self.sizes[0]:
            return (code, errors) == (0, "") and (self.fails or self.said not in out)
        if not self.fails:
            return code == 0 and self.said in out
        return code in ((0,) if self.talk else (1, 2)) and self.said in out + errors


def at(most):
    return most, most + 1


def served(make, sizes, said, options=""):
    def talk(port, size):
        made = make(size)
        return exchange(port, [made] if isinstance(made, str) else made)

    return Trial(f"{SERVE} {options}", None, sizes, said, talk=talk)


BEST = "lattice best FILE"
REDUCE = "lattice reduce FILE --method"
TRANSLATE = "translate FILE"
PARSE = "parse --text a --grammar FILE"
PACKED = "translate --pack ./pack --text mucho"
SERVE = "serve --listen tcp://127.0.0.1:0"
ARCS = "2,000,000 edges"


def quick(*fields, **more):
    return Trial(*fields, **more, quick=True)


# By the first column of docs/limits.md, and after a colon whatever tells two apart.
TRIALS = {
    "a gzip file, unpacked": Trial(BEST, padded, at(512 * MB), "512 MB", "input.gz"),
    "a line of a file": Trial(BEST, long_line, at(16 * MB), "16 MB"),
    "a number in a lattice": quick(BEST, lambda n: lattice(cost=10.0**n), at(29), "1e+30"),
    "SLF sub-lattices, expanded": Trial(BEST, sublattices, (10**6, 1_001_000), "1,000,000 links"),
    "Kaldi's transition ids, written": Trial(
        "lattice convert FILE --to kaldi",
        lambda n: lattice(end=n),
        at(10**6),
        "200,000,000 transition ids",
    ),
    "words of a text or a guess": Trial(TRANSLATE, words, at(10_000), "10,000 words"),
    "characters of a text or a guess": quick(
        TRANSLATE, lambda n: "x" * n, at(200_000), "200,000 characters"
    ),
    "edges of an utterance: a lattice": Trial(
        TRANSLATE, lambda n: slf((n + 1999) // 1000, rivals(n), 0.3), at(500_000), "500,000 edges"
    ),
    "edges of an utterance: messages": Trial(
        TRANSLATE, word_messages, at(500_000), "500,000 edges"
    ),
    "characters of a word: a lattice": quick(
        TRANSLATE, lambda n: lattice(word="x" * n), at(256), "256 characters"
    ),
    "characters of a word: a message": quick(
        TRANSLATE, lambda n: message(word="x" * n), at(256), "256 characters"
    ),
    "a time: a lattice": quick(TRANSLATE, lambda n: lattice(end=n), at(10**10), "at most 1e+10"),
    "a time: a message": quick(TRANSLATE, lambda n: message(end=n), at(10**10), "and 1e+10"),
    "a cost in a message": quick(TRANSLATE, lambda n: message(cost=n), at(10**12), "and 1e+12"),
    "a weight": quick(
        "translate --text ja --weights FILE",
        lambda n: f"version = 1\nword = -{n}",
        at(10**6),
        "within ±1,000,000",
    ),
    "determinizing: wfa": Trial(f"{REDUCE} wfa", ambiguous, at(16), "5,000,000 steps"),
    "determinizing: fa": Trial(f"{REDUCE} fa", ambiguous, at(16), "5,000,000 steps"),
    "edges made: epsilon": Trial(f"{REDUCE} epsilon", optional_words, at(1999), ARCS),
    "edges made: hyper": Trial(f"{REDUCE} hyper", overlapping, at(1413), ARCS),
    "edges made: rescoring": Trial(f"{BEST} --lm model", contexts, at(200), ARCS),
    "ranking": Trial(
        "lattice oracle FILE --rank --references said", ranked, (20, 30), "too costly", fails=False
    ),
    "`lattice best -n`": Trial(f"{BEST} -n SIZE", lambda _: choices(30), at(100_000), "100000"),
    "`lattice draw --max-edges`": Trial(
        "lattice draw FILE --max-edges SIZE", lambda _: slf(7, rivals(6000)), at(5000), "5000"
    ),
    "steps of a forest": Trial("parse text -g FILE", binary, at(180), "1,000,000 steps", "g.cfg"),
    "`parse --trees`": Trial(
        "parse text -g FILE --trees SIZE", lambda _: binary(9), at(10**6), "1000000", "g.cfg"
    ),
    "nesting in a grammar": quick(PARSE, nested, at(63), "more than 64 deep"),
    "macro uses in a statement": quick(PARSE, macros, at(10_000), "10000 macros"),
    "daughters of a rule": quick(PARSE, lambda n: grammar("", "x " * (n - 1)), at(100), "most 100"),
    "daughters of a rule: optional": quick(
        PARSE, lambda n: grammar("", "(x) " * n), at(8), "most 8 optional"
    ),
    "a rule's cost": quick(PARSE, lambda n: grammar(cost=f" cost {n}"), at(10**6), "1000000 nats"),
    "characters from `concat`": quick(PARSE, joined, at(10_000), "10,000 characters"),
    "entries from a line of words": quick(
        PACKED, tags, at(64), "over 64 entries", "pack/cafe.words"
    ),
    "paradigms in a chain": quick(
        PACKED, lambda n: paradigms(["~"] * n), at(13), "paradigms", "pack/es.inflection"
    ),
    "forms of a word": quick(
        PACKED,
        lambda n: paradigms(["/".join(f"~{k}" for k in range(count)) for count in (100, n)]),
        at(100),
        "over 10,000 forms",
        "pack/es.inflection",
    ),
    "forms of a word: characters": quick(
        PACKED,
        lambda n: paradigms(["~" + "s" * (n - 5)]),
        at(1000),
        "over 1,000 characters",
        "pack/es.inflection",
    ),
    "nesting in a meaning": quick(
        PACKED,
        lambda n: f"\n[es noun]\nmucho {{mod: {'a(mod: ' * (n - 2)}a{')' * (n - 2)}}}\n",
        at(100),
        "over 100 deep",
        "pack/cafe.words",
    ),
    "nesting in a corpus": quick(
        "check ./pack",
        lambda n: f"\n{'(' * n}tea{')' * n}\n",
        at(40),
        "deeper than 40",
        "pack/en.txt",
    ),
    "feedback after the input": Trial(
        "translate --text ja --with FILE:Ask --with FILE:Answer",
        echo,
        (990, 1010),
        "1000 steps",
        "echo.py",
    ),
    "a line of a remote stage": Trial(
        "translate --text ja --pipeline FILE", wordy, (16 * MB - 1000, 16 * MB), "16 MB"
    ),
    "`--jobs`": quick("translate --text ja --jobs SIZE", None, at(1024), "1 to 1024"),
    "utterances in a page of `view`": Trial(
        "view FILE -o page", lambda n: f"{words(10)}\n" * n, at(200), "200 utterances"
    ),
    "`--max-line`": served(
        lambda n: line(text="ja").strip().ljust(n) + "\n", at(1 << 18), "262,144 bytes"
    ),
    "`--max-guess`": served(guess, at(20_000), "20,000 characters"),
    "`--max-edges`": served(word_messages, at(200_000), "200,000 edges"),
    "`--max-connections`": Trial(SERVE, None, at(512), "512 connections", talk=crowd),
    "`--max-idle`": served(lambda n: late(n, line(text="ja")), (2, 4), "for 3 s", "--max-idle 3"),
    "`--grace`": served(tokened, (9, 11), "no token came", "--token-file FILE")._replace(
        make=lambda _: "key"
    ),
}
