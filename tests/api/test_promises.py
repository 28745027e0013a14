"""No public name, argument, flag or field disappears, and the guard notices if one does."""

import ast
import importlib
import inspect

import pytest

import streamlat
from streamlat import lattice
from streamlat.cli import _check
from streamlat.lattice.formats import slf


@pytest.fixture(scope="module")
def offered(api):
    return api.offered()


def test_every_promise_is_kept(api, offered):
    assert len(api.promised()) > 2000
    assert api.broken(api.promised(), offered) == []


def test_all_that_is_public_is_promised_and_in_the_reference(api, offered):
    assert offered - api.promised() == set(), "run python tools/api.py"
    assert api.REFERENCE.read_text(encoding="utf-8") == api.page(), "run python tools/api.py"


def test_a_public_module_offers_only_what_it_lists(api):
    for module in api.python.modules():
        own = [
            name
            for name, value in vars(module).items()
            if name[0] != "_" and getattr(value, "__module__", None) == module.__name__
        ]
        assert set(own) <= set(getattr(module, "__all__", ())), module.__name__


def test_the_plugins_call_no_private_constructor(api):
    for file in api.ROOT.glob("plugins/**/*.py"):
        nodes = list(ast.walk(ast.parse(file.read_text("utf-8"))))
        called = {getattr(node.func, "id", "") for node in nodes if isinstance(node, ast.Call)}
        for node in nodes:
            if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("streamlat"):
                home = importlib.import_module(node.module)
                for name in called & {alias.name for alias in node.names}:
                    assert getattr(home, name) not in api.python.handed_out(), f"{name} in {file}"


def noticed(api, part):
    """The promises of one kind that are broken now."""
    now = set(part.promises())
    kinds = {line.split()[0].split(".")[0] for line in now}
    before = {line for line in api.promised() if line.split()[0].split(".")[0] in kinds}
    return api.broken(before, now)


@pytest.mark.parametrize(
    ("prune", "fault"),
    [
        (lambda lattice: None, "(1:beam)"),
        (lambda lattice, width: None, "(1:beam)"),
        (lambda beam, lattice: None, "(0:lattice)"),
        (lambda lattice, *, beam: None, "(1:beam)"),
        (lambda lattice, beam, *, scale: None, "(scale) is required"),
    ],
)
def test_a_changed_call_is_noticed(api, monkeypatch, prune, fault):
    monkeypatch.setattr(lattice, "prune", prune)
    assert f"streamlat.lattice.prune{fault}" in noticed(api, api.python)


def test_a_new_option_or_default_breaks_nothing(api, monkeypatch):
    monkeypatch.setattr(lattice, "prune", lambda lattice, beam=1.0, *, scale=None: None)
    assert noticed(api, api.python) == []


def test_lost_names_are_noticed(api, monkeypatch):
    monkeypatch.setattr(slf, "__all__", ["FORMAT", "dump", "dumps", "load"])
    monkeypatch.delattr(lattice.Lattice, "seconds")
    monkeypatch.setattr(streamlat.Utterance, "end", lambda self: None)
    assert noticed(api, api.python) == [
        "streamlat.Utterance.end is awaited",
        "streamlat.lattice.Lattice.seconds",
        "streamlat.lattice.formats.slf.loads",
        "streamlat.lattice.formats.slf.loads()",
        "streamlat.lattice.formats.slf.loads(0:text)",
        "streamlat.lattice.formats.slf.loads(frame_shift=)",
        "streamlat.lattice.formats.slf.loads(symbols=)",
    ]


def test_a_lost_flag_is_noticed(api, monkeypatch):
    given = inspect.signature(_check.check, eval_str=True)
    fewer = given.replace(parameters=[p for p in given.parameters.values() if p.name != "only"])
    monkeypatch.setattr(_check.check, "__signature__", fewer, raising=False)
    assert noticed(api, api.commands) == ["command check(--only X…=)"]


def test_a_lost_or_changed_field_is_noticed(api, monkeypatch):
    def to_dict(partial, real=streamlat.Partial.to_dict):
        return {key: value for key, value in real(partial).items() if key != "id"} | {"at": "soon"}

    monkeypatch.setattr(streamlat.Partial, "to_dict", to_dict)
    assert noticed(api, api.messages) == [
        "message reply partial.at is number",
        "message reply partial.id is string",
    ]
