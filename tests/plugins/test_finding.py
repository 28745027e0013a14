"""Plugins are found, and a wrong plugin or pipeline file gets a message that names the cause."""

import json
import os
import re
import subprocess
import sys
import tomllib

import attrs
import pytest

from streamlat import GrammarError, Pipeline, Stage, StageSpec, UsageError
from streamlat.packs import Pack


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("import no_such_module", r"No module named 'no_such_module' \(.*mine.py:2\)"),
        ("class Mine(:", r"SyntaxError.*mine.py:2"),
        ("raise SystemExit(5)", "broken: SystemExit"),
        ("class Mines(Stage): pass", "has no 'Mine'; did you mean 'Mines'"),
        ("class Mine: pass", "subclass of streamlat.Stage"),
        ("class Mine(Stage): produces = ['a']", "writes one layer"),
        ("class Mine(Stage):\n async def on_add(self, e): pass", "name it `on_added`"),
        ("class Mine(Stage):\n async def on_added(self, e): yield e", "cannot `yield`"),
        ("class Mine(Stage): consume = ['meanings']", "name it `consumes`"),
        ("class Mine(Stage): produce = 'a'", "name it `produces`"),
    ],
)
def test_a_broken_stage_gets_a_message_and_the_others_are_listed(
    code, message, tmp_path, cli, monkeypatch
):
    (tmp_path / "mine.py").write_text(f"from streamlat import Stage\n{code}\n")
    monkeypatch.setenv("STREAMLAT_STAGES", f"{tmp_path}/mine.py:Mine")
    status, out, err = cli("plugins", "stages", "--json")
    rows = {row["name"]: row for row in map(json.loads, out.splitlines())}
    assert (status, rows["repair"]["package"]) == (1, "streamlat")
    assert re.search(message, rows["mine"]["error"])
    assert re.search(message, err)
    assert cli("translate", "--text", "ja", "--with", "mine")[0] == 2
    assert cli("translate", "--text", "ja")[:2] == (0, "Yes.\n")


def test_plugins_of_every_kind_are_listed_for_people(cli):
    status, out, _ = cli("plugins")
    rows = {tuple(row[:2]): row[3:] for row in map(str.split, out.splitlines())}
    assert status == 0
    assert rows["pack", "en-de"] == ["en", "->", "de"]
    assert rows["stage", "generate"][-2:] == ["->", "translations"]
    assert {("format", "slf"), ("dialect", "vosk"), ("recognizer", "whisper")} <= rows.keys()


@pytest.mark.parametrize(
    ("stage", "message"),
    [
        ("Cities", "or give a class as file.py:Name"),
        ("no_such.cities:Cities", "no module 'no_such' is installed"),
    ],
)
def test_a_stage_that_is_not_found_is_told_how_to_name_a_file(stage, message):
    with pytest.raises(UsageError, match=message):
        Pipeline([stage])


def test_a_local_pack_is_found_by_name(root, tmp_path, cli, monkeypatch):
    (tmp_path / "where.py").write_text(f"HOME = {str(root / 'examples/home')!r}")
    monkeypatch.setenv("STREAMLAT_PACKS", f"house={tmp_path}/where.py:HOME")
    assert "Fenster" in cli("translate", "--pack", "house", "--text", "the window")[1]


DIALECT = """
from streamlat.feed.dialects import Dialect, Guess

class Said(Dialect):
    def detects(self, message):
        return isinstance(message, dict) and "said" in message

    def read(self, message):
        return [Guess(message["said"])]
"""


def test_a_local_dialect_works_beside_a_broken_dialect_and_a_broken_format(tmp_path):
    (tmp_path / "said.py").write_text(DIALECT)
    (tmp_path / "bad.py").write_text("1 / 0")
    local = {"STREAMLAT_DIALECTS": "bad.py:A, said.py:Said", "STREAMLAT_FORMATS": "bad.py:B"}
    done = subprocess.run(
        [sys.executable, "-m", "streamlat", "translate", "-"],
        input='{"said": "guten Morgen"}',
        cwd=tmp_path,
        env=os.environ | local,
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stdout) == (0, "Good morning.\n")
    assert "the dialect 'a' (bad.py:A) is broken: ZeroDivisionError" in done.stderr


def test_a_pack_cannot_run_a_file(root, tmp_path):
    text = (root / "examples/home/pack.toml").read_text().replace('"idioms"', '"x.py:X"')
    (tmp_path / "pack.toml").write_text(text)
    with pytest.raises(GrammarError, match="runs no code"):
        Pack(tmp_path)


HEAD = 'version = 1\n[[stage]]\nuse = "idioms"\n[[stage]]\n'


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("version = 2", ":1: .*upgrade"),
        ("version = 1\n[stage]\nuse = 'idioms'", r":2: .*\[\[stage\]\]"),
        ("version = ", "not TOML"),
        (HEAD + "name = 'x'", ":4: say which stage"),
        (HEAD + "use = 'slips'\nopions = {}", ":6: .*did you mean 'options'"),
        (HEAD + "use = 'generate'", ":4: .*consumes 'transfers', which no other"),
        (HEAD + "use = 'phrases'\noptions = {bem = 1}", ":4: .*did you mean 'beam'"),
        (HEAD + "use = 'phrases'\noptions = {strategy = 'x'}", "takes 'left-corner' or"),
        (HEAD + "use = 'idioms'\nname = 'x'\noptions = {inhibition = '1'}", "takes a number"),
        (HEAD + "use = 'slips'\nrun = 'threads'", "did you mean 'thread'"),
        (HEAD + "use = 'slips'\nfeeds = ['idioms']", "not spliced"),
        (HEAD + "use = 'x'\ncommand = 'node x.js'", ":6: `command` takes a list"),
        (HEAD + "use = 'x.py:X'", "there is no file"),
    ],
)
def test_a_wrong_pipeline_file(text, message, tmp_path):
    (tmp_path / "p.toml").write_text(text)
    with pytest.raises(UsageError, match=f"p.toml.*{message}"):
        Pipeline.load(tmp_path / "p.toml")


@attrs.frozen
class Window:
    width: int = attrs.field(validator=attrs.validators.gt(0))


class Windowed(Stage):
    def __init__(self, *, windows: tuple[Window, ...]):
        if not windows:
            raise ValueError("give a window")


def test_tables_become_the_records_that_a_stage_asks_for():
    def options(windows):
        spec = StageSpec(Windowed, options={"windows": windows})
        return Pipeline([spec])._nodes["windowed"].options["windows"]

    assert options([{"width": 2}]) == (Window(2),)
    for wrong, message in [([3], "table of width"), ([{"width": 0}], "> 0"), ([], "give a window")]:
        with pytest.raises(UsageError, match=message):
            options(wrong)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_pipeline_file_as_windows_saves_it(encoding, tmp_path):
    text = HEAD + "use = 'phrases'\nname = 'wörter'\noptions = {beam = 2}\n"
    (tmp_path / "p.toml").write_text(text, encoding, newline="\r\n")
    assert Pipeline.load(tmp_path / "p.toml")._nodes["wörter"].options == {"beam": 2}


@pytest.mark.parametrize("kind", ["plugin", "pack"])
def test_a_scaffold_depends_on_nothing_and_overwrites_nothing(kind, tmp_path, cli):
    assert cli("new", kind, tmp_path / "my-own")[0] == 0
    project = tomllib.loads((tmp_path / "my-own/pyproject.toml").read_text())["project"]
    assert (project["name"], project["dependencies"]) == ("streamlat-my-own", [])
    assert cli("new", kind, tmp_path / "my-own")[0] == 2
    assert cli("new", kind, tmp_path / "no good")[0] == 2
