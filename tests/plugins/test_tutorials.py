"""The tutorials and the examples do what they say.

A block with a title is added to that file. In a console block, … stands for any output.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from streamlat import Interpreter, Pipeline, StageSpec
from streamlat.testing import check_stage, run_stage

needs_node = pytest.mark.skipif(not shutil.which("node"), reason="Node.js is not installed")


def follow(page, folder):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = os.environ | {"PATH": path, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    commands = 0
    for head, body in re.findall(r"^```(.+?)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S):
        if title := re.search(r'title="(.+)"', head):
            with (folder / title[1]).open("a", encoding="utf-8") as file:
                file.write(f"\n{body}")
            continue
        assert head == "console"
        for command, expected in re.findall(r"^\$ (.+)\n((?:[^$].*\n)*)", body, re.M):
            done = subprocess.run(
                command, shell=True, cwd=folder, env=environment, capture_output=True, text=True
            )
            pattern = ".*".join(re.escape(part.strip()) for part in expected.split("…"))
            output = (done.stdout + done.stderr).strip()
            assert re.fullmatch(pattern, output, re.S), f"{command}\n{output}"
            commands += 1
    return commands


@pytest.mark.parametrize("page", ["tutorial-stages.md", "tutorial-packs.md"])
def test_a_tutorial(root, page, tmp_path):
    assert follow(root / "docs" / page, tmp_path) >= 6


def test_the_pack_for_home_control(root):
    home = root / "examples/home"
    assert follow(home / "README.md", home) == 3
    stage = f"{home}/commands.py:Commands"
    (frame,) = run_stage(stage, "shut the blinds and do not open the window", pack=home).values
    assert frame.details == {"commands": [{"action": "close", "device": "blind"}]}
    check_stage(stage, "turn the fan on", pack=home)


def test_the_keyword_spotter(root):
    stage = f"{root}/examples/stages/keywords.py:Keywords"
    assert run_stage(stage, "sehr sehr dringend nicht dringend").values == ["sehr dringend"]
    check_stage(stage, "sehr dringend absagen")


def test_the_spliced_filter(root):
    stage = f"{root}/examples/stages/corrections.py:Corrections"
    assert Interpreter(stages=[stage]).translate("am Mondtag").translation == "On Monday."
    check_stage(stage, "am Mondtag")


def test_the_feedback_loop(root):
    respell, names = (f"{root}/examples/stages/names.py:{name}" for name in ("Respell", "Names"))
    assert run_stage(names, "Frau Meier Frau Maier", stages=[respell]).values == ["Meier"] * 2
    check_stage(names, "Frau Meier Frau Maier", stages=[respell])


@needs_node
def test_the_stage_in_javascript_conforms_though_it_cannot_undo(root):
    stage = StageSpec("repeats", command=["node", "repeats.js"], folder=root / "examples/stages")
    assert run_stage(stage, "a a b", "a b b").values == ["b"]
    check_stage(stage, "a a b")


@needs_node
def test_the_pipeline_file(root):
    pipeline = Pipeline.load(root / "examples/stages/pipeline.toml")
    result = Interpreter(pipeline=pipeline).translate("ich ich komme am Mondtag")
    found = [edge["value"] for layer in ("keywords", "repeats") for edge in result.layers[layer]]
    assert found == ["am Mondtag", "ich"]
    assert "Monday" in result.translation
