"""The server: listen, give each client a connection, and stop without losing a final."""

from __future__ import annotations

import asyncio
import contextlib
import functools
import itertools
import ssl
from collections.abc import Awaitable, Collection, Sequence
from typing import TYPE_CHECKING, Self

from .._errors import UsageError
from ..feed._ear import Recognition
from ..feed._pauses import PAUSE
from ..runtime._address import Address, Listener
from ..session._interpreter import Interpreter
from ._connection import Connection, Transport
from ._limits import Limits
from ._protocol import Fault, FramedProtocol, Protocol
from ._service import Service, log
from ._streams import StreamTransport
from ._viewing import PAGE, Viewer

if TYPE_CHECKING:
    from ._web import Web, WebTransport

DEFAULT_URL = "tcp://127.0.0.1:7700"


class Server:
    """Serves inside `async with`, under asyncio. Leaving it gives open utterances their finals.

    The first interpreter is the default; a start message picks another by its pack's name.
    `listen` takes `tcp://`, `tls://`, `unix://`, `ws://`, `wss://`, `wyoming://`, and `http://`
    for `/health` and `/metrics` alone. `tls` is for `tls://` and `wss://`. `origins` are the web
    pages that may connect. With `dialogue`, the utterances of each connection make one dialogue.
    Logs hold what users said only with `log_words`. `recognizer`, as `NAME[:MODEL]`, hears
    audio, in which `pause` seconds of silence end an utterance.
    """

    def __init__(
        self,
        interpreter: Interpreter,
        *others: Interpreter,
        listen: Sequence[str] = (DEFAULT_URL,),
        token: str | None = None,
        tls: ssl.SSLContext | None = None,
        origins: Collection[str] = (),
        limits: Limits | None = None,
        dialogue: bool = False,
        log_words: bool = False,
        recognizer: str | None = None,
        pause: float = PAUSE,
    ) -> None:
        if isinstance(listen, str) or isinstance(origins, str):
            raise UsageError("`listen` and `origins` each take a list")
        self._addresses = [Address.parse(url) for url in listen]
        _check(self._addresses, token, tls)
        if any(each._dialogue is not None for each in (interpreter, *others)):
            raise UsageError("all clients would share one dialogue; give `dialogue` to the Server")
        limits = limits or Limits()
        hear = functools.partial(Recognition, pause=pause, streams=limits.recognizers)
        self._service = Service(
            interpreters=[interpreter, *others],
            limits=limits,
            dialogue=dialogue,
            log_words=log_words,
            recognitions={i.pack.name: hear(i.pack, recognizer) for i in (interpreter, *others)},
        )
        self._token = token
        self._tls = tls
        self._origins = origins
        self._viewer: Viewer | None = None
        self._listeners: list[Listener] = []
        self._acceptors: list[asyncio.Server] = []
        self._connections: dict[Connection, asyncio.Future[None]] = {}
        self._numbers = itertools.count(1)
        self._stopping = False

    @property
    def urls(self) -> list[str]:
        """Where it listens, with the real ports."""
        return [str(listener.address) for listener in self._listeners]

    async def __aenter__(self) -> Self:
        with contextlib.ExitStack() as undo:
            undo.callback(self._unbind)
            self._bind()
            await self._service.warm()
            await self._start()
            undo.pop_all()
        return self

    async def __aexit__(self, *_: object) -> None:
        try:
            await self._stop()
        finally:
            self._unbind()

    def _show_in(self, viewer: Viewer) -> None:
        """Let pages watch every stream, on the WebSocket listeners. Call it before serving."""
        for address in self._addresses:
            if address.scheme in ("ws", "wss") and not address.local and self._token is None:
                raise UsageError(
                    f"--view would show all that is said to anybody who can reach {address}; "
                    "set a token, or listen on 127.0.0.1"
                )
        if not any(address.scheme in ("ws", "wss") for address in self._addresses):
            self._addresses.append(Address.parse("ws://127.0.0.1:0"))
        self._viewer = viewer
        self._service.observers.append(viewer.observe)

    def _viewer_urls(self) -> list[str]:
        bound = (listener.address for listener in self._listeners if self._viewer)
        return [
            str(Address("https" if at.secure else "http", at.host, at.port)) + PAGE
            for at in bound
            if at.scheme in ("ws", "wss")
        ]

    def _bind(self) -> None:
        for address in self._addresses:
            self._listeners.append(Listener(address))
            if not address.local and self._token is None and address.scheme != "http":
                log.warning("%s is open to the network, and no token is set", address)

    def _unbind(self) -> None:
        while self._listeners:
            self._listeners.pop().close()

    async def _start(self) -> None:
        self._stopping = False
        for listener in self._listeners:
            address, bound = listener.address, listener.socket
            tls = self._tls if address.secure else None
            if address.scheme in ("ws", "wss", "http"):
                self._acceptors.append((await self._web.listen(address, bound, tls)).server)
                continue
            patience = self._service.limits.grace if tls else None
            attend = functools.partial(self._attend_stream, address)
            self._acceptors.append(
                await asyncio.start_server(
                    attend, sock=bound, ssl=tls, ssl_handshake_timeout=patience, backlog=1024
                )
            )
        self._service.metrics.add("workers")

    async def _stop(self) -> None:
        self._stopping = True
        self._service.metrics.add("workers", -1)
        while self._acceptors:
            self._acceptors.pop().close()
        for connection in self._connections:
            connection.stop()
        while self._connections:
            await asyncio.wait(self._connections.values())
        for recognition in self._service.recognitions.values():
            recognition.close()

    @functools.cached_property
    def _web(self) -> Web:
        from ._web import Web

        return Web(
            self._service,
            token=self._token,
            origins=self._origins,
            viewer=self._viewer,
            has_room=self._has_room,
            attend=self._attend_web,
        )

    def _has_room(self) -> bool:
        return len(self._connections) < self._service.limits.connections

    async def _attend_stream(
        self, address: Address, reader: asyncio.StreamReader, writer: asyncio.StreamWriter
    ) -> None:
        service = self._service
        if address.scheme == "wyoming":
            from ._wyoming import WyomingProtocol

            packs = [interpreter.pack for interpreter in service.interpreters]
            protocol: Protocol = WyomingProtocol(packs, limits=service.limits)
        else:
            protocol = Protocol(limits=service.limits, token=self._token, check=service.interpreter)
        if self._has_room():
            await self._attend(protocol, StreamTransport(reader, writer))
        else:
            service.metrics.add("error limit")
            text = (
                f"the server has its limit of {service.limits.connections} connections; try later"
            )
            writer.write(protocol.send(Fault("limit", text).reply()))
            writer.close()

    def _attend_web(self, transport: WebTransport, trusted: bool) -> Awaitable[None]:
        service, token = self._service, None if trusted else self._token
        protocol = FramedProtocol(limits=service.limits, token=token, check=service.interpreter)
        return self._attend(protocol, transport)

    async def _attend(self, protocol: Protocol, transport: Transport) -> None:
        metrics, number = self._service.metrics, next(self._numbers)
        connection = Connection(self._service, number, protocol, transport)
        self._connections[connection] = asyncio.get_running_loop().create_future()
        metrics.add("streams_total")
        metrics.add("streams")
        log.info("stream %d opened", number)
        if self._stopping:
            connection.stop()
        try:
            await connection.run()
        finally:
            log.info("stream %d closed", number)
            metrics.add("streams", -1)
            self._connections.pop(connection).set_result(None)


def _check(addresses: Sequence[Address], token: str | None, tls: ssl.SSLContext | None) -> None:
    if not addresses:
        raise UsageError(f"there is nowhere to listen; give a URL such as {DEFAULT_URL}")
    if token is not None and not (token.isascii() and token.isprintable() and token.strip()):
        raise UsageError("the token must be one line of ASCII, and not empty")
    for address in addresses:
        if address.secure and tls is None:
            raise UsageError(f"{address} needs a certificate; give --cert and --key")
        if address.scheme == "wyoming" and token is not None:
            raise UsageError("Wyoming has no way to present a token; give it a server of its own")
    if tls is not None and not any(address.secure for address in addresses):
        raise UsageError("no listener would use the certificate; listen on tls:// or wss://")
