"""Words and ids that hold control characters or markup steer no terminal, drawing or calendar."""

import json
import os
import re
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from streamlat.cli import main

ODD = 'ja\x1b]0;x\x07\x1b[2J\x9b1m\u202e\r"];</text></script><b>[bold]&amp;\ud800'
STEERS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202e]")


@pytest.fixture
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lattice = {"format": "streamlat-lattice", "version": 1, "id": ODD, "start": 0}
    lattice |= {"finals": [[1, 0]], "times": [0, 0.1], "arcs": [[0, 1, ODD, 0], [0, 1, "x", 99]]}
    (tmp_path / "lattice").write_text(json.dumps(lattice))
    (tmp_path / "cases").write_text(json.dumps({"id": ODD, "text": ODD, "en": ODD, "acts": ODD}))
    (tmp_path / "grammar.cfg").write_text("S -> 'x'")


@pytest.mark.parametrize(
    "command",
    [
        "translate lattice cases --json",
        "play lattice cases --speed 0 --json",
        "eval cases",
        "lattice best lattice",
        "lattice stats lattice",
        "lattice reduce lattice --method exact",
        "lattice convert lattice --to ctm",
        "lattice draw lattice --to dot",
        "parse lattice --grammar grammar.cfg",
        "translate \x1b[2J",
    ],
    ids=repr,
)
def test_in_a_terminal(inputs, command, capsys, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    main(command.split())
    shown = "".join(capsys.readouterr())
    assert "[2J" in shown
    assert not STEERS.search(shown)


def test_in_a_drawing(inputs, capsys):
    assert main(["lattice", "draw", "lattice"]) == 0
    drawing = ElementTree.fromstring(capsys.readouterr().out)
    assert {node.tag.partition("}")[2] for node in drawing.iter()} == {
        *("svg", "title", "rect", "text", "g", "path")
    }
    assert "".join(drawing.itertext()).count("</text></script><b>[bold]&amp;") == 3


def test_in_graphviz(inputs, capsys):
    if not shutil.which("dot"):
        pytest.skip("Graphviz is not installed")
    words = ['a"b', "\\N", "\\", "x<y>", "&amp;", "früh"]
    assert main(["lattice", "draw", "--to", "dot", "--text", " ".join(words), "lattice"]) == 0
    done = subprocess.run(
        ["dot", "-Tsvg"], input=capsys.readouterr().out.encode(), capture_output=True, check=True
    )
    plain, timed = (
        [node.text for node in ElementTree.fromstring(svg).findall(".//{*}text")]
        for svg in re.findall(b"(?s)<svg.*?</svg>", done.stdout)
    )
    assert {f"{word} 0" for word in words} <= set(plain)
    assert {"0 s", "0.1 s", "x 99"} <= set(timed)
    assert not done.stderr


@pytest.mark.parametrize(
    ("setting", "command", "wanted"),
    [
        ({}, "convert --to slf", "W=früh"),
        ({}, "best --json", '"früh"'),
        ({"PYTHONIOENCODING": "ascii"}, "best --json", r'"fr\u00fch"'),
    ],
)
def test_in_a_locale_without_umlauts(setting, command, wanted):
    locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "PYTHONIOENCODING": ""}
    out = subprocess.check_output(
        [sys.executable, "-m", "streamlat", "lattice", *command.split(), "-"],
        input="früh".encode(),
        env=os.environ | locale | setting,
    )
    assert wanted in out.decode()


@pytest.mark.parametrize("text", ["µm", "es sind 27 µm"])
def test_micro_does_not_become_mega(text, capsys):
    assert main(["translate", "--text", text]) == 0
    assert "µm" in capsys.readouterr().out


def test_in_a_calendar(tmp_path):
    icalendar = pytest.importorskip("icalendar")
    (script := tmp_path / "script").write_text("de: Montag um zehn?\nen: yes, fine\n")
    title, file = "a;b,c\r\nEND:VEVENT\nATTENDEE:x\x1b\udcff", tmp_path / "out.ics"
    assert main(["interpret", str(script), "--calendar", str(file), "--title", title]) == 0
    (event,) = icalendar.Calendar.from_ical(file.read_bytes()).events
    assert event["SUMMARY"].split()[:3] == ["a;b,c", "END:VEVENT", "ATTENDEE:x"]
    assert "ATTENDEE" not in event
