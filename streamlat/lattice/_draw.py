"""Draw a lattice on a time axis, as SVG or in Graphviz's DOT."""

from __future__ import annotations

import html
import itertools
import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .._errors import UsageError
from ._lattice import Arc, Lattice
from ._prune import posteriors
from ._search import best_path

MAX_DRAWN = 120
_MARGIN, _LANE, _LETTER = 24, 20, 7.2  # pixels; a letter of a 12-pixel monospace font
_BEST, _OTHER = "#c2410c", "#1d4e89"


class _Drawn(NamedTuple):
    arc: Arc
    posterior: float
    best: bool

    @property
    def label(self) -> str:
        return _legible(self.arc.word or "")

    @property
    def colour(self) -> str:
        return _BEST if self.best else _OTHER


def draw(lattice: Lattice, *, format: str = "svg", max_edges: int = MAX_DRAWN) -> str:
    """A drawing in `svg` or `dot`: the best path, and the likeliest other arcs up to `max_edges`.

    The stronger a line, the higher its posterior. Silence is dashed.
    """
    if format not in ("svg", "dot"):
        raise UsageError(f"there is no kind of drawing named {format!r}; choose svg or dot")
    best = {id(arc) for arc in best_path(lattice).arcs}
    weighed = zip(lattice.arcs, posteriors(lattice), strict=True)
    drawn = sorted(
        (_Drawn(arc, posterior, id(arc) in best) for arc, posterior in weighed),
        key=lambda item: (not item.best, -item.posterior),
    )[: max(max_edges, len(best))]
    title = _legible(lattice.id)
    if len(drawn) < len(lattice.arcs):
        title += f" (the likeliest {len(drawn)} of {len(lattice.arcs)} edges)"
    return "".join(f"{line}\n" for line in (_svg, _dot)[format == "dot"](lattice, drawn, title))


def _legible(text: str) -> str:
    """Without the characters that XML forbids or that would turn the writing round."""
    return re.sub("[\x00-\x1f\x7f-\x9f\u202a-\u202e\ud800-\udfff\ufffe\uffff]", "\ufffd", text)


def _width(text: str) -> float:
    return _LETTER * sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def _svg(lattice: Lattice, drawn: Sequence[_Drawn], title: str) -> Iterator[str]:
    clock = lattice._clock
    span = clock[-1] - clock[0] or 1.0
    length = min(span * (360 if lattice.times else 90), 30_000)

    def x(time: float) -> float:
        return round(2 * _MARGIN + (time - clock[0]) / span * length, 1)

    # Each arc takes the lowest lane that has room for its line and its label.
    lanes: list[list[tuple[float, float]]] = []
    placed = []
    for item in drawn:
        left, right = x(clock[item.arc.start]), x(clock[item.arc.end])
        half = max(right - left, _width(item.label) + 4) / 2
        low, high = (left + right) / 2 - half + 0.01, (left + right) / 2 + half - 0.01
        free = (i for i, lane in enumerate(lanes) if all(b <= low or high <= a for a, b in lane))
        if (lane := next(free, len(lanes))) == len(lanes):
            lanes.append([])
        lanes[lane].append((low, high))
        placed.append((item, left, right, lane))

    axis = 2 * _MARGIN + _LANE * (len(lanes) + 1)
    edges = [edge for lane in lanes for pair in lane for edge in pair]
    first = math.floor(min([_MARGIN, *edges]) - _MARGIN)
    width = math.ceil(max(x(clock[-1]), _MARGIN + _width(title), *edges) + 2 * _MARGIN) - first
    height = axis + 2 * _MARGIN
    yield (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" role="img" '
        f'viewBox="{first} 0 {width} {height}" font-family="monospace" font-size="12" '
        'text-anchor="middle">'
    )
    yield f"<title>{html.escape(title)}</title>"
    yield f'<rect x="{first}" width="{width}" height="{height}" fill="white"/>'
    yield f'<text x="{_MARGIN}" y="{_MARGIN}" text-anchor="start">{html.escape(title)}</text>'
    for item, left, right, lane in reversed(placed):
        y = axis - _LANE * (lane + 1)
        dashes = ' stroke-dasharray="3 3"' if item.arc.word is None else ""
        yield (
            f'<g fill="{item.colour}" stroke="{item.colour}">'
            f"<title>cost {item.arc.cost:.6g}, posterior {item.posterior:.3g}</title>"
            f'<path d="M{left} {axis}V{y}M{right} {axis}V{y}" opacity="0.1"/>'
            f'<path d="M{left} {y + 4}L{min(left + 3, right):g} {y}H{max(right - 3, left):g}'
            f'L{right} {y + 4}" fill="none" stroke-width="{0.6 + 2 * item.posterior:.2f}"{dashes}/>'
            f'<text x="{(left + right) / 2:g}" y="{y - 4}" stroke="none">'
            f"{html.escape(item.label)}</text></g>"
        )
    yield f'<path d="M{x(clock[0])} {axis}H{x(clock[-1])}" stroke="black"/>'
    step = _round_step(80 * span / length if lattice.times else max(1, 80 * span / length))
    unit = " s" if lattice.times else ""
    for i in range(math.ceil(clock[0] / step), math.floor(clock[-1] / step + 1e-9) + 1):
        yield f'<path d="M{x(i * step)} {axis}v5" stroke="black"/>'
        yield f'<text x="{x(i * step)}" y="{axis + 19}">{i * step:g}{unit}</text>'
    yield "</svg>"


def _round_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least * 0.999)


def _dot(lattice: Lattice, drawn: Sequence[_Drawn], title: str) -> Iterator[str]:
    def quoted(text: str) -> str:
        return '"' + re.sub(r'["\\]', r"\\\g<0>", text).replace("&", "&amp;") + '"'

    yield "digraph lattice {"
    yield f"  label={quoted(title)}; labelloc=t; rankdir=LR; ranksep=0.2"
    yield "  node [shape=circle, fontsize=9, width=0.3, margin=0]"
    vertices = sorted({lattice.start, *(vertex for item in drawn for vertex in item.arc[:2])})
    for vertex in vertices:
        yield f"  {vertex}" + (" [shape=doublecircle]" if vertex in lattice.finals else "")
    if times := lattice.times:
        for i, (time, group) in enumerate(itertools.groupby(vertices, times.__getitem__)):
            yield f'  t{i} [shape=plaintext, label="{time:g} s"]'
            yield f"  {{rank=same; t{i}; {'; '.join(map(str, group))}}}"
            if i:
                yield f"  t{i - 1} -> t{i} [arrowhead=none, color=gray, weight=100]"
    for item in drawn:
        style = "dashed" if item.arc.word is None else "solid"
        yield (
            f"  {item.arc.start} -> {item.arc.end} "
            f"[label={quoted(f'{item.label} {item.arc.cost:.4g}'.strip())}, style={style}, "
            f'color="{item.colour}", penwidth={0.6 + 2 * item.posterior:.2f}]'
        )
    yield "}"
