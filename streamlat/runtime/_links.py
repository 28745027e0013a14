"""The three ways to reach a stage in another process: start it, call it, or await its call.

The last is Amtrup's name service (4.2.3): stages attach at one address, by name, in any order.
"""

from __future__ import annotations

import contextlib
import os
import re
import select
import socket
import subprocess
import threading
import time
import weakref
from collections.abc import Mapping

import anyio.to_thread

from .._errors import StreamlatError, UsageError, reason_of
from ._address import Address, Listener
from ._link import Link
from ._spec import StageSpec
from ._wire import TOKEN_VARIABLE, VERSION, Message, PeerError, check_token, dump

_MOST_IDLE = 8
# Seconds between calls at an address where nobody listens yet, and for a caller to name its stages.
_RETRY, _TO_ATTACH = 0.05, 2.0

_doors: weakref.WeakValueDictionary[Address, _Door] = weakref.WeakValueDictionary()
_opening = threading.Lock()


def stage_address(url: str, *, listening: bool = False) -> Address:
    address = Address.parse(url)
    if address.scheme != "unix" and not re.fullmatch(r"(?i)tcp://[^/]*:\d+/?", url):
        raise UsageError(f"{url} is no address for stages; write tcp://HOST:PORT or unix://FILE")
    if listening and not address.local and not os.environ.get(TOKEN_VARIABLE):
        raise UsageError(
            f"anybody could attach at {address}; set {TOKEN_VARIABLE} to one secret at both ends"
        )
    return address


class Links:
    """Opens as many links to one stage as there are utterances at once, and uses them again."""

    def __init__(self, spec: StageSpec, environment: Mapping[str, str] | None = None) -> None:
        self.timeout = spec.timeout
        self._spec = spec
        self._environment = environment
        self._idle: list[Link] = []
        self._hello = {"type": "hello", "version": VERSION, "name": spec.stage}
        self._hello["options"] = dict(spec.options)
        self._address = stage_address(spec.connect) if spec.connect is not None else None
        self._door = None
        if spec.listen is not None:
            self._door = _Door.at(stage_address(spec.listen, listening=True))
        if spec.command is None and (token := os.environ.get(TOKEN_VARIABLE)):
            self._hello["token"] = token
        try:
            dump(self._hello)
        except (TypeError, ValueError) as error:
            raise UsageError(f"its options must be JSON values: {error}") from None

    def open(self) -> Link:
        """A new link, on which the stage has said hello. This blocks."""
        if self._door is not None:
            link = self._door.await_call(str(self._spec.stage), self.timeout)
        else:
            link = self._start() if self._address is None else self._dial(self._address)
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

    def _dial(self, address: Address) -> Link:
        """Call until somebody listens, so that the two ends may be started in any order."""
        due = time.monotonic() + self.timeout
        while True:
            try:
                return Link(_connect(address, max(_RETRY, due - time.monotonic())), None)
            except OSError as error:
                if time.monotonic() >= due:
                    raise PeerError(
                        f"nobody answered at {address} within {self.timeout:g} s "
                        f"({reason_of(error)}); start it there, as with `streamlat host`"
                    ) from None
            time.sleep(_RETRY)


def _connect(address: Address, seconds: float) -> socket.socket:
    if address.scheme == "unix":
        connection = socket.socket(socket.AF_UNIX)
        try:
            connection.settimeout(seconds)
            connection.connect(address.path)
        except OSError:
            connection.close()
            raise
        return connection
    connection = socket.create_connection((address.host, address.port), seconds)
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return connection


class _Door:
    """An address at which stages call. All of a process that await one there share it.

    A caller with other stages is turned away, and calls again. So the door holds no connection that
    another worker, forked from the same pipeline, might be waiting for.
    """

    def __init__(self, address: Address) -> None:
        self._listener = Listener(address)
        self._listener.socket.setblocking(False)
        self._token = os.environ.get(TOKEN_VARIABLE)
        weakref.finalize(self, self._listener.close)

    @classmethod
    def at(cls, address: Address) -> _Door:
        if address.scheme == "tcp" and not address.port:
            raise UsageError(f"no stage could know the port of {address}; name one")
        with _opening:
            if (door := _doors.get(address)) is None:
                try:
                    door = _doors[address] = cls(address)
                except StreamlatError as error:
                    raise UsageError(f"{error}, or with --jobs use `connect`") from None
        return door

    def await_call(self, name: str, seconds: float) -> Link:
        due, address = time.monotonic() + seconds, self._listener.address
        remedy = f"start it with `streamlat host STAGE --connect {address}`"
        bell = select.poll()
        bell.register(self._listener.socket, select.POLLIN)
        while (left := due - time.monotonic()) > 0 and bell.poll(min(left, 3600) * 1000):
            try:
                link = Link(self._listener.socket.accept()[0], None)
            except (BlockingIOError, ConnectionError):  # another took it, or it hung up
                continue
            try:
                # A call may have waited here for long, and its caller be gone.
                if name in (names := self._names(link)) and link.fit:
                    return link
                if name not in names:
                    remedy = f"a caller had only {', '.join(map(str, names)):.200}"
            except PeerError as error:
                remedy = f"a caller was turned away: {error}"
            link.abort()
        raise PeerError(f"it did not call at {address} within {seconds:g} s; {remedy}")

    def _names(self, link: Link) -> list[object]:
        call = link.hear(_TO_ATTACH)
        try:
            _check_call(call, self._token)
        except PeerError as error:
            with contextlib.suppress(PeerError):
                link.say({"type": "error", "message": str(error)}, _TO_ATTACH)
            raise
        return list(call["names"])


def _check_call(call: Message, token: str | None) -> None:
    match call:
        case {"type": "attach", "version": version, "names": list()} if version == VERSION:
            check_token(call, token)
        case _:
            wanted = f'{{"type": "attach", "version": {VERSION}, "names": […]}}'
            raise PeerError(f"a stage that calls must first send {wanted}")
