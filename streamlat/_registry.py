"""Find plugins: by entry point, or in a local file as `file.py:Name`."""

from __future__ import annotations

import functools
import importlib
import os
import re
import sys
import zlib
from collections.abc import Iterable
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any, NamedTuple

from ._errors import UsageError

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint, EntryPoints

KINDS = ("stage", "pack", "format", "dialect", "recognizer", "codec", "function")
_REFERENCE = re.compile(r"(?P<home>.+\.py|[\w.]+):(?P<name>[^\W\d][\w.]*)")


class Plugin(NamedTuple):
    """A plugin that has been found and not yet loaded."""

    name: str
    value: str
    """Where it is, as `module:Name` or `file.py:Name`."""
    point: EntryPoint | None = None

    @property
    def package(self) -> str:
        if self.point is None or self.point.dist is None:
            return self.value.rpartition(":")[0]
        return self.point.dist.name


@functools.cache
def _installed() -> EntryPoints:
    from importlib.metadata import entry_points

    # Python 3.11 gives a mapping, and `select` makes that the list that later versions give.
    given: Any = entry_points()
    found: EntryPoints = given.select()
    return found


def all_plugins(kind: str) -> list[Plugin]:
    """The plugins of one kind. Of two with one name, the first counts.

    The variable STREAMLAT_STAGES, and its like for each kind, lists local ones with commas
    between them, each as `file.py:Name` or `name=file.py:Name`.
    """
    found = []
    for entry in os.environ.get(f"STREAMLAT_{kind.upper()}S", "").split(","):
        name, _, value = (part.strip() for part in entry.rpartition("="))
        if value:
            found.append(Plugin(name or default_name(value), value))
    points = _installed().select(group=f"streamlat.{kind}s")
    found += (Plugin(point.name, point.value, point) for point in points)
    return sorted(found, key=lambda plugin: plugin.name)


def plugins_of(kind: str) -> dict[str, Plugin]:
    """The plugins of one kind, such as "stage" or "format", by name."""
    found: dict[str, Plugin] = {}
    for plugin in all_plugins(kind):
        found.setdefault(plugin.name, plugin)
    return found


def is_reference(name: str) -> bool:
    """Whether this says where an object is, and is no plugin's name."""
    return ":" in name or name.endswith(".py")


def default_name(name: str) -> str:
    """A plugin's own name, or the lower-case name of the object that a reference points to."""
    return name.rpartition(":")[2].lower() if is_reference(name) else name


def load_plugin(kind: str, name: str) -> Any:
    """The object behind a plugin's name. A stage may also be `file.py:Name`."""
    # Other kinds are named in data and in messages, which must not be able to run a file.
    if kind == "stage" and is_reference(name):
        return load(kind, Plugin(default_name(name), name))
    plugins = plugins_of(kind)
    if name not in plugins:
        hint = suggest(name, plugins)
        if kind == "stage" and not hint.endswith("?"):
            hint += ", or give a class as file.py:Name"
        raise UsageError(f"there is no {kind} named {name!r}; {hint}")
    return load(kind, plugins[name])


def load(kind: str, plugin: Plugin) -> Any:
    """Import a plugin. Whatever goes wrong in its code becomes a message that names it."""
    try:
        return plugin.point.load() if plugin.point else _follow(plugin.value)
    except _Missing as error:
        raise UsageError(f"the {kind} {plugin.value!r} cannot be loaded: {error}") from None
    except (Exception, SystemExit) as error:
        remedy = "repair or uninstall its package" if plugin.point else "repair it"
        raise UsageError(
            f"the {kind} {plugin.name!r} ({plugin.value}) is broken: {describe(error)}; {remedy}"
        ) from error


class _Missing(Exception):
    """A reference leads nowhere."""


def _follow(reference: str) -> Any:
    if not (match := _REFERENCE.fullmatch(reference)):
        raise _Missing("write it as file.py:Name")
    home = match["home"]
    found = _import_file(Path(home)) if home.endswith(".py") else _import_module(home)
    for name in match["name"].split("."):
        if not hasattr(found, name):
            public = (each for each in dir(found) if each[0].isupper())
            raise _Missing(f"{home} has no {name!r}; {suggest(name, public)}")
        found = getattr(found, name)
    return found


def _import_module(name: str) -> ModuleType:
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        if not f"{name}.".startswith(f"{error.name}."):  # it is there, and lacks another
            raise
        raise _Missing(
            f"no module {error.name!r} is installed; install it, or name its file as file.py:Name"
        ) from None


def _import_file(path: Path) -> ModuleType:
    from importlib.util import module_from_spec, spec_from_file_location

    if not os.path.isfile(path := path.expanduser().absolute()):  # noqa: PTH113 (never raises)
        raise _Missing(f"there is no file {path}")
    path = path.resolve()
    # A name of its own, so that a file called json.py hides nothing.
    name = f"_streamlat_local_{zlib.crc32(os.fsencode(path)):08x}"
    if name not in sys.modules:
        spec = spec_from_file_location(name, path)
        assert spec is not None
        assert spec.loader is not None
        if str(path.parent) not in sys.path:
            sys.path.append(str(path.parent))  # it may import its neighbours, as a script can
        sys.modules[name] = module_from_spec(spec)
        try:
            spec.loader.exec_module(sys.modules[name])
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]


def describe(error: BaseException) -> str:
    """An error in a plugin's code with the line that its author needs, and no traceback."""
    if isinstance(error, SyntaxError):
        return f"{type(error).__name__}: {error.msg} ({error.filename}:{error.lineno})"
    places, trace = [], error.__traceback__
    while trace:
        places.append(f" ({trace.tb_frame.f_code.co_filename}:{trace.tb_lineno})")
        trace = trace.tb_next
    foreign = (" (<", f" ({Path(__file__).parent}{os.sep}", f" ({Path(os.__file__).parent}{os.sep}")
    own = [p for p in places if not p.startswith(foreign)] or [
        p for p in places if "site-packages" in p and not p.startswith(foreign[1])
    ]
    return f"{type(error).__name__}: {error}{own[-1] if own else ''}"


def suggest(name: str, known: Iterable[str]) -> str:
    """The near miss for a wrong name, else the choices."""
    import difflib

    names = sorted(known)
    if close := difflib.get_close_matches(name, names, n=1):
        return f"did you mean {close[0]!r}?"
    if len(names) > 24:
        return f"none of the {len(names)} that there are is like it"
    return f"choose from {', '.join(names)}" if names else "there are none"
