"""One stream of sound as events: guesses while somebody speaks, and the lattice at each pause."""

from __future__ import annotations

import threading
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, TypeAlias

import attrs

from .._errors import InputError, UsageError
from .._registry import plugins_of, suggest
from ..lattice import Lattice, best_path
from ._audio import extra
from ._pauses import FRAME, PAUSE, Cutter, Pause, Speech
from ._recognizer import Recognizer
from ._word import Word
from ._worker import Unavailable, Worker
from .dialects import Alternative, End, Guess

if TYPE_CHECKING:
    from ..packs import Pack

Heard: TypeAlias = Guess | End | InputError

DEFAULT_RECOGNIZER = "pocketsphinx"
# The recognizer is asked for a guess once this many bytes are new: a fifth of a second.
_GUESS_BYTES = 2 * Recognizer.RATE // 5


class Recognition:
    """The workers of one recognizer, `NAME` or `NAME:MODEL`, for one pack. Threads may share it.

    At most `streams` workers follow a speaker to make guesses, and as many more recognize whole
    utterances of those who found none free. Workers start when they are first needed.
    """

    def __init__(
        self, pack: Pack, recognizer: str | None = None, *, pause: float = PAUSE, streams: int = 1
    ) -> None:
        name, _, model = (recognizer or DEFAULT_RECOGNIZER).partition(":")
        if recognizer is not None and name not in (known := plugins_of("recognizer")):
            raise UsageError(f"there is no recognizer named {name!r}; {suggest(name, known)}")
        if not 0.1 <= pause <= 10:
            raise UsageError(f"a pause must last between 0.1 and 10 seconds, not {pause}")
        self.pause = pause
        self.following = threading.Semaphore(streams)
        self.finishing = threading.Semaphore(streams)
        self._recipe = name, model or None, pack
        self._idle: list[Worker] = []
        self._closed = False

    def take(self) -> Worker:
        """A worker, to be given back. Raises `Unavailable`."""
        while True:
            try:
                worker = self._idle.pop()
            except IndexError:
                return Worker(*self._recipe)
            if worker.alive:
                return worker
            worker.close()

    def give_back(self, worker: Worker) -> None:
        self._idle.append(worker)
        if self._closed:
            self.close()

    def close(self) -> None:
        self._closed = True
        while self._idle:
            self._idle.pop().close()


class Ear:
    """Hears 16-bit sound at any rate. Its methods block. Silence and noise give no events.

    The last guess of an utterance rests on its sound alone, whether or not `guesses` came before.
    """

    def __init__(
        self, recognition: Recognition, *, rate: int, channels: int = 1, guesses: bool
    ) -> None:
        self._recognition = recognition
        self._guesses = guesses
        self._channels = channels
        self._numpy, sphinx = extra("numpy"), extra("pocketsphinx")
        self._resampler = None
        if rate != Recognizer.RATE:
            self._resampler = extra("soxr").ResampleStream(rate, Recognizer.RATE, 1, "float32")
        detector = sphinx.Vad(sphinx.Vad.MEDIUM_STRICT, Recognizer.RATE, FRAME)
        self._cutter = Cutter(detector.is_speech, recognition.pause)
        self._held = b""
        self._follower: Worker | None = None
        self._sound = bytearray()
        self._start = 0.0
        self._guessed = 0
        self._shown: Guess | None = None
        self._failed = False

    def hear(self, block: bytes) -> Iterator[Heard]:
        """Take the next bytes, which may be cut anywhere."""
        return self._events(self._cutter.cut(self._converted(block)))

    def flush(self) -> Iterator[Heard]:
        """End the utterance that is open, as a pause would."""
        if self._resampler is not None:
            yield from self._events(self._cutter.cut(self._converted(b"", last=True)))
            self._resampler.clear()
        yield from self._events(self._cutter.flush())

    def close(self) -> None:
        """Abandon the utterance that is open."""
        follower, self._follower = self._follower, None
        if follower is not None:
            follower.close()
            self._recognition.following.release()

    def _converted(self, block: bytes, *, last: bool = False) -> bytes:
        block = self._held + block
        whole = len(block) - len(block) % (2 * self._channels)
        self._held = block[whole:]
        if self._channels == 1 and self._resampler is None:
            return block[:whole]
        frames = self._numpy.frombuffer(block[:whole], "<i2").reshape(-1, self._channels)
        samples = frames.mean(axis=1, dtype="float32")
        if self._resampler is not None:
            # In floats, since soxr dithers integers at random.
            samples = self._resampler.resample_chunk(samples, last)
        return bytes(samples.round().clip(-32768, 32767).astype("<i2").tobytes())

    def _events(self, pieces: Iterable[Speech | Pause]) -> Iterator[Heard]:
        for piece in pieces:
            try:
                if isinstance(piece, Speech):
                    self._start = piece.start
                    self._sound += piece.sound
                    guess = self._guess()
                else:
                    guess = None if self._failed else self._recognize()
            except InputError as error:
                self.close()
                self._failed = True
                yield InputError(f"{error}; the utterance at {self._start:.1f} s is lost")
            else:
                if guess and guess != self._shown and (self._shown or guess.alternatives[0].text):
                    self._shown = guess
                    yield guess
            if isinstance(piece, Pause):
                shown, self._shown = self._shown, None
                self._sound, self._guessed, self._failed = bytearray(), 0, False
                if shown is not None:
                    yield End()

    def _guess(self) -> Guess | None:
        if not self._guesses or self._failed or len(self._sound) - self._guessed < _GUESS_BYTES:
            return None
        if self._follower is None:
            if not self._recognition.following.acquire(blocking=False):
                return None
            try:
                self._follower = self._recognition.take()
            except Unavailable:
                self._recognition.following.release()
                raise
        new, self._guessed = bytes(self._sound[self._guessed :]), len(self._sound)
        heard = self._follower.call("guess", new)
        return None if heard is None else _guess_of(heard, self._start)

    def _recognize(self) -> Guess:
        recognition, sound = self._recognition, bytes(self._sound)
        if (worker := self._follower) is not None:
            heard = worker.call("recognize", sound)
            self._follower = None
            recognition.give_back(worker)
            recognition.following.release()
        else:
            with recognition.finishing:
                worker = recognition.take()
                heard = worker.call("recognize", sound)
                recognition.give_back(worker)
        return _guess_of(heard, self._start)


def _guess_of(heard: object, start: float) -> Guess:
    """What a recognizer has returned, with its times counted from the start of the stream."""

    def later(time: float) -> float:
        return round(start + time, 3)

    if isinstance(heard, str):
        return Guess(heard)
    if isinstance(heard, Lattice):
        times = heard.times and [later(time) for time in heard.times]
        return Guess(" ".join(best_path(heard).words), lattice=attrs.evolve(heard, times=times))
    if isinstance(heard, Sequence) and all(isinstance(word, Word) for word in heard):
        words = [attrs.evolve(w, start=later(w.start), end=later(w.end)) for w in heard]
        return Guess(Alternative(" ".join(word.text for word in words), words))
    raise InputError(f"the recognizer gave {type(heard).__name__}, not a Lattice, Words or text")
