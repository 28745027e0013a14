"""The limits that are quick to try, on both sides. `benchmarks/limits.py` tries the others."""

import gzip
import json
import re
import runpy
import tracemalloc
import unicodedata
from pathlib import Path

import pytest

from streamlat._text import composed
from streamlat.cli import main
from streamlat.feed._inputs import read_inputs

ROOT = Path(__file__).parents[2]
with pytest.MonkeyPatch.context() as patch:
    patch.syspath_prepend(ROOT / "benchmarks")
    TRIALS = runpy.run_path(str(ROOT / "benchmarks/_limit_trials.py"))["TRIALS"]


@pytest.fixture
def run(tmp_path, capsys):
    def run(command, text):
        (file := tmp_path / f"file{len(list(tmp_path.iterdir()))}").write_text(text, "utf-8")
        code = main([str(file) if arg == "FILE" else arg for arg in command])
        return code, *capsys.readouterr()

    return run


@pytest.mark.parametrize("name", [name for name, trial in TRIALS.items() if trial.quick])
def test_a_limit_holds_on_both_sides(name, tmp_path, monkeypatch, capsys):
    trial = TRIALS[name]
    if trial.file.startswith("pack/"):
        monkeypatch.setenv("STREAMLAT_CACHE_DIR", str(tmp_path / "cache"))
    for size in trial.sizes:
        (tmp_path / str(size)).mkdir()
        monkeypatch.chdir(tmp_path / str(size))
        ending = main(trial.prepare(size)), *capsys.readouterr()
        assert trial.holds(size, *ending), ending


def test_each_limit_in_the_manual_has_a_trial():
    rows = re.findall(r"(?m)^\| ([^*].*?) \|", (ROOT / "docs/limits.md").read_text("utf-8"))
    assert set(rows[1:]) == {name.partition(":")[0] for name in TRIALS}


def test_the_limit_on_a_line_is_exact(run):
    command, most = ["lattice", "best", "FILE"], 16 << 20
    assert run(command, "ja".ljust(most) + "\n")[0] == 0
    code, _, errors = run(command, "ja\n" + "ja".ljust(most + 1) + "\n")
    assert (code, ":2: the line is longer" in errors) == (1, True)


@pytest.mark.parametrize("line", [1, 3, 50_000])
def test_a_binary_byte_is_reported_on_its_own_line(run, line):
    code, _, errors = run(["lattice", "best", "FILE"], "\n" * (line - 1) + "  " * 40 + "ja\0\n")
    assert (code, f":{line}: this is binary data" in errors) == (1, True)


def test_tuning_does_not_overwrite_its_set(run):
    code, _, errors = run(["eval", "FILE", "--tune", "FILE"], '{"text": "ja"}')
    assert (code, "would overwrite an input" in errors) == (2, True)


def test_blank_lines_are_not_held_while_the_format_is_told(tmp_path):
    (file := tmp_path / "in.gz").write_bytes(gzip.compress((b" " * 999 + b"\n") * 50_000 + b"ja"))
    tracemalloc.start()
    try:
        (found,) = read_inputs([file])
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert (found.content, found.line) == ("ja", 50_001)
    assert peak < 10_000_000


@pytest.mark.parametrize("option", ["--weights", "--pipeline"])
@pytest.mark.parametrize(
    ("value", "said"),
    [
        ("9" * 5000, "64 bits"),
        (str(2**63), "64 bits"),
        ("[" * 5000, "nested too deeply"),
        ("1,5", ":2: this is not TOML"),
        ("[1", ":2: this is not TOML"),
        ("\xa01", "replace the no-break space by"),
        ("“x”", "replace the left double quotation mark by"),
    ],
    ids=range(7),
)
def test_odd_toml_is_refused(run, option, value, said):
    code, _, errors = run(
        ["translate", "--text", "ja", option, "FILE"], f"version = 1\na = {value}"
    )
    assert code
    assert said in errors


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
