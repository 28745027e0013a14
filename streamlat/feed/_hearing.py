"""A recording or a microphone as utterances."""

from __future__ import annotations

import contextlib
import itertools
import time
from collections.abc import Callable, Iterator

import attrs

from .._errors import InputError, StreamlatError, UsageError
from .._text import name_of, stem_of
from ..lattice import Lattice
from ._audio import MICROPHONE, Audio, is_microphone, open_audio, open_microphone
from ._ear import Ear, Heard, Recognition
from ._recognizer import Recognizer
from ._recordings import Recording, Row
from .dialects import End, Guess, Start


@attrs.define
class Hearing:
    """How sound among the inputs is to be heard. Close it, to end the recognizer's process."""

    recognition: Recognition
    speed: float | None = attrs.field(default=None, kw_only=True)
    """With a speed, utterances come live, with guesses. 1 is the pace of speech, 0 no waiting."""
    rate: int = attrs.field(default=Recognizer.RATE, kw_only=True)
    """For a microphone and for bare samples."""
    watch: Callable[[str, Audio], Iterator[bytes]] = attrs.field(
        default=lambda _, audio: audio.blocks, kw_only=True
    )
    """Stands between a named sound and the recognizer, to show progress or to stop early."""

    def close(self) -> None:
        self.recognition.close()

    def utterances(self, file: str) -> Iterator[tuple[str, str | Lattice | Recording] | InputError]:
        """Each utterance with its id: the file's name, and from the second on a number too."""
        name = name_of(file)
        stem = MICROPHONE.rstrip(":") if is_microphone(file) else stem_of(name)
        ids = itertools.chain([stem], (f"{stem}-{n}" for n in itertools.count(2)))
        events = self._events(file, name)

        def until_end(first: Guess) -> Iterator[Row]:
            yield 0, first
            for event in events:
                if isinstance(event, End):
                    return
                yield 0, event

        for event in events:
            if isinstance(event, InputError):
                yield event
            elif isinstance(event, Guess):
                rows = until_end(event)
                recording = Recording(Start(), rows, dialogue=None, live=True)
                id = next(ids)
                yield id, recording.content(id) if self.speed is None else recording
                yield from (row[1] for row in rows if isinstance(row[1], InputError))

    def _events(self, file: str, name: str) -> Iterator[Heard]:
        try:
            with contextlib.ExitStack() as stack:
                if is_microphone(file):
                    device = file.removeprefix(MICROPHONE) or None
                    self._prepare()  # before the microphone opens, which would overflow meanwhile
                    audio = stack.enter_context(open_microphone(device, rate=self.rate))
                else:
                    audio = stack.enter_context(open_audio(file, rate=self.rate))
                    self._prepare()
                ear = Ear(self.recognition, rate=audio.rate, guesses=self.speed is not None)
                stack.callback(ear.close)
                blocks = self.watch(name, audio)
                if self.speed and not is_microphone(file):
                    blocks = _paced(blocks, 2 * audio.rate * self.speed)
                for event in _heard(ear, blocks):
                    if isinstance(event, InputError):
                        event.file = name
                    yield event
        except UsageError:
            raise
        except StreamlatError as error:
            cause = error.message if isinstance(error, InputError) else str(error)
            yield InputError(cause, file=name)

    def _prepare(self) -> None:
        self.recognition.give_back(self.recognition.take())


def _heard(ear: Ear, blocks: Iterator[bytes]) -> Iterator[Heard]:
    """If the sound breaks off, what came before is still heard."""
    while True:
        try:
            block = next(blocks, None)
        except StreamlatError:
            yield from ear.flush()
            raise
        if block is None:
            yield from ear.flush()
            return
        yield from ear.hear(block)


def _paced(blocks: Iterator[bytes], bytes_a_second: float) -> Iterator[bytes]:
    due = time.monotonic()
    for block in blocks:
        due += len(block) / bytes_a_second
        time.sleep(max(0.0, due - time.monotonic()))
        yield block
