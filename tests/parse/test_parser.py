import gc
import itertools
import math
import weakref

import pytest

from streamlat import GrammarError, LimitError, UsageError
from streamlat.chart import Beam
from streamlat.grammar import parse_grammar
from streamlat.lattice import Arc, Lattice
from streamlat.parse import Forest, Parser, parse, why_not
from streamlat.parse._parser import STRATEGIES

AGREEMENT = parse_grammar("""
type num = sg | pl. type agreeing [num: num]. type s. type adv.
type np < agreeing. type det < agreeing. type noun < agreeing. type verb < agreeing.
goal s.
rule phrase: np[num: ?n] -> (det[num: ?n]) *noun[num: ?n].
rule clause: s -> np[num: ?n] (adv) *verb[num: ?n].
rule the: det -> "the".
rule sheep: noun -> "sheep".
rule dog: noun[num: sg] -> "dog".
rule dogs cost 3: noun[num: pl] -> "dog".
rule sleep: verb[num: pl] -> "sleep".
""")
fs = AGREEMENT.types.parse
CATALAN = parse_grammar("S -> S S | 'x'")
each_strategy = pytest.mark.parametrize("strategy", STRATEGIES)


@each_strategy
def test_variables_are_resolved_from_the_whole_tree(strategy):
    tree = parse(AGREEMENT, "the sheep sleep", strategy=strategy).best
    assert str(tree) == "(s (np (det the) (noun sheep)) (verb[num: pl] sleep))"
    assert tree.children[1] is None
    assert str(tree.resolved().children[0]) == (
        "(np[num: pl] (det[num: pl] the) (noun[num: pl] sheep))"
    )


@each_strategy
def test_trees_are_counted_and_ranked_without_listing_them(strategy):
    found = parse(CATALAN, ["x"] * 31, strategy=strategy)
    assert found.count() == math.comb(60, 30) // 31
    assert len({str(tree) for tree in itertools.islice(found.trees(), 20)}) == 20


@each_strategy
def test_hidden_left_recursion(strategy):
    grammar = parse_grammar("S -> E S 'b' | 'a'\nE -> | 'e'")
    counts = [parse(grammar, s, strategy=strategy).count() for s in ("a b b", "e a b b", "e a")]
    assert counts == [1, 2, 0]


def test_a_long_sentence_needs_no_deep_recursion():
    found = parse(parse_grammar("S[F=?x] -> S[F=?x] 'a' | 'a'"), ["a"] * 1500)
    assert next(found.trees()).resolved().show().count("a") == 1500


@each_strategy
@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("S -> A\nA -> B | 'x'\nB -> A", r"\(A -> B, B -> A\) gives infinitely many"),
        ("S -> S E | 'x'\nE ->", "S -> S E"),
        ("S -> E 'x'\nE -> E E |", "E -> E E"),
        ("%start S\nS[F=[G=?x]] -> S[F=?x]\nS[F=[H=?x]] -> S[F=?x]\nS[F=1] -> 'x'", "ever new"),
        ("S -> E 'x'\nE[F=[G=?x, H=?y]] -> E[F=?x] E[F=?y]\nE[F=1] ->", "ever new"),
    ],
)
def test_a_cycle_is_reported(strategy, text, message):
    with pytest.raises(GrammarError, match=message):
        parse(parse_grammar(text), "x", strategy=strategy).count()


def test_a_cycle_still_has_a_best_tree():
    assert str(parse(parse_grammar("S -> S | 'x'"), "x").best) == "(S x)"


@each_strategy
def test_too_large_a_forest_is_refused(strategy):
    with pytest.raises(LimitError, match="1,000 steps"):
        parse(CATALAN, ["x"] * 500, strategy=strategy, max_steps=1000)


def test_silence_and_final_costs_count():
    arcs = [
        Arc(0, 1, None, 1),
        Arc(1, 2, "sheep", 2),
        Arc(2, 3, None, 4),
        Arc(3, 4, None, 8),
        Arc(2, 4, None, 99),
        Arc(4, 5, "sleep", 16),
        Arc(5, 6, None, 32),
    ]
    found = parse(AGREEMENT, Lattice("", arcs, 0, {6: 64}))
    assert [tree.cost for tree in found.trees()] == [127]


def test_a_pruned_item_runs_when_it_gets_cheaper():
    parser = Parser(AGREEMENT, beam=Beam(width=2))
    parser.add(0, 1, fs("noun[num: sg]"))
    parser.add(0, 1, fs("noun[num: pl]"), cost=3)
    parser.add(1, 2, fs("verb[num: pl]"))
    assert (parser.run(), parser.pruned) == ([], 1)
    parser.add(0, 1, fs("noun[num: pl]"), cost=1, value="again")
    (goal,) = parser.run()
    assert (goal.cost, parser.pruned, next(goal.best.leaves()).value) == (1, 0, "again")


@pytest.mark.parametrize(("priority", "first"), [(None, 0), (lambda item: -item.start, 5)])
def test_the_priority_can_be_replaced(priority, first):
    parser = Parser(AGREEMENT, priority=priority)
    parser.add(0, 1, fs("s"), cost=1)
    parser.add(5, 6, fs("s"), cost=2)
    assert [item.start for item in parser.run(1)] == [first]
    assert not parser.idle


def test_look_ahead_leaves_dead_ends_alone():
    parser = Parser(AGREEMENT, lookahead=1)
    parser.add(0, 1, fs("noun"))
    parser.add(1, 2, fs("verb"))
    parser.add(1, 3, fs("verb"))
    assert parser.run() == []
    parser.finish(3)
    assert [item.end for item in parser.run()] == [3]
    assert all(item.end != 2 for item in parser.items())


def test_the_head_corner_parser_works_only_where_a_goal_asks():
    parser = Parser(AGREEMENT, strategy="head-corner")
    parser.add(0, 1, fs("noun"))
    parser.add(2, 3, fs("verb"))
    parser.run()
    assert not any(item.category.is_a("np") for item in parser.items())
    parser.join(1, 2)
    assert len(parser.run()) == 1


@each_strategy
def test_forgetting_frees_memory(strategy):
    parser = Parser(AGREEMENT, strategy=strategy, beam=Beam(width=9))
    trees = []
    for i in range(0, 60, 2):
        parser.add(i, i + 1, fs("noun"))
        parser.add(i + 1, i + 2, fs("verb"))
        trees += [weakref.ref(item.best) for item in parser.run()]
        parser.forget(lambda vertex, i=i: vertex < i - 3)
    gc.collect()
    assert len(trees) == 30
    assert sum(tree() is not None for tree in trees) <= 3


def test_why_two_categories_do_not_combine():
    explanation = why_not(AGREEMENT, fs("np[num: sg]"), fs("verb[num: pl]"))
    assert not explanation.combines
    assert str(explanation) == "clause (<text>:6:6): wants sg at num, but the right has pl"
    assert why_not(AGREEMENT, fs("np"), fs("verb")).combines
    assert "no rule" in str(why_not(AGREEMENT, fs("verb"), "the"))


def test_why_two_items_did_not_combine():
    parser = Parser(AGREEMENT, beam=Beam(width=1))
    parser.add(0, 1, fs("np"), cost=5)
    parser.add(0, 1, fs("adv"))
    parser.add(2, 3, fs("verb"))
    parser.run()
    phrase, _, verb = parser.items()
    assert parser.why_not(phrase, verb).obstacles == (
        "nothing leads from 1 to 2",
        "the beam pruned the left item",
    )


def test_wrong_calls():
    with pytest.raises(UsageError, match="did you mean 'island'"):
        Parser(AGREEMENT, strategy="islands")
    parser = Parser(AGREEMENT)
    for wrong in [(0, 0, fs("s")), (0, 1), (0, 1, CATALAN.goals[0]), (0, 1, "sheep")]:
        with pytest.raises(UsageError):
            parser.add(*wrong)
    parser.add(0, 1, fs("s"))
    with pytest.raises(UsageError, match="forest=True"):
        Forest(parser.run())
