import shutil
from pathlib import Path

import pytest

from streamlat.packs import Pack


@pytest.fixture(scope="session")
def make_pack(tmp_path_factory):
    """The toy pack, with further statements in its transfer rules, English grammar or words."""
    root = tmp_path_factory.mktemp("engines")
    folder = Path(shutil.copytree(Path(__file__).parent.parent / "packs" / "toy", root / "toy"))
    files = [folder / name for name in ("toy.transfer", "en.rules", "others.words")]
    originals = [path.read_text("utf-8") for path in files]

    def make_pack(transfer="", generation="", words=""):
        for path, old, new in zip(files, originals, (transfer, generation, words), strict=True):
            path.write_text(old + new, "utf-8")
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("STREAMLAT_CACHE_DIR", str(root / "cache"))
            return Pack(folder)

    return make_pack
