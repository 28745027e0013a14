"""What a shell script or a configuration may name: commands, flags, plugins and variables."""

import importlib
import re
import tomllib

import typer

from streamlat._registry import KINDS
from streamlat.cli._main import COMMANDS

from . import ROOT


def promises():
    for name in COMMANDS:
        app = importlib.import_module(f"streamlat.cli._{name}").app
        yield from _command(f"command {name}", typer.main.get_command(app))
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    yield from (f"extra {name}" for name in project["optional-dependencies"])
    for group, names in project["entry-points"].items():
        yield from (f"plugin {group} {name}" for name in names)
    for kind in KINDS:
        yield f"plugin streamlat.{kind}s"
    manual = "".join(page.read_text("utf-8") for page in ROOT.glob("docs/*.md"))
    for file in (*ROOT.glob("streamlat/**/*.py"), *ROOT.glob("plugins/**/*.py")):
        for name in re.findall(r'"(STREAMLAT_[A-Z_]+)"', file.read_text("utf-8")):
            if name in manual:
                yield f"variable {name}"


def _command(path, command):
    """As for Python's arguments, `=` marks what may be left out."""
    yield f"{path}()"
    arguments = [p for p in command.params if p.param_type_name == "argument"]
    for p in command.params:
        optional = "" if p.required else "="
        if p in arguments:
            yield f"{path}({arguments.index(p)}:{'…' * (p.nargs == -1)}{optional})"
        else:
            value = "" if p.is_flag else " X…" if p.multiple else " X"
            yield from (f"{path}({flag}{value}{optional})" for flag in (*p.opts, *p.secondary_opts))
    for name, below in getattr(command, "commands", {}).items():
        yield from _command(f"{path} {name}", below)
