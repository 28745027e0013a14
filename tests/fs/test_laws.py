"""The algebra of unification on random structures, and NLTK's unifier as an oracle."""

import contextlib
import random

import nltk
import pytest

from streamlat import GrammarError
from streamlat.fs import Types, explain, subsumes, unify
from streamlat.fs._structure import absorb
from streamlat.grammar import parse_grammar

TYPES = Types.from_text("""
type v = x | y | z.
type a [f: top, g: top, k: v]. type b < a [h: a]. type c < a [k: x | y, f: a].
type d < b, c. type e < b, c [g: v].
""")


def typed_text(rng, depth):
    parts = []
    if rng.random() < 0.35:
        parts.append(f"?{rng.choice('pqr')}")
    if depth and rng.random() < 0.7:
        features = [f"{f}: {typed_text(rng, depth - 1)}" for f in "fgh" if rng.random() < 0.4]
        features += [f"k: {rng.choice(['x', 'y | z', '!y', '?k'])}"] * (rng.random() < 0.4)
        parts.append(f"{rng.choice('aaaabcde')}[{', '.join(features)}]")
    elif rng.random() < 0.3:
        parts.append(rng.choice(["x", "x | y", '"s" | 1', "string", "<top, ...>", "<?p>", "b"]))
    return " & ".join(parts) or "top"


def typed(rng):
    while True:
        with contextlib.suppress(GrammarError):
            return TYPES.parse(typed_text(rng, 3))


def meet(a, b):
    return a and b and unify(a, b)


@pytest.mark.parametrize("seed", range(4))
def test_laws(seed):
    rng = random.Random(seed)
    successes = 0
    for _ in range(400):
        a, b, c = typed(rng), typed(rng), typed(rng)
        both = unify(a, b)
        assert both is unify(b, a)
        assert meet(both, c) is meet(a, meet(b, c)), (a, b, c)
        assert unify(a, TYPES.top) is a
        assert (explain(a, b) is None) == (both is not None)
        assert subsumes(a, b) == (both is b)
        if both is not None:
            successes += 1
            assert subsumes(a, both)
            assert subsumes(b, both)
            assert TYPES.parse(str(both)) is both
            assert TYPES.decode(both.encode()) is both
    assert 100 < successes < 390


def untyped_text(rng, variables, depth):
    def value():
        choice = rng.random()
        if choice < 0.4:
            return f"?{rng.choice(variables)}"
        if choice < 0.6 or not depth:
            return rng.choice(["x", "x", "2", "'a b'", "None"])
        return untyped_text(rng, variables, depth - 1)

    return f"[{', '.join(f'{f}={value()}' for f in 'FGH' if rng.random() < 0.6)}]"


def test_subtypes_are_the_closure_of_the_declarations():
    above = {"a": "a", "b": "ab", "c": "ac", "d": "abcd", "e": "abce", "x": "vx", "v": "v"}
    for specific, generals in above.items():
        assert [t for t in sorted(above) if TYPES.is_subtype(specific, t)] == sorted(generals)


def test_nltk_unifies_alike():
    types = parse_grammar("S[F=1, G=1, H=1] -> 'x'").types
    rng = random.Random(0)
    successes = 0
    for _ in range(1500):
        a, b = untyped_text(rng, "pq", 2), untyped_text(rng, "rs", 2)
        ours = unify(types.parse(a), types.parse(b))
        theirs = nltk.FeatStruct(a).unify(nltk.FeatStruct(b))
        assert (ours is None) == (theirs is None), (a, b)
        if ours is not None:
            successes += 1
            # NLTK can lose the sharing of a structure that a variable was bound to.
            assert subsumes(types.parse(repr(theirs)), ours), (a, b)
            assert types.parse(repr(theirs)) is ours or "->" in str(ours), (a, b)
            assert types.parse(str(ours)) is ours
    assert successes > 500


@pytest.mark.parametrize("seed", range(2))
def test_a_rule_absorbs_a_daughter_as_plain_unification_would(seed):
    rng = random.Random(seed)
    successes = 0
    for _ in range(600):
        slots = ", ".join(f"{slot}: {typed_text(rng, 2)}" for slot in "012")
        try:
            rule = TYPES.parse(f"[{slots}]")
        except GrammarError:
            continue
        daughter = typed(rng)
        whole, rest = rule.unify_at(1, daughter), absorb(rule, "1", daughter)
        assert absorb(rule, "1", daughter, keep="0") is (whole and whole.at(0))
        assert (rest is None) == (whole is None)
        if whole is not None:
            successes += 1
            assert TYPES.parse(str(rest)) is rest
            assert subsumes(rest, whole)
            assert (rest.at(0), rest.at(2)) == (whole.at(0), whole.at(2))
    assert successes > 150
