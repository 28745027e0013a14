"""Write docs/api.md from the code, and add what is new to the promises that the tests hold.

It never takes a promise away, and writes nothing while one is broken.

python tools/api.py
"""

import inspect
import itertools
import re
import sys
from pathlib import Path

from surface import ROOT, commands, messages, python

REFERENCE = ROOT / "docs" / "api.md"
PROMISED = ROOT / "tests" / "api" / "promised.txt"
INTRODUCTION = """# Python reference

Every public name. `python tools/api.py` writes this page, and `help()` has the types and the full
text. [Compatibility](compatibility.md) says what later releases keep. A class without brackets is
one that streamlat makes for you.
"""
# These are all alike, so each gets one row.
ALIKE = ("streamlat.lattice.formats.", "streamlat.feed.dialects.")


def offered():
    return {*python.promises(), *commands.promises(), *messages.promises()}


def promised():
    return set(PROMISED.read_text(encoding="utf-8").splitlines())


def broken(promised, offered):
    """The promises that are not kept, and the new arguments that an old call would lack."""
    kept = offered | {line.replace("=)", ")") for line in offered}  # a new default breaks nobody
    required = (re.fullmatch(r"(.*)\(.*[^=]\)", line) for line in offered - promised)
    demands = {f"{new[0]} is required" for new in required if new and f"{new[1]}()" in promised}
    return sorted((promised - kept) | demands)


def page():
    lines, homes, section = [INTRODUCTION.rstrip()], {}, ""
    rows = sorted(python.exports(), key=lambda row: (row[0].startswith("streamlat_"), row[0]))
    for module, group in itertools.groupby(rows, lambda row: row[0]):
        if module.startswith(ALIKE):
            names = ", ".join(f"`{name}`" for _, name, _ in group)
            lines.append(f"| `{module.removeprefix(section)[1:]}` | A module with {names}. |")
            continue
        section = module
        lines += ["", f"## {module}", "", "| name | is |", "|---|---|"]
        for _, name, value in group:
            if inspect.isclass(value) and homes.setdefault(value, module) != module:
                lines.append(f"| `{name}` | The same as `{homes[value]}.{name}`. |")
            elif "__" not in name:
                wait = "await " * inspect.iscoroutinefunction(value)
                lines.append(f"| `{wait}{name}{_call(value)}` | {_summary(module, name, value)} |")
    return "\n".join(lines) + "\n"


def _call(value):
    if (found := python.parameters(value)) is None:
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


def _summary(module, name, value):
    if inspect.isclass(value) or inspect.isroutine(value) or isinstance(value, property):
        text = getattr(value, "__func__", value).__doc__ or ""
    else:
        text = _text_under(module, name)
    text = re.sub(r"\s+", " ", text.split("\n\n")[0]).strip()
    given = {p.name for p in python.parameters(value) or ()}
    if more := [f"`{name}`" for name in python.attributes(value) if name not in given]:
        text += f" Has {', '.join(more)}."
    return text.replace("|", "\\|")


def _text_under(module, name):
    """The string that follows the assignment of a constant or a type alias in its package."""
    for file in sorted(Path(sys.modules[module].__file__).parent.glob("*.py")):
        pattern = rf'^{name}\b[^=\n]*= (?:[^\n]*\n)(?:[ )}}][^\n]*\n)*"""(.*?)"""'
        if found := re.search(pattern, file.read_text("utf-8"), re.MULTILINE | re.DOTALL):
            return found[1]
    return ""


if __name__ == "__main__":
    old, new = promised(), offered()
    if faults := broken(old, new):
        sys.exit("\n".join(["These promises are broken, so nothing was written:", *faults]))
    REFERENCE.write_text(page(), encoding="utf-8")
    PROMISED.write_text("".join(f"{line}\n" for line in sorted(old | new)), encoding="utf-8")
