"""A connection to a stage in another process. It carries one utterance at a time.

It is a plain socket, which belongs to no event loop, so it lasts from one call to the next.
"""

from __future__ import annotations

import contextlib
import os
import signal
import socket
import subprocess
import time
import weakref
from collections.abc import AsyncGenerator, Iterator

import anyio

from ._wire import MAX_LINE, VERSION, Message, PeerError, dump, parse

# Seconds for a child to end by itself.
_GRACE = 0.5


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
        self.say(hello, seconds)
        answer = self.hear(seconds)
        if answer["type"] != "hello" or answer.get("version") != VERSION:
            raise PeerError(f'it must first send {{"type": "hello", "version": {VERSION}, …}}')
        self.hello = answer

    def say(self, message: Message, seconds: float) -> None:
        """Send one message of the greeting. This blocks."""
        with self._greeting(seconds):
            self._socket.sendall(dump(message))

    def hear(self, seconds: float) -> Message:
        """Receive one message of the greeting. This blocks."""
        due = time.monotonic() + seconds
        with self._greeting(seconds):
            while (message := self._next()) is None:
                self._socket.settimeout(max(1e-3, due - time.monotonic()))
                self._receive()
                if time.monotonic() > due + _GRACE:
                    raise TimeoutError
        return message

    @contextlib.contextmanager
    def _greeting(self, seconds: float) -> Iterator[None]:
        try:
            self._socket.settimeout(seconds)
            yield
            self._socket.setblocking(False)
        except TimeoutError:
            raise PeerError(
                f"it did not say hello within {seconds:g} s; does it flush each line?"
            ) from None
        except OSError:
            raise self._gone() from None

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
        while (end := self._buffer.find(b"\n", 0, MAX_LINE + 1)) >= 0:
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
