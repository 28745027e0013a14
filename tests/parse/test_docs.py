"""The examples in the manual run, and print what it says."""

import re
import shlex
from pathlib import Path

import pytest

from streamlat.cli import main

DOCS = Path(__file__).parents[2] / "docs"


def blocks(page, language):
    found = re.findall(r"^```(\w*)\n(.*?)^```", (DOCS / page).read_text("utf-8"), re.M | re.S)
    return [text for kind, text in found if kind == language]


@pytest.mark.parametrize("page", ["formalism.md", "parsing.md"])
def test_python_examples(page):
    examples = blocks(page, "python")
    assert examples
    for example in examples:
        exec(example, {})


def test_the_command_and_its_error(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (grammar,) = blocks("formalism.md", "rules")
    command, _, printed = blocks("parsing.md", "")[0].partition("\n")
    Path("g.rules").write_text(grammar)
    assert main(shlex.split(command)[2:]) == 0
    assert capsys.readouterr().out == printed
    Path("g.rules").write_text(grammar.replace("s -> np[num", "s -> np[nm"))
    assert main(shlex.split(command)[2:]) == 1
    assert capsys.readouterr().err == "streamlat: " + blocks("formalism.md", "")[-1]
