"""What parsers remember stays bounded, and dies without the cycle collector."""

import gc
import weakref

import pytest

from streamlat.grammar import read_grammar
from streamlat.parse import Parser, _automaton, parse

RULES = """
% start S
S -> N[w=?a] N[w=?a]
""" + "".join(f"N[w=w{n}] -> 'w{n}'\n" for n in range(60))


@pytest.fixture
def grammar(tmp_path):
    (tmp_path / "pairs.fcfg").write_text(RULES)
    return read_grammar([tmp_path / "pairs.fcfg"])


@pytest.fixture
def no_collector():
    gc.disable()
    yield
    gc.enable()


def test_a_full_automaton_is_replaced_and_the_counts_stay_right(grammar, monkeypatch):
    monkeypatch.setattr(_automaton, "MAX_SIZE", 200)
    for a in range(0, 60, 2):
        for b in range(0, 60, 3):
            found = parse(grammar, [f"w{a}", f"w{b}"])
            assert found.count() == (a == b)
            assert found.parser._automaton.size < 220


@pytest.mark.parametrize("strategy", ["left-corner", "island", "head-corner"])
def test_a_closed_parser_lets_go_of_a_full_automaton(grammar, monkeypatch, no_collector, strategy):
    parser = Parser(grammar, strategy=strategy)
    for start in range(2):
        parser.add(start, start + 1, terminal="w1")
    (goal,) = parser.run()
    tree, automaton = goal.best, weakref.ref(parser._automaton)
    monkeypatch.setattr(_automaton, "MAX_SIZE", 0)
    Parser(grammar, strategy=strategy)
    assert automaton() is not None
    parser.close()
    del parser, goal
    assert automaton() is None
    assert [leaf.value for leaf in tree.leaves()] == ["w1", "w1"]
