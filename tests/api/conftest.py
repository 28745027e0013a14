import importlib
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def api():
    """The module tools/api.py."""
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(Path(__file__).parents[2] / "tools")
        yield importlib.import_module("api")
