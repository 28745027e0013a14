"""The socket protocol, with no I/O: bytes in, events out; replies in, bytes out."""

from __future__ import annotations

import hmac
import json
import re
from collections.abc import Callable, Generator, Iterator, Mapping
from typing import Any, TypeAlias

import attrs

from .._errors import InputError
from .._text import decode
from ..feed._messages import Reader, parse
from ..feed.dialects import Event, Message, Start
from ._limits import Limits
from ._sound import Binary, Sound, sound_of

Reply: TypeAlias = Mapping[str, Any]

_HTTP = re.compile(r"[A-Z]+ \S+ HTTP/\d")


@attrs.frozen
class Fault:
    """A message that is dropped. After a fatal one the connection is closed."""

    kind: str
    """One of `_metrics.ERRORS`. Unlike the message, it holds nothing that the client sent."""
    message: str
    line: int | None = None
    fatal: bool = attrs.field(default=False, kw_only=True)

    def reply(self) -> Reply:
        place = {} if self.line is None else {"line": self.line}
        return {"type": "error", "message": self.message} | place


@attrs.frozen
class Answer:
    """A reply that the protocol gives by itself, in its turn."""

    reply: Reply


Item: TypeAlias = Event | Fault | Answer | Sound


def matches(given: object, token: str) -> bool:
    """Whether this is the token, in a time that does not tell how near it is."""
    if not isinstance(given, str):
        return False
    return hmac.compare_digest(given.encode(errors="replace"), token.encode(errors="replace"))


def _is_start(message: Message) -> bool:
    return not isinstance(message, str) and message.get("type") == "start"


def encode(reply: Reply) -> bytes:
    # Half a surrogate pair, which JSON can bring in, goes out as the escape that it was.
    return json.dumps(reply, ensure_ascii=False).encode(errors="backslashreplace")


class Protocol:
    """One connection on which each line is a message. It holds at most one line.

    The methods that receive are generators, so that a server can pause between two messages.
    After each `Sound`, and before it takes the next item, it passes what was heard to `heard`.
    """

    partials = True
    """Whether partial results are sent."""
    framed = False
    """Whether the transport tells samples from messages."""

    def __init__(
        self,
        *,
        limits: Limits,
        token: str | None = None,
        check: Callable[[Start], object] | None = None,
    ) -> None:
        self.count = 0
        """How many messages have come, blank lines included."""
        self.closed = False
        self._limit = limits.line
        self._token = token
        self._reader = Reader(check, longest=limits.guess)
        self._held = bytearray()
        self._skipping = False
        self._sound = Sound(None)
        self._sounding = self._raw = False

    @property
    def trusted(self) -> bool:
        """Whether the token has been presented, or none is asked for."""
        return self._token is None

    def receive(self, data: bytes) -> Iterator[Item]:
        """Take bytes, which may be cut anywhere."""
        at = 0
        while at < len(data) and not self.closed:
            if self._raw and not self.framed:
                yield from self._samples(data[at:])
                return
            at = yield from self._take(data, at)

    def heard(self, event: Event | InputError) -> Iterator[Item]:
        """Take what the recognizer has made of the sound."""
        if isinstance(event, InputError):
            yield Fault("input", str(event), self.count)
            return
        for each in self._reader.take(event):
            yield self._sound.start if isinstance(each, Start) else each

    def receive_eof(self) -> Iterator[Item]:
        """The input is over. Its last line needs no line feed."""
        if self._held:
            yield from self.receive(b"\n")
        yield from self.close()

    def close(self) -> Iterator[Item]:
        """Take no more input, and end the open utterance."""
        self.closed = True
        self._held.clear()
        yield from self._hush()
        yield from self._reader.close()

    def send(self, reply: Reply) -> bytes:
        """The bytes of a reply."""
        return encode(reply) + b"\n"

    def _take(self, data: bytes, at: int) -> Generator[Item, None, int]:
        """Take the data from `at` up to the end of a line. Returns where the rest begins."""
        found = data.find(b"\n", at)
        end = len(data) if found < 0 else found
        if not self._skipping and len(self._held) + end - at > self._limit:
            self._skipping = True
            self._held.clear()
            yield from self._too_long()
        if not self._skipping:
            self._held += data[at:end]
        if found >= 0:
            line, skipped, self._skipping = bytes(self._held), self._skipping, False
            self._held.clear()
            if not skipped:
                yield from self._line(line)
        return end + 1

    def _too_long(self) -> Iterator[Item]:
        self.count += 1
        message = f"the message is longer than the limit of {self._limit:,} bytes; split it"
        yield from self._refuse("limit", message)

    def _line(self, line: bytes) -> Iterator[Item]:
        self.count += 1
        try:
            # whisper_streaming may pad its lines with zeros.
            if text := decode(line.strip(b"\0")).strip():
                yield from self._message(parse(text))
        except InputError as error:
            yield from self._refuse("input", error.message)

    def _message(self, message: Message) -> Iterator[Item]:
        if isinstance(message, str) and _HTTP.match(message):
            # Any web page can make a browser post lines to this port.
            yield from self._refuse("origin", "this port speaks no HTTP; use ws://", fatal=True)
        elif not isinstance(message, str) and message.get("type") == "auth":
            if self._token is None or matches(message.get("token"), self._token):
                self._token = None
            else:
                yield from self._refuse("token", "")
        elif self._token is not None:
            yield from self._refuse("token", "")
        elif not isinstance(message, str) and message.get("type") == "audio":
            sound = sound_of(message, self._sound)
            if sound.rate != self._sound.rate or sound.channels != self._sound.channels:
                yield from self._hush()
            self._sound = attrs.evolve(sound, data=None)
            self._sounding = True
            self._raw |= message.get("data") is None
            yield sound
        else:
            ended = self._sounding
            yield from self._hush()
            for event in self._reader.read(message):
                if isinstance(event, Start) and _is_start(message):
                    self._sound = attrs.evolve(self._sound, start=attrs.evolve(event, id=None))
                yield event
            if ended:
                yield Answer({"type": "heard"})

    def _samples(self, data: bytes) -> Iterator[Item]:
        self.count += 1
        self._sounding = True
        yield attrs.evolve(self._sound, data=bytes(data))

    def _hush(self) -> Iterator[Item]:
        """Have the rest of the sound heard, before anything else is."""
        if self._sounding:
            self._sounding = False
            yield self._sound

    def _refuse(self, kind: str, message: str, *, fatal: bool = False) -> Iterator[Item]:
        if self._token is not None:
            kind, fatal = "token", True
            message = 'the token is missing or wrong; send {"type": "auth", "token": …} first'
        yield Fault(kind, message, self.count, fatal=fatal)
        if fatal:
            yield from self.close()


class FramedProtocol(Protocol):
    """The same on a transport that brings whole messages, as WebSocket does."""

    framed = True

    def receive(self, data: bytes) -> Iterator[Item]:
        """Take a message: one object, which may be indented, or several lines."""
        if self.closed:
            return
        if len(data) > self._limit:
            yield from self._too_long()
        elif self._raw and isinstance(data, Binary):
            yield from self._samples(data)
        elif re.match(rb"\s*\{(?![^\n]*\}\s*\n\s*\{)", data):
            yield from self._line(data)
        else:
            yield from super().receive(data if data.endswith(b"\n") else data + b"\n")

    def send(self, reply: Reply) -> bytes:
        return encode(reply)
