"""The fields of all that streamlat writes for programs, found by running it on the samples."""

import asyncio
import contextlib
import io
import json
import re
import sys
import tempfile
import zlib
from pathlib import Path

import streamlat
from streamlat.cli import main
from streamlat.serve import Server, connect
from streamlat.serve._metrics import Metrics
from streamlat.view._trace import _SHAPES

from . import SAMPLES

_PACK, _LATTICE = str(SAMPLES / "pack"), str(SAMPLES / "lattice.json")
_NOW = "2027-03-03T08:00"
_DIALOGUE = ["wie wäre es am Freitag von zehn bis elf Uhr", "ja das passt"]
_TIMES = "am Montag Nachmittag habe ich zwei Stunden Zeit"
_CASE = {
    "text": "am Freitag um zehn",
    "en": "on Friday at ten",
    "now": _NOW,
    "acts": ["proposal"],
    "times": [{"start": "2027-03-05T10:00", "free": True}],
}
_KINDS = {str: "string", int: "number", float: "number", bool: "boolean", list: "list"}
# These hold what a user or a plugin chose, and not fields of ours.
_OPEN = ("options", "unknown", "value")


def promises():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name, messages in (*_commands(), ("reply", asyncio.run(socket())), *_stage()):
            for message in messages:
                yield from _fields(f"message {name} {message.get('type', '')}".rstrip(), message)
    for kind, shape in _SHAPES.items():
        yield from (f"message trace {kind}.{field}" for field in shape)
    for name in re.findall(r"# TYPE (.*)", Metrics().text()):
        yield f"metric {name}"
    for file in SAMPLES.rglob("*.*"):
        if "__pycache__" not in file.parts:
            checksum = zlib.crc32(file.read_text("utf-8").encode())
            yield f"sample {file.relative_to(SAMPLES).as_posix()} {checksum:08x}"


async def socket():
    """A server's replies to the sample session."""
    *lines, last = (SAMPLES / "socket.jsonl").read_text("utf-8").splitlines()
    server = Server(streamlat.Interpreter(_PACK), listen=["tcp://127.0.0.1:0"], token="sample")
    replies = []
    async with asyncio.timeout(60), server, connect(server.urls[0]) as client:
        for line in (*lines, last):
            await client.send(line)
        async for reply in client:
            replies.append(reply)
            if reply.get("line") == len(lines) + 1:
                break
    # Which partial results come depends on the pace. `play` gives the same ones, and all of them.
    return [reply for reply in replies if reply["type"] != "partial"]


def _commands():
    Path("cases.jsonl").write_text(json.dumps(_CASE), "utf-8")
    Path("heard.jsonl").write_text(json.dumps({"text": "dos cafés", "lattice": _LATTICE}), "utf-8")
    Path("tiny.cfg").write_text("S -> 'a' | 'a' 'b' 'c'", "utf-8")
    texts = [part for text in (*_DIALOGUE, _TIMES) for part in ("--text", text)]
    layers = ["--pack", _PACK, "--with", f"{SAMPLES / 'stages.py'}:Heard", _LATTICE]
    yield "reply", _run("translate", "--now", _NOW, "--dialogue", *texts)
    yield "reply", _run("play", "--speed", "0", *layers)
    yield "reply", _run("interpret", "de:cases.jsonl")
    yield "eval", _run("eval", "cases.jsonl") + _run("eval", "heard.jsonl", "--pack", _PACK)
    yield "parse", _run("parse", "--grammar", "tiny.cfg", "--text", "a", "--text", "a a")
    yield "plugins", _run("plugins", "pack") + _run("plugins", "stage")
    for command, *options in (
        ["best"],
        ["stats", "--strings"],
        ["oracle", "--reference", "dos cafés", "--rank"],
        ["reduce", "--method", "exact"],
        ["prune"],
        ["consensus"],
        ["convert"],
        ["draw"],
    ):
        yield f"lattice {command}", _run("lattice", command, _LATTICE, *options)


def _stage():
    async def revise(interpreter):
        async with interpreter.utterance() as utterance:
            for guess in ("dos cafés", "dos sopas"):
                await utterance.revise(guess)
            await utterance.end()

    command = [sys.executable, str(SAMPLES / "stage.py")]
    stage = streamlat.StageSpec("marks", command=command, options={"log": "stage.jsonl"})
    asyncio.run(revise(streamlat.Interpreter(_PACK, stages=[stage])))
    messages = _lines(Path("stage.jsonl").read_text("utf-8"))
    yield "stage", [m | {"reply": {}} if "reply" in m else m for m in messages]


def _run(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        code = main([*arguments, "--json"])
    assert code == 0, (arguments, err.getvalue())
    return _lines(out.getvalue())


def _lines(text):
    return [json.loads(line) for line in text.splitlines()]


def _fields(path, value):
    """A line for each field, with the kind of its value."""
    yield f"{path} is {_KINDS[type(value)]}" if type(value) in _KINDS else path
    if path.endswith(tuple(f".{name}" for name in _OPEN)):
        return
    if isinstance(value, dict):
        for key, part in value.items():
            yield from _fields(f"{path}.{key}", part)
    elif isinstance(value, list):
        for part in value:
            yield from _fields(f"{path}[]", part)
