"""Read a pipeline from TOML."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from .._errors import InputError, UsageError, version_fault
from .._registry import suggest
from .._text import read_text
from .._toml import parse_toml
from ._spec import StageSpec

VERSION = 1


def _strings(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(item, str) for item in value)


_Setting = tuple[Callable[[Any], bool], str]
_STRING: _Setting = (lambda value: isinstance(value, str) and bool(value), "a string")
_COUNT: _Setting = (lambda value: type(value) is int and value > 0, "a whole number above 0")
_TOP: dict[str, _Setting] = {
    "version": _COUNT,
    "stage": (
        lambda value: isinstance(value, list) and all(isinstance(v, dict) for v in value),
        "a table for each stage, headed [[stage]]",
    ),
}
_STAGE: dict[str, _Setting] = {
    "use": _STRING,
    "name": _STRING,
    "options": (lambda value: isinstance(value, dict), "a table, as in { limit = 3 }"),
    "reads": (
        lambda value: isinstance(value, dict) and _strings(list(value.values())),
        'a table of layers and stages, as in { words = "feed" }',
    ),
    "feeds": (_strings, "a list of stages"),
    "run": _STRING,
    "command": (_strings, 'a list, as in ["node", "stage.js"]'),
    "connect": _STRING,
    "listen": _STRING,
    "timeout": (lambda value: type(value) in (int, float), "a number of seconds"),
}


class PipelineFile:
    """The stages in a file, and the lines at which they stand."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self._name = os.fspath(path)
        try:
            text = read_text(path)
            table = parse_toml(text, self._name)
        except InputError as error:
            raise UsageError(str(error)) from None
        self._lines = text.split("\n")
        heads = enumerate(self._lines, 1)
        self._heads = [n for n, line in heads if re.match(r"\s*\[\[\s*stage\s*]]", line)]
        if message := version_fault("pipeline", table.get("version"), VERSION):
            raise self.error(message, key="version")
        self._check(table, _TOP, None)
        if "stage" not in table:
            raise self.error('it has no stages; add [[stage]] and under it use = "NAME"')
        self.stages = []
        for index, stage in enumerate(table["stage"]):
            self._check(stage, _STAGE, index)
            if "use" not in stage:
                raise self.error('say which stage this is: use = "NAME"', stage=index)
            folder = Path(path).absolute().parent
            self.stages.append(StageSpec(stage.pop("use"), folder=folder, **stage))

    def error(self, message: str, *, stage: int | None = None, key: str = "") -> UsageError:
        """An error at a key's line, or else at the head of its stage."""
        line = self._heads[stage] if stage is not None and stage < len(self._heads) else None
        if key:
            start = (line or 1) - 1
            sets = re.compile(rf"[\s\[]*{re.escape(key)}\s*[=\]]").match
            line = next((n for n, t in enumerate(self._lines[start:], start + 1) if sets(t)), line)
        return UsageError(str(InputError(message, file=self._name, line=line)))

    def _check(
        self, table: Mapping[str, Any], known: Mapping[str, _Setting], stage: int | None
    ) -> None:
        for key, value in table.items():
            if key not in known:
                hint = "" if stage is None else " (a stage's own go under `options`)"
                message = f"there is no setting {key!r} here{hint}; {suggest(key, known)}"
                raise self.error(message, stage=stage, key=key)
            fits, wanted = known[key]
            if not fits(value):
                raise self.error(f"`{key}` takes {wanted}", stage=stage, key=key)
