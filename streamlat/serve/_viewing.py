"""Let a viewer's pages watch a server: its two paths, and the token that guards what is said."""

from __future__ import annotations

import asyncio
import contextlib
import json
from collections.abc import Awaitable, Callable
from typing import TYPE_CHECKING, Protocol

from ..session._utterance import Utterance
from ._connection import Gone
from ._protocol import matches

if TYPE_CHECKING:
    from ._web import WebTransport

PAGE = "/view"
EVENTS = "/view/events"


class Viewer(Protocol):
    """What `streamlat.view` offers a server. Neither package imports the other."""

    def page(self) -> tuple[str, str]: ...

    def observe(self, stream: int, utterance: Utterance) -> None: ...

    async def attend(
        self, receive: Callable[[], Awaitable[bytes]], send: Callable[[bytes], Awaitable[None]]
    ) -> None: ...


async def attend_page(
    viewer: Viewer, transport: WebTransport, *, token: str | None, patience: float
) -> None:
    """Serve one page. If there is a `token`, its first message has to present it."""
    with contextlib.suppress(Gone, TimeoutError):
        if token is not None:
            first = await asyncio.wait_for(transport.receive(), patience)
            if not matches(_token_in(first), token):
                await transport.send(b'{"type": "token"}')
                return
        await viewer.attend(transport.receive, transport.send)


def _token_in(message: bytes) -> object:
    try:
        return json.loads(message)["token"]
    except (ValueError, TypeError, LookupError, RecursionError):
        return None
