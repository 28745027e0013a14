"""Quality against time: translate lattices under ever shorter deadlines, and plot the result.

python benchmarks/anytime.py SET FOLDER PLOT.svg, where SET translates FOLDER's lattices.
"""

import statistics
import sys
from pathlib import Path

from _scoring import NOW, cases_of, head, row, scored

from streamlat import Interpreter
from streamlat.lattice import read

SHARES = (0.15, 0.25, 0.4, 0.55, 0.75, 1.0, 1.4, 2.0)


def plot(points):
    """An SVG line of chrF over milliseconds."""
    right = max(time for time, _ in points) * 1.1

    def place(time, quality):
        return f"{50 + 410 * time / right:.0f}", f"{210 - 2 * quality:.0f}"

    def text(x, y, words, anchor):
        return f'<text x="{x}" y="{y}" text-anchor="{anchor}">{words}</text>'

    spots = [place(*point) for point in sorted(points)]
    return "\n".join(
        [
            '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 480 250" width="480" '
            'font-family="sans-serif" font-size="12"><rect width="480" height="250" fill="white"/>',
            '<path d="M50 10V210H460" fill="none" stroke="black"/>',
            *(text(44, 214 - 2 * quality, quality, "end") for quality in range(0, 101, 25)),
            *(
                text(place(t, 0)[0], 226, t, "middle")
                for t in range(0, int(right), 1 + int(right / 6))
            ),
            text(255, 244, "mean milliseconds for a turn", "middle"),
            text(58, 20, "chrF", "start"),
            f'<polyline points="{" ".join(map(",".join, spots))}" fill="none" stroke="#1565c0"/>',
            *(f'<circle cx="{x}" cy="{y}" r="3" fill="#1565c0"/>' for x, y in spots),
            "</svg>\n",
        ]
    )


def main(file, folder, picture):
    unhurried = Interpreter(now=NOW)
    cases = cases_of(file, unhurried.pack, folder)
    lattices = [next(read(case.lattice)) for case in cases]
    runs = {share: [] for share in SHARES}
    for lattice in lattices:  # each with all its deadlines, before the machine's speed can change
        usual = statistics.median(unhurried.translate(lattice).stats.seconds for _ in range(3))
        for share, results in runs.items():
            results.append(Interpreter(now=NOW, deadline=share * usual).translate(lattice))
    head("deadline ÷ usual time", "mean ms", "chrF")
    points = []
    for share, results in runs.items():
        time = 1000 * sum(result.stats.seconds for result in results) / len(results)
        points.append((time, scored(cases, results).summary()["chrf"]))
        row(share, round(time, 1), points[-1][1])
    picture.write_text(plot(points))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:4]))
