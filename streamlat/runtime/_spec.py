"""A stage as a pipeline lists it, and the checks that it passes before anything runs."""

from __future__ import annotations

import difflib
import inspect
import json
import math
import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, NamedTuple, get_args

import attrs

from .._errors import UsageError
from .._registry import default_name, load_plugin, suggest
from ._actor import Actor
from ._arguments import checked_options
from ._stage import Stage

Place = Literal["task", "thread", "process"]
_HOOKS = [name for name in vars(Stage) if name.startswith("on_")]


@attrs.frozen
class StageSpec:
    """A stage with its settings. `stage` is a class, a plugin's name or `file.py:Class`.

    With `command`, `connect` or `listen`, `stage` is the name that the other program knows it by.
    """

    stage: type[Stage] | str
    name: str | None = attrs.field(default=None, kw_only=True)
    """By default the plugin's name, or the class's in lower case."""
    options: Mapping[str, Any] = attrs.field(factory=dict, kw_only=True)
    """Keyword arguments for the class."""
    reads: Mapping[str, str] = attrs.field(factory=dict, kw_only=True)
    """For a layer with stages spliced into it, the stage to take it from, if not the last."""
    feeds: Sequence[str] = attrs.field(default=(), kw_only=True)
    """For a spliced stage, the only stages that get its edges. By default all do."""
    run: Place | None = attrs.field(default=None, kw_only=True)
    """Where a Python stage runs. By default in a task, or in a thread if it is `blocking`."""
    command: Sequence[str] | None = attrs.field(default=None, kw_only=True)
    """A program to start, which speaks the stage protocol on its standard input and output."""
    connect: str | None = attrs.field(default=None, kw_only=True)
    """The `tcp://` or `unix://` address of a program that speaks it."""
    listen: str | None = attrs.field(default=None, kw_only=True)
    """Such an address at which the pipeline waits for the program to call."""
    timeout: float = attrs.field(default=30.0, kw_only=True)
    """The seconds that a stage in another process gets to attach, and to answer each step."""
    folder: str | os.PathLike[str] | None = attrs.field(default=None, kw_only=True)
    """Where `file.py` is looked for and `command` is started; by default the current folder."""


class Wire(NamedTuple):
    source: str
    feedback: bool


@attrs.frozen
class Node:
    """A stage with its class loaded and its inputs found."""

    name: str
    kind: type[Stage]
    options: Mapping[str, Any]
    actor: Callable[..., Actor] = Actor
    inputs: list[Wire] = attrs.Factory(list)


def spec_of(stage: StageSpec | type[Stage] | str) -> StageSpec:
    """A bare stage with the default settings. `tcp://HOST:PORT/NAME` is one on another host.

    Options may follow a name: `NAME,key=value`. A value is read as JSON if it is that.
    """
    if isinstance(stage, StageSpec):
        return stage
    if isinstance(stage, str) and len(parts := re.split(r",(\w+)=", stage)) > 1:
        options = dict(zip(parts[1::2], map(_value, parts[2::2]), strict=True))
        return attrs.evolve(spec_of(parts[0]), options=options)
    if isinstance(stage, str) and "://" in stage:
        address, _, name = stage.rpartition("/")
        if not name or address.endswith("/"):
            raise UsageError(f"{stage} names no stage; write it as tcp://HOST:PORT/NAME")
        return StageSpec(name, connect=address)
    return StageSpec(stage)


def specs_of(stages: Iterable[StageSpec | type[Stage] | str]) -> list[StageSpec]:
    if isinstance(stages, str) or not isinstance(stages, Iterable):
        shown = stages.__name__ if isinstance(stages, type) else f"{stages!r:.60}"
        raise UsageError(f"`stages` takes a list: write [{shown}]")
    return [spec_of(stage) for stage in stages]


def _value(text: str) -> object:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return text


def load_node(spec: StageSpec) -> Node:
    stage = spec.stage
    if not (isinstance(stage, str) or (isinstance(stage, type) and issubclass(stage, Stage))):
        raise UsageError(
            f"{stage!r} is not a stage: pass a subclass of streamlat.Stage, not an instance, "
            "with its arguments in StageSpec(…, options={…})"
        )
    name = spec.name or (default_name(stage) if isinstance(stage, str) else stage.__name__.lower())
    _check_settings(spec, name)
    if (spec.command, spec.connect, spec.listen) != (None, None, None):
        from ._proxy import foreign_node

        return foreign_node(spec, name)
    if isinstance(stage, str):
        if spec.folder is not None and ".py:" in stage:
            stage = str(Path(spec.folder, Path(stage).expanduser()))
        kind = load_plugin("stage", stage)
    else:
        kind = stage
    check_class(kind, name)
    options = checked_options(kind, name, spec.options)
    if spec.run == "process":
        from ._proxy import process_node

        return process_node(spec, name, kind, stage)
    if spec.run == "thread" or (spec.run is None and kind.blocking):
        from ._thread import ThreadActor

        return Node(name, kind, options, ThreadActor)
    return Node(name, kind, options)


def _check_settings(spec: StageSpec, name: str) -> None:
    def refuse(cause: str) -> UsageError:
        return UsageError(f"the stage {name!r} {cause}")

    if spec.run is not None and spec.run not in (places := get_args(Place)):
        raise refuse(f"cannot run in {spec.run!r}; {suggest(str(spec.run), places)}")
    if sum(where is not None for where in (spec.run, spec.command, spec.connect, spec.listen)) > 1:
        raise refuse("takes just one of `run`, `command`, `connect` and `listen`")
    if spec.command is not None and (isinstance(spec.command, str) or not spec.command):
        raise refuse('needs its command as a list: command = ["node", "stage.js"]')
    if isinstance(spec.feeds, str):
        raise refuse(f"needs a list: feeds = [{spec.feeds!r}]")
    if not 0 < spec.timeout < math.inf:
        raise refuse(f"needs a timeout of more than 0 seconds, not {spec.timeout}")


def check_class(kind: Any, name: str) -> None:
    """Refuse the slips that would else make a stage do nothing, or fail far from their cause."""
    if not (isinstance(kind, type) and issubclass(kind, Stage)):
        raise UsageError(f"the stage {name!r} is broken: it must be a subclass of streamlat.Stage")
    for attribute in ("consumes", "optional"):
        if isinstance(layers := getattr(kind, attribute), str):
            raise UsageError(f"the stage {name!r} needs a list: `{attribute} = [{layers!r}]`")
    if not isinstance(kind.produces, str | None):
        raise UsageError(f'the stage {name!r} writes one layer: `produces = "name"`, not a list')
    for meant in ("consumes", "produces"):
        unset = getattr(kind, meant) is getattr(Stage, meant)
        if unset and isinstance(getattr(kind, meant[:-1], None), str | list | tuple):
            raise UsageError(
                f"the stage {name!r} has `{meant[:-1]}`, which is never read; name it `{meant}`"
            )
    for hook in (hook for hook in dir(kind) if hook.startswith("on_")):
        if hook in _HOOKS:
            if inspect.isasyncgenfunction(getattr(kind, hook)):
                raise UsageError(
                    f"the stage {name!r} cannot `yield` in `{hook}`; "
                    "write `await self.add(value, made_from=[edge])`"
                )
            if not inspect.iscoroutinefunction(getattr(kind, hook)):
                raise UsageError(f"the stage {name!r} needs `async def {hook}`, not `def {hook}`")
            continue
        for meant in difflib.get_close_matches(hook, _HOOKS, n=1, cutoff=0.82):
            if getattr(kind, meant) is getattr(Stage, meant):
                raise UsageError(
                    f"the stage {name!r} has `{hook}`, which is never called; name it `{meant}`"
                )
