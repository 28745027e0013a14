"""`streamlat demo`: play the lattices that come with a pack."""

from __future__ import annotations

import anyio

from .._errors import UsageError
from . import _options as o
from ._app import make_app
from ._play import show
from ._sources import Inputs

app = make_app()


@app.command()
def demo(
    speed: o.SpeedOption = 1.0, pack: o.PackOption = "de-en", json: o.JsonOption = False
) -> None:
    """Play a bundled lattice and watch the translation grow."""
    interpreter = o.interpreter_of(pack=pack)
    file = interpreter.pack.folder / "demo.slf"
    if not file.is_file():
        raise UsageError(f"the pack has no demo; put a lattice at {file}, or use `streamlat play`")
    Inputs([str(file)]).open().run(lambda u: anyio.run(show, interpreter, u, speed, json))
