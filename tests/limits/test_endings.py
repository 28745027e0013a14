"""Signals, closed pipes and full disks: no traceback, no stray process and no half a file."""

import gzip
import json
import os
import signal
import stat
import subprocess
import sys
from pathlib import Path

import pytest

from streamlat import StreamlatError
from streamlat._writing import save
from streamlat.view import read_trace

resource = pytest.importorskip("resource")

LATTICE = Path(__file__).parents[2] / "examples/lattices/proposal.slf"
SLOW = """
import streamlat, time

class Slow(streamlat.Stage):
    async def on_added(self, edge):
        if edge.value == "nie":
            time.sleep(600)
"""


def start(*args, cwd, file_size=None, stdout=subprocess.PIPE):
    def prepare():
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        if file_size is not None:
            resource.setrlimit(resource.RLIMIT_FSIZE, (file_size, file_size))

    return subprocess.Popen(
        [sys.executable, "-m", "streamlat", *map(str, args)],
        cwd=cwd,
        stdin=subprocess.PIPE,
        stdout=stdout,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=prepare,
    )


def ending(child):
    """Standard error ends only when every process that shares it has ended."""
    _, errors = child.communicate(timeout=60)
    return child.returncode, errors


@pytest.mark.parametrize(("stop", "code"), [("SIGINT", 130), ("SIGTERM", 143), ("SIGKILL", -9)])
def test_busy_workers_end_with_their_parent(tmp_path, stop, code):
    (tmp_path / "slow.py").write_text(SLOW)
    texts = ["--text", "ja", "--text", "nie", "--text", "nie"]
    child = start("translate", *texts, "--jobs", 2, "--with", "slow.py:Slow", cwd=tmp_path)
    assert child.stdout.readline() == "Yes.\n"
    (os.killpg if stop == "SIGINT" else os.kill)(child.pid, getattr(signal, stop))
    ended, errors = ending(child)
    assert ended == code
    assert not errors or stop == "SIGKILL"  # then Python warns of the semaphores that it frees


def test_sigterm_keeps_the_trace_of_what_was_done(tmp_path):
    (tmp_path / "in.txt").write_text("ja\n" + "ich komme am Montag\n" * 5000)
    child = start("translate", "in.txt", "--trace", "run.jsonl.gz", cwd=tmp_path)
    assert child.stdout.readline() == "Yes.\n"
    child.terminate()
    assert ending(child) == (143, "")
    first, *_ = read_trace(tmp_path / "run.jsonl.gz")
    assert [r["translation"] for r in first if r["type"] == "final"] == ["Yes."]
    assert sorted(file.name for file in tmp_path.iterdir()) == ["in.txt", "run.jsonl.gz"]


def test_sigterm_leaves_the_older_file(tmp_path):
    (tmp_path / "out.json").write_text("older")
    child = start("lattice", "convert", LATTICE, "-", "-o", "out.json", "--json", cwd=tmp_path)
    child.stdin.write("ja gut\nnein danke\n")
    child.stdin.flush()
    assert [json.loads(child.stdout.readline())["id"] for _ in range(2)][1] == "stdin"
    child.terminate()
    assert child.wait(60) == 143
    assert ending(child) == (143, "")
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"out.json": "older"}


@pytest.mark.parametrize(
    "args",
    [
        ["lattice", "convert", LATTICE, "--to", "slf", "-o"],
        ["lattice", "draw", LATTICE, "--to", "svg", "-o"],
        ["view", "--text", "ja", "-o"],
        ["translate", "--text", "ja", "--trace"],
    ],
    ids=["convert", "draw", "view", "trace"],
)
def test_a_full_disk_leaves_the_older_file(tmp_path, args):
    (tmp_path / "out").write_text("older")
    child = start(*args, "out", cwd=tmp_path, file_size=500)
    assert ending(child) == (1, "streamlat: out cannot be written: file too large\n")
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"out": "older"}


@pytest.mark.parametrize("command", ["best", "convert"])
def test_a_full_standard_output_gets_one_line(tmp_path, command):
    with (tmp_path / "out").open("w") as out:
        child = start("lattice", command, LATTICE, cwd=tmp_path, file_size=9, stdout=out)
    assert ending(child) == (1, "streamlat: the output cannot be written: file too large\n")


@pytest.mark.parametrize("command", ["best", "convert"])
def test_a_closed_pipe_ends_the_command_in_silence(tmp_path, command):
    reader, writer = os.pipe()
    os.close(reader)
    child = start("lattice", command, LATTICE, cwd=tmp_path, stdout=writer)
    os.close(writer)
    assert ending(child) == (1, "")


def test_a_file_keeps_its_mode_and_the_links_to_it(tmp_path):
    (real := tmp_path / "real").touch(0o600)
    (link := tmp_path / "link.GZ").symlink_to(real)
    save(["fünf"], link)
    assert (link.is_symlink(), stat.S_IMODE(real.stat().st_mode)) == (True, 0o600)
    assert gzip.decompress(real.read_bytes()).decode() == "fünf\n"


def test_a_named_pipe_is_written_into(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)) as reader:
        save(["ja"], pipe)
        assert (reader.read(), pipe.is_fifo()) == ("ja\n", True)


def test_a_failure_elsewhere_is_not_blamed_on_the_file(tmp_path):
    def lines():
        yield "ja"
        raise TimeoutError

    with pytest.raises(TimeoutError):
        save(lines(), tmp_path / "out")
    with pytest.raises(StreamlatError, match="cannot be written: is a directory"):
        save(["ja"], tmp_path)
    assert not list(tmp_path.iterdir())
