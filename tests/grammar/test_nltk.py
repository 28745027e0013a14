import math

import pytest

from streamlat import GrammarError
from streamlat.grammar import parse_grammar, read_grammar
from streamlat.parse import parse


@pytest.mark.parametrize(
    ("text", "counts"),
    [
        ("S -> A/B 'x' | 'y'\nA/B -> \"it's\"", {"it's x": 1, "y": 1, "x": 0}),
        ("% start T\nS -> 'a'\nT -> S \\\n  S  # two\n", {"a a": 1, "a": 0}),
        ("S -> 'a'\nS -> 'a'", {"a": 1}),
        (
            "S -> A[+F]\nA[F=True] -> 'a'\nA[-F] -> 'b'\nA[F='True'] -> 'c'",
            {"a": 1, "b": 0, "c": 0},
        ),
        ("S -> A[F=1]\nA[F='1'] -> 'a'\nA[F=1,] -> 'b'", {"a": 0, "b": 1}),
        ("S -> A[F=x[G=1]]\nA[F=y[]] -> 'a'\nA[F=[G=?g]] -> 'b'", {"a": 0, "b": 1}),
        ("S -> A[F=[H=1], G=[H=2]]\nA[F=(1)[], G->(1)] -> 'a'\nA[] -> 'b'", {"a": 0, "b": 1}),
        ("S -> A[F=[a, ?x]]\nA[F=[a, b]] -> 'a'\nA[F=[a]] -> 'b'", {"a": 1, "b": 0}),
        ("S -> ?c[+F] ?c[]\nA[] -> 'a'\nB[] -> 'b'", {"a a": 1, "a b": 0}),
        ("S[] -> A | 'x' A/B\nA/B -> 'a'\nA/C -> 'c'", {"a": 0, "x a": 1, "x c": 0}),
        ("S[F=1] -> 'a' | S 'a'\nS[F=2] -> 'b'", {"b": 0, "b a": 1}),
        ("S[F=?x] -> A[F=?x]\nS[F=1] -> A[F=1]\nA[F=1] -> 'a'", {"a": 1}),
        ("S -> A[F=1] | A[F=2]\nA[] -> 'a'", {"a": 2}),
    ],
)
def test_notation(text, counts):
    grammar = parse_grammar(text)
    assert {words: parse(grammar, words).count() for words in counts} == counts
    for rule in grammar.rules:
        assert grammar.types.parse(str(rule.mother)) is rule.mother


def test_probabilities_are_costs():
    grammar = parse_grammar("S -> S S [0.25] | 'a' [0.75]")
    assert parse(grammar, "a a").best.cost == pytest.approx(-math.log(0.25 * 0.75**2))


@pytest.mark.parametrize("name", ["g.fcfg", "G.FCFG", "grammar.txt"])
def test_latin_1(tmp_path, name):
    path = tmp_path / name
    path.write_bytes("# Größe\r\nS[KASUS=ä] -> 'Bär'\r\n".encode("latin-1"))
    assert str(parse(read_grammar(path), "Bär").best) == "(S[KASUS=ä] Bär)"


@pytest.mark.parametrize(
    ("text", "column", "message"),
    [
        ("N[SEM=<\\x.dog(x)>] -> 'dog'", 7, "lambda terms"),
        ("N[SEM=(?a + ?b)] -> 'dog'", 7, "tuples"),
        ("N[SEM={a}] -> 'dog'", 7, "sets"),
        ("N[F=a -> 'dog'", 6, "expected ',' or ']'"),
        ("N[F=a, F=b] -> 'dog'", 8, "twice"),
        ("N 'dog'", 2, "expected '->'"),
        ("N -> 'dog", 6, "not closed"),
        ("% start SS", 9, "did you mean 'S'"),
        ("N" + "[F=" * 100, 197, "nest more than 64"),
    ],
)
def test_errors(tmp_path, text, column, message):
    path = tmp_path / "g.fcfg"
    path.write_text(f"S -> N\n\n{text}\n")
    with pytest.raises(GrammarError, match=message) as raised:
        read_grammar(path)
    assert str(raised.value).startswith(f"{path}:3:{column}: ")
    assert "^" in str(raised.value)


def test_probabilities_must_add_up():
    with pytest.raises(GrammarError, match=r"add up to 0\.9"):
        parse_grammar("S -> 'a' [0.5] | 'b' [0.4]")
