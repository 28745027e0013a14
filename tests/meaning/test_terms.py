import pickle
import random

import pytest

from streamlat import GrammarError
from streamlat.meaning import Roles, Term, parse_pattern, parse_template

ROLES = Roles(
    repeating=frozenset({"mod"}),
    grammatical=frozenset({"num", "sort"}),
    typed=frozenset({"sort"}),
    subtypes={"animal": frozenset({"animal", "bird"})},
    macros={"small": "1..9", "loop": "a(b: @loop)"},
)


def random_term(rng, depth=3):
    def value():
        choice = rng.random()
        if depth and choice < 0.6:
            return random_term(rng, depth - 1)
        return rng.randint(-5, 99) if choice < 0.8 else rng.choice(["", 'a"b', "\\\n", "é #"])

    word = rng.choice([None, "Tür", "look forward", "3", 'x"'])
    sense = word and rng.choice([None, "door", "a/2"])
    roles = [(rng.choice("abc"), value()) for _ in range(rng.randint(0, 3))]
    return Term(rng.choice(["noun", "not", "no"]), word, sense, roles)


def test_a_term_survives_printing_and_pickling_as_the_same_object():
    rng = random.Random(1)
    for _ in range(300):
        term = random_term(rng)
        assert Term.parse(str(term)) is term
        assert pickle.loads(pickle.dumps(term)) is term


def test_roles_have_no_order_but_their_values_do():
    assert Term.parse("a(x: 1, y: 2)") is Term.parse("a(y: 2, x: 1)")
    assert Term.parse("a(x: 1, x: 2)") is not Term.parse("a(x: 2, x: 1)")
    with pytest.raises(AttributeError):
        Term("a").kind = "b"


@pytest.mark.parametrize(
    ("pattern", "matching", "other"),
    [
        ("a", "a(num: sg)", "a(neg: yes)"),
        ("a(x: 1)", "a(x: 1, sort: bird)", "a(x: 1, y: 2)"),
        ("a(x: 1, ..)", "a(x: 1, y: 2)", "a(y: 2)"),
        ("_(x: ?v, y: ?v)", "b(x: c, y: c)", "b(x: c, y: d)"),
        ("verb.go", "verb.go/gehen", "verb.come"),
        ("verb.go/gehen", 'verb.go/"gehen/2"', "verb.go/fahren"),
        ("a(x: 13..23)", "a(x: 23)", "a(x: 24)"),
        ("a(x: 100..)", "a(x: 100)", 'a(x: "100")'),
        ("a(x: @string)", 'a(x: "1")', "a(x: 1)"),
        ("a(x: @small)", "a(x: 9)", "a(x: 10)"),
        ("a(x?: 1)", "a", "a(x: 2)"),
        ("a(no x, ..)", "a(y: 1)", "a(x: 1)"),
        ("a(no mod: b, ..)", "a(mod: c)", "a(mod: c, mod: b)"),
        ("a(mod+: b)", "a(mod: b, mod: b)", "a"),
        ("a(mod*: b)", "a", "a(mod: b, mod: c)"),
        ("a(sort: animal)", "a(sort: bird)", "a(sort: thing)"),
        ("not (a | b)", "c", "b"),
        ("not", "not", "a"),
    ],
)
def test_patterns(pattern, matching, other):
    compiled = parse_pattern(pattern, ROLES)
    assert compiled.match(Term.parse(matching), {})
    assert not compiled.match(Term.parse(other), {})


@pytest.mark.parametrize(
    ("pattern", "template", "before", "after"),
    [
        ("a(x: ?x, ..?r)", "b(y: ?x, ..?r)", "a(x: 1, z: 2)", "b(y: 1, z: 2)"),
        ("a(..?r)", "b(z: 1, ..?r)", "a(z: 2)", "b(z: 1)"),
        ("a(x?: ?x)", "b(y: ?x)", "a", "b"),
        ("?x", "?x + (mod: c, <mod: d)", "a(mod: b)", "a(mod: d, mod: b, mod: c)"),
        ("?x", "@as(name, ?x)", "noun.Koch/cook(num: sg)", "name.Koch"),
        ("?x", "?x - y", "a(y: 1, z: 2)", "a(z: 2)"),
        ("a(x: ?x, y: ?y)", "?x + ?y", "a(x: b(p: 1), y: c(q: 2))", "b(p: 1, q: 2)"),
        ("a(last mod: ?m, ..?r)", "?r + (z: ?m)", "a(mod: 1, mod: 2)", "a(mod: 1, z: 2)"),
        ("a(mod*: ?n & @int, ..)", "b(mod: ?n)", "a(mod: 1, mod: c, mod: 2)", "b(mod: 1, mod: 2)"),
        ("a(h: ?h)", "b(h: @mod(?h, 12), t: @pad(?h, 3))", "a(h: 15)", 'b(h: 3, t: "015")'),
        ("a(h: ?h)", "b(h: @div(?h, 0))", "a(h: 15)", "b"),
        ("a(x?: ?x, y: ?y)", "b(z: @first(?x, @get(?y, p)))", "a(y: c(p: 4))", "b(z: 4)"),
        ("?x", 'b(t: @concat(@word(?x), "-", 2))', "noun.Tor", 'b(t: "Tor-2")'),
    ],
)
def test_templates(pattern, template, before, after):
    bindings = {}
    assert parse_pattern(pattern, ROLES).match(Term.parse(before), bindings)
    assert parse_template(template, ROLES).build(bindings) is Term.parse(after)


def test_a_failed_alternative_binds_nothing():
    bindings = {}
    pattern = parse_pattern("a(x: ?x, y: 1) | a(x: _, y: 2)", ROLES)
    assert pattern.match(Term.parse("a(x: 5, y: 2)"), bindings)
    assert bindings == {}


@pytest.mark.parametrize(
    ("parse", "text", "message"),
    [
        (parse_pattern, "a(x 1)", "expected ':'"),
        (parse_pattern, "a(x: @smal)", "did you mean 'small'"),
        (parse_pattern, "@loop", "does a macro use itself"),
        (parse_pattern, "(" * 5000, "nested over"),
        (parse_template, "@plsu(1, 2)", "did you mean 'plus'"),
        (parse_template, "@minus(1)", "takes 2 arguments"),
        (parse_template, "a(no x)", "is for patterns"),
        (parse_template, "a(x: 1", "its end"),
    ],
)
def test_errors(parse, text, message):
    with pytest.raises(GrammarError, match=message):
        parse(text, ROLES)
