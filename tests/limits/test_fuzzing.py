"""Damage each kind of file that users write. A command then works, or says what is wrong."""

import itertools
import random
import re
import shutil
from pathlib import Path

import pytest

from streamlat.cli import main
from streamlat.packs._pack import _load

SAMPLES = Path(__file__).parents[1] / "api/version-1"
SENTENCE = "no quiero dos cafés y 12 qx"
PIPELINE = """\
version = 1
[[stage]]
use = "phrases"
name = "first"
options = { beam = 6.0, tasks = 200, strategy = "island", comma = 1.2 }
reads = { words = "feed" }
[[stage]]
use = "clauses"
timeout = 5
[[stage]]
use = "repair"
[[stage]]
use = "transfer"
[[stage]]
use = "generate"
"""
WEIGHTS = "version = 1\nacoustic = 0.07\ngrammar = 0.6\nngram = 1\nbeam = 2.5\nword = 0\n"
PIECES = [
    *"[]{}()<>|&*?@!.,:=\"'/\\-+#$~^_ \n\t01²",
    *["", "", "..", "->", "=>", "\n    ", "$9", "\\9", "{9}", "\\u0000", "true", "null"],
    *["-1", "1e308", "1e-320", "nan", "inf", "9" * 400, "9" * 5000],
    *["(" * 3000, "[" * 3000, "a(b: " * 600, "[a: " * 600],
]


def damaged(text, rng):
    parts = re.findall(r"\d+\.\d+|\w+|\W", re.sub(r"(?m)^#.*\n", "", text))
    words = [index for index, part in enumerate(parts) if part.strip()]
    for _ in range(rng.choice([1, 1, 2])):
        at, other = rng.choice(words), rng.choice(words)
        piece = rng.choice([rng.choice(PIECES), parts[other], "".join(parts[other : other + 8])])
        parts[at] = rng.choice([piece, piece, piece + parts[at]])
    return "".join(parts)


@pytest.fixture
def cafe(tmp_path, monkeypatch):
    monkeypatch.setenv("STREAMLAT_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.chdir(tmp_path)
    return Path(shutil.copytree(SAMPLES / "pack", tmp_path / "cafe"))


def fuzz(files, commands, rounds, capsys):
    rng = random.Random(0)
    assert [main(command) for command in commands] == [0] * len(commands)
    codes = set()
    for file in itertools.islice(itertools.cycle(files), rounds):
        sound = file.read_text("utf-8")
        file.write_text(damaged(sound, rng), "utf-8")
        for command in commands:
            # A process keeps the packs that it has loaded.
            _load.cache_clear()
            codes.add(code := main(command))
            out, errors = capsys.readouterr()
            assert not code or out or errors
            assert not re.search(r"[a-z]Error\b", out + errors), file
        file.write_text(sound, "utf-8")
    assert any(codes)


def test_the_files_of_a_pack(cafe, longer, capsys):
    commands = [["check", "./cafe"], ["translate", "--pack", "./cafe", "--text", SENTENCE]]
    fuzz(sorted(cafe.iterdir()), commands, 26 * longer, capsys)


@pytest.mark.parametrize(
    ("option", "text"),
    [("--pipeline", PIPELINE), ("--weights", WEIGHTS)],
    ids=["pipeline", "weights"],
)
def test_settings(cafe, option, text, longer, capsys):
    (file := cafe / "settings").write_text(text)
    (cafe / "in.plf").write_text(
        "((('quiero',-1,1),('no',-2,1),),(('dos',-1,1),('té',-1,1),),)", "utf-8"
    )
    command = ["translate", "--json", "--pack", "./cafe", option, str(file), "cafe/in.plf"]
    fuzz([file], [command], 20 * longer, capsys)


def test_traces(tmp_path, longer, capsys):
    (file := tmp_path / "trace").write_bytes((SAMPLES / "trace.jsonl").read_bytes())
    commands = [["play", str(file), "--speed", "0"], ["view", str(file), "-o", "-"]]
    fuzz([file], commands, 4 * longer, capsys)
