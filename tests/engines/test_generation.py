import functools
import math
import random

import pytest

from streamlat.meaning import Term


@pytest.mark.parametrize(
    ("meaning", "text"),
    [
        ("verb.catch(subj: noun.owl(det: indef), obj: noun.mouse(num: pl))", "an owl catches mice"),
        ("verb.look(subj: noun.sheep(num: pl), obj: it)", "sheep look at it"),
        ("verb.be(subj: noun.person(num: pl), pred: adj.old)", "people are old"),
        ("verb.see(subj: it, neg: not, obj: name.Anna)", "it will not see Anna"),
        (
            "noun.cat(mod: adj.small, mod: adj.old, num: pl, count: number(value: 9))",
            "9 small old cats",
        ),
        ("noun.food(compound: noun.cat(num: pl))", "cat food"),
        ("verb.hatch(subj: it)", "it hatches"),
        ("verb.wait(subj: noun.Gnus/copied(num: pl))", "Gnus wait"),
        ("verb.wait(subj: name.otto/copied)", "Otto waits"),
        ("verb.wait(subj: noun.dog(colour: red))", None),
        ("noun.dog(det: indef, num: pl)", None),
    ],
)
def test_realizations(make_pack, meaning, text):
    target = make_pack().target
    assert target.realize(Term.parse(meaning)) == text
    assert bool(target.why_not(Term.parse(meaning))) == (text is None)


def test_the_ngram_model_picks_among_equal_rules(make_pack):
    realize = make_pack().target.realize
    frame = "verb.wait(subj: noun.cat(det: def, num: sg), mod: adv.{})"
    assert realize(Term.parse(frame.format("today"))) == "today the cat waits"
    assert realize(Term.parse(frame.format("often"))) == "the cat waits often"


def test_cost_comes_first_then_words_then_specific_rules(make_pack):
    target = make_pack(
        generation="""
        rule not_a_word: np {it} -> "the" "cat".
        rule general: np {n(..)} -> "the" "dog".
        rule specific: np {n(v: 1..2)} -> "few".
        rule dear cost 1: np {n(v: 2)} -> "two".
        """
    ).target
    texts = [target.realize(Term.parse(t)) for t in ("it", "n(v: 3)", "n(v: 1)", "n(v: 2)")]
    assert texts == ["it", "the dog", "few", "few"]


def test_terminals(make_pack):
    target = make_pack(
        generation="""rule clock: np {clock(h: ?h, m: ?m, mod*: ?ms, pm?: ?pm)}
        -> "," "$" {?h} "~:~" "$" {@pad(?m, 2)} "p.m." {?pm} "," "," "$~" {?ms} "~'s" {?ms} ","."""
    ).target
    assert target.realize(Term.parse("clock(h: 9, m: 5)")) == "9:05"
    assert (
        target.realize(Term.parse("clock(h: 9, m: 5, pm: y, mod: 1, mod: 2)")) == "9:05 p.m., 12's"
    )


def test_a_rule_that_grows_for_ever_is_stopped(make_pack):
    target = make_pack(generation="rule grow: np {?x & a(..)} -> np {a(of: ?x)}.").target
    assert target.realize(Term("a")) is None
    assert "does a rule make its meaning grow" in target.why_not(Term("a"))[0]
    assert target.realize(Term("it")) == "it"


@pytest.mark.parametrize("seed", range(8))
def test_against_brute_force_on_grammars_with_loops(make_pack, seed):
    """The cheapest cost is found, whatever was generated before."""
    rng = random.Random(seed)
    kinds = ["c0", "c1", "c2", "c3"]
    rules = [
        (
            rng.choice(kinds),
            rng.choice(["unary", "unary", "leaf", "pair"]),
            *rng.choices(kinds, k=2),
            cost,
        )
        for cost in rng.sample(range(1, 60), 14)
    ]
    shapes = {
        "unary": "{0} {{?x}} -> {1} {{?x}}",
        "leaf": '{0} {{leaf}} -> "x"',
        "pair": "{0} {{pair(l: ?l, r: ?r)}} -> {1} {{?l}} *{2} {{?r}}",
    }
    text = "".join(f"type {k}. rule to_{k}: s {{{k}(of: ?x)}} -> {k} {{?x}}.\n" for k in kinds)
    for mother, shape, a, b, cost in rules:
        text += f"rule r{cost} cost {cost}: {shapes[shape].format(mother, a, b)}.\n"

    @functools.cache
    def cheapest(term):
        best = dict.fromkeys(kinds, math.inf)
        for _ in kinds:
            for mother, shape, a, b, cost in rules:
                if shape == "unary":
                    cost += best[a]
                elif shape != term.kind:
                    continue
                elif shape == "pair":
                    cost += cheapest(term.get("l"))[a] + cheapest(term.get("r"))[b]
                best[mother] = min(best[mother], cost)
        return best

    def tree(depth):
        if not depth or rng.random() < 0.3:
            return Term("leaf")
        return Term("pair", roles=[("l", tree(depth - 1)), ("r", tree(depth - 1))])

    target = make_pack(generation=text).target
    for _ in range(30):
        kind, term = rng.choice(kinds), tree(3)
        found = target.realizations(Term(kind, roles=[("of", term)]))
        assert (found[0].cost if found else math.inf) == cheapest(term)[kind]


def test_another_sense_serves_if_the_one_asked_for_cannot(make_pack):
    target = make_pack(words="[noun]\nGeld plural=- = fund plural=-\nFonds = fund").target
    assert target.realizations(Term.parse("noun.fund/Geld(num: sg)")) == [("fund", 0)]
    assert target.realizations(Term.parse("noun.fund/Geld(num: pl)")) == [("funds", 2)]


def test_a_word_with_no_sense_is_its_first_entry(make_pack):
    target = make_pack(words="[verb]\nab|warten = wait ...out").target
    assert target.realizations(Term.parse("verb.wait(subj: it)")) == [("it waits", 0)]
