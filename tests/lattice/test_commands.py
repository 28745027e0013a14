import json
import xml.etree.ElementTree as ET

import pytest

from streamlat.cli import main
from streamlat.lattice import Lattice, draw

GRAPH = """\
%TURN: u
BEGIN_LATTICE
0 1 <sil> -1 0 10
1 2 see -2 10 40
1 2 sea -1 10 40
1 3 see -3 10 45
2 4 you -2 40 80
3 4 you -9 45 80
END_LATTICE
"""
MODEL = "\\data\\\nngram 1=5\n\n\\1-grams:\n-9 <s>\n-1 </s>\n-1 see\n-3 sea\n-1 you\n\n\\end\\\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "u.vm").write_text(GRAPH)
    (tmp_path / "m.arpa").write_text(MODEL)

    def run(line, code=0):
        assert main(["lattice", *line.split()]) == code
        out, err = capsys.readouterr()
        if code:
            return out, err
        return [json.loads(row) for row in out.splitlines()] if "--json" in line else out

    return run


def test_best(run):
    paths = [{"words": "sea you", "cost": 4}, {"words": "see you", "cost": 5}]
    assert run("best -n 5 u.vm --json") == [{"id": "u", "paths": paths}]
    assert run("best u.vm --lm m.arpa --lm-scale 1") == "u\t11.9078\tsee you\n"


def test_reduce_reports_what_it_writes(run):
    (said,) = run("reduce --method wfa u.vm -o out.slf.gz --json")
    (stats,) = run("stats out.slf.gz --json")
    assert (said["edges_before"], said["vertices_before"]) == (6, 5)
    assert (said["edges"], said["vertices"]) == (stats["edges"], stats["vertices"]) == (3, 3)


def test_stats_prune_and_consensus(run):
    (stats,) = run("stats u.vm --strings --json")
    assert (stats["paths"], stats["strings"], stats["seconds"]) == (3, 2, 0.8)
    assert run("prune --beam 1 u.vm --json")[0]["edges"] == 4
    assert run("consensus u.vm --json")[0]["vertices"] == 3


@pytest.mark.parametrize("line", ["u See, you!", "See you (u)", '{"id": "u", "text": "see you"}'])
def test_oracle(run, tmp_path, line):
    (tmp_path / "said").write_text(line)
    (got,) = run("oracle u.vm --references said --rank --json")
    assert (got["words"], got["errors"], got["best_errors"], got["rank"]) == ("see you", 0, 1, 2)


def test_a_bad_input_fails_alone_and_overwrites_nothing(run, tmp_path):
    out, err = run("best gone.slf u.vm", code=1)
    assert "sea you" in out
    assert "gone.slf" in err
    run("convert gone.slf -o u.vm", code=1)
    assert (tmp_path / "u.vm").read_text() == GRAPH
    (tmp_path / "u.vm").write_text(half_bad := GRAPH + GRAPH.replace("-9", "x"))
    run("convert u.vm -o u.vm", code=1)
    assert (tmp_path / "u.vm").read_text() == half_bad


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        ("best", "no input"),
        ("best u.vm --format slff", "did you mean 'slf'"),
        ("best u.vm --lm-scale 3", "--lm"),
        ("best u.vm --beam -1", "0 or more"),
        ("reduce u.vm --method epsilom", "did you mean 'epsilon'"),
        ("reduce u.vm --method fa --to slf --json", "-o FILE"),
        ("convert u.vm --to mesh", "only be read"),
        ("convert u.vm -o out.xyz", "--to"),
        ("convert u.vm -o no/out.slf", "cannot be written"),
        ("oracle u.vm", "--reference"),
        ("draw u.vm -o out.png", "svg or dot"),
    ],
)
def test_a_wrong_call(run, line, remedy):
    assert remedy in run(line, code=2)[1]


def test_each_lattice_gets_a_drawing_of_its_own(run, tmp_path):
    run("draw u.vm u.vm -o d.svg")
    for name in ("d.svg", "d-2.svg"):
        texts = [node.text for node in ET.parse(tmp_path / name).iterfind(".//{*}text")]
        assert (texts.count("see"), texts.count("0.5 s")) == (2, 1)
    assert '1 -> 2 [label="sea 1"' in run("draw u.vm --to dot")


def test_words_stay_text_in_a_drawing():
    word = '</text><script>"x"&\\'
    graph = Lattice.from_words([word, "\x01"], id="<b>")
    texts = [node.text for node in ET.fromstring(graph._repr_svg_()).iterfind(".//{*}text")]
    assert {word, "<b>"} <= set(texts)
    assert r'label="</text><script>\"x\"&amp;\\ 0"' in draw(graph, format="dot")
