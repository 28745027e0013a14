"""The errors that streamlat raises on purpose."""

from __future__ import annotations

import os


class StreamlatError(Exception):
    """Something went wrong that the message explains, with no need for a traceback."""


class UsageError(StreamlatError, ValueError):
    """A call, an option or a pipeline is wrong. Nothing has run."""


class LimitError(StreamlatError):
    """The work would pass a stated limit."""


class InputError(StreamlatError):
    """A file or a message cannot be read. `message` gives the cause and the remedy."""

    def __init__(
        self,
        message: str,
        *,
        file: str | None = None,
        line: int | None = None,
        column: int | None = None,
    ) -> None:
        super().__init__(message)
        self.message = message
        self.file = file
        self.line = line
        self.column = column

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self.message,), self.__dict__

    def __str__(self) -> str:
        if self.file is None:
            return self.message if self.line is None else f"line {self.line}: {self.message}"
        place = (str(part) for part in (self.file, self.line, self.column) if part is not None)
        return f"{':'.join(place)}: {self.message}"


class GrammarError(InputError):
    """A grammar, a lexicon or another part of a pack is wrong."""


class StageError(StreamlatError):
    """A stage failed, which ends the utterance. Its own exception is the `__cause__`."""

    def __init__(self, stage: str, reason: str) -> None:
        super().__init__(stage, reason)
        self.stage = stage
        self.reason = reason

    def __str__(self) -> str:
        return f"stage {self.stage!r} failed: {self.reason}"


def reason_of(error: BaseException) -> str:
    """What the system said, for the middle of a sentence."""
    if isinstance(error, OSError) and type(error).__module__ == "builtins" and error.errno:
        return os.strerror(error.errno).lower()
    return getattr(error, "strerror", None) or str(error) or "there was no answer in time"


def version_fault(what: str, found: object, known: int) -> str | None:
    """Why a stored file that states this version cannot be read. None if it can."""
    if type(found) is int and found > known:
        cause = f"this {what} has version {found}, and this streamlat reads version {known}"
        return f"{cause}; upgrade streamlat"
    if isinstance(found, bool) or found != known:
        stated = "no version" if found is None else f"the unknown version {found!r:.20}"
        return f"this {what} states {stated}; give it version = {known}"
    return None
