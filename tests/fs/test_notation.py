import os
import pickle
import random
import subprocess
import sys

import pytest

from streamlat import GrammarError, InputError, UsageError
from streamlat.fs import Types, explain, register_function, subsumes, unify

DECLARATIONS = """
type case = nom | acc | dat.
type num = sg | pl.
type agr [case: case, num: num].
type sign [agr: agr, next: top, args: list, size: int, form: string, wh: bool].
type nominal < sign. type verbal < sign.
type gerund < nominal, verbal. type participle < nominal, verbal.
type subject < nominal [size: int, role: case].
type holder [item: sign]. type noun_holder < holder [item: nominal].
macro agrees(?c, ?n) = [agr: [case: ?c, num: ?n]].
macro loop = ?x & [next: ?x].
"""
TYPES = Types.from_text(DECLARATIONS)
fs = TYPES.parse


@pytest.mark.parametrize(
    ("a", "b", "both"),
    [
        ("nominal", "verbal", "gerund | participle"),
        ("nom | acc", "acc | dat", "acc"),
        ("!nom", "case & !(acc | sg)", "dat"),
        ('"a" | "b" | 3', "string", '"a" | "b"'),
        ("[case: nom]", "top", "agr[case: nom]"),
        ("[item: verbal]", "noun_holder", "noun_holder[item: gerund | participle]"),
        ("[agr: ?a, next: ?a]", "[next: [num: pl]]", "[agr: ?b & [num: pl], next: ?b]"),
        ("@loop", "[next: [next: [+wh]]]", "?y & [+wh, next: ?y]"),
        ("<nom, ...>", "<top, acc>", "<nom, acc>"),
        ("<?h . ?h>", "<<>>", "<<>>"),
        ("@agrees(nom, top)", "@agrees(case, sg)", "sign[agr: [case: nom, num: sg]]"),
        ("[size: length(?l), args: ?l]", "[args: <sg, pl>]", "[size: 2, args: <sg, pl>]"),
        ("[size: ?n, next: plus(?n, 1)]", "[size: 4]", "[size: 4, next: 5]"),
        ('[form: ?f, next: concat(?f, "s")]', '[form: "a"]', '[form: "a", next: "as"]'),
    ],
)
def test_unification(a, b, both):
    assert unify(fs(a), fs(b)) is fs(both)
    assert unify(fs(b), fs(a)) is fs(both)
    assert subsumes(fs(a), fs(both))
    for structure in (fs(a), fs(both)):
        assert fs(str(structure)) is structure
        assert TYPES.decode(structure.encode()) is structure


@pytest.mark.parametrize(
    ("a", "b", "clash"),
    [
        ("[agr: [case: nom]]", "[agr: [case: dat]]", "at agr.case: nom does not unify with dat"),
        ("<sg>", "<sg, pl>", "at rest: empty_list does not unify with nonempty_list"),
        ("agr", "sign", "agr does not unify with sign"),
        ("[size: ?n, wh: true & less(?n, 3)]", "[size: 3]", "true does not unify with false"),
    ],
)
def test_a_failure_says_where_and_on_what(a, b, clash):
    assert unify(fs(a), fs(b)) is None
    assert str(explain(fs(a), fs(b))).endswith(clash)


def test_names_of_variables_do_not_matter_but_sharing_does():
    assert fs("[agr: ?a, next: ?a]") is fs("[next: ?z, agr: ?z]")
    assert fs("[agr: ?a, next: ?b]") is fs("sign")
    assert not subsumes(fs("[agr: ?a, next: ?a]"), fs("[next: agr]"))


def test_a_registered_function_waits_and_can_fail():
    def even(number):
        return NotImplemented if number.value is None else number.value % 2 == 0 or None

    register_function("test_even", even)
    pattern = fs("[size: ?n] where test_even(?n)")
    assert unify(pattern, fs("[size: 2]")) is fs("[size: 2]")
    assert unify(pattern, fs("[size: 3]")) is None
    with pytest.raises(UsageError, match="already"):
        register_function("plus", even)


def test_strings_cannot_grow_without_bound():
    with pytest.raises(GrammarError, match="longer than"):
        fs('?a & "' + "x" * 6000 + '" where concat(?a, ?a)')


@pytest.mark.parametrize(
    ("text", "column", "message"),
    [
        ("nominl", 1, "did you mean 'nominal'"),
        ("sign[agr: [cas: nom]]", 12, "did you mean 'case'"),
        ("sign[agr: [case: sg]]", 18, "does not unify with sg"),
        ("@agres(nom, sg)", 1, "did you mean 'agrees'"),
        ("@agrees(nom)", 1, "cannot take 1"),
        ("eval(1)", 1, "no function 'eval'"),
        ("[next: " * 70, 449, "nest more than 64"),
    ],
)
def test_errors_point_at_their_cause(text, column, message):
    with pytest.raises(GrammarError, match=message) as raised:
        fs(text)
    assert (raised.value.line, raised.value.column) == (1, column)


def test_deep_structures_print_and_read_back():
    chain = ", ".join(f"?n{i} & [next: ?n{i + 1}]" for i in range(300))
    deep = fs(f"?n0 where {chain}")
    assert fs(str(deep)) is deep


def test_structures_cross_processes():
    text = '[agr: ?a & [case: nom | acc], next: ?a, form: "x" | "y", args: <sg, ...>]'
    program = (
        "import pickle, sys; from streamlat.fs import Types, unify\n"
        "declarations, data, other = pickle.load(sys.stdin.buffer)\n"
        "both = unify(Types.from_text(declarations).decode(data), other)\n"
        "sys.stdout.buffer.write(both.encode())"
    )
    done = subprocess.run(
        [sys.executable, "-c", program],
        input=pickle.dumps((DECLARATIONS, fs(text).encode(), fs("[+wh]"))),
        env={**os.environ, "PYTHONHASHSEED": "7"},
        capture_output=True,
        check=True,
    )
    assert done.stdout == fs(f"{text} & [+wh]").encode()


def test_damaged_bytes_give_an_error_or_a_sound_structure():
    data = fs('[agr: ?a & [case: nom], next: ?a, form: "x", size: plus(top, 1)] where ?a').encode()
    with pytest.raises(InputError, match="other types"):
        Types.from_text("type a.").decode(data)
    rng = random.Random(0)
    for _ in range(500):
        at = rng.randrange(len(data))
        try:
            found = TYPES.decode(data[:at] + bytes([rng.choice(b'0129-[],"')]) + data[at + 1 :])
        except InputError:
            continue
        assert fs(str(found)) is found
