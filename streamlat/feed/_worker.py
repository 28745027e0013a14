"""Recognizers in processes of their own, since one that crashes takes its process with it."""

from __future__ import annotations

import contextlib
import os
import pickle
import signal
import subprocess
import sys
import threading
from typing import IO, TYPE_CHECKING, Any

from .._errors import InputError, StreamlatError, UsageError
from .._registry import load_plugin
from ._recognizer import Recognizer

if TYPE_CHECKING:
    from ..packs import Pack

# Seconds after which a recognizer is taken to hang. Loading has no limit: it may be a download.
PATIENCE = 300.0
# The worker must find the modules that this process finds, and not those of the current folder.
_MAIN = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"


class Unavailable(StreamlatError):
    """The recognizer cannot be set up. The message says what it lacks."""


class Worker:
    """A recognizer behind pipes. A call that fails raises `InputError`, and ends it."""

    def __init__(self, name: str, model: str | None, pack: Pack) -> None:
        self._name = name
        self._process = subprocess.Popen(
            [sys.executable, "-c", _MAIN, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,  # so that it lives through Ctrl-C, and gives the last words
        )
        try:
            self._ask((name, model, pack.folder))
        except InputError as error:
            raise Unavailable(error.message) from None

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def call(self, method: str, sound: bytes) -> Any:
        watchdog = threading.Timer(PATIENCE, self._process.kill)
        watchdog.daemon = True
        watchdog.start()
        try:
            return self._ask((method, sound))
        finally:
            watchdog.cancel()

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        for pipe in (self._process.stdin, self._process.stdout):
            with contextlib.suppress(OSError):
                assert pipe is not None
                pipe.close()

    def _ask(self, request: tuple[object, ...]) -> Any:
        process = self._process
        assert process.stdin is not None
        assert process.stdout is not None
        try:
            _send(request, process.stdin)
            failure, value = pickle.load(process.stdout)
        except (OSError, ValueError, EOFError, pickle.UnpicklingError):
            self.close()
            code = process.returncode
            cause = signal.strsignal(-code) if code < 0 else f"exit code {code}"
            raise InputError(f"the recognizer {self._name!r} crashed or hung ({cause})") from None
        except BaseException:
            self.close()
            raise
        if failure is not None:
            self.close()
            raise InputError(failure)
        return value


def _send(value: object, pipe: IO[bytes]) -> None:
    pipe.write(pickle.dumps(value))
    pipe.flush()


def serve() -> None:
    """The worker's side: make the recognizer, then answer calls until the pipe closes."""
    from ..packs import load_pack

    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a library prints must not get among the replies
    with contextlib.suppress(EOFError, BrokenPipeError, pickle.UnpicklingError):
        name, model, folder = pickle.load(sys.stdin.buffer)
        try:
            kind = load_plugin("recognizer", name)
            if not (isinstance(kind, type) and issubclass(kind, Recognizer)):
                raise UsageError(
                    f"the recognizer {name!r} is broken: it must be a Recognizer class"
                )
            recognizer = kind(load_pack(folder), model=model)
        except Exception as error:
            _send((_described(name, error), None), replies)
            return
        _send((None, None), replies)
        while True:
            method, sound = pickle.load(sys.stdin.buffer)
            try:
                _send((None, getattr(recognizer, method)(sound)), replies)
            except Exception as error:
                _send((_described(name, error), None), replies)
    os._exit(0)  # with the parent gone, flushing the replies would only complain


def _described(name: str, error: Exception) -> str:
    if isinstance(error, StreamlatError):
        return str(error)
    first_line = str(error).strip().partition("\n")[0]
    return f"the recognizer {name!r} failed: {type(error).__name__}: {first_line}"
