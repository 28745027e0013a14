"""Links a second for reading lattices and finding their best paths, in every format we write.

python benchmarks/reading.py FILE-OR-FOLDER...
"""

import argparse
import gzip
import math
import sys
import tempfile
import time
from pathlib import Path

from streamlat.feed._inputs import Input, read_inputs
from streamlat.lattice import Lattice, best_path, read, write

FORMATS = ("slf", "verbmobil", "kaldi", "openfst", "plf", "json")


def ours(files):
    links = 0
    for file in files:
        for lattice in read(file):
            best_path(lattice)
            links += len(lattice.arcs)
    return links


def bare(files):
    """The least that a script could do for SLF: no checks, no scales, no quoting."""
    count = 0
    for file in files:
        times, links = {}, []
        with (gzip.open if file.endswith(".gz") else open)(file, "rt", errors="replace") as lines:
            for line in lines:
                if line.startswith(("I=", "J=")):
                    fields = dict(field.split("=", 1) for field in line.split())
                    if "J" in fields:
                        links.append((fields["S"], fields["E"], -float(fields.get("a", 0))))
                    else:
                        times[fields["I"]] = float(fields.get("t", 0))
        links.sort(key=lambda link: times[link[0]])
        costs = {link[0]: 0.0 for link in links[:1]}
        for start, end, cost in links:
            costs[end] = min(costs.get(end, math.inf), costs.get(start, math.inf) + cost)
        count += len(links)
    return count


def rate(work, files):
    """The best of three runs, by CPU time."""
    rates = []
    for _ in range(3):
        began = time.process_time()
        rates.append(work(files) / (time.process_time() - began))
    return f"{max(rates):,.0f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("inputs", nargs="+")
    found = (item for item in read_inputs(parser.parse_args().inputs) if isinstance(item, Input))
    files = list(dict.fromkeys(item.file for item in found if isinstance(item.content, Lattice)))
    if not files:
        sys.exit("there are no lattices among the inputs")
    print(f"{len(files)} files, {ours(files):,} links\n\n| read | links a second |\n|---|---|")
    print(f"| the files as given | {rate(ours, files)} |")
    if all(".slf" in Path(file).suffixes for file in files):
        print(f"| the same by a bare script | {rate(bare, files)} |")
    with tempfile.TemporaryDirectory() as folder:
        for format in FORMATS:
            archive = Path(folder, format)
            write((lattice for file in files for lattice in read(file)), archive, format=format)
            print(f"| one archive in {format} | {rate(ours, [archive])} |", flush=True)


if __name__ == "__main__":
    main()
