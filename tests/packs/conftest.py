import shutil
from pathlib import Path

import pytest

from streamlat.packs import Pack

TOY = Path(__file__).parent / "toy"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A copy of the toy pack, with an empty cache."""
    monkeypatch.setenv("STREAMLAT_CACHE_DIR", str(tmp_path / "cache"))
    return Path(shutil.copytree(TOY, tmp_path / "toy"))


@pytest.fixture
def append(folder):
    """Add text to one of its files, and return the number of the first new line."""

    def append(name, text):
        path = folder / name
        old = path.read_text("utf-8") if path.exists() else ""
        path.write_text(f"{old}{text}\n", "utf-8")
        return old.count("\n") + 1

    return append


@pytest.fixture(scope="session")
def toy(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("STREAMLAT_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
        return Pack(TOY)
