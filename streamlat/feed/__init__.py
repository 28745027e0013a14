"""Files, recognizers' messages and playback, turned into the words of the chart."""

from ._recognizer import Recognizer
from ._word import Word

__all__ = ["Recognizer", "Word"]
