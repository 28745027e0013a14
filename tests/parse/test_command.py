import json

import pytest

from streamlat.cli import main

GRAMMAR = """\
S[N=?n] -> NP[N=?n] V[N=?n]
NP[N=?n] -> 'the' N[N=?n]
N -> 'sheep'
V[N=pl] -> 'sleep'
"""


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("STREAMLAT_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "g.fcfg").write_text(GRAMMAR)

    def run(*args, status=0):
        assert main(["parse", "--grammar", "g.fcfg", *args]) == status
        printed = capsys.readouterr()
        return printed.err + printed.out

    return run


def test_trees_structures_and_counts(run):
    tree = "(S[N=pl] (NP[N=pl] the (N[N=pl] sheep)) (V[N=pl] sleep))"
    assert run("--text", "the sheep sleep") == f"text: 1 tree\n  {tree}\n"
    assert run("--text", "the sheep sleep", "--structures") == "text: 1 tree\n  S[N=pl]\n"
    record = json.loads(run("--text", "The sheep sleep", "--count", "--json"))
    assert (record["count"], record["unknown"]) == (0, ["The"])
    assert record["stats"]["seconds"] >= 0


def test_partial_analyses_and_unknown_words(run):
    assert run("--text", "the sheep snore", "--no-features").splitlines() == [
        "text: 0 trees; unknown: snore",
        "  partial analysis 1:",
        "    (NP the (N sheep))",
        "    snore",
    ]


def test_a_lattice(run, tmp_path):
    words = [(0, 1, "the", 1), (1, 2, "sheep", 2), (1, 2, "ship", 1), (2, 3, "sleep", 1)]
    links = [f"J={j} S={s} E={e} W={w} a={-a}" for j, (s, e, w, a) in enumerate(words)]
    nodes = [f"I={i} t={i}" for i in range(4)]
    (tmp_path / "u.slf").write_text("\n".join(["VERSION=1.0", "N=4 L=4", *nodes, *links, ""]))
    (tree,) = json.loads(run("u.slf", "--json", "--strategy", "head-corner"))["trees"]
    assert (tree["words"], tree["cost"]) == ("the sheep sleep", 4)


def test_an_edited_grammar_is_read_again(run, tmp_path):
    large = GRAMMAR + "#" * 60_000
    (tmp_path / "g.fcfg").write_text(large)
    for _ in range(2):
        assert "0 trees" in run("--text", "the deer sleep", "--count")
    assert any((tmp_path / "cache").iterdir())
    (tmp_path / "g.fcfg").write_text(large.replace("sheep", "deer"))
    assert "1 tree" in run("--text", "the deer sleep", "--count")


def test_one_bad_input_does_not_stop_the_others(run, tmp_path):
    (tmp_path / "g.fcfg").write_text("S -> A | 'b'\nA -> A | 'a'")
    printed = run("--text", "a", "--text", "b", status=1)
    assert "g.fcfg:2:1: a cycle" in printed
    assert "1 tree" in printed


def test_a_count_with_thousands_of_digits(run, tmp_path):
    names = [f"A{i}" for i in range(10)]
    rules = [f"S -> S T | T\nT -> {' | '.join(names)}", *(f"{name} -> 'x'" for name in names)]
    (tmp_path / "g.fcfg").write_text("\n".join(rules))
    assert run("--text", "x " * 4400, "--count") == f"text: 1{'0' * 4400} trees\n"


def test_wrong_calls(run, tmp_path):
    assert "did you mean 'island'" in run("--text", "a", "--strategy", "iland", status=2)
    (tmp_path / "g.fcfg").unlink()
    printed = run("--text", "a", status=1)
    assert "no such file" in printed
    assert "--text" not in printed
    assert "--text" not in printed
