"""`streamlat plugins`: list what is installed, and say what of it is broken."""

from __future__ import annotations

import inspect
import os
from collections.abc import Iterator
from typing import Annotated, Any

import typer

from .._errors import StreamlatError, UsageError
from .._registry import KINDS, Plugin, all_plugins, load, suggest
from ._app import make_app
from ._output import complain, say, say_json

app = make_app()


@app.command()
def plugins(
    kind: Annotated[str | None, typer.Argument(help=f"Just one of: {', '.join(KINDS)}.")] = None,
    json: Annotated[bool, typer.Option("--json", help="Print a JSON object for each.")] = False,
) -> None:
    """List the stages, packs, formats, dialects and codecs. Exits with 1 if one is broken."""
    if kind is not None and (kind := kind.removesuffix("s")) not in KINDS:
        raise UsageError(f"there is no kind of plugin {kind!r}; {suggest(kind, KINDS)}")
    rows = [row for each in ([kind] if kind else KINDS) for row in _rows(each)]
    widths = {key: max((len(row[key]) for row in rows), default=0) for key in _COLUMNS}
    for row in rows:
        if json:
            say_json(row)
        else:
            cells = (row[key].ljust(width) for key, width in widths.items())
            say("  ".join([*cells, _remark(row)]).rstrip())
    for error in (errors := [row["error"] for row in rows if "error" in row]):
        complain(error)
    raise typer.Exit(int(bool(errors)))


_COLUMNS = ("kind", "name", "package")


def _rows(kind: str) -> Iterator[dict[str, Any]]:
    first: dict[str, Plugin] = {}
    for plugin in all_plugins(kind):
        row: dict[str, Any] = {"name": plugin.name, "kind": kind, "package": plugin.package}
        if first.setdefault(plugin.name, plugin) is not plugin:
            row["hidden_by"] = first[plugin.name].package
        try:
            row |= _facts(kind, plugin.name, load(kind, plugin))
        except StreamlatError as error:
            row["error"] = str(error)
        yield row


def _facts(kind: str, name: str, found: Any) -> dict[str, Any]:
    from ..feed.dialects import Dialect
    from ..lattice import Format
    from ..packs._manifest import Manifest
    from ..packs._pack import find_pack
    from ..runtime._spec import check_class

    def require(holds: bool, what: str) -> None:
        if not holds:
            raise UsageError(f"the {kind} {name!r} is broken: it must be {what}")

    if kind == "stage":
        check_class(found, name)
        options = list(inspect.signature(found).parameters)
        return {"consumes": list(found.consumes), "produces": found.produces, "options": options}
    if kind == "pack":
        require(isinstance(found, str | os.PathLike), "the path of a pack's folder")
        manifest = Manifest(find_pack(os.path.abspath(found)))  # noqa: PTH100
        return {"source": manifest.source, "target": manifest.target}
    if kind == "format":
        require(isinstance(found, Format), "a Format")
    if kind == "dialect":
        require(isinstance(found, type) and issubclass(found, Dialect), "a Dialect class")
    return {}


def _remark(row: dict[str, Any]) -> str:
    if "error" in row:
        return "broken"
    if "hidden_by" in row:
        return f"hidden by that of {row['hidden_by']}"
    if row["kind"] == "stage":
        return f"{', '.join(row['consumes'])} -> {row['produces'] or '(nothing)'}"
    return f"{row['source']} -> {row['target']}" if row["kind"] == "pack" else ""
