"""Recognizers and a voice. Each imports its library only when it is used."""

from ._sphinx import PocketSphinx

__all__ = ["PocketSphinx"]
