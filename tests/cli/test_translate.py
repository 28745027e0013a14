"""`translate`, `play`, `demo` and `eval --tune`, as commands."""

import json
import os
import pty
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from streamlat import Weights
from streamlat.cli import main

LATTICES = Path(__file__).parents[2] / "examples" / "lattices"
COMMAND = [sys.executable, "-m", "streamlat"]


def run(capsys, *args):
    code = main([str(arg) for arg in args])
    out, err = capsys.readouterr()
    return code, [json.loads(line) for line in out.splitlines()] if "--json" in args else out, err


def test_bad_files_are_named_and_the_others_still_translated(capsys, tmp_path):
    good = (LATTICES / "proposal.slf").read_text()
    (tmp_path / "cut.slf").write_text(good[: len(good) // 2])
    (tmp_path / "empty.slf").write_text("")
    (tmp_path / "cycle.slf").write_text("N=2 L=2\nJ=0 S=0 E=1 W=ja\nJ=1 S=1 E=0 W=nein\n")
    (tmp_path / "when.jsonl").write_text('{"id": "a", "text": "ja", "now": "soon"}\n')
    names = ["missing.slf", "cut.slf", "empty.slf", "cycle.slf", "when.jsonl"]
    files = [*(tmp_path / name for name in names), LATTICES / "denial.vm"]
    code, results, err = run(capsys, "translate", *files, "--json")
    assert (code, [result["id"] for result in results]) == (1, ["denial"])
    assert [name in line for name, line in zip(names, err.splitlines(), strict=True)] == [True] * 5


@pytest.mark.parametrize(
    "args", [[], ["--text", "ja", "--pack", "de-fr"], ["--text", "ja", "--now", "soon"]]
)
def test_a_wrong_call_exits_with_2(capsys, args):
    code, out, err = run(capsys, "translate", *args)
    assert (code, out, len(err.splitlines())) == (2, "", 1)


def test_play_grows_reports_its_lag_and_ends_where_translate_does(capsys):
    file = LATTICES / "acceptance.slf"
    _, (*partials, final), err = run(capsys, "play", file, "--speed", 0, "--json")
    _, (result,), _ = run(capsys, "translate", file, "--json")
    assert len({partial["translation"] for partial in partials}) >= 3
    assert final["translation"] == result["translation"]
    assert "average lagging" in err


def test_the_demo_finds_both_days(capsys):
    code, messages, _ = run(capsys, "demo", "--speed", 0, "--json")
    assert (code, [time["free"] for time in messages[-1]["times"]]) == (0, [False, True])


def test_on_a_terminal_the_words_stay_text():
    ours, theirs = pty.openpty()
    args = [*COMMAND, "play", "--speed", "0", "--text", "guten Morgen a\x1b[31mb [bold]x"]
    with subprocess.Popen(args, stdout=theirs, env=os.environ | {"TERM": "xterm"}) as child:
        os.close(theirs)
        shown = b""
        with os.fdopen(ours, "rb", buffering=0) as screen, pytest.raises(OSError):  # noqa: PT011, PT012
            while True:
                shown += screen.read(4096)
    assert child.returncode == 0
    assert b"Good morning" in shown
    assert b"\x1b[31m" not in shown


@pytest.mark.parametrize("ending", ["closed pipe", "interrupt"])
def test_a_closed_pipe_and_an_interrupt_end_it_without_a_traceback(tmp_path, ending):
    (file := tmp_path / "many.txt").write_text("guten Morgen\n" * 50_000)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*COMMAND, "translate", file], **pipes) as child:
        child.stdout.readline()
        if ending == "interrupt":
            child.send_signal(signal.SIGINT)
            child.stdout.read()
        child.stdout.close()
        assert child.stderr.read().strip() == b""
    assert child.returncode == (130 if ending == "interrupt" else 1)


def test_tuning_mends_weights_that_suit_the_recognizer_badly(capsys, tmp_path):
    case = {"id": "proposal", "text": "hätten Sie am Freitag um halb drei Zeit"}
    (cases := tmp_path / "set.jsonl").write_text(json.dumps(case))
    Weights(acoustic=2.0, beam=2.0).save(poor := tmp_path / "poor.toml")

    def errors(*options):
        code, lines, _ = run(capsys, "eval", cases, "--lattices", LATTICES, "--json", *options)
        assert code == 0
        return lines[-1]["word_error_rate"]

    before = errors("--weights", poor)
    tuned = errors("--weights", poor, "--tune", fitted := tmp_path / "fitted.toml")
    assert errors("--weights", fitted) == tuned < before


def test_an_interrupt_while_the_event_loop_is_made_ends_quietly():
    script = """
import asyncio.selector_events as events, sys
from streamlat.cli import main

def strike(loop):
    raise KeyboardInterrupt

events.BaseSelectorEventLoop._make_self_pipe = strike
sys.exit(main(["translate", "--text", "ja"]))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, check=False)
    assert (done.returncode, done.stderr.strip()) == (130, b"")
