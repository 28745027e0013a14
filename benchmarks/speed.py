"""CPU time against speaking time, peak memory and start-up, for folders of lattices.

python benchmarks/speed.py FOLDER... [--pack de-en]
"""

import argparse
import os
import subprocess
import sys
from pathlib import Path

from streamlat.lattice import read

ENDINGS = (".slf", ".slf.gz", ".lat", ".lat.gz", ".vm")


def cost_of(*args):
    """The CPU seconds and peak megabytes of a Python process: the least of three runs."""
    runs = []
    for _ in range(3):
        child = subprocess.Popen([sys.executable, *map(str, args)], stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = status
        if status:
            sys.exit(f"{' '.join(map(str, args[:3]))} failed")
        runs.append((usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024))
    return min(runs)


def lattices_in(folder):
    return sorted(file for file in Path(folder).iterdir() if file.name.endswith(ENDINGS))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--pack", default="de-en")
    options = parser.parse_args()
    translate = ("-m", "streamlat", "translate", "--pack", options.pack)
    start, _ = cost_of(*translate, "--text", "okay")
    print(f"import streamlat: {cost_of('-c', 'import streamlat')[0]:.2f} s")
    print(f"streamlat --help: {cost_of('-m', 'streamlat', '--help')[0]:.2f} s")
    print(f"start and translate one word: {start:.2f} s\n")
    print(
        "| lattices | speech, s | links a second | CPU ÷ speech | peak MB |\n|---|---|---|---|---|"
    )
    for folder in options.folders:
        files = lattices_in(folder)
        sizes = [(each.seconds, len(each.arcs)) for file in files for each in read(file)]
        spoken, links = map(sum, zip(*sizes, strict=True))
        seconds, megabytes = cost_of(*translate, *files)
        share = (seconds - start) / spoken
        print(
            f"| {folder.name} | {spoken:.0f} | {links / spoken:.0f} | {share:.3f} | {megabytes:.0f} |"
        )


if __name__ == "__main__":
    main()
