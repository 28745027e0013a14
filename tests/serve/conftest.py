import asyncio
import contextlib
import json
import shutil
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

import streamlat
from streamlat.serve import Server

NOW = "2027-03-03T08:00"


@pytest.fixture(autouse=True)
def plain_environment(monkeypatch):
    monkeypatch.delenv("STREAMLAT_TOKEN", raising=False)
    monkeypatch.setenv("no_proxy", "*")


@pytest.fixture
async def serve(monkeypatch):
    """Start a server in this event loop."""

    async def cold(self):
        pass

    monkeypatch.setattr("streamlat.serve._service.Service.warm", cold)
    async with contextlib.AsyncExitStack() as stack:

        async def serve(*listen, stages=(), **options):
            interpreter = streamlat.Interpreter(now=NOW, stages=stages)
            server = Server(interpreter, listen=listen or ["tcp://127.0.0.1:0"], **options)
            return await stack.enter_async_context(server)

        yield serve


class Line:
    """A bare TCP connection, for what the client would refuse to send."""

    def __init__(self, reader, writer):
        self.reader, self.writer = reader, writer

    def send(self, *messages):
        lines = (m if isinstance(m, bytes) else json.dumps(m).encode() + b"\n" for m in messages)
        self.writer.write(b"".join(lines))

    async def until(self, kind=None):
        """The replies up to the first of this type, or up to the end."""
        replies = []
        async with asyncio.timeout(60):
            async for line in self.reader:
                replies.append(json.loads(line))
                if replies[-1]["type"] == kind:
                    return replies
        assert kind is None, replies
        return replies

    async def final(self, text):
        self.send({"type": "text", "text": text}, {"type": "end"})
        return (await self.until("final"))[-1]


@pytest.fixture
async def dial(serve):
    lines = []

    async def dial(url):
        port = int(url.rpartition(":")[2])
        lines.append(Line(*await asyncio.open_connection("127.0.0.1", port, limit=1 << 24)))
        return lines[-1]

    yield dial
    for line in lines:
        line.writer.transport.abort()


@pytest.fixture
def fetch():
    async def fetch(url, path, *headers, ssl=None):
        port = int(url.rpartition(":")[2])
        reader, writer = await asyncio.open_connection("127.0.0.1", port, ssl=ssl)
        lines = [f"GET {path} HTTP/1.1", f"Host: 127.0.0.1:{port}", "Connection: close", *headers]
        writer.write("\r\n".join([*lines, "", ""]).encode())
        head, _, body = (await reader.read()).decode().partition("\r\n\r\n")
        writer.close()
        return int(head.split()[1]), body

    return fetch


@pytest.fixture
def folder():
    """A folder whose path is short enough for a Unix socket."""
    with tempfile.TemporaryDirectory() as name:
        yield Path(name)


@pytest.fixture
def certificate(folder):
    if not shutil.which("openssl"):
        pytest.skip("openssl is not installed")
    command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2"
    names = "-subj /CN=test -addext subjectAltName=IP:127.0.0.1 -out cert.pem -keyout key.pem"
    subprocess.run(f"{command} {names}".split(), cwd=folder, check=True, capture_output=True)
    return folder / "cert.pem", folder / "key.pem"


@pytest.fixture
def launch():
    """Start `streamlat serve` as a process. Gives it, and its URLs."""
    children = []

    def launch(*listen, options=()):
        command = [
            sys.executable,
            "-m",
            "streamlat",
            "serve",
            "--listen",
            *listen,
            *map(str, options),
        ]
        child = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        children.append(child)
        lines = [child.stdout.readline() for _ in listen]
        assert all(line.startswith("listening on ") for line in lines), child.stderr.read()
        return child, [line.split()[-1] for line in lines]

    yield launch
    for child in children:
        with child:
            child.send_signal(signal.SIGTERM)
