"""Cut a stream of sound into utterances at its pauses. There is no I/O here."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from typing import NamedTuple

from ._recognizer import Recognizer

FRAME = 0.03
FRAME_BYTES = 2 * round(FRAME * Recognizer.RATE)
PAUSE = 1.0
# Seconds. Whisper hears no more at once.
LONGEST = 30.0

# Speech begins once this many of the last frames are voiced, which a click is not.
_ONSET, _WINDOW = 5, 10
# The frames that are kept on each side of speech, for its soft sounds.
_MARGIN = 10
# From this many seconds on, an utterance ends at ever shorter pauses.
_LONG = 10.0


class Speech(NamedTuple):
    """The next sound of an utterance, and the second of the stream at which that began."""

    start: float
    sound: bytes


class Pause:
    """The utterance is over."""


class Cutter:
    """Takes sound at the recognizers' rate, in blocks of any size, which do not affect the cuts."""

    def __init__(self, is_speech: Callable[[bytes], bool], pause: float = PAUSE) -> None:
        self._is_speech = is_speech
        self._pause = pause
        self._held = b""
        self._frames = 0
        self._before: deque[tuple[bytes, bool]] = deque(maxlen=_WINDOW + _MARGIN)
        self._began: int | None = None
        self._quiet: list[bytes] = []

    @property
    def seconds(self) -> float:
        """How much sound has been cut."""
        return self._frames * FRAME

    def cut(self, sound: bytes) -> Iterator[Speech | Pause]:
        sound = self._held + sound
        whole = len(sound) - len(sound) % FRAME_BYTES
        self._held = sound[whole:]
        for at in range(0, whole, FRAME_BYTES):
            frame = sound[at : at + FRAME_BYTES]
            self._frames += 1
            voiced = self._is_speech(frame)
            if self._began is None:
                yield from self._wait(frame, voiced)
            else:
                yield from self._follow(frame, voiced, self._began)

    def flush(self) -> Iterator[Pause]:
        """End the utterance that is open."""
        if self._began is not None:
            self._before.extend((frame, False) for frame in self._quiet[_MARGIN:])
            self._began, self._quiet = None, []
            yield Pause()

    def _wait(self, frame: bytes, voiced: bool) -> Iterator[Speech]:
        self._before.append((frame, voiced))
        if sum(voiced for _, voiced in list(self._before)[-_WINDOW:]) >= _ONSET:
            self._began = self._frames - len(self._before)
            sound = b"".join(frame for frame, _ in self._before)
            self._before.clear()
            yield Speech(self._began * FRAME, sound)

    def _follow(self, frame: bytes, voiced: bool, began: int) -> Iterator[Speech | Pause]:
        if voiced:
            # Silence beyond the margin was held back, until it proved to lie within the utterance.
            sound, self._quiet = b"".join([*self._quiet[_MARGIN:], frame]), []
            yield Speech(began * FRAME, sound)
        else:
            self._quiet.append(frame)
            if len(self._quiet) <= _MARGIN:
                yield Speech(began * FRAME, frame)
        left = LONGEST - FRAME / 2 - (self._frames - began) * FRAME
        enough = self._pause * min(1.0, left / (LONGEST - _LONG)) ** 3
        if len(self._quiet) * FRAME > enough:
            yield from self.flush()
