"""The options of the commands that take audio, and the hearing that they describe."""

from __future__ import annotations

import contextlib
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Annotated

import attrs
import typer

from ..feed._audio import Audio, is_microphone
from ..feed._ear import Recognition
from ..feed._hearing import Hearing
from ..feed._pauses import PAUSE
from ..feed._recognizer import Recognizer
from ._progress import progress_bar

if TYPE_CHECKING:
    from ..packs import Pack

__all__ = ["PAUSE", "PauseOption", "RecognizerOption", "hearing_of", "interruption"]

# A recording of more seconds than this shows its progress.
_LONG = 15.0

RecognizerOption = Annotated[
    str | None,
    typer.Option(
        "--recognizer",
        metavar="NAME[:MODEL]",
        help="What hears audio, such as whisper.  [default: pocketsphinx]",
    ),
]
PauseOption = Annotated[
    float,
    typer.Option("--pause", metavar="SECONDS", help="The silence that ends a spoken utterance."),
]


@contextlib.contextmanager
def interruption() -> Iterator[Callable[[], bool]]:
    """Gives a function that tells whether Ctrl-C was pressed. A second one stops as usual."""
    pressed = False

    def note(*_: object) -> None:
        nonlocal pressed
        pressed = True
        signal.signal(signal.SIGINT, before)

    before = signal.signal(signal.SIGINT, note)
    try:
        yield lambda: pressed
    finally:
        signal.signal(signal.SIGINT, before)


@contextlib.contextmanager
def hearing_of(
    pack: Pack,
    inputs: Sequence[str] | None,
    recognizer: str | None,
    pause: float,
    *,
    speed: float | None = None,
    rate: int = Recognizer.RATE,
    gentle: bool = False,
) -> Iterator[Hearing]:
    """With a microphone, or if `gentle`, Ctrl-C ends the sound, and its last words are heard."""
    hearing = Hearing(Recognition(pack, recognizer, pause=pause), speed=speed, rate=rate)
    with contextlib.ExitStack() as stack:
        stack.callback(hearing.close)
        gentle = gentle or any(map(is_microphone, inputs or ()))
        stopped = stack.enter_context(interruption()) if gentle else bool

        def watch(name: str, audio: Audio) -> Iterator[bytes]:
            with contextlib.ExitStack() as bar:
                advance = None
                if is_microphone(name):
                    print("Listening. Ctrl-C stops.", file=sys.stderr, flush=True)
                elif speed is None and sys.stderr.isatty() and (audio.seconds or 0) > _LONG:
                    advance = bar.enter_context(progress_bar("Seconds heard", audio.seconds))
                for block in audio.until(stopped):
                    yield block
                    if advance is not None:
                        advance(len(block) / 2 / audio.rate)

        yield attrs.evolve(hearing, watch=watch)
