"""Make a pipeline's node for a stage that runs in another process."""

from __future__ import annotations

import inspect
import os
import sys
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

import attrs

from .._errors import StreamlatError, UsageError
from .._registry import default_name
from ._links import Links
from ._remote import RemoteActor
from ._spec import Node, StageSpec
from ._stage import Stage
from ._wire import Message, PeerError

_HOSTED = "STREAMLAT_HOSTED"
_DECLARED = ("consumes", "optional", "produces", "transient", "codecs", "on_reply")


def foreign_node(spec: StageSpec, name: str) -> Node:
    """Attach now, since only the stage can say which layers it consumes and produces."""
    try:
        if not isinstance(spec.stage, str):
            raise UsageError("with `command`, `connect` or `listen`, give its name and no class")
        links = Links(spec)
        link = links.open()
        declared = _declared(link.hello)
    except StreamlatError as error:
        raise UsageError(f"the stage {name!r} did not attach: {error}") from None
    links.give_back(link)
    return _node(name, declared, links)


def process_node(spec: StageSpec, name: str, kind: type[Stage], given: type[Stage] | str) -> Node:
    """A Python stage in a child process, which starts with the first utterance."""
    if os.environ.get(_HOSTED):
        raise UsageError(
            f"the process of the stage {name!r} would start another; "
            'put the code that builds the pipeline under `if __name__ == "__main__":`'
        )
    reference = given if isinstance(given, str) else _reference(kind, name)
    command = [sys.executable, "-m", "streamlat", "host", reference]
    child = attrs.evolve(
        spec, stage=default_name(reference), run=None, command=command, folder=Path.cwd()
    )
    path = os.pathsep.join(filter(None, sys.path))
    try:
        links = Links(child, os.environ | {_HOSTED: "1", "PYTHONPATH": path})
    except UsageError as error:
        raise UsageError(f"the stage {name!r} runs in a process, so {error}") from None
    return _node(name, {key: getattr(kind, key) for key in _DECLARED}, links)


def _node(name: str, declared: Mapping[str, Any], links: Links) -> Node:
    return Node(name, type("Remote", (Stage,), dict(declared)), {}, partial(RemoteActor, links))


def _reference(kind: type[Stage], name: str) -> str:
    """How another process finds a class."""
    try:
        file = Path(inspect.getfile(kind)).absolute()
    except (TypeError, OSError):
        file = Path()
    if "<" in kind.__qualname__ or not file.is_file():
        raise UsageError(
            f"the stage {name!r} cannot run in a process, which could not import its class; "
            "define that at the top level of a file"
        )
    in_package = file.with_name("__init__.py").exists() and not kind.__module__.startswith("_")
    return f"{kind.__module__ if in_package else file}:{kind.__qualname__}"


def _declared(hello: Message) -> dict[str, Any]:
    declared: dict[str, Any] = {"transient": hello.get("transient") is True}
    for key, default in (("consumes", ["words"]), ("optional", [])):
        layers = declared[key] = hello.get(key, default)
        if not isinstance(layers, list) or not all(isinstance(layer, str) for layer in layers):
            raise PeerError(f'the "{key}" in its hello must be a list of layers')
    if not isinstance(produces := hello.get("produces"), str | None):
        raise PeerError('the "produces" in its hello must be the name of one layer')
    if hello.get("replies") is True:
        declared["on_reply"] = _wants_replies
    return declared | {"produces": produces}


async def _wants_replies(stage: Stage, reply: object) -> None:
    """Never called: only a stage that overrides `on_reply` has its actor told of replies."""
