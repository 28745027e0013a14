"""The public Python names, with their members and arguments."""

import ast
import functools
import importlib
import inspect
import pkgutil
import textwrap

PACKAGES = [
    "streamlat",
    "streamlat_milc",
    "streamlat_scheduling",
    "streamlat_speech",
    "streamlat_neural",
]
# Programs get these from streamlat and never make them, so their constructors are not public.
_HANDED_OUT = {
    "streamlat": "Context Edge Fragment Partial Result Stats Utterance",
    "streamlat.chart": "Added Advanced Changed Committed Ended Inhibited Kept LayeredChart "
    "Restored Revoked Rewound",
    "streamlat.fs": "Clash FeatureStructure Types",
    "streamlat.grammar": "Annotation Daughter Example Grammar Place Rule",
    "streamlat.lattice": "Hyperedge Hypergraph NGramModel Oracle Path Source",
    "streamlat.meaning": "Pattern Roles Template",
    "streamlat.packs": "IdiomNode Language Realization Token",
    "streamlat.parse": "Attempt Explanation Item Parse Tree",
    "streamlat.serve": "Client",
    "streamlat.testing": "ConformanceError Outcome",
}
_METHODS = (staticmethod, classmethod, property, functools.cached_property)
_SPECIAL = ("__aenter__", "__aiter__", "__bool__", "__contains__", "__getitem__", "__len__")


def modules():
    """Each module with no underscore in its path, outermost first."""
    names = list(PACKAGES)
    for name in names:
        yield (module := importlib.import_module(name))
        below = pkgutil.iter_modules(getattr(module, "__path__", ()), f"{name}.")
        names += (found.name for found in below if "._" not in found.name)


def exports():
    """The module, name and value of each export, and of each method and property of a class."""
    seen = set()
    for module in modules():
        for name in getattr(module, "__all__", ()):
            yield module.__name__, name, (value := getattr(module, name))
            if inspect.isclass(value) and value not in seen:
                seen.add(value)
                for member, part in _own(value, vars).items():
                    if _is_public(member) and _is_method(part):
                        yield module.__name__, f"{name}.{member}", part


def parameters(value):
    """The parameters of a function or a public constructor, without `self`; else None."""
    value = value.__func__ if isinstance(value, staticmethod | classmethod) else value
    if not (inspect.isroutine(value) or (inspect.isclass(value) and value not in handed_out())):
        return None
    try:
        found = inspect.signature(value).parameters.values()
    except (TypeError, ValueError):
        return None
    return [p for p in found if p.name not in ("self", "cls")]


def attributes(value):
    """The public attributes that a class declares, or sets on its instances."""
    return list(filter(_is_public, _own(value, _declared))) if inspect.isclass(value) else []


def promises():
    """A line for each name, attribute, base class and argument.

    An argument has its place if it may be given by position, and `=` if it may be left out.
    """
    for module, name, value in exports():
        yield (path := f"{module}.{name}")
        yield from (f"{path}.{attribute}" for attribute in attributes(value))
        if inspect.iscoroutinefunction(value):
            yield f"{path} is awaited"
        for base in value.__mro__[1:] if inspect.isclass(value) else ():
            if base in _exported() or issubclass(base, Exception):
                yield f"{path} is a {base.__name__}"
        if (found := parameters(value)) is not None:
            yield f"{path}()"
            for place, p in enumerate(found):
                stars = {p.VAR_POSITIONAL: "*", p.VAR_KEYWORD: "**"}.get(p.kind, "")
                position = f"{place}:" if p.kind is p.POSITIONAL_OR_KEYWORD else stars
                yield f"{path}({position}{p.name}{'=' * (p.default is not p.empty or bool(stars))})"


@functools.cache
def _exported():
    found = (getattr(m, name) for m in modules() for name in getattr(m, "__all__", ()))
    return set(filter(inspect.isclass, found))


@functools.cache
def handed_out():
    homes = ((importlib.import_module(home), names) for home, names in _HANDED_OUT.items())
    return {getattr(home, name) for home, names in homes for name in names.split()}


def _own(kind, members):
    """The members of a class and of its private bases, but not those of a public base."""
    ours = [base for base in reversed(kind.__mro__) if base.__module__.startswith("streamlat")]
    public = [base for base in ours if base is not kind and base in _exported()]
    inherited = {name for base in public for name in members(base)}
    found = {name: part for base in ours for name, part in members(base).items()}
    return {name: part for name, part in found.items() if name not in inherited}


@functools.cache
def _declared(kind):
    names = list(inspect.get_annotations(kind))
    body = ast.parse(textwrap.dedent(inspect.getsource(kind))).body[0]
    names += (t.id for line in body.body if isinstance(line, ast.Assign) for t in line.targets)
    for node in ast.walk(body):
        match node:
            case ast.Attribute(value=ast.Name(id="self"), ctx=ast.Store()):
                names.append(node.attr)
    names += vars(kind).get("__slots__", ())  # attrs makes one of each cached property
    return dict.fromkeys(name for name in names if not _is_method(vars(kind).get(name)))


def _is_public(name):
    return name[0] != "_" or name in _SPECIAL


def _is_method(part):
    return inspect.isfunction(part) or isinstance(part, _METHODS)
