"""Connections to a stage in another process. Each carries one utterance at a time.

They are plain sockets, which belong to no event loop, so they last from one call to the next.
"""

from __future__ import annotations

import contextlib
import os
import signal
import socket
import subprocess
import time
import weakref
from collections.abc import AsyncGenerator, Mapping
from urllib.parse import urlsplit

import anyio
import anyio.to_thread

from .._errors import UsageError
from ._spec import StageSpec
from ._wire import MAX_LINE, TOKEN_VARIABLE, VERSION, Message, PeerError, dump, parse

_MOST_IDLE = 8
# Seconds between calls at an address where nobody listens yet, and for a child to end by itself.
_RETRY, _GRACE = 0.05, 0.5


class Link:
    """One connection. `hello` is what the stage said of itself."""

    def __init__(self, connection: socket.socket, child: subprocess.Popen[bytes] | None) -> None:
        self._socket = connection
        self._child = child
        self._buffer = bytearray()
        self._owner = os.getpid()
        self._end = weakref.finalize(self, _end, connection, child, self._owner)
        self.hello: Message = {}

    def greet(self, hello: Message, seconds: float) -> None:
        """Exchange hellos. This blocks."""
        due = time.monotonic() + seconds
        try:
            self._socket.settimeout(seconds)
            self._socket.sendall(dump(hello))
            while (answer := self._next()) is None:
                self._socket.settimeout(max(1e-3, due - time.monotonic()))
                self._receive()
                if time.monotonic() > due + _GRACE:
                    raise TimeoutError
        except TimeoutError:
            raise PeerError(
                f"it did not say hello within {seconds:g} s; does it flush each line?"
            ) from None
        except OSError:
            raise self._gone() from None
        if answer["type"] != "hello" or answer.get("version") != VERSION:
            raise PeerError(f'it must first send {{"type": "hello", "version": {VERSION}, …}}')
        self._socket.setblocking(False)
        self.hello = answer

    async def exchange(self, data: bytes) -> AsyncGenerator[Message, None]:
        """Send lines, and yield what comes back for as long as the caller asks."""
        if rest := self._send(memoryview(data)):
            await self._send_and_hoard(rest)
        while True:
            while (message := self._next()) is not None:
                yield message
            await anyio.wait_readable(self._socket)
            self._receive()

    @property
    def fit(self) -> bool:
        """Whether it is open and silent, as it must be between utterances."""
        if self._owner != os.getpid() or self._buffer.strip():
            return False
        try:
            self._socket.recv(1, socket.MSG_PEEK)
        except OSError as error:
            return isinstance(error, BlockingIOError)
        return False

    def abort(self) -> None:
        if self._child is not None and self._owner == os.getpid():
            _kill(self._child)
        self._end()

    async def _send_and_hoard(self, rest: memoryview) -> None:
        """A stage that cannot get rid of its answers stops reading, so take them meanwhile."""

        async def hoard() -> None:
            with contextlib.suppress(PeerError):  # the next read meets it again
                while len(self._buffer) < 16 * MAX_LINE:
                    await anyio.wait_readable(self._socket)
                    self._receive()

        async with anyio.create_task_group() as group:
            group.start_soon(hoard)
            while rest:
                await anyio.wait_writable(self._socket)
                rest = self._send(rest)
            group.cancel_scope.cancel()

    def _send(self, data: memoryview) -> memoryview:
        try:
            return data[self._socket.send(data) :]
        except BlockingIOError:
            return data
        except OSError:  # its last words, if any, are still to be read
            return data[:0]

    def _receive(self) -> None:
        try:
            data = self._socket.recv(1 << 16)
        except BlockingIOError:
            return
        except ConnectionError:
            data = b""
        if not data:
            raise self._gone()
        self._buffer += data

    def _next(self) -> Message | None:
        while (end := self._buffer.find(b"\n")) >= 0:
            line = bytes(self._buffer[:end])
            del self._buffer[: end + 1]
            if line.strip():
                if (message := parse(line))["type"] == "error":
                    raise PeerError(str(message.get("message")))
                return message
        if len(self._buffer) > MAX_LINE:
            raise PeerError(f"it sent a line of more than {MAX_LINE >> 20} MB")
        return None

    def _gone(self) -> PeerError:
        if self._child is None:
            return PeerError("it closed the connection")
        try:
            code = self._child.wait(_GRACE)
        except subprocess.TimeoutExpired:
            return PeerError("it closed its standard output")
        how = f"was killed by signal {-code}" if code < 0 else f"exited with code {code}"
        return PeerError(f"its process {how}")


def _kill(child: subprocess.Popen[bytes]) -> None:
    if child.poll() is None:
        with contextlib.suppress(OSError):
            os.killpg(child.pid, signal.SIGKILL)  # with what it started, if it is a shell
        child.wait()


def _end(connection: socket.socket, child: subprocess.Popen[bytes] | None, owner: int) -> None:
    connection.close()
    if child is not None and owner == os.getpid():
        with contextlib.suppress(subprocess.TimeoutExpired):
            child.wait(_GRACE)
        _kill(child)


class Links:
    """Opens as many links to one stage as there are utterances at once, and uses them again."""

    def __init__(self, spec: StageSpec, environment: Mapping[str, str] | None = None) -> None:
        self.timeout = spec.timeout
        self._spec = spec
        self._environment = environment
        self._idle: list[Link] = []
        self._hello = {"type": "hello", "version": VERSION, "name": spec.stage}
        self._hello["options"] = dict(spec.options)
        if spec.connect is not None and (token := os.environ.get(TOKEN_VARIABLE)):
            self._hello["token"] = token
        try:
            dump(self._hello)
        except (TypeError, ValueError) as error:
            raise UsageError(f"its options must be JSON values: {error}") from None

    def open(self) -> Link:
        """A new link, on which the stage has said hello. This blocks."""
        link = self._start() if self._spec.connect is None else self._dial(self._spec.connect)
        try:
            link.greet(self._hello, self.timeout)
        except BaseException:
            link.abort()
            raise
        return link

    async def take(self) -> Link:
        while self._idle:
            if (link := self._idle.pop()).fit:
                return link
            link.abort()
        return await anyio.to_thread.run_sync(self.open, abandon_on_cancel=True)

    def give_back(self, link: Link) -> None:
        if len(self._idle) < _MOST_IDLE:
            self._idle.append(link)

    def _start(self) -> Link:
        command = list(self._spec.command or ())
        ours, theirs = socket.socketpair()
        with theirs:
            try:
                child = subprocess.Popen(
                    command,
                    stdin=theirs.fileno(),
                    stdout=theirs.fileno(),
                    cwd=self._spec.folder,
                    env=self._environment,
                    start_new_session=True,  # Ctrl-C is for us, and we end the child
                )
            except (OSError, ValueError) as error:
                ours.close()
                cause = getattr(error, "strerror", None) or error
                raise PeerError(f"{command[0]!r} cannot be started: {cause}") from None
        return Link(ours, child)

    def _dial(self, url: str) -> Link:
        """Call until somebody listens, so that the two ends may be started in any order."""
        due = time.monotonic() + self.timeout
        while True:
            try:
                return Link(_connect(url, max(_RETRY, due - time.monotonic())), None)
            except OSError as error:
                if time.monotonic() >= due:
                    raise PeerError(
                        f"nobody answered at {url} within {self.timeout:g} s "
                        f"({error.strerror or error}); start it there, as with `streamlat host`"
                    ) from None
            time.sleep(_RETRY)


def _connect(url: str, seconds: float) -> socket.socket:
    if url.startswith("unix://"):
        connection = socket.socket(socket.AF_UNIX)
        try:
            connection.settimeout(seconds)
            connection.connect(url.removeprefix("unix://"))
        except OSError:
            connection.close()
            raise
        return connection
    try:
        parts = urlsplit(url)
        if parts.scheme != "tcp" or not parts.hostname or not parts.port:
            raise ValueError
        connection = socket.create_connection((parts.hostname, parts.port), seconds)
    except ValueError:
        raise PeerError(f"{url!r} is no address; write tcp://HOST:PORT or unix://FILE") from None
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return connection
