"""The limits that are quick to try, on both sides. `benchmarks/limits.py` tries the others."""

import json
import unicodedata

import pytest

from streamlat._text import composed
from streamlat.cli import main

RULE = 'type s. type x [f: x, t: string].\ngoal s.\n{}\nrule r: s -> "a" {}.\n'


def lattice(word="ja", end=1.0):
    head = {"format": "streamlat-lattice", "version": 1, "id": "u", "start": 0, "finals": [[1, 0]]}
    return json.dumps(head | {"times": [0, end], "arcs": [[0, 1, word, 0], [0, 1, "nein", 9]]})


def message(**fields):
    return json.dumps({"type": "word", "word": "ja", "start": 0, "end": 1} | fields)


def nested(depth):
    return RULE.format("rule deep: x" + "[f: " * depth + "x" + "]" * depth + ' -> "b".', "")


TRANSLATE = ["translate", "--search", "whole", "FILE"]
PARSE = ["parse", "--text", "a", "--grammar", "FILE"]
WEIGH = ["translate", "--text", "ja", "--weights", "FILE"]
# A command, the file for a size, the largest size, and what is said of the next.
LIMITS = {
    "characters": (TRANSLATE, lambda n: "x" * n, 200_000, "200,000 characters"),
    "word in a lattice": (TRANSLATE, lambda n: lattice(word="x" * n), 256, "256 characters"),
    "time in a lattice": (TRANSLATE, lambda n: lattice(end=n), 10**10, "at most 1e+10"),
    "word in a message": (TRANSLATE, lambda n: message(word="x" * n), 256, "256 characters"),
    "time in a message": (TRANSLATE, lambda n: message(end=n), 10**10, "and 1e+10"),
    "cost in a message": (TRANSLATE, lambda n: message(cost=n), 10**12, "and 1e+12"),
    "weight": (WEIGH, lambda n: f"version = 1\nword = -{n}", 10**6, "within ±1,000,000"),
    "nesting": (PARSE, nested, 63, "64"),
    "daughters": (PARSE, lambda n: RULE.format("", "x " * (n - 1)), 100, "100"),
    "optional daughters": (PARSE, lambda n: RULE.format("", "(x) " * n), 8, "8"),
}


@pytest.fixture
def run(tmp_path, capsys):
    def run(command, text):
        (file := tmp_path / f"file{len(list(tmp_path.iterdir()))}").write_text(text, "utf-8")
        code = main([str(file) if arg == "FILE" else arg for arg in command])
        return code, *capsys.readouterr()

    return run


@pytest.mark.parametrize("name", LIMITS)
def test_a_limit_holds_on_both_sides(run, name):
    command, make, most, said = LIMITS[name]
    assert run(command, make(most))[::2] == (0, "")
    code, _, errors = run(command, make(most + 1))
    assert (code, said in errors.partition("\n")[0].rpartition("file1")[2]) == (1, True), errors


@pytest.mark.parametrize("option", ["--weights", "--pipeline"])
@pytest.mark.parametrize(
    ("value", "said"),
    [
        ("9" * 5000, "64 bits"),
        (str(2**63), "64 bits"),
        ("[" * 5000, "nested too deeply"),
        ("1,5", ":2: this is not TOML"),
        ("[1", ":2: this is not TOML"),
    ],
    ids=range(5),
)
def test_odd_toml_is_refused(run, option, value, said):
    code, _, errors = run(
        ["translate", "--text", "ja", option, "FILE"], f"version = 1\na = {value}"
    )
    assert code
    assert said in errors


def test_the_number_of_jobs_is_bounded(run):
    code, _, errors = run(["translate", "FILE", "--jobs", str(10**10)], "ja")
    assert (code, "1 to 1024" in errors) == (2, True)


@pytest.mark.parametrize(
    "lines",
    [
        ["paradigm p0\n  ~", *(f"paradigm p{n + 1}\n  ~a/~b/~c/~d p{n}" for n in range(9))],
        ["paradigm p9\n  $s0 = ~", *(f"  $s{n + 1} = $s{n}$s{n}" for n in range(50)), "  $s50"],
        ["paradigm p9\n  $s0 = a/b", *(f"  $s{n + 1} = $s{n}$s{n}" for n in range(7)), "  $s7"],
    ],
    ids=["paradigms", "length", "stems"],
)
def test_a_paradigm_cannot_multiply_without_end(tmp_path, monkeypatch, capsys, lines):
    monkeypatch.setenv("STREAMLAT_CACHE_DIR", str(tmp_path / "cache"))
    main(["new", "pack", str(pack := tmp_path / "cafe")])
    with (pack / "data/es.inflection").open("a") as file:
        file.write("\n".join(["", "class big = noun[] {noun.$} p9", *lines, ""]))
    with (pack / "data/cafe.words").open("a") as file:
        file.write("\n[es big]\nmucho\n")
    assert main(["translate", "--pack", str(pack), "--text", "mucho"]) == 1
    assert "over 10,000 forms" in capsys.readouterr().err


def test_long_runs_of_combining_marks_are_broken_and_all_else_is_just_composed():
    for text in ("fu\u0308nf " + "─" * 40, "a" + "\u0301\u0323" * 15):
        assert composed(text) == unicodedata.normalize("NFC", text)
    heap = composed("\u0301\u0323" * 150_000)
    assert set(heap.split("\u034f")) == {"\u0323" * 15 + "\u0301" * 15}
    assert composed(heap) == heap


@pytest.mark.parametrize(
    ("start", "right"),
    [("2027-03-06 09:00", 1), ("2027-03-06T9:00:00", 1), ("2027-03-06T10:00", 0), ("6.3.", None)],
)
def test_a_test_set_may_spell_its_times_as_a_spreadsheet_does(run, start, right):
    case = {"text": "Samstag um neun", "now": "2027-03-03", "times": [{"start": start}]}
    _, out, errors = run(["eval", "FILE", "--json"], json.dumps(case))
    score = json.loads(out.splitlines()[-1]).get("times_right")
    assert (score and 1, "is no time" in errors) == (right, right is None)
