"""Write docs/api.md, the reference of every public name and argument, from the code.

It also adds what is new to the list of promises that the tests hold. It never takes one away.

python tools/api.py
"""

import importlib
import inspect
import pkgutil
import re
from pathlib import Path

REFERENCE = Path(__file__).parents[1] / "docs" / "api.md"
PROMISED = Path(__file__).parents[1] / "tests" / "api" / "promised.txt"
PACKAGES = [
    "streamlat",
    "streamlat_milc",
    "streamlat_scheduling",
    "streamlat_speech",
    "streamlat_neural",
]
INTRODUCTION = """# Python reference

Every public name. A program written against them keeps working in later releases; whatever has a
leading underscore in its path does not count. `python tools/api.py` writes this page, and
`help()` has the types and the full text.
"""


def modules():
    """The packages that export names, outermost first."""
    names = list(PACKAGES)
    for name in names:
        module = importlib.import_module(name)
        below = pkgutil.iter_modules(module.__path__, f"{name}.")
        names += (found.name for found in below if found.ispkg and "._" not in found.name)
        if hasattr(module, "__all__"):
            yield module


def members():
    """The dotted name and the value of each export, and of what a class of ours offers."""
    seen = set()
    for module in modules():
        for name in module.__all__:
            value = getattr(module, name)
            yield module.__name__, name, value
            if inspect.isclass(value) and value not in seen:
                seen.add(value)
                for member, part in vars(value).items():
                    inherited = any(hasattr(base, member) for base in value.__bases__)
                    if member[0] != "_" and not inherited and _is_callable_or_property(part):
                        yield module.__name__, f"{name}.{member}", part


def parameters(value):
    """The parameters of a function or class, without `self`; None for anything else."""
    value = getattr(value, "__func__", value)
    if not (inspect.isroutine(value) or inspect.isclass(value)):
        return None
    try:
        found = inspect.signature(value).parameters.values()
    except (TypeError, ValueError):
        return None
    return [p for p in found if p.name not in ("self", "cls")]


def fields(value):
    """The public attributes that a class declares."""
    declared = vars(value).get("__annotations__", {}) if inspect.isclass(value) else {}
    return [name for name in declared if not name.startswith("_")]


def surface():
    """A line for each thing that a program may rely on: a name, an attribute or an argument."""
    for module, name, value in members():
        path = f"{module}.{name}"
        yield path
        yield from (f"{path}.{field}" for field in fields(value))
        for place, p in enumerate(parameters(value) or ()):
            position = f"{place}:" if p.kind is p.POSITIONAL_OR_KEYWORD else ""
            yield f"{path}({position}{p.name}{'' if p.default is p.empty else '='})"


def page():
    lines, section = [INTRODUCTION.rstrip()], None
    for module, name, value in members():
        if module != section:
            section = module
            lines += ["", f"## {module}", "", "| name | is |", "|---|---|"]
        lines.append(f"| `{name}{_call(value)}` | {_summary(value)} |")
    return "\n".join(lines) + "\n"


def _is_callable_or_property(part):
    kinds = ("function", "classmethod", "staticmethod", "property", "cached_property")
    return type(part).__name__ in kinds


def _call(value):
    if (found := parameters(value)) is None:
        return ""
    shown, starred = [], False
    for p in found:
        if p.kind is p.KEYWORD_ONLY and not starred:
            shown.append("*")
        starred |= p.kind in (p.KEYWORD_ONLY, p.VAR_POSITIONAL)
        stars = {p.VAR_POSITIONAL: "*", p.VAR_KEYWORD: "**"}.get(p.kind, "")
        plain = isinstance(p.default, str | int | float | None) or p.default == ()
        default = "" if p.default is p.empty else f"={p.default!r}" if plain else "=…"
        shown.append(f"{stars}{p.name}{default}")
    return f"({', '.join(shown)})"


def _summary(value):
    documented = inspect.isclass(value) or inspect.isroutine(value) or isinstance(value, property)
    text = (getattr(value, "__func__", value).__doc__ or "") if documented else ""
    text = re.sub(r"\s+", " ", text.split("\n\n")[0]).strip()
    given = {p.name for p in parameters(value) or ()}
    if more := [f"`{name}`" for name in fields(value) if name not in given]:
        text += f" Has {', '.join(more)}."
    return text.replace("|", "\\|")


if __name__ == "__main__":
    REFERENCE.write_text(page(), encoding="utf-8")
    promised = {*PROMISED.read_text(encoding="utf-8").split(), *surface()}
    PROMISED.write_text("".join(f"{line}\n" for line in sorted(promised)), encoding="utf-8")
