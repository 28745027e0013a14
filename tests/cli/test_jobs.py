"""Many utterances on several processes: the order is kept, and none is lost or doubled."""

import contextlib
import json
import os
import signal
import subprocess
import sys
from concurrent.futures import Future
from pathlib import Path

import pytest

from streamlat.cli import _pools, main

DAYS = ["Montag", "Dienstag", "Mittwoch", "Donnerstag", "Freitag"]
FATAL = """
import os, pathlib, streamlat

class Fatal(streamlat.Stage):
    async def on_added(self, edge):
        once = pathlib.Path(__file__).with_name("died")
        if edge.value == "immer" or (edge.value == "einmal" and not once.exists()):
            once.touch()
            os._exit(1)
"""


def command(*args):
    return [sys.executable, "-m", "streamlat", "translate", "--json", *map(str, args)]


def translate(*args):
    done = subprocess.run(command(*args), capture_output=True, text=True, timeout=240)
    return done, [json.loads(line) for line in done.stdout.splitlines()]


def write(path, texts):
    rows = ({"id": str(number), "text": text} for number, text in enumerate(texts))
    path.write_text("".join(json.dumps(row) + "\n" for row in rows))
    return path


def test_jobs_give_what_one_process_gives_and_go_on_past_a_bad_file(tmp_path):
    good = write(tmp_path / "in.jsonl", [f"ich komme am {day}" for day in DAYS * 4])
    inputs = (good, tmp_path / "missing.slf", good)
    (alone, expected), (spread, got) = translate(*inputs), translate(*inputs, "--jobs", 2)
    assert (alone.returncode, spread.returncode, len(got)) == (1, 1, 40)
    assert [r | {"stats": 0} for r in got] == [r | {"stats": 0} for r in expected]
    assert "missing.slf" in spread.stderr


def test_a_worker_that_dies_costs_only_the_utterance_that_always_kills_it(tmp_path):
    (tmp_path / "fatal.py").write_text(FATAL)
    file = write(tmp_path / "in.jsonl", ["ja", "einmal", "gut", "immer", "nein"])
    done, got = translate(file, "--jobs", 2, "--with", f"{tmp_path / 'fatal.py'}:Fatal")
    assert [result["id"] for result in got] == ["0", "1", "2", "4"]
    assert done.returncode == 1
    assert "in.jsonl:4: its worker died" in done.stderr


def test_a_job_that_a_broken_pool_never_ends_is_not_waited_for():
    forgotten = Future()
    with _pools.processes(1) as pool:
        assert not pool.bereft()
        assert pool.is_broken_by(pool.executor.submit(os._exit, 1))
        assert pool.is_broken_by(forgotten)
    assert _pools.is_lost(forgotten)


def test_the_turns_of_a_dialogue_cannot_be_spread():
    done, _ = translate("--text", "ja", "--dialogue", "--jobs", 2)
    assert (done.returncode, "--jobs 1" in done.stderr) == (2, True)


def test_progress_is_shown_on_a_terminal(tmp_path):
    pty = pytest.importorskip("pty")
    file, (screen, terminal) = write(tmp_path / "in.jsonl", DAYS), pty.openpty()
    args, shown = command(file, "--jobs", 2), b""
    with subprocess.Popen(
        args, stdout=subprocess.PIPE, stderr=terminal, env=os.environ | {"TERM": "xterm"}
    ) as child:
        os.close(terminal)
        with os.fdopen(screen, "rb", buffering=0) as reader, contextlib.suppress(OSError):
            while data := reader.read(4096):
                shown += data
        assert [json.loads(line)["source"] for line in child.stdout] == DAYS
    assert b"Translating" in shown
    assert b"5/?" in shown


@pytest.fixture
def cluster():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=2, **options) as cluster:
        yield cluster


def test_a_cluster_loses_and_doubles_nothing_when_a_worker_is_killed(tmp_path, cluster):
    file = write(tmp_path / "in.jsonl", [f"ich komme am {day}" for day in DAYS * 30])
    args = command(file, "--cluster", cluster.scheduler_address)
    with subprocess.Popen(args, stdout=subprocess.PIPE, text=True) as child:
        lines = [child.stdout.readline() for _ in range(10)]
        os.kill(cluster.workers[0].pid, signal.SIGKILL)
        lines += child.stdout
    assert child.returncode == 0
    results = [json.loads(line) for line in lines]
    assert [result["id"] for result in results] == [str(number) for number in range(150)]
    assert [result["source"].split()[-1] for result in results] == DAYS * 30


@pytest.mark.parametrize("where", ["--jobs", "--cluster"])
def test_eval_finds_the_callers_files_and_goes_on_past_a_bad_one(
    tmp_path, where, request, monkeypatch, capsys
):
    value = "2" if where == "--jobs" else request.getfixturevalue("cluster").scheduler_address
    monkeypatch.chdir(tmp_path)  # a cluster's workers stay where they were
    for day in DAYS[:2]:
        Path(f"{day}.plf").write_text(f"((('am',-1,1),),(('{day}',-1,1),),)")
    cases = (json.dumps({"lattice": f"{day}.plf"}) for day in (DAYS[0], "missing", DAYS[1]))
    Path("set").write_text("\n".join(cases))
    Path("weights").write_text("version = 1\nword = 0.1")
    Path("fatal.py").write_text(FATAL)
    options = ["--json", "--weights", "weights", "--with", "fatal.py:Fatal", where, value]
    assert main(["eval", "set", *options]) == 1
    out, errors = capsys.readouterr()
    *results, summary = map(json.loads, out.splitlines())
    assert [result["source"] for result in results] == ["am Montag", "am Dienstag"]
    assert summary["failed"] == 1
    assert "streamlat: missing.plf: there is no such file; check its name\n" in errors


def test_no_worker_yet_and_a_lost_scheduler_each_get_one_line(tmp_path):
    pytest.importorskip("distributed")
    with contextlib.ExitStack() as stack:

        def start(*args):
            pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
            child = stack.enter_context(subprocess.Popen(args, text=True, cwd=tmp_path, **pipes))
            stack.callback(child.kill)
            return child

        def dask(role, *args):
            local = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"]
            return start(sys.executable, "-m", f"distributed.cli.dask_{role}", *args, *local)

        scheduler = dask("scheduler", "--port", "0")
        address = next(line for line in scheduler.stderr if "Scheduler at" in line).split()[-1]
        child = start(*command(write(tmp_path / "in", DAYS * 1000), "--cluster", address))
        about = f"streamlat: the Dask scheduler at {address}"
        assert child.stderr.readline() == f"{about} has no worker yet; waiting for one\n"
        dask("worker", address, "--no-nanny")
        assert json.loads(child.stdout.readline())["source"] == DAYS[0]
        scheduler.kill()
        _, errors = child.communicate(timeout=120)
    assert (child.returncode, errors) == (1, f"{about} is gone, so the rest is not done\n")
