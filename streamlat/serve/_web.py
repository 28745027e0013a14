"""WebSocket as a connection's transport, and the HTTP around it: origins, the token and pages."""

from __future__ import annotations

import asyncio
import logging
import socket
import ssl
from collections.abc import Awaitable, Callable, Collection
from http import HTTPStatus
from urllib.parse import urlsplit

from websockets.asyncio.server import Server, ServerConnection, serve
from websockets.exceptions import ConnectionClosed
from websockets.http11 import Request, Response

from ..runtime._address import Address, is_loopback
from ._connection import Gone
from ._protocol import matches
from ._service import Service
from ._sound import Binary
from ._viewing import EVENTS, PAGE, Viewer, attend_page

_PROMETHEUS = "text/plain; version=0.0.4; charset=utf-8"
# The library logs each failed handshake with a traceback, and at its lowest level each message.
_QUIET = logging.Logger("streamlat.websockets", logging.CRITICAL + 1)
# Sockets beyond the limit on connections that may be in a handshake or fetching a page.
_SPARE = 64


class WebTransport:
    def __init__(self, socket: ServerConnection) -> None:
        self.socket = socket

    async def receive(self) -> bytes:
        try:
            message = await self.socket.recv()
        except ConnectionClosed:
            raise Gone from None  # WebSocket has no half-closed state in which to send a final
        return message.encode() if isinstance(message, str) else Binary(message)

    async def send(self, data: bytes) -> None:
        try:
            await self.socket.send(data, text=True)
        except ConnectionClosed:
            raise Gone from None

    async def close(self) -> None:
        await self.socket.close(1001)

    def abort(self) -> None:
        self.socket.transport.abort()


def origin_allowed(origin: str, host: str, allowed: Collection[str]) -> bool:
    """Whether a page from `origin` may connect to the server that it calls `host`."""
    origin = origin.lower()
    if origin in allowed or "*" in allowed:
        return True
    try:
        page = urlsplit(origin)
    except ValueError:
        return False
    # Anybody can point a name of theirs at this machine, so only loopback counts as our own.
    return page.netloc == host.lower() and is_loopback(page.hostname or "")


class Web:
    """Answers the HTTP requests of a server's `ws://`, `wss://` and `http://` listeners."""

    def __init__(
        self,
        service: Service,
        *,
        token: str | None,
        origins: Collection[str],
        viewer: Viewer | None,
        has_room: Callable[[], bool],
        attend: Callable[[WebTransport, bool], Awaitable[None]],
    ) -> None:
        self._service = service
        self._token = token
        self._origins = {origin.lower().rstrip("/") for origin in origins}
        self._viewer = viewer
        self._has_room = has_room
        self._attend = attend
        self._sockets = 0

    async def listen(
        self, address: Address, bound: socket.socket, tls: ssl.SSLContext | None
    ) -> Server:
        limits, web = self._service.limits, self

        class Counted(ServerConnection):
            def connection_made(self, transport: asyncio.BaseTransport) -> None:
                super().connection_made(transport)
                web._sockets += 1
                if web._sockets > limits.connections + _SPARE:
                    self.transport.abort()

            def connection_lost(self, exc: Exception | None) -> None:
                web._sockets -= 1
                super().connection_lost(exc)

        return await serve(
            self._handle,
            sock=bound,
            ssl=tls,
            backlog=1024,
            create_connection=Counted,
            process_request=lambda socket, request: self._answer(address, socket, request),
            compression=None,
            server_header=None,
            open_timeout=limits.grace,
            close_timeout=1,
            ping_interval=None,  # the limit on idle time finds a dead client, and costs nothing
            # A message past the limit gets an error; only far past it is the connection closed.
            max_size=2 * limits.line,
            max_queue=2,
            logger=_QUIET,
        )

    async def _handle(self, socket: ServerConnection) -> None:
        assert socket.request is not None
        transport, trusted = WebTransport(socket), self._bears_token(socket.request)
        if self._viewer is not None and socket.request.path == EVENTS:
            token, grace = None if trusted else self._token, self._service.limits.grace
            await attend_page(self._viewer, transport, token=token, patience=grace)
        else:
            await self._attend(transport, trusted)

    def _bears_token(self, request: Request) -> bool:
        if self._token is None:
            return True
        given = [value.partition(" ") for value in request.headers.get_all("Authorization")]
        return any(
            kind.lower() == "bearer" and matches(t.strip(), self._token) for kind, _, t in given
        )

    def _answer(
        self, address: Address, socket: ServerConnection, request: Request
    ) -> Response | None:
        def refuse(kind: str, status: HTTPStatus, text: str) -> Response:
            self._service.metrics.add(f"error {kind}")
            response = socket.respond(status, f"{text}\n")
            if status == HTTPStatus.UNAUTHORIZED:
                response.headers["WWW-Authenticate"] = "Bearer"
            return response

        headers, path = request.headers, request.path.partition("?")[0]
        upgrade = "Upgrade" in headers and address.scheme != "http"
        if path == "/health" and not upgrade:
            return socket.respond(HTTPStatus.OK, "ok\n")
        host = "".join(headers.get_all("Host")[:1])
        if not all(origin_allowed(each, host, self._origins) for each in headers.get_all("Origin")):
            text = "pages of this origin may not connect; name it with --allow-origin"
            return refuse("origin", HTTPStatus.FORBIDDEN, text)
        if self._viewer is not None and path == PAGE and not upgrade:
            return _page(socket, *self._viewer.page())  # it is empty, and asks for the token
        # A browser cannot set the header on a WebSocket, so it may send the token as a message.
        if not self._bears_token(request) and ("Authorization" in headers or not upgrade):
            return refuse("token", HTTPStatus.UNAUTHORIZED, "the token is missing or wrong")
        if upgrade:
            text = "the server has all the connections that it may have; try again later"
            return (
                None if self._has_room() else refuse("limit", HTTPStatus.SERVICE_UNAVAILABLE, text)
            )
        if path != "/metrics":
            known = ["/health", "/metrics", *([PAGE] if self._viewer else [])]
            return socket.respond(HTTPStatus.NOT_FOUND, f"try {', '.join(known)}\n")
        return _page(socket, _PROMETHEUS, self._service.metrics.text())


def _page(socket: ServerConnection, kind: str, text: str) -> Response:
    response = socket.respond(HTTPStatus.OK, text)
    del response.headers["Content-Type"]
    response.headers["Content-Type"] = kind
    response.headers["X-Frame-Options"] = "DENY"
    return response
