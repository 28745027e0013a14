"""Time the parsers beside NLTK's, and van Noord's connection relation beside comparing order.

    python benchmarks/parsers.py FOLDER [nltk] [strategies] [connection]

FOLDER holds alvey.fcfg, commandtalk.cfg and their *_sentences.txt, as in NLTK's data package
`large_grammars`. All times are CPU seconds.
"""

from __future__ import annotations

import argparse
import json
import operator
import os
import platform
import random
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from streamlat.grammar import read_grammar
from streamlat.lattice import Arc, Lattice
from streamlat.parse import parse
from streamlat.parse._parser import STRATEGIES

# NLTK needs minutes for one of Alvey's long sentences, so the comparison takes short ones.
SAMPLES = {"alvey.fcfg": slice(0, 32, 4), "commandtalk.cfg": slice(0, None, 8)}

NLTK = """
import inspect, sys, time, nltk
text = open(sys.argv[1], encoding="latin-1").read()
if sys.argv[1].endswith(".fcfg"):
    grammar, kind = nltk.grammar.FeatureGrammar.fromstring(text), nltk.parse.FeatureChartParser
else:
    grammar, kind = nltk.CFG.fromstring(text), nltk.parse.LeftCornerChartParser
has_limit = "max_time" in inspect.signature(nltk.ChartParser.__init__).parameters
parser = kind(grammar, max_time=None) if has_limit else kind(grammar)
began = time.process_time()
for line in open(sys.argv[2], encoding="utf-8"):
    try:
        parser.chart_parse(line.split())
    except ValueError:  # an unknown word
        pass
print(time.process_time() - began, f"NLTK {nltk.__version__} {kind.__name__}")
"""


def sentences(grammar: Path) -> list[str]:
    text = grammar.with_name(f"{grammar.stem}_sentences.txt").read_text("latin-1")
    return re.findall(r"^\d+ *: *(.+)$", text, re.MULTILINE)


def run(*command: object) -> tuple[str, float, float]:
    """A command's output, CPU seconds and peak megabytes."""
    with tempfile.TemporaryFile("w+") as output:
        child = subprocess.Popen([sys.executable, *map(str, command)], stdout=output)
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = status
        if status:
            sys.exit(f"a run failed with status {status}")
        output.seek(0)
        megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        return output.read(), usage.ru_utime + usage.ru_stime, megabytes


def ours(grammar: Path, text: Path, *options: str) -> tuple[float, float, float]:
    """The seconds of parsing and counting, those of the whole command, and its megabytes."""
    command = ["-m", "streamlat", "parse", "--grammar", grammar, "--count", "--json", text]
    output, whole, megabytes = run(*command, *options)
    parsing = sum(json.loads(line)["stats"]["seconds"] for line in output.splitlines())
    return parsing, whole, megabytes


def beside_nltk(folder: Path, text: Path) -> None:
    for name, sample in SAMPLES.items():
        chosen = sentences(folder / name)[sample]
        text.write_text("\n".join(chosen), "utf-8")
        output, _, their_megabytes = run("-c", NLTK, folder / name, text)
        seconds, peer = output.strip().split(" ", 1)
        print(f"{name}, {len(chosen)} sentences")
        print(f"  {peer}: parsing {float(seconds):.2f} s, {their_megabytes:.0f} MB")
        for cache in ("empty", "filled"):
            parsing, whole, megabytes = ours(folder / name, text)
            print(
                f"  streamlat, cache {cache}: parsing {parsing:.3f} s "
                f"({float(seconds) / parsing:.0f} times as fast), whole command {whole:.2f} s "
                f"({float(seconds) / whole:.1f} times), {megabytes:.0f} MB"
            )


def strategies(folder: Path, text: Path) -> None:
    for name in SAMPLES:
        chosen = sentences(folder / name)
        text.write_text("\n".join(chosen), "utf-8")
        print(f"{name}, all {len(chosen)} sentences")
        for strategy in STRATEGIES:
            parsing, _, megabytes = ours(folder / name, text, "--strategy", strategy)
            print(f"  {strategy}: {parsing:.2f} s, {megabytes:.0f} MB")


def word_graph(paths: list[list[str]], crossings: float, rng: random.Random) -> Lattice:
    """Sentences side by side in time. `crossings` is the share of words that also change path."""
    stops = [
        [
            (i / len(words), p) if 0 < i < len(words) else (i / len(words), 0)
            for i in range(len(words) + 1)
        ]
        for p, words in enumerate(paths)
    ]
    number = {stop: n for n, stop in enumerate(sorted({s for path in stops for s in path}))}
    arcs = []
    for words, path in zip(paths, stops, strict=True):
        for word, start, end in zip(words, path, path[1:], strict=False):
            arcs.append(Arc(number[start], number[end], word))
            if rng.random() < crossings and number[end] + 1 < len(number):
                arcs.append(Arc(number[start], number[end] + 1, word))
    return Lattice("", arcs, 0, {len(number) - 1: 0.0})


def connection(folder: Path, _: Path) -> None:
    grammar = read_grammar(folder / "commandtalk.cfg")
    known = [s.split() for s in sentences(folder / "commandtalk.cfg")]
    known = [words for words in known if grammar.terminals.issuperset(words) and len(words) < 9]
    print("commandtalk.cfg, head-corner, 8 word graphs of 5 sentences each")
    for crossings in (0.0, 1.0):
        rng = random.Random(0)
        graphs = [word_graph(rng.sample(known, 5), crossings, rng) for _ in range(8)]
        for graph in graphs:  # Neither side should pay for filling the grammar's memos.
            parse(grammar, graph, strategy="head-corner", connected=operator.le)
        for label, connected in (("connection", None), ("order", operator.le)):
            began, tasks, trees = time.process_time(), 0, 0
            for graph in graphs:
                found = parse(grammar, graph, strategy="head-corner", connected=connected)
                tasks, trees = tasks + found.parser.tasks, trees + found.count()
            print(
                f"  {'crossing' if crossings else 'separate'} paths, {label}: "
                f"{time.process_time() - began:.2f} s, {tasks} tasks, {trees} trees"
            )


def main() -> None:
    parts = {"nltk": beside_nltk, "strategies": strategies, "connection": connection}
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("folder", type=Path)
    arguments.add_argument("parts", nargs="*", metavar="|".join(parts))
    options = arguments.parse_args()
    if unknown := set(options.parts) - set(parts):
        arguments.error(f"choose from {', '.join(parts)}, not {', '.join(unknown)}")
    print(f"Python {platform.python_version()}, {platform.machine()}")
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["STREAMLAT_CACHE_DIR"] = scratch
        for name in options.parts or parts:
            parts[name](options.folder, Path(scratch, "sentences.txt"))


if __name__ == "__main__":
    main()
