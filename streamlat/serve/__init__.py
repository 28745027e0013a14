"""The socket server and its client."""

from ._client import Client, connect
from ._limits import Limits
from ._server import Server

__all__ = ["Client", "Limits", "Server", "connect"]
