"""The `streamlat` command: a thin shell over functions that a program can call."""

from ._main import main

__all__ = ["main"]
