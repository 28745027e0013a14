"""TCP, TLS and Unix sockets as a connection's transport."""

from __future__ import annotations

import asyncio
import contextlib

from ._connection import Gone

_READ_SIZE = 1 << 14
_LINGER = 1.0


class StreamTransport:
    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._reader = reader
        self._writer = writer

    async def receive(self) -> bytes | None:
        try:
            return await self._reader.read(_READ_SIZE) or None
        except OSError:
            raise Gone from None

    async def send(self, data: bytes) -> None:
        if self._writer.is_closing():
            raise Gone
        try:
            self._writer.write(data)
            await self._writer.drain()
        except OSError:
            raise Gone from None

    async def close(self) -> None:
        writer = self._writer
        with contextlib.suppress(OSError):
            # Closing on input that was not read resets the connection, and the finals may be lost.
            if writer.can_write_eof():
                writer.write_eof()
                with contextlib.suppress(TimeoutError):
                    async with asyncio.timeout(_LINGER):
                        while await self._reader.read(_READ_SIZE):
                            pass
            writer.close()
            await writer.wait_closed()

    def abort(self) -> None:
        self._writer.transport.abort()
