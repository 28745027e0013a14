"""PCM from a client: its message, and the ear that hears it in a thread."""

from __future__ import annotations

import base64
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import anyio.to_thread
import attrs

from .._errors import InputError, StreamlatError
from ..feed._audio import RATES
from ..feed._ear import Ear, Heard
from ..feed._recognizer import Recognizer
from ..feed.dialects import End, Start, field

if TYPE_CHECKING:
    from ._service import Service

# At a lower rate, a message of few bytes would be minutes of work.
_LOWEST_RATE, _MOST_CHANNELS = 8_000, 8


class Binary(bytes):
    """A WebSocket message that is not text."""


@attrs.frozen
class Sound:
    """The next 16-bit samples. None says that the sound is over."""

    data: bytes | None
    rate: int = Recognizer.RATE
    channels: int = 1
    start: Start = attrs.Factory(Start)


def sound_of(message: Mapping[str, Any], before: Sound) -> Sound:
    """What an `audio` message holds. The rate and channels stay as before, unless it names them."""
    rate = field(message, "rate", int, before.rate)
    channels = field(message, "channels", int, before.channels)
    if not _LOWEST_RATE <= rate <= RATES[-1] or not 1 <= channels <= _MOST_CHANNELS:
        raise InputError(
            f'"rate" must lie between {_LOWEST_RATE} and {RATES[-1]}, '
            f'and "channels" between 1 and {_MOST_CHANNELS}'
        )
    try:
        data = base64.b64decode(field(message, "data", str, ""), validate=True)
    except ValueError:
        raise InputError('"data" must be 16-bit little-endian samples, in base64') from None
    return attrs.evolve(before, data=data, rate=rate, channels=channels)


class Hearer:
    """The sound of one connection. A recognizer that cannot start is reported once."""

    def __init__(self, service: Service) -> None:
        self._service = service
        self._ear: Ear | None = None
        self._deaf = False

    async def hear(self, sound: Sound) -> list[Heard]:
        return await anyio.to_thread.run_sync(self._hear, sound)

    def close(self) -> None:
        ear, self._ear = self._ear, None
        if ear is not None:
            ear.close()

    def _hear(self, sound: Sound) -> list[Heard]:
        heard: list[Heard] = []
        try:
            if sound.data is None:
                heard.extend(self._ear.flush() if self._ear else ())
                self.close()
            elif not self._deaf:
                self._ear = self._ear or Ear(
                    self._service.recognition(sound.start),
                    rate=sound.rate,
                    channels=sound.channels,
                    guesses=True,
                )
                heard.extend(self._ear.hear(sound.data))
        except StreamlatError as error:
            self.close()
            self._deaf = True
            heard += [InputError(str(error)), End()]
        self._deaf &= sound.data is not None
        return heard
