import os
import subprocess
import sys
from pathlib import Path

import pytest

from streamlat.cli import main


@pytest.fixture(scope="session")
def stages():
    """`f"{stages}:Copy"` is a stage."""
    return Path(__file__).with_name("stages.py")


@pytest.fixture(scope="session")
def root():
    return Path(__file__).parents[2]


@pytest.fixture
def cli(capsys):
    """Run a command line in this process. Returns its exit code, output and errors."""

    def run(*args):
        return main(list(map(str, args))), *capsys.readouterr()

    return run


@pytest.fixture(scope="session")
def start_host():
    """Start `streamlat host`. It is ended after the tests."""
    children = []

    def start(*args, **variables):
        command = [sys.executable, "-m", "streamlat", "host", *map(str, args)]
        environment = os.environ | variables
        child = subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment)
        children.append(child)
        return child

    yield start
    for child in children:
        child.terminate()
        child.communicate(timeout=60)
