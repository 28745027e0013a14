"""Words and ids that hold control characters or markup steer no terminal, drawing or calendar."""

import json
import re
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


def test_in_a_calendar(tmp_path):
    icalendar = pytest.importorskip("icalendar")
    (script := tmp_path / "script").write_text("de: Montag um zehn?\nen: yes, fine\n")
    title, file = "a;b,c\r\nEND:VEVENT\nATTENDEE:x\x1b\udcff", tmp_path / "out.ics"
    assert main(["interpret", str(script), "--calendar", str(file), "--title", title]) == 0
    (event,) = icalendar.Calendar.from_ical(file.read_bytes()).events
    assert event["SUMMARY"].split()[:3] == ["a;b,c", "END:VEVENT", "ATTENDEE:x"]
    assert "ATTENDEE" not in event
