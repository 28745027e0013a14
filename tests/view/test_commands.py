import gzip
import json
import re
from pathlib import Path

import pytest

from streamlat import InputError
from streamlat.cli import main
from streamlat.view import read_trace
from streamlat.view._describe import Painter


def utterances_in(page):
    data = re.search(r'type="application/json">(.*?)</script>', page.read_text("utf-8"), re.S)
    return json.loads(data[1])["utterances"]


def test_version_1_stays_readable(sample, tmp_path, capsys):
    assert main(["play", str(sample), "--speed", "0", "--json"]) == 0
    replies = [json.loads(line) for line in capsys.readouterr().out.splitlines()]
    assert [reply["source"] for reply in replies] == ["bis Montag", "bis Freitag", "bis Freitag"]
    assert main(["view", str(sample), "-o", str(tmp_path / "page.html")]) == 0
    assert utterances_in(tmp_path / "page.html") == list(read_trace(sample))


@pytest.mark.parametrize("name", ["run.jsonl", "run.jsonl.gz"])
def test_a_trace_plays_as_the_run_did(name, tmp_path, capsys):
    trace, common = str(tmp_path / name), ["--speed", "0", "--json"]
    assert main(["play", "--text", "bis morgen", "--text", "danke", "--trace", trace, *common]) == 0
    first = capsys.readouterr().out
    assert main(["play", trace, *common]) == 0
    assert capsys.readouterr().out == first


def test_translate_records_the_partials_and_prints_the_same(tmp_path, capsys):
    command = ["translate", "--text", "bis morgen"]
    assert main(command) == main([*command, "--trace", str(tmp_path / "t")]) == 0
    plain, traced = capsys.readouterr().out.splitlines()
    assert plain == traced
    (records,) = read_trace(tmp_path / "t")
    assert "partial" in {record["type"] for record in records}


def test_view_opens_a_page(monkeypatch, tmp_path, capsys):
    opened = []
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setattr("webbrowser.open", lambda url: opened.append(url) or True)
    assert main(["view", "--text", "danke"]) == 0
    (page,) = tmp_path.glob("*.html")
    assert opened == capsys.readouterr().out.split() == [page.as_uri()]


def test_a_bad_input_is_reported_and_the_others_are_shown(tmp_path, capsys):
    page = tmp_path / "page.html"
    assert main(["view", str(tmp_path / "absent"), "--text", "danke", "-o", str(page)]) == 1
    assert "absent: there is no such file" in capsys.readouterr().err
    assert len(utterances_in(page)) == 1


def test_a_page_stops_at_its_limit(sample, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("streamlat.cli._view.MAX_UTTERANCES", 1)
    page = tmp_path / "page.html"
    for inputs in ([str(sample)] * 2, ["--text", "ja", "--text", "nein"]):
        assert main(["view", *inputs, "-o", str(page)]) == 1
        assert "the rest is left out" in capsys.readouterr().err
        assert len(utterances_in(page)) == 1


def test_the_manual_runs():
    manual = (Path(__file__).parents[2] / "docs" / "viewer.md").read_text("utf-8")
    names = {}
    for code in re.findall(r"```python\n(.*?)```", manual, re.S):
        exec(code, names)
    assert '"label":"morgen"' in names["html"]
    assert Painter(print).paint(names["City"]("Ulm", "STR"))[0] == "Ulm"


@pytest.mark.parametrize("command", [["view", "-o"], ["translate", "--trace"], ["play", "--trace"]])
def test_no_input_is_overwritten(command, tmp_path, capsys):
    (file := tmp_path / "in.txt").write_text("danke\n")
    assert main([*command, str(file), str(file)]) == 2
    assert file.read_text() == "danke\n"
    assert main([*command, str(tmp_path / "absent" / "out"), str(file)]) == 2
    assert "a folder that exists" in capsys.readouterr().err


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("\n", "\r\n\r\n").encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: gzip.compress(text.encode()),
    ],
)
def test_a_trace_may_be_saved_in_other_ways(save, sample, tmp_path):
    (file := tmp_path / "t").write_bytes(save(sample.read_text()))
    assert list(read_trace(file)) == list(read_trace(sample))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version":1', '"version":2', ":1: this trace has version 2"),
        ('"type":"trace"', '"type":"other"', ":1: this is no trace"),
        ('"from":[]', '"from":7', ':2: "from" is missing or wrong'),
        ('"cost":0.0', '"cost":NaN', ":2: the trace is damaged"),
    ],
)
def test_damage_is_named(old, new, message, sample, tmp_path):
    (file := tmp_path / "t").write_text(sample.read_text().replace(old, new, 1))
    with pytest.raises(InputError, match=message):
        list(read_trace(file))


def test_a_trace_that_was_cut_off_shows_what_it_has(sample, tmp_path, capsys):
    lines = sample.read_text().splitlines()
    (tmp_path / "t").write_text("\n".join([*lines[:9], lines[9][:20]]))
    assert main(["view", str(tmp_path / "t"), "-o", str(tmp_path / "page.html")]) == 1
    assert "t:10: the trace is damaged or cut off" in capsys.readouterr().err
    assert len(utterances_in(tmp_path / "page.html")[0]) == 9


def test_translate_says_what_to_do_with_a_trace(sample, capsys):
    assert main(["translate", str(sample)]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "streamlat view" in line


@pytest.mark.parametrize(
    ("options", "message"),
    [(["--workers", "2"], "only one worker"), (["--listen", "ws://0.0.0.0:0"], "set a token")],
)
def test_serve_refuses_a_view_that_would_mislead_or_leak(options, message, capsys, monkeypatch):
    monkeypatch.setattr("streamlat.cli._serve.run", lambda *_, **__: pytest.fail("it serves"))
    monkeypatch.setattr("logging.basicConfig", lambda **_: None)
    assert main(["serve", "--view", *options]) == 2
    assert message in capsys.readouterr().err
