"""Many utterances on several processes: the order is kept, and none is lost or doubled."""

import json
import os
import signal
import subprocess
import sys

import pytest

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


def test_the_turns_of_a_dialogue_cannot_be_spread():
    done, _ = translate("--text", "ja", "--dialogue", "--jobs", 2)
    assert (done.returncode, "--jobs 1" in done.stderr) == (2, True)


def test_a_cluster_loses_and_doubles_nothing_when_a_worker_is_killed(tmp_path):
    distributed = pytest.importorskip("distributed")
    file = write(tmp_path / "in.jsonl", [f"ich komme am {day}" for day in DAYS * 30])
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=2, **options) as cluster:
        args = command(file, "--cluster", cluster.scheduler_address)
        with subprocess.Popen(args, stdout=subprocess.PIPE, text=True) as child:
            lines = [child.stdout.readline() for _ in range(10)]
            os.kill(cluster.workers[0].pid, signal.SIGKILL)
            lines += child.stdout
    assert child.returncode == 0
    results = [json.loads(line) for line in lines]
    assert [result["id"] for result in results] == [str(number) for number in range(150)]
    assert [result["source"].split()[-1] for result in results] == DAYS * 30
