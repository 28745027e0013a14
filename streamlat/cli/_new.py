"""`streamlat new`: write a plugin or a pack that works, with its tests."""

from __future__ import annotations

import keyword
import re
import shutil
from pathlib import Path
from typing import Annotated

import typer

from .._errors import StreamlatError, UsageError
from .._registry import plugins_of
from ._app import make_app
from ._output import say

app = make_app()

_TEMPLATES = Path(__file__).parent / "templates"
_NameArgument = Annotated[str, typer.Argument(help="Its name, which is also the new folder's.")]


@app.callback()
def new() -> None:
    """Write a project that works, with tests, to start from."""


@app.command()
def plugin(name: _NameArgument) -> None:
    """A package with a stage that makes an edge of each word."""
    folder = _write("plugin", "stage", name)
    say(
        f"Wrote {folder}. Next:\n  pip install -e {folder.absolute()}\n  pytest {folder}\n"
        f'  streamlat translate --json --text "guten Morgen" --with {folder.name}'
    )


@app.command()
def pack(name: _NameArgument) -> None:
    """A small pack, from Spanish to English, with a file of each kind."""
    folder = _write("pack", "pack", name)
    say(
        f"Wrote {folder}. Next:\n  streamlat check {folder}\n  pytest {folder}\n"
        f'  streamlat translate --pack {folder} --text "quiero dos cafés"'
    )


def _write(template: str, kind: str, path: str) -> Path:
    folder = Path(path)
    name = folder.name
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]*([-_][A-Za-z0-9]+)*", name) or len(name) > 64:
        raise UsageError(
            f"{name!r} cannot name a package; use letters, digits and -, as in my-name"
        )
    if name in _taken(kind):
        raise UsageError(f"the name {name!r} is in use, for a {kind} or a layer; choose another")
    title = "".join(part[0].upper() + part[1:] for part in re.split("[-_]", name))
    fields = {
        "@NAME@": name,
        "@PACKAGE@": f"streamlat_{name.lower().replace('-', '_')}",
        "@CLASS@": f"{title}Stage" if keyword.iskeyword(title) else title,
    }

    def filled(text: str) -> str:
        return re.sub("|".join(fields), lambda match: fields[match[0]], text)

    try:
        folder.mkdir(parents=True)
    except FileExistsError:
        raise UsageError(f"{folder} is there already; choose another name") from None
    except OSError as error:
        raise StreamlatError(f"cannot make {folder}: {error.strerror}") from None
    try:
        for source in (_TEMPLATES / template).rglob("*.template"):
            place = source.relative_to(_TEMPLATES / template).with_suffix("")
            target = folder / filled(str(place))
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_text(filled(source.read_text("utf-8")), "utf-8")
    except BaseException as error:
        shutil.rmtree(folder, ignore_errors=True)
        if isinstance(error, OSError):
            raise StreamlatError(f"cannot write {folder}: {error.strerror}") from None
        raise
    return folder


def _taken(kind: str) -> set[str]:
    # A new stage's layer has the stage's name, and the built-in layers are those with codecs.
    return {
        *plugins_of(kind),
        *(["feed", "words", *plugins_of("codec")] if kind == "stage" else []),
    }
