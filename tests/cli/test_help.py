"""Every command explains itself."""

import pytest

from streamlat.cli import main
from streamlat.cli._main import COMMANDS


@pytest.mark.parametrize("name", COMMANDS)
def test_help(name, capsys):
    assert main([name, "--help"]) == 0
    assert capsys.readouterr().out.startswith(f"Usage: streamlat {name}")


@pytest.mark.parametrize("name", ["eval", "check", "host", "send"])
def test_a_missing_argument_is_a_wrong_call(name, capsys):
    assert main([name]) == 2
    assert "Missing argument" in capsys.readouterr().err
