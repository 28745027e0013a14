"""Files and messages as the first release knew them. The samples never change: mend the code."""

import re
import shutil
import sys
from pathlib import Path

import attrs
import pytest

import streamlat
from streamlat import lattice
from streamlat.cli import main
from streamlat.testing import run_stage
from streamlat.view import page, read_trace

SAMPLES = Path(__file__).with_name("version-1")
PACK = SAMPLES / "pack"


def test_the_pack_has_no_fault(capsys):
    assert main(["check", str(PACK)]) == 0
    assert capsys.readouterr().out == "cafe: 0 faults, 0 warnings; 6 examples tried\n"


@pytest.mark.parametrize(
    ("options", "text", "translation"),
    [
        ("", "quiero veintidós bocadillos", "I want 22 sandwiches."),
        (",bread=roll", "un bocadillo", "A roll."),
        ("", "una sopa", "A hot soup."),
        ("", "12 sopas grandes", "12 big soups."),
        ("", "Buenos dias", "Good morning."),
        ("", "grax", "Thank you."),
        ("", "un abrazo", "An abrazo."),
    ],
)
def test_the_pack_translates(options, text, translation):
    interpreter = streamlat.Interpreter(f"{PACK}{options}")
    assert interpreter.translate(text).translation == translation
    assert interpreter.weights.grammar == 0.5
    assert interpreter.pack.target.ngram.knows("coffees")


def test_the_pipeline_and_its_stage_in_another_process(monkeypatch):
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=":")
    pipeline = streamlat.Pipeline.load(SAMPLES / "pipeline.toml")
    result = streamlat.Interpreter(PACK, pipeline=pipeline).translate("doss cafés")
    values = {name: [edge["value"] for edge in edges] for name, edges in result.layers.items()}
    assert result.translation == "Two coffees."
    assert (values["heard"], values["marks"]) == (["doss", "cafés"], ["DOSS", "CAFÉS"])
    assert min(result.stats.tasks, result.stats.pruned) >= 2_000_000


def test_the_stage_protocol_sets_costs():
    stage = streamlat.StageSpec("marks", command=[sys.executable, str(SAMPLES / "stage.py")])
    (edge,) = run_stage(stage, "gracias", pack=PACK).edges
    assert edge.made_from[0].penalty == 0.25 + 0.5
    assert edge.cost == 2.0  # its own inhibitions do not weigh on it


def test_the_weights():
    weights = streamlat.Weights.load(SAMPLES / "weights.toml")
    assert attrs.astuple(weights)[:8] == (0.08, 0.3, 1.1, 0.7, 0.2, 0.1, 0.9, 3.0)


def test_the_lattice():
    (graph,) = lattice.read(SAMPLES / "lattice.json")
    assert (graph.id, graph.lm_scale, graph.seconds, len(graph.arcs)) == ("order", 2.0, 1.0, 4)
    assert graph.arcs[1] == lattice.Arc(1, 2, "dos", 4.0, 3.0, 0.5)
    assert lattice.best_path(graph).cost == 8.0


def test_the_trace():
    (records,) = read_trace(SAMPLES / "trace.jsonl")
    assert len(records) == (SAMPLES / "trace.jsonl").read_text("utf-8").count("\n")
    assert "bis Freitag" in page([records])


async def test_the_session_on_a_socket(api):
    *finals, error = await api.messages.socket()
    assert [(final["id"], final["translation"], final["at"]) for final in finals] == [
        ("lattice", "Three coffees.", 0.9),
        ("2", "A tea.", 1.5),
        ("whole", "Thank you.", 1.0),
    ]
    assert (error["type"], error["line"]) == ("error", 11)


@pytest.mark.parametrize(
    ("name", "opened"),
    [
        ("pack/pack.toml", lambda file: streamlat.Interpreter(file.parent)),
        ("pipeline.toml", streamlat.Pipeline.load),
        ("weights.toml", streamlat.Weights.load),
        ("lattice.json", lambda file: list(lattice.read(file))),
        ("trace.jsonl", lambda file: list(read_trace(file))),
    ],
)
def test_a_later_version_is_refused_as_such(tmp_path, name, opened):
    file = Path(shutil.copytree(SAMPLES, tmp_path / "samples"), name)
    later = re.sub(r'(version"? ?[:=] ?)1', r"\g<1>2", file.read_text("utf-8"), count=1)
    file.write_text(later + "novelty = true\n" * name.endswith(".toml"), "utf-8")
    refusal = rf"{file.name}\S* .* has version 2, .* reads version 1; upgrade streamlat"
    with pytest.raises(streamlat.StreamlatError, match=refusal):
        opened(file)
