"""CPU time against speaking time, memory and start-up; incremental against whole; and growth.

python benchmarks/speed.py FOLDER... [--pack de-en] [--only cost|growth|incremental|warm] [--runs 3]
"""

import argparse
import asyncio
import contextlib
import os
import random
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from streamlat import Interpreter
from streamlat.cli._collector import calm_the_collector
from streamlat.lattice import Arc, build, posteriors, read, trim, write

ENDINGS = (".slf", ".slf.gz", ".lat", ".lat.gz", ".vm")
# A child's peak memory starts at its parent's, so a small process stands between.
METER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, used.ru_maxrss / 1024)
"""


class Command:
    """`streamlat translate`, each time in a fresh process."""

    def __init__(self, pack, runs):
        self.runs = runs
        self.words = ("-m", "streamlat", "translate", "--pack", pack)
        self.start, _ = self.python(*self.words, "--text", "okay", runs=3 * runs)

    def python(self, *args, runs=None):
        """The CPU seconds and peak megabytes of a Python process: the least of some runs."""
        costs = []
        for _ in range(runs or self.runs):
            command = [sys.executable, "-c", METER, sys.executable, *map(str, args)]
            costs.append(tuple(map(float, subprocess.check_output(command).split())))
        return min(costs)

    def translate(self, *args):
        """The same for translating, less the time to start."""
        seconds, megabytes = self.python(*self.words, *args)
        return seconds - self.start, megabytes


def files_in(folder):
    return sorted(file for file in folder.iterdir() if file.name.endswith(ENDINGS))


def lattices_in(folder):
    return (lattice for file in files_in(folder) for lattice in read(file))


@contextlib.contextmanager
def saved(lattices):
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, f"{number}.slf") for number in range(len(lattices))]
        for lattice, file in zip(lattices, files, strict=True):
            write(lattice, file)
        yield files


def links_in(lattices):
    return sum(len(lattice.arcs) for lattice in lattices)


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def heading(*cells):
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def cost(options):
    command = Command(options.pack, options.runs)
    heading("command", "CPU, s")
    row("`import streamlat`", f"{command.python('-c', 'import streamlat')[0]:.2f}")
    row("`streamlat --help`", f"{command.python('-m', 'streamlat', '--help')[0]:.2f}")
    row("start and translate one word", f"{command.start:.2f}")
    heading("lattices", "speech, s", "links a second", "CPU ÷ speech", "peak MB")
    for folder in options.folders:
        sizes = [(lattice.seconds, len(lattice.arcs)) for lattice in lattices_in(folder)]
        spoken, links = map(sum, zip(*sizes, strict=True))
        seconds, megabytes = command.translate(*files_in(folder))
        figures = f"{spoken:.0f} {links / spoken:.0f} {seconds / spoken:.3f} {megabytes:.0f}"
        row(folder.name, *figures.split())


def growth(options):
    command, lattices = Command(options.pack, options.runs), list(lattices_in(options.folders[0]))
    few = lattices[::10]
    pairs = {
        "length of one utterance": ([joined(few)], [joined(few * 10)]),
        "density": ([thinned(each, 0.1) for each in lattices], lattices),
        "number of utterances": (few, lattices),
    }
    heading("what grows", "links", "CPU, s", "peak MB")
    for name, pair in pairs.items():
        figures = []
        for inputs in pair:
            with saved(inputs) as files:
                figures.append((links_in(inputs), *command.translate(*files)))
        columns = zip(zip(*figures, strict=True), (",", ".1f", ".0f"), strict=True)
        row(name, *(f"{a:{form}} → {b:{form}} (×{b / a:.1f})" for (a, b), form in columns))


def with_and_without_dead_ends(folders):
    for folder in folders:
        trimmed = list(map(trim, lattices_in(folder)))
        for name, lattices in (("no", trimmed), ("yes", list(map(with_dead_ends, trimmed)))):
            yield (folder.name, name, f"{links_in(lattices):,}"), lattices


def incremental(options):
    """Amtrup's table 5.6. Both searches run at once on one core, so that load hits both alike."""
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])
    command = Command(options.pack, options.runs)
    heading("lattices", "dead ends", "links", "whole, s", "incremental")
    for labels, lattices in with_and_without_dead_ends(options.folders):
        with saved(lattices) as files, ThreadPoolExecutor() as pool:
            searches = ("whole", "incremental")
            runs = [pool.submit(command.translate, *files, "--search", s) for s in searches]
            whole, stepwise = (run.result()[0] for run in runs)
        row(*labels, f"{whole:.1f}", f"×{stepwise / whole:.2f}")


def warm(options):
    """The same with no reading and full memos. The searches take turns on each lattice."""
    calm_the_collector()
    interpreters = {s: Interpreter(options.pack, search=s) for s in ("whole", "incremental")}

    async def whole(lattice):
        await interpreters["whole"].atranslate(lattice)

    async def stepwise(lattice):
        await interpreters["incremental"].atranslate(lattice)

    async def watched(lattice):
        async for _ in interpreters["incremental"].stream(lattice):
            pass

    async def measure(lattices):
        seconds = dict.fromkeys((whole, stepwise, watched), 0.0)
        for lattice in lattices:
            laps = {way: [] for way in seconds}
            for way in list(seconds) * (1 + options.runs):  # The first lap fills the memos.
                began = time.process_time()
                await way(lattice)
                laps[way].append(time.process_time() - began)
            for way in seconds:
                seconds[way] += min(laps[way][1:])
        return seconds.values()

    heading("lattices", "dead ends", "links", "whole, s", "incremental", "with partial results")
    for labels, lattices in with_and_without_dead_ends(options.folders):
        base, *others = asyncio.run(measure(lattices))
        row(*labels, f"{base:.1f}", *(f"×{seconds / base:.2f}" for seconds in others))


def like(lattice, arcs, **changes):
    frame = {"start": lattice.start, "finals": lattice.finals, "lm_scale": lattice.lm_scale}
    return build(arcs, **frame | {"times": dict(enumerate(lattice.times))} | changes)


def with_dead_ends(lattice):
    """A recognizer's file has none left. So each word gets a rival that leads nowhere: a copy of
    another link from its start, which sounds up to a tenth better or worse.
    """
    chance, leaving = random.Random(0), lattice.leaving()
    arcs, times = list(lattice.arcs), list(lattice.times)
    twins = {}
    for arc in lattice.arcs:
        if arc.word is not None:
            rival = chance.choice(leaving[arc.start])
            if rival.end not in twins:
                twins[rival.end] = len(times)
                times.append(times[rival.end])
            sound = rival.acoustic * chance.uniform(0.9, 1.1)
            arcs.append(rival._replace(end=twins[rival.end], acoustic=sound))
    return like(lattice, arcs, times=dict(enumerate(times)))


def thinned(lattice, share):
    """The likeliest share of the links, and the likeliest way on from each and back."""
    chances = dict(zip(lattice.arcs, posteriors(lattice), strict=True))
    ranked = sorted(chances, key=chances.get)
    onward, back = {arc.start: arc for arc in ranked}, {arc.end: arc for arc in ranked}
    todo = ranked[-max(1, round(share * len(ranked))) :]
    kept = dict.fromkeys(todo)
    for arc in todo:
        for neighbour in (onward.get(arc.end), back.get(arc.start)):
            if neighbour is not None and neighbour not in kept:
                kept[neighbour] = None
                todo.append(neighbour)
    return like(lattice, kept, finals=None)


def joined(lattices):
    """One utterance that says all of these."""
    arcs, times, finals = [], [], {}
    for lattice in lattices:
        first, clock = len(times), max(times, default=0.0)
        arcs += [Arc(end, first + lattice.start, None, cost) for end, cost in finals.items()]
        arcs += [a._replace(start=first + a.start, end=first + a.end) for a in lattice.arcs]
        times += [clock + at for at in lattice.times]
        finals = {first + end: cost for end, cost in lattice.finals.items()}
    return like(lattices[0], arcs, finals=finals, times=dict(enumerate(times)))


def main():
    parts = {part.__name__: part for part in (cost, growth, incremental, warm)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--pack", default="de-en")
    parser.add_argument("--only", choices=parts)
    parser.add_argument("--runs", type=int, default=3, help="each figure is the least of so many")
    options = parser.parse_args()
    for name in [options.only] if options.only else parts:
        parts[name](options)


if __name__ == "__main__":
    main()
