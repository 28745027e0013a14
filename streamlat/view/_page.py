"""Put the viewer's files and some traces into one page that loads nothing else."""

from __future__ import annotations

import base64
import hashlib
import re
from collections.abc import Iterable
from importlib import resources

from ._trace import Record, encoded

_SCRIPTS = ("dom", "run", "layout", "chart", "values", "why", "inspector", "player", "live", "app")


def page(utterances: Iterable[list[Record]]) -> str:
    """The HTML that shows these utterances, each given as the records of its trace."""
    return assemble({"utterances": list(utterances)}, connects="'none'")


def assemble(data: object, *, connects: str) -> str:
    style = _file("viewer.css")
    script = '"use strict";\n' + "\n".join(_file(f"{name}.js") for name in _SCRIPTS)
    parts = {
        "policy": f"default-src 'none'; script-src {_hash(script)}; style-src {_hash(style)}; "
        f"img-src data:; connect-src {connects}; base-uri 'none'; form-action 'none'",
        "style": style,
        "script": script,
        # Only "<" can end a script element, and JSON has it nowhere but in strings.
        "data": encoded(data).replace("<", "\\u003c"),
    }
    return re.sub(r"\{\{(\w+)\}\}", lambda slot: parts[slot[1]], _file("viewer.html"))


def _file(name: str) -> str:
    return (resources.files(__package__) / "static" / name).read_text(encoding="utf-8")


def _hash(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
