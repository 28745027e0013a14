"""All strategies against brute force and NLTK, on random grammars and word graphs."""

import functools
import itertools
import operator
import random

import nltk
import pytest

from streamlat.chart import Beam
from streamlat.grammar import parse_grammar
from streamlat.lattice import Arc, Lattice
from streamlat.parse import Forest, Parser, parse
from streamlat.parse._parser import STRATEGIES

NAMES = "sabc"


def random_rules(rng):
    """Rules with no cycle: one without an obligatory word refers only to later categories."""
    rules = [(name, [(rng.choice("xy"), False)], 0, 0.25) for name in NAMES[1:]]
    for _ in range(rng.randint(5, 9)):
        mother = rng.choice("ss" + NAMES)
        later = NAMES[NAMES.index(mother) + 1 :]
        has_word = rng.random() < 0.5
        pool = NAMES if has_word else later + "x"
        daughters = [(rng.choice(pool), rng.random() < 0.25) for _ in range(rng.randint(0, 3))]
        if has_word:
            daughters.insert(rng.randint(0, len(daughters)), (rng.choice("xy"), False))
        heads = [i for i, (_, optional) in enumerate(daughters) if not optional]
        rules.append((mother, daughters, rng.choice(heads or [None]), rng.randrange(16) / 8))
    return rules


def grammar_of(rules):
    lines = ["type s. type a. type b. type c. type noise. goal s. skip noise."]
    lines.append('rule noise cost 0.5: noise -> "uh".')
    for number, (mother, daughters, head, cost) in enumerate(rules):
        names = [f'"{name}"' if name in "xy" else name for name, _ in daughters]
        right = [
            f"({n})" if daughters[i][1] else "*" * (i == head) + n for i, n in enumerate(names)
        ]
        lines.append(f"rule r{number} cost {cost}: {mother} -> {' '.join(right)}.")
    return parse_grammar("\n".join(lines))


def brute_force(rules):
    """A function from words to the costs of all their trees."""

    @functools.cache
    def costs(name, words):
        if name in "xy":
            return [0] if words == (name,) else []
        return [
            cost + rest
            for mother, daughters, _, cost in rules
            if mother == name
            for rest in sequence(tuple(daughters), words)
        ]

    @functools.cache
    def sequence(daughters, words):
        if not daughters:
            return [] if words else [0]
        (name, optional), *rest = daughters
        needed = sum(n in "xy" and not optional for n, optional in rest)
        found = list(sequence(tuple(rest), words)) if optional else []
        for cut in range(len(words) - needed + 1):
            for first in costs(name, words[:cut]):
                found += [first + more for more in sequence(tuple(rest), words[cut:])]
        return found

    return functools.partial(costs, "s")


def random_arcs(rng, size):
    spans = [(i, i + 1) for i in range(size)] + [(i, i + 2) for i in range(size - 1)]
    words = [(*span, word) for span in spans for word in "xy" if rng.random() < 0.6]
    return [Arc(*word, rng.randrange(-4, 12) / 4) for word in words]


def paths(arcs, start, end):
    if start == end:
        yield (), 0
    for arc in arcs:
        if arc.start == start:
            for words, cost in paths(arcs, arc.end, end):
                yield (arc.word, *words), arc.cost + cost


def expected_costs(rules, arcs, size):
    costs = brute_force(rules)
    return sorted(cost + tree for words, cost in paths(arcs, 0, size) for tree in costs(words))


@pytest.mark.parametrize("seed", range(60))
def test_lattices(seed):
    rng = random.Random(seed)
    rules, size = random_rules(rng), rng.randint(0, 4)
    arcs = random_arcs(rng, size)
    expected, grammar = expected_costs(rules, arcs, size), grammar_of(rules)
    lattice = Lattice("", arcs, 0, {size: 0.0})
    settings = [{"strategy": strategy} for strategy in STRATEGIES]
    settings += [{"strategy": "head-corner", "connected": operator.le}, {"lookahead": 2}]
    for options in settings:
        found = parse(grammar, lattice, **options)
        assert found.count() == len(expected)
        trees = list(itertools.islice(found.trees(), 50))
        assert [tree.cost for tree in trees] == expected[:50]
        assert all(tree.cost == cost_by_hand(tree) for tree in trees)
        assert not expected or found.best.cost == expected[0]


def cost_by_hand(tree):
    if tree.rule is None:
        return tree.cost
    return tree.rule.cost + sum(map(cost_by_hand, filter(None, tree.children + tree.skipped)))


def as_events(rng, arcs):
    """Each word between vertices of its own, in any order, some of it dearer at first."""
    events = []
    for arc in arcs:
        left, right = (arc, "left"), (arc, "right")
        events.append(("add", left, right, arc.word, arc.cost))
        events += [("add", left, right, arc.word, arc.cost + 1)] * (rng.random() < 0.3)
        for other in arcs:
            if other.start == arc.end:
                events += [("join", right, (other, "left"), None, c) for c in (0, 2)]
        if arc.start == 0:
            events.append(("join", "start", left, None, 0))
    rng.shuffle(events)
    return events


def feed(parser, events):
    goals = []
    for number, (kind, start, end, word, cost) in enumerate(events):
        if kind == "add":
            parser.add(start, end, terminal=word, cost=cost)
        else:
            parser.join(start, end, cost)
        goals += parser.run(number % 4)
    return goals + parser.run()


@pytest.mark.parametrize("seed", range(60))
def test_leaves_and_joins_in_any_order(seed):
    rng = random.Random(seed)
    rules, size = random_rules(rng), rng.randint(1, 4)
    arcs = random_arcs(rng, size)
    expected, grammar = expected_costs(rules, arcs, size), grammar_of(rules)
    for strategy, start in [*((s, None) for s in STRATEGIES), ("left-corner", "start")]:
        parser = Parser(grammar, strategy=strategy, start=start, forest=True)
        goals = feed(parser, as_events(rng, arcs))
        assert parser.idle
        forest = Forest(i for i in goals if i.start[0].start == 0 and i.end[0].end == size)
        assert forest.count() == len(expected)
        assert [tree.cost for tree in itertools.islice(forest.trees(), 9)] == expected[:9]
        assert not expected or forest.best.cost == cost_by_hand(forest.best) == expected[0]


@pytest.mark.parametrize("seed", range(40))
def test_noise_is_passed_over_at_its_cost(seed):
    rng = random.Random(seed)
    rules = random_rules(rng)
    words = rng.choices(["x", "y", "uh"], k=rng.randint(1, 6))
    clean = tuple(word for word in words if word != "uh")
    expected = sorted(cost + words.count("uh") / 2 for cost in brute_force(rules)(clean))
    for strategy in STRATEGIES:
        found = parse(grammar_of(rules), words, strategy=strategy)
        assert found.count() == len(expected)
        for tree, cost in zip(found.trees(), expected[:9], strict=False):
            assert tree.cost == cost
            assert tuple(leaf.value for leaf in tree.leaves(skipped=False)) == clean
            assert " ".join(leaf.value for leaf in tree.leaves()) in " ".join(words)


@pytest.mark.parametrize("seed", range(60))
def test_undo_leaves_no_trace(seed):
    rng = random.Random(seed)
    grammar, strategy = grammar_of(random_rules(rng)), STRATEGIES[seed % 3]
    arcs = [*random_arcs(rng, 4), Arc(1, 2, "uh")]
    events = as_events(rng, arcs)
    cut = rng.randrange(len(events))
    options = {
        "beam": rng.choice([None, Beam(width=1, rivals=3), Beam(share=0.6, tasks=9)]),
        "lookahead": rng.choice([0, 0, 1]),
        "start": rng.choice([None, "start"]),
        "forest": True,
    }

    def outcome(detour):
        log = []
        parser = Parser(
            grammar, strategy=strategy, undo=lambda *entry: log.append(entry), **options
        )
        feed(parser, events[:cut])
        mark = len(log)
        if detour:
            feed(parser, as_events(rng, arcs + random_arcs(rng, 4))[::2])
            parser.forget(lambda vertex: vertex != "start" and vertex[0].start < 2)
            parser.beam = Beam(width=3)
            feed(parser, as_events(rng, arcs)[::3])
            for action, *args in reversed(log[mark:]):
                action(*args)
        goals = feed(parser, events[cut:])
        shown = [(item.start, item.end, item.cost, str(item.best)) for item in goals]
        return shown, parser.tasks, parser.pruned, Forest(goals).count()

    assert outcome(detour=True) == outcome(detour=False)


def random_feature_grammar(rng):
    def category(name):
        values = ["1", "2", "?x", "?x", "?y"]
        features = [f"{f}={rng.choice(values)}" for f in "FG" if rng.random() < 0.5]
        features += [f"H={rng.choice(['[F=1]', '[F=2]', '[F=?y]'])}"] * (rng.random() < 0.3)
        return f"{name}[{', '.join(features)}]"

    lines = ["% start S"] + [f"{category(name)} -> '{word}'" for name in "AB" for word in "xy"]
    for mother in "SSSAAB":
        lines.append(f"{category(mother)} -> {' '.join(map(category, rng.choices('AB', k=2)))}")
    return "\n".join([*lines, f"{category('A')} -> {category('B')}"])


@pytest.mark.parametrize("seed", range(25))
def test_nltk_accepts_the_same_sentences(seed):
    rng = random.Random(seed)
    text = random_feature_grammar(rng)
    theirs = nltk.parse.FeatureChartParser(nltk.grammar.FeatureGrammar.fromstring(text))
    grammar = parse_grammar(text)
    for length in (2, 3, 3):
        words = rng.choices("xy", k=length)
        expected = {
            tuple(tree[at].label()[nltk.featstruct.TYPE] for at in places) + places
            for tree in theirs.parse(words)
            if (places := tuple(p for p in tree.treepositions() if not isinstance(tree[p], str)))
        }
        counts = set()
        for strategy in STRATEGIES:
            found = parse(grammar, words, strategy=strategy)
            counts.add(found.count())
            shapes = set()
            for ours in found.trees():
                tree = nltk.Tree.fromstring(ours.resolved().show(features=False))
                places = tuple(p for p in tree.treepositions() if not isinstance(tree[p], str))
                shapes.add(tuple(tree[at].label() for at in places) + places)
            assert shapes == expected
        assert len(counts) == 1
