"""Sound for a recognizer, in blocks of 16-bit mono: from a file, a pipe or a microphone."""

from __future__ import annotations

import contextlib
import importlib
import queue
import re
import shutil
import struct
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import IO, Any, NamedTuple

from .._errors import InputError, StreamlatError, reason_of
from .._text import name_of

BLOCK_SECONDS = 0.2
# The blocks that a microphone may be ahead: two minutes.
_MOST_WAITING = 600
RATES = range(1_000, 384_001)
_REMEDY = "convert it with `ffmpeg -i FILE -ac 1 -c:a pcm_s16le out.wav`"
MICROPHONE = "mic:"
# WAV, FLAC, Ogg, AIFF, MP3 with and without a tag, and MP4, which gets its remedy.
_SOUND = re.compile(
    rb"(?s)(RIFF|RF64)....WAVE|fLaC[\0\x80]|OggS\0|FORM....AIF[FC]|ID3[\x02-\x04]"
    rb"|\xff[\xe3\xf3\xfb]|\0...ftyp"
)
_SUFFIXES = (".wav", ".flac", ".ogg", ".opus", ".mp3", ".m4a")
_PCM, _EXTENSIBLE = 1, 0xFFFE


class Audio(NamedTuple):
    rate: int
    blocks: Iterator[bytes]
    """Little-endian samples. Taking the next block may have to wait."""
    seconds: float | None = None
    """How long it lasts, if that is known."""
    stop: Callable[[], None] | None = None
    """For a microphone: record no more. What it has recorded still comes."""

    def until(self, stopped: Callable[[], bool]) -> Iterator[bytes]:
        """The blocks, up to the moment from which `stopped` holds."""
        for block in self.blocks:
            yield block
            if stopped():
                if self.stop is None:
                    return
                self.stop()


def extra(module: str) -> Any:
    """A module that the extra `speech` brings."""
    try:
        return importlib.import_module(module)
    except (ImportError, OSError):
        raise StreamlatError(
            f"audio needs {module}; in streamlat's folder, run `pip install '.[speech]'`"
        ) from None


def is_microphone(file: str) -> bool:
    """Whether an input is `mic:`, or `mic:DEVICE`."""
    return file.startswith(MICROPHONE)


def holds_audio(file: str) -> bool:
    """Whether an input begins as sound does, or is named so: then it must not pass for text."""
    try:
        if file == "-":
            head = sys.stdin.buffer.peek(12)  # type: ignore[union-attr]
        elif Path(file).is_file():  # looking into a named pipe would use up its start
            with Path(file).open("rb") as stream:
                head = stream.read(12)
        else:
            return is_microphone(file)
    except (OSError, ValueError, AttributeError):
        return False
    return bool(_SOUND.match(head)) or Path(file).suffix.lower() in _SUFFIXES


@contextlib.contextmanager
def open_audio(file: str, *, rate: int) -> Iterator[Audio]:
    """A sound file. Standard input, `-`, may also hold bare 16-bit mono samples at `rate`."""
    with contextlib.ExitStack() as stack:
        try:
            stream = sys.stdin.buffer if file == "-" else stack.enter_context(Path(file).open("rb"))
            head = stream.read(12)
            if file == "-" and (head.startswith(b"\xff") or not _SOUND.match(head)):
                audio = Audio(rate, _blocks(stream, head, rate, 1, 2, sys.maxsize))
            elif not _SOUND.match(head):
                raise InputError(f"this is no WAV, FLAC or Ogg file; {_REMEDY}")
            elif head.startswith(b"RIFF") and not (stream.seekable() and find_spec("soundfile")):
                rate, channels, width, size = _header(stream)
                audio = Audio(rate, _blocks(stream, b"", rate, channels, width, size))
            elif stream.seekable():
                audio = _decoded(stream, stack)
            else:  # libsndfile has to seek
                copy = stack.enter_context(tempfile.TemporaryFile())
                copy.write(head)
                shutil.copyfileobj(stream, copy)
                audio = _decoded(copy, stack)
        except OSError as error:
            reason = reason_of(error)
            raise InputError(f"cannot be read: {reason}", file=name_of(file)) from None
        except InputError as error:
            raise InputError(error.message, file=name_of(file)) from None
        yield audio


def _decoded(stream: IO[bytes], stack: contextlib.ExitStack) -> Audio:
    """Any file that libsndfile reads."""
    soundfile, numpy = extra("soundfile"), extra("numpy")
    stream.seek(0)
    try:
        sound = stack.enter_context(soundfile.SoundFile(stream))
    except soundfile.SoundFileError:
        raise InputError(f"the audio is damaged, or of a kind not read here; {_REMEDY}") from None
    if sound.samplerate not in RATES:
        raise InputError(f"the rate of {sound.samplerate} Hz is none for speech; resample it")

    def blocks() -> Iterator[bytes]:
        size = int(sound.samplerate * BLOCK_SECONDS)
        try:
            while len(frames := sound.read(size, dtype="float32", always_2d=True)):
                samples = numpy.nan_to_num(frames).clip(-1, 1).mean(axis=1) * 32768
                yield samples.round().clip(max=32767).astype("<i2").tobytes()
        except soundfile.SoundFileError:
            raise InputError("the audio is damaged or cut off; record or copy it again") from None

    return Audio(sound.samplerate, blocks(), sound.frames / sound.samplerate)


def _header(stream: IO[bytes]) -> tuple[int, int, int, int]:
    """The rate, channels, bytes of a sample and bytes of data. `wave` cannot read a pipe's WAV."""
    form = b""
    while len(chunk := stream.read(8)) == 8:
        name, size = struct.unpack("<4sI", chunk)
        if name == b"data" and len(form) >= 16:
            kind, channels, rate, _, _, bits = struct.unpack_from("<HHIIHH", form)
            if kind == _EXTENSIBLE:
                kind = int.from_bytes(form[24:26], "little")
            if (
                kind != _PCM
                or bits not in (16, 24, 32)
                or not 0 < channels <= 64
                or rate not in RATES
            ):
                raise InputError(f"the WAV file is not PCM of 16, 24 or 32 bits; {_REMEDY}")
            # A program that writes to a pipe cannot know the size, and gives none or a huge one.
            return rate, channels, bits // 8, size if 0 < size < 0x7FFF0000 else sys.maxsize
        if size > 1 << 24:
            break
        body = stream.read(size + size % 2)
        form = body if name == b"fmt " else form
    raise InputError("the WAV file is damaged or cut off; record or copy it again")


def _blocks(
    stream: IO[bytes], held: bytes, rate: int, channels: int, width: int, size: int
) -> Iterator[bytes]:
    frame = channels * width
    while data := held + stream.read(min(size, int(rate * BLOCK_SECONDS) * frame - len(held))):
        held, size = b"", size - len(data)
        if data := data[: len(data) - len(data) % frame]:
            yield _mono(data, channels, width)


def _mono(data: bytes, channels: int, width: int) -> bytes:
    if (channels, width) == (1, 2):
        return data
    narrow = bytearray(len(data) // width * 2)
    narrow[0::2], narrow[1::2] = data[width - 2 :: width], data[width - 1 :: width]
    samples = struct.unpack(f"<{len(narrow) // 2}h", narrow)
    frames = zip(*(samples[channel::channels] for channel in range(channels)), strict=True)
    return struct.pack(f"<{len(samples) // channels}h", *(sum(f) // channels for f in frames))


@contextlib.contextmanager
def open_microphone(device: str | None, *, rate: int) -> Iterator[Audio]:
    """The default input device, or the one with this number or part of a name."""
    try:
        sounddevice = importlib.import_module("sounddevice")
    except (ImportError, OSError):
        raise StreamlatError(
            "a microphone needs the extra `speech` and PortAudio (`apt install libportaudio2`); "
            "or pipe it in: `arecord -f S16_LE -r 16000 | streamlat listen - …`"
        ) from None
    chosen = int(device) if device and device.isdecimal() else device
    try:
        stream = sounddevice.RawInputStream(
            samplerate=rate, device=chosen, channels=1, dtype="int16"
        )
    except (sounddevice.PortAudioError, ValueError) as error:
        raise StreamlatError(
            f"the microphone cannot be opened: {error}; `python -m sounddevice` lists the devices"
        ) from None

    # A thread keeps reading, since the device would drop what is said while the recognizer works.
    waiting: queue.Queue[bytes | Exception | None] = queue.Queue(_MOST_WAITING)
    stopped = threading.Event()

    def capture() -> None:
        try:
            while not stopped.is_set():
                waiting.put(bytes(stream.read(int(rate * BLOCK_SECONDS))[0]))
            waiting.put(None)
        except Exception as error:
            waiting.put(error)

    def blocks() -> Iterator[bytes]:
        while (block := waiting.get()) is not None:
            if isinstance(block, Exception):
                raise StreamlatError(f"the microphone failed: {block}")
            yield block

    with stream:
        (thread := threading.Thread(target=capture, daemon=True)).start()
        try:
            yield Audio(rate, blocks(), stop=stopped.set)
        finally:
            stopped.set()
            while waiting.qsize() > _MOST_WAITING // 2:
                waiting.get()
            thread.join(5 * BLOCK_SECONDS)
