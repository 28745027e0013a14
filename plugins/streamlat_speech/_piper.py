"""The stage that speaks the translation with a Piper voice, while it grows."""

from __future__ import annotations

import functools
import logging
import multiprocessing
import re
import threading
import weakref
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any

import anyio.to_thread
import attrs

from streamlat import Context, Partial, Result, Stage, UsageError

from ._extras import load
from ._outlets import Outlet, new_file, shared_file, speaker

_HUB = "rhasspy/piper-voices"
_NAME = re.compile(r"(([a-z]{2,3})_[A-Z]{2})-([\w.]+)-(x_low|low|medium|high)")
_EXAMPLE = "en_US-ljspeech-medium"

# One thread speaks for all utterances: pieces keep their order, and espeak-ng is not reentrant.
_MOUTH = ThreadPoolExecutor(1, "piper")
_LOADING = threading.Lock()


@attrs.define
class _Speech:
    outlet: Outlet
    said: list[str] = attrs.Factory(list)
    pieces: list[Future[None]] = attrs.Factory(list)


# Speech cannot be taken back, so it outlives a stage that a deep revision replaces.
_SPEECHES: weakref.WeakKeyDictionary[Context, _Speech] = weakref.WeakKeyDictionary()


class Piper(Stage):
    """Speaks what becomes stable, and the rest at the end. What is retracted is said anew.

    `voice` is the name of one of Piper's voices, or an `.onnx` file. `output` is a WAV file, one
    for each utterance if its name holds `{id}`. Without it the voice goes to the speaker `device`.
    """

    consumes = ("translations",)

    def __init__(self, *, voice: str, output: str | None = None, device: str | int | None = None):
        self._name = voice
        self._output = output
        self._device = device

    async def on_start(self) -> None:
        self._voice = await anyio.to_thread.run_sync(_loaded, self._name)
        if self.context not in _SPEECHES:
            _SPEECHES[self.context] = _Speech(self._outlet(self._voice.config.sample_rate))

    async def on_reply(self, reply: Partial | Result) -> None:
        speech = _SPEECHES[self.context]
        words = (reply.stable if isinstance(reply, Partial) else reply.translation).split()
        bare = [word.strip(".,?!").casefold() for word in words]
        pairs = enumerate(zip(bare, speech.said, strict=False))
        same = next((i for i, (a, b) in pairs if a != b), min(len(bare), len(speech.said)))
        if new := " ".join(words[same:]):
            speech.said = bare
            speech.pieces.append(_MOUTH.submit(self._say, new, speech.outlet))
        # A file is whole when the result goes out. A speaker may talk on while the next is heard.
        wait = isinstance(reply, Result) and self._output is not None
        while speech.pieces and (wait or speech.pieces[0].done()):
            await anyio.to_thread.run_sync(speech.pieces.pop(0).result)

    def _say(self, text: str, outlet: Outlet) -> None:
        # Piper would read what stands in double brackets as phonemes.
        for chunk in self._voice.synthesize(re.sub(r"[\[\]\x00-\x1f]", " ", text)):
            outlet(chunk.audio_int16_bytes)

    def _outlet(self, rate: int) -> Outlet:
        if self._output is not None and "{id}" in self._output:
            name = re.sub(r"[^\w-]", "_", self.context.id)[:100] or "_"
            return new_file(Path(self._output.replace("{id}", name)).expanduser(), rate)
        if multiprocessing.parent_process() is not None:
            raise UsageError("several processes would speak at once; give output={id}.wav")
        if self._output is None:
            return speaker(self._device, rate)
        return shared_file(Path(self._output).expanduser(), rate)


def _loaded(name: str) -> Any:
    with _LOADING:
        return _voice(name)


@functools.lru_cache(maxsize=4)
def _voice(name: str) -> Any:
    piper = load("piper", extra="voice")
    files = [str(Path(name).expanduser()) + ending for ending in ("", ".json")]
    if match := _NAME.fullmatch(name):
        locale, language, person, quality = match.groups()
        path = f"{language}/{locale}/{person}/{quality}/{name}.onnx"
        files = [_fetched(path + ending, name) for ending in ("", ".json")]
    elif missing := [file for file in files if not Path(file).is_file()]:
        raise UsageError(
            f"there is no voice {missing[0]}; give a name such as {_EXAMPLE}, "
            "or an .onnx file with its .onnx.json beside it"
        )
    try:
        return piper.PiperVoice.load(*files)
    except Exception as error:
        raise UsageError(f"{files[0]} is damaged or no Piper voice; download it again") from error


def _fetched(path: str, name: str) -> str:
    hub = load("huggingface_hub", extra="voice")
    logging.getLogger("huggingface_hub").setLevel("ERROR")
    try:
        cached = hub.try_to_load_from_cache(_HUB, path)
        return cached if isinstance(cached, str) else str(hub.hf_hub_download(_HUB, path))
    except Exception as error:
        raise UsageError(
            f"the voice {name} cannot be fetched ({type(error).__name__}); "
            f"check its name at https://huggingface.co/{_HUB}, or give an .onnx file"
        ) from error
