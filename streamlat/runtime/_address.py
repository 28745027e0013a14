"""The URLs at which servers, hosts and pipelines listen, and the sockets behind them."""

from __future__ import annotations

import errno
import ipaddress
import socket
import stat
from pathlib import Path
from urllib.parse import urlsplit

import attrs

from .._errors import StreamlatError, UsageError, reason_of
from .._registry import suggest

PORTS = {"tcp": 7700, "tls": 7700, "ws": 7701, "wss": 7701, "http": 7702, "wyoming": 10600}
_BACKLOG = 1024


@attrs.frozen
class Address:
    scheme: str
    host: str = ""
    port: int = 0
    path: str = ""
    """A Unix socket's file, or what follows the port in a WebSocket's URL."""

    @classmethod
    def parse(cls, url: str) -> Address:
        scheme, found, rest = url.partition("://")
        scheme = scheme.lower()
        if not found:
            raise UsageError(f"{url!r} is no URL; write it as tcp://127.0.0.1:7700")
        if scheme == "unix":
            if not rest:
                raise UsageError(f"{url} names no file; write it as unix:///run/streamlat.sock")
            return cls(scheme, path=rest)
        if scheme not in PORTS:
            raise UsageError(f"there is no {scheme}://; {suggest(scheme, [*PORTS, 'unix'])}")
        try:
            parts = urlsplit(url)
            port = PORTS[scheme] if parts.port is None else parts.port
            host = parts.hostname or "127.0.0.1"
            host.encode("idna")
        except ValueError as error:
            raise UsageError(f"{url} is no valid URL: {str(error).lower()}") from None
        return cls(scheme, host, port, parts.path + (f"?{parts.query}" if parts.query else ""))

    @property
    def secure(self) -> bool:
        return self.scheme in ("tls", "wss")

    @property
    def local(self) -> bool:
        return self.scheme == "unix" or is_loopback(self.host)

    def __str__(self) -> str:
        if self.scheme == "unix":
            return f"unix://{self.path}"
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{self.scheme}://{host}:{self.port}"


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


class Listener:
    """A bound socket. `address` has the real port."""

    def __init__(self, address: Address) -> None:
        try:
            if address.scheme == "unix":
                self.socket = _bind_file(address.path)
            else:
                found = socket.getaddrinfo(address.host, address.port, type=socket.SOCK_STREAM)
                family, *_, place = min(found, key=lambda each: each[0] != socket.AF_INET)
                self.socket = socket.create_server(place, family=family, backlog=_BACKLOG)
                # Accepted sockets inherit it. Replies are small, and must not wait for more.
                self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                address = attrs.evolve(address, port=self.socket.getsockname()[1])
        except OSError as error:
            raise StreamlatError(
                f"cannot listen on {address}: {reason_of(error)}; name another address"
            ) from None
        self.address = address

    def close(self) -> None:
        """Close the socket, and remove a Unix socket's file."""
        self.socket.close()
        if self.address.scheme == "unix" and _is_stale(self.address.path):
            Path(self.address.path).unlink(missing_ok=True)


def _bind_file(path: str) -> socket.socket:
    if _is_stale(path):
        Path(path).unlink()
    bound = socket.socket(socket.AF_UNIX)
    try:
        bound.bind(path)
        bound.listen(_BACKLOG)
    except OSError:
        bound.close()
        raise
    return bound


def _is_stale(path: str) -> bool:
    """Whether this is the file of a socket on which nobody listens."""
    try:
        if not stat.S_ISSOCK(Path(path).lstat().st_mode):
            return False
    except OSError:
        return False
    with socket.socket(socket.AF_UNIX) as probe:
        probe.setblocking(False)
        return probe.connect_ex(path) == errno.ECONNREFUSED
