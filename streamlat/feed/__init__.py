"""Files, recognizers' messages and playback, turned into the words of the chart."""

from ._recognizer import Recognizer

__all__ = ["Recognizer"]
