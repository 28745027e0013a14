"""Nederhof's table 1 and Amtrup and Weber's savings, on a folder of lattices.

python benchmarks/reductions.py FILE-OR-FOLDER... [--pack de-en] [--tasks 2000]
"""

import argparse
import gc
import math
import sys
import time
from collections import Counter, defaultdict

import attrs

from streamlat import LimitError
from streamlat import lattice as graphs
from streamlat.feed._inputs import Input, read_inputs
from streamlat.lattice import Hypergraph, Lattice
from streamlat.packs import load_pack
from streamlat.parse import Parser

# Accuracy, factor for nodes, factor for edges, milliseconds, parses and distinct strings.
NEDERHOF = {
    "epsilon": ("1.00", "0.90", "0.89", "357", "15.3", "9.4"),
    "fa": ("0.98", "0.78", "0.76", "817", "30.2", "11.0"),
    "wfa": ("1.00", "0.94", "1.12", "1839", "14.5", "9.0"),
    "merge": ("0.92", "0.72", "0.67", "480", "15.1", "9.3"),
    "hyper": ("0.74", "1.05", "0.51", "418", None, None),
    "exact": (None,) * 6,
}


def agreement(one, other):
    """Nederhof's word accuracy, which divides by the mean of the two lengths."""
    errors = graphs.oracle(Lattice.from_words(one), other).errors
    return 1 - 2 * errors / (len(one) + len(other) or 1)


def best_string(lattice):
    """Homophones tie. As Nederhof does, take the first in alphabetical order."""
    paths = graphs.n_best(lattice, 200)
    return min(path.words for path in paths if path.cost < paths[0].cost + 1e-3)


def pauses(lattice):
    """For each vertex, the cost of silence to each vertex that it leads to, itself included."""
    table = [{vertex: 0.0} for vertex in range(lattice.vertices)]
    for arc in reversed(lattice.arcs):
        if arc.word is None:
            row = table[arc.start]
            for end, cost in table[arc.end].items():
                row[end] = min(row.get(end, math.inf), arc.cost + cost)
    return table


def parse(graph, language, tasks=None):
    """Parse with the phrase grammar and no beam. Gives the chart's size and each goal's words.

    A hyperedge runs between its two sets of vertices, and sets that meet are joined. Under the
    exact mapping a second phase drops each goal whose best derivation no real path supports.
    """
    if isinstance(graph, Hypergraph):
        silence = pauses(graph.source)
        leaves = [
            (frozenset(edge.starts), frozenset(edge.ends), edge, edge.bound)
            if graph.exact
            else (frozenset(edge.starts), frozenset(edge.ends), edge, least_implied(edge))
            for edge in graph.edges
        ]
    else:
        silence = pauses(graph)
        leaves = [(frozenset(a[:1]), frozenset(a[1:2]), a, a.cost) for a in graph.arcs]
    leaves = [leaf for leaf in leaves if leaf[2].word is not None]

    parser = Parser(language.grammar("phrases"))
    starting = defaultdict(dict)
    for starts, ends, edge, cost in leaves:
        for vertex in starts:
            starting[vertex][starts] = None
        parser.add(starts, ends, terminal=language.key(edge.word), cost=cost, value=edge)
        for reading in language.readings(edge.word):
            parser.add(starts, ends, reading.category, cost=cost + reading.cost, value=edge)
    for ends in dict.fromkeys(leaf[1] for leaf in leaves):
        joins = {}
        for vertex, cost in (pair for end in ends for pair in silence[end].items()):
            for starts in starting.get(vertex, ()):
                joins[starts] = min(cost, joins.get(starts, math.inf))
        for starts, cost in joins.items():
            if starts != ends:
                parser.join(ends, starts, cost)

    goals = [tuple(leaf.value for leaf in item.best.leaves()) for item in parser.run(tasks)]
    if isinstance(graph, Hypergraph) and graph.exact:
        known = {}
        goals = [edges for edges in goals if true_costs(edges, silence, known)]
    return sum(1 for _ in parser.items()), [tuple(e.word for e in edges) for edges in goals]


def least_implied(edge):
    return min(arc.cost for arc in edge.implied())


def true_costs(edges, silence, known):
    """The cost along real arcs of these hyperedges to each of their ends. Prefixes are shared."""
    if edges not in known:
        before = dict.fromkeys(edges[0].starts, 0.0)
        if len(edges) > 1:
            before = {}
            for end, cost in true_costs(edges[:-1], silence, known).items():
                for start in silence[end].keys() & edges[-1].starts.keys():
                    before[start] = min(cost + silence[end][start], before.get(start, math.inf))
        costs = known[edges] = {}
        for (start, end), arc in edges[-1].members.items():
            if start in before:
                costs[end] = min(before[start] + arc.cost, costs.get(end, math.inf))
    return known[edges]


def timed(work, *args, **options):
    gc.collect()  # or the last chart is freed at this work's expense
    began = time.process_time()
    return work(*args, **options), time.process_time() - began


def nederhof(lattices, language, tasks):
    print("Nederhof's table 1, with his figures in brackets\n")
    print("| method | accuracy | nodes | edges | ms | parses | distinct strings | too large |")
    print("|---|---|---|---|---|---|---|---|")
    for method, published in NEDERHOF.items():
        sums = Counter()
        for lattice in lattices:
            try:
                result, seconds = timed(graphs.reduce, lattice, method)
            except LimitError:
                continue
            hyper = isinstance(result, Hypergraph)
            best = best_string(result.lattice() if hyper else result)
            _, parses = parse(result, language, tasks)
            sums.update(
                done=1,
                accuracy=agreement(best, best_string(lattice)),
                nodes=result.vertex_sets if hyper else result.vertices,
                edges=len(result.edges if hyper else result.arcs),
                nodes_before=lattice.vertices,
                edges_before=len(lattice.arcs),
                seconds=seconds,
                parses=len(parses),
                strings=len(set(parses)),
            )
        done = sums["done"] or math.nan
        ours = (
            f"{sums['accuracy'] / done:.2f}",
            f"{sums['nodes'] / (sums['nodes_before'] or math.nan):.2f}",
            f"{sums['edges'] / (sums['edges_before'] or math.nan):.2f}",
            f"{1000 * sums['seconds'] / done:.0f}",
            f"{sums['parses'] / done:.0f}",
            f"{sums['strings'] / done:.0f}",
        )
        cells = (f"{a} ({b})" if b else a for a, b in zip(ours, published, strict=True))
        print(f"| {method} | {' | '.join(cells)} | {len(lattices) - sums['done']} |", flush=True)


def amtrup_and_weber(lattices, language):
    print("\nAmtrup and Weber's results: means for a lattice, and what is saved\n")
    print("| graph | edges | chart edges | parse time, s |\n|---|---|---|---|")
    print("| published: word graph | 1,828 | 15,547 | 87.7 |")
    print("| published: hypergraph | 157 (91%) | 3,316 (79%) | 6.4 (93%) |")

    def means(change):
        sums = [0, 0, 0]
        for lattice in lattices:
            graph, mapping = timed(change, lattice)
            (chart, _), seconds = timed(parse, graph, language)
            edges = len(graph.edges if isinstance(graph, Hypergraph) else graph.arcs)
            sums = [a + b for a, b in zip(sums, (edges, chart, mapping + seconds), strict=True)]
        return [total / len(lattices) for total in sums]

    means(graphs.map_times)  # fills the caches of readings and unifications for all rows alike
    plain = means(lambda lattice: lattice)
    print(f"| word graph | {plain[0]:,.0f} | {plain[1]:,.0f} | {plain[2]:.3f} |", flush=True)
    for name, exact in (("paper", False), ("exact", True)):
        row = means(lambda lattice, exact=exact: graphs.map_times(lattice, exact=exact))
        cells = (
            f"{value:{form}} ({1 - value / whole:.0%})"
            for value, whole, form in zip(row, plain, (",.0f", ",.0f", ".3f"), strict=True)
        )
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


def by_acoustics(lattice):
    """Both papers assume acoustic costs, which grow with a word's length."""
    if not any(arc.acoustic for arc in lattice.arcs):
        return lattice
    arcs = [arc._replace(cost=arc.acoustic, language=0.0) for arc in lattice.arcs]
    return attrs.evolve(lattice, arcs=arcs)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("inputs", nargs="+")
    parser.add_argument("--pack", default="de-en")
    parser.add_argument("--tasks", type=int, default=2000, help="in place of his time limit")
    options = parser.parse_args()
    found = (item.content for item in read_inputs(options.inputs) if isinstance(item, Input))
    lattices = [by_acoustics(content) for content in found if isinstance(content, Lattice)]
    if not lattices:
        sys.exit("there are no lattices among the inputs")
    language = load_pack(options.pack).source
    parse(lattices[0], language)  # loads the grammar and the lexicon
    gc.freeze()
    edges = sum(len(lattice.arcs) for lattice in lattices) / len(lattices)
    print(f"{len(lattices)} lattices of {edges:,.0f} edges on average\n")
    nederhof(lattices, language, options.tasks)
    amtrup_and_weber(lattices, language)


if __name__ == "__main__":
    main()
