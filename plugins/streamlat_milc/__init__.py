"""The stages of an incremental interpreter, after Amtrup's MILC."""

from ._generate import Generate
from ._meaning import Meaning, Part
from ._transfer import Transfer, Transferred

__all__ = ["Generate", "Meaning", "Part", "Transfer", "Transferred"]
