"""What a recognizer is: the plugin that turns sound into words."""

from __future__ import annotations

import abc
from collections.abc import Sequence
from typing import TYPE_CHECKING, ClassVar

from ._word import Word

if TYPE_CHECKING:
    from ..lattice import Lattice
    from ..packs import Pack


class Recognizer(abc.ABC):
    """Hears utterance after utterance. An entry point in `streamlat.recognizers` names a subclass.

    It lives in a worker process, so it may block, and a crash costs only one utterance. Sound comes
    already cut at pauses, as 16-bit little-endian mono. Times count from the utterance's start.
    """

    RATE: ClassVar[int] = 16_000
    """The samples in a second of sound. It is the same for all recognizers."""

    def __init__(self, pack: Pack, *, model: str | None = None) -> None:
        """Load a model for `pack.source`, or raise a `StreamlatError` that says how to get one.

        `model` is what follows the colon in `--recognizer NAME:MODEL`.
        """
        self.pack = pack

    def guess(self, sound: bytes) -> str | Sequence[Word] | None:
        """Take the next block of an utterance. Returns all that is heard so far, if that is new.

        It is called only if somebody looks at partial results.
        """
        return None

    @abc.abstractmethod
    def recognize(self, sound: bytes) -> Lattice | str | Sequence[Word]:
        """What is said in a whole utterance. The next block for `guess` begins another."""
