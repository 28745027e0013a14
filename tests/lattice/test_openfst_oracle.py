"""Graphs too large for brute force, held against OpenFst."""

import math

import pytest

from streamlat import lattice
from streamlat.lattice.formats import openfst

fst = pytest.importorskip("pywrapfst")

SYMBOLS = fst.SymbolTable()
for symbol in ("<eps>", *"abcde"):
    SYMBOLS.add_symbol(symbol)


def compiled(graph, arc_type="standard"):
    compiler = fst.Compiler(acceptor=True, isymbols=SYMBOLS, arc_type=arc_type, keep_isymbols=True)
    compiler.write(openfst.dumps(graph))
    return compiler.compile()


def minimal(machine):
    return fst.determinize(machine.copy().rmepsilon()).minimize()


@pytest.fixture(scope="module")
def graphs(brute):
    return brute.graphs(25, size=26, arcs=55, words="abcde", silence=0.1, negative=False)


@pytest.mark.parametrize("method", ["epsilon", "wfa", "exact", "all-silence"])
def test_reductions_are_equivalent(graphs, method):
    for graph in graphs:
        result = lattice.reduce(graph, method)
        result = result.lattice() if method == "exact" else result
        assert fst.equivalent(minimal(compiled(result)), minimal(compiled(graph)))


def test_wfa_and_fa_are_as_small_as_openfst_makes_them(graphs):
    for graph in graphs:
        machine = compiled(graph)
        unweighted = minimal(fst.arcmap(machine, map_type="rmweight"))
        rough = lattice.reduce(graph, "fa")
        assert rough.vertices == unweighted.num_states()
        assert fst.equivalent(fst.arcmap(compiled(rough), map_type="rmweight"), unweighted)
        assert lattice.reduce(graph, "wfa").vertices == minimal(machine).num_states()


def test_n_best_costs(graphs):
    for graph in graphs:
        best = fst.shortestpath(compiled(graph).rmepsilon(), nshortest=50, unique=True)
        printed = best.set_input_symbols(SYMBOLS).print(acceptor=True)
        theirs = sorted(path.cost for path in lattice.n_best(openfst.loads(printed)[0], 50))
        assert [path.cost for path in lattice.n_best(graph, 50)] == pytest.approx(theirs)


def test_pruning_and_posteriors(graphs):
    for graph in graphs:
        pruned = fst.prune(compiled(graph), weight=6.1)
        assert len(lattice.prune(graph, 6.1).arcs) == sum(map(pruned.num_arcs, pruned.states()))

        machine = compiled(graph, "log64")
        total = float(fst.shortestdistance(machine, reverse=True, delta=1e-12)[machine.start()])
        shares = zip(graph.arcs, lattice.posteriors(graph), strict=True)
        leaving = sum(share for arc, share in shares if arc.start == graph.start)
        stopping = math.exp(total - graph.finals.get(graph.start, math.inf))
        assert leaving + stopping == pytest.approx(1, abs=1e-4)
