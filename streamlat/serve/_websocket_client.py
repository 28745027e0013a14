"""The client's end of a WebSocket, with the errors of a plain socket."""

from __future__ import annotations

import contextlib
import ssl
from collections.abc import AsyncIterator
from typing import Any
from urllib.parse import urlsplit

from websockets.asyncio.client import ClientConnection, connect
from websockets.exceptions import (
    ConnectionClosed,
    ConnectionClosedOK,
    InvalidStatus,
    WebSocketException,
)

from .._errors import StreamlatError, reason_of
from ..runtime._address import is_loopback


class Link:
    def __init__(self, socket: ClientConnection) -> None:
        self._socket = socket

    async def send_text(self, data: bytes) -> None:
        await self.send(data, text=True)

    async def send(self, data: bytes, *, text: bool = False) -> None:
        try:
            await self._socket.send(data, text=text)
        except ConnectionClosed as error:
            raise ConnectionError(str(error)) from None

    async def receive(self) -> bytes:
        """The next message that is not empty, or no bytes once the other end has closed."""
        try:
            while not (data := await self._socket.recv(decode=False)):
                pass
        except ConnectionClosedOK:
            return b""
        except ConnectionClosed as error:
            raise ConnectionError(str(error)) from None
        return data


@contextlib.asynccontextmanager
async def open_websocket(
    url: str, *, token: str | None = None, tls: ssl.SSLContext | None = None
) -> AsyncIterator[Link]:
    options: dict[str, Any] = {} if tls is None else {"ssl": tls}
    try:
        if is_loopback(urlsplit(url).hostname or ""):
            options["proxy"] = None  # the environment's proxy cannot reach this machine's loopback
        socket = await connect(
            url,
            additional_headers={"Authorization": f"Bearer {token}"} if token else None,
            compression=None,
            max_size=1 << 26,
            ping_interval=None,
            close_timeout=1,
            **options,
        )
    except InvalidStatus as error:
        said = bytes(error.response.body or b"").decode(errors="replace").strip()[:200]
        raise StreamlatError(
            f"{url} refuses the connection (HTTP {error.response.status_code}): {said}"
        ) from None
    except (OSError, ValueError, WebSocketException) as error:
        raise StreamlatError(
            f"cannot connect to {url}: {reason_of(error)}; check the URL and the server"
        ) from None
    try:
        yield Link(socket)
    finally:
        await socket.close()
