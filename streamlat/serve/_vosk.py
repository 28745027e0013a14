"""A client of Vosk's WebSocket server: sound in, its messages out."""

from __future__ import annotations

import asyncio
import json
import ssl
from collections.abc import AsyncGenerator, AsyncIterator

from .._errors import StreamlatError, reason_of
from ._websocket_client import open_websocket

# The server compares the text, spaces and all.
_EOF = b'{"eof" : 1}'
PATIENCE = 60.0


async def recognize(
    url: str,
    blocks: AsyncIterator[bytes],
    *,
    rate: int,
    alternatives: int = 0,
    tls: ssl.SSLContext | None = None,
) -> AsyncGenerator[bytes, None]:
    """Send blocks of 16-bit mono, and yield the one reply that each of them and the end gets."""
    # Without a rate the server takes the sound for 8000 Hz, and hears nonsense.
    config = {"sample_rate": rate, "words": True, "max_alternatives": alternatives}
    async with open_websocket(url, tls=tls) as link:

        async def exchange(data: bytes, *, text: bool) -> bytes:
            async with asyncio.timeout(PATIENCE):
                await link.send(data, text=text)
                if reply := await link.receive():
                    return reply
            raise ConnectionError("it closed the connection before the end")

        try:
            await link.send(json.dumps({"config": config}).encode(), text=True)
            async for block in blocks:
                yield await exchange(block, text=False)
            yield await exchange(_EOF, text=True)
        except OSError as error:
            raise StreamlatError(f"the recognizer at {url} failed: {reason_of(error)}") from None
