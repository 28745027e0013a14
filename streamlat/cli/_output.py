"""Where results and errors go: the terminal, a pipe, or a file that an option names."""

from __future__ import annotations

import contextlib
import io
import json
import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path

from .._errors import UsageError

_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def choose_encodings() -> None:
    """A file or a pipe gets UTF-8, whatever the locale. What a terminal lacks is spelt out."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            settled = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=None if settled else "utf-8", errors="backslashreplace")


def printable(text: str) -> str:
    """The text with its control characters spelt out, so that it cannot steer a terminal."""
    return _CONTROLS.sub(lambda match: f"\\u{ord(match[0]):04x}", text)


def say(text: str) -> None:
    """Print a result for people."""
    print(printable(text), flush=True)


def say_json(record: object) -> None:
    """Print a result for programs, on one line."""
    narrow = not (getattr(sys.stdout, "encoding", None) or "utf").lower().startswith("utf")
    say(json.dumps(record, ensure_ascii=narrow, allow_nan=False))


def complain(error: object) -> None:
    """Print an error or a warning."""
    print(f"streamlat: {printable(str(error))}", file=sys.stderr, flush=True)


def check_target(name: str, inputs: Sequence[str] | None, option: str) -> None:
    """Refuse, before any work, a file that cannot be written or that is one of the inputs."""
    target = Path(name)
    with contextlib.suppress(OSError):
        if target.is_dir() or not target.parent.is_dir():
            raise UsageError(f"{option} takes a file in a folder that exists, not {name}")
        if target.exists() and any(Path(i).exists() and target.samefile(i) for i in inputs or ()):
            raise UsageError(f"{option} {name} would overwrite an input; give another name")
