"""Recognizers and a voice. Each imports its library only when it is used."""

from ._piper import Piper
from ._sphinx import PocketSphinx
from ._whisper import Whisper

__all__ = ["Piper", "PocketSphinx", "Whisper"]
