"""Where speech goes: a WAV file or a loudspeaker. Each takes 16-bit mono."""

from __future__ import annotations

import atexit
import functools
import os
import wave
from collections.abc import Callable
from pathlib import Path

from streamlat import StreamlatError, UsageError

from ._extras import load

Outlet = Callable[[bytes], object]
_HEADER = 44


def new_file(path: Path, rate: int) -> Outlet:
    """A file that is a whole WAV file after each piece, so that it never needs closing."""

    def write(sound: bytes) -> None:
        before = path.stat().st_size
        try:
            with path.open("r+b") as file:
                file.seek(before)
                file.write(sound)
                size = file.tell()
                for place, length in ((4, size - 8), (_HEADER - 4, size - _HEADER)):
                    file.seek(place)
                    file.write(length.to_bytes(4, "little"))
        except OSError as error:
            os.truncate(path, before)
            raise StreamlatError(f"{path} cannot be written: {error.strerror}") from None

    if path.suffix.lower() != ".wav":
        raise UsageError(f"{path}: the voice writes WAV; end the name with .wav")
    try:
        with path.open("wb") as file, wave.open(file, "wb") as header:
            header.setparams((1, 2, rate, 0, "NONE", ""))
    except OSError as error:
        raise UsageError(f"{path}: {error.strerror}; name another file") from None
    return write


@functools.lru_cache(maxsize=64)
def _shared(path: Path) -> dict[int, Outlet]:
    return {}


def shared_file(path: Path, rate: int) -> Outlet:
    """A file that begins empty, and takes all that this process says."""
    opened = _shared(path.resolve())
    if not opened:
        opened[rate] = new_file(path, rate)
    if rate not in opened:
        raise UsageError(f"{path} holds a voice of another sample rate; give each its own file")
    return opened[rate]


@functools.lru_cache(maxsize=8)
def speaker(device: str | int | None, rate: int) -> Outlet:
    """The default output device, or the one with this number or part of a name."""
    try:
        sounddevice = load("sounddevice", extra="voice")
    except OSError:
        raise UsageError(
            "a speaker needs PortAudio (`apt install libportaudio2`); or give output=FILE.wav"
        ) from None
    try:
        stream = sounddevice.RawOutputStream(rate, device=device, channels=1, dtype="int16")
        stream.start()
    except (sounddevice.PortAudioError, ValueError) as error:
        raise UsageError(
            f"the speaker cannot be opened: {error}; "
            "`python -m sounddevice` lists the devices, or give output=FILE.wav"
        ) from None
    atexit.register(stream.stop)  # this waits for the last words
    write: Outlet = stream.write
    return write
