"""Home Assistant's Wyoming protocol, as a service that recognizes intents. There is no I/O here.

An event is a line of JSON, then `data_length` bytes of JSON, then `payload_length` bytes. The
`wyoming` package's reader is not used: it has no limits, and takes bad JSON for the end.
"""

from __future__ import annotations

import io
from collections.abc import Generator, Iterator, Mapping
from importlib.metadata import version
from typing import Any

from wyoming.error import Error
from wyoming.event import Event, write_event
from wyoming.info import Attribution, Info, IntentModel, IntentProgram
from wyoming.intent import Entity, Intent, NotRecognized
from wyoming.ping import Pong

from .._errors import InputError
from .._text import decode
from ..feed._messages import parse
from ..feed.dialects import End, Guess, Start, field
from ..feed.dialects.wyoming import Wyoming
from ..packs import Pack
from ._limits import Limits
from ._protocol import Answer, Item, Protocol, Reply


class WyomingProtocol(Protocol):
    """Answers `describe`, `ping`, and `recognize` or `transcript`."""

    partials = False

    def __init__(self, packs: list[Pack], *, limits: Limits) -> None:
        super().__init__(limits=limits)
        self._packs = packs
        self._header: Mapping[str, Any] = {}
        self._data = self._payload = 0
        self._language: str | None = None

    def receive_eof(self) -> Iterator[Item]:
        return self.close()

    def send(self, reply: Reply) -> bytes:
        write_event(_event(reply), written := io.BytesIO())
        return written.getvalue()

    def _take(self, data: bytes, at: int) -> Generator[Item, None, int]:
        if self._data:
            piece = data[at : at + self._data]
            self._held += piece
            self._data -= len(piece)
            if not self._data:
                body = bytes(self._held)
                self._held.clear()
                yield from self._event(body)
            return at + len(piece)
        if self._payload:  # audio, for which there is no use here
            skipped = min(self._payload, len(data) - at)
            self._payload -= skipped
            return at + skipped
        return (yield from super()._take(data, at))

    def _line(self, line: bytes) -> Iterator[Item]:
        self.count += 1
        if not line.strip():
            return
        try:
            header = parse(decode(line))
            field(header, "type", str)
            data, payload = (
                field(header, f"{part}_length", int, 0) for part in ("data", "payload")
            )
            if not (0 <= data <= self._limit and 0 <= payload <= self._limit):
                raise InputError(f"a length must lie between 0 and {self._limit:,} bytes")
        except InputError as error:
            # There is no telling where the next event begins.
            yield from self._refuse("input", error.message, fatal=True)
            return
        assert not isinstance(header, str)
        self._header, self._data, self._payload = header, data, payload
        if not data:
            yield from self._event(b"{}")

    def _event(self, body: bytes) -> Iterator[Item]:
        kind = self._header["type"]
        try:
            more = parse(decode(body))
            if isinstance(more, str):
                raise InputError("an event's data must be a JSON object")
            data = {**field(self._header, "data", dict, {}), **more}
            if kind == "describe":
                yield Answer({"type": "event", "event": self._info()})
            elif kind == "ping":
                yield Answer({"type": "event", "event": Pong(data.get("text")).event()})
            elif Wyoming().detects(self._header):
                yield from self._transcript(kind, data)
            # The protocol has a service ignore the events that it does not know.
        except InputError as error:
            yield from self._refuse("input", error.message)

    def _transcript(self, kind: str, data: Mapping[str, Any]) -> Iterator[Item]:
        language = field(data, "language", str, "").replace("_", "-").partition("-")[0].lower()
        pack = next((pack.name for pack in self._packs if pack.source.code == language), None)
        whole = kind in ("recognize", "transcript")
        events = self._reader.read({"type": kind, "data": dict(data)})
        if kind == "transcript-start":
            self._language = pack
        if whole and not events:  # silence too is answered
            events = [Start(), Guess(), End()]
        for event in events:
            yield Start(pack=pack or self._language) if isinstance(event, Start) else event

    def _info(self) -> Event:
        common: dict[str, Any] = {
            "attribution": Attribution(name="streamlat", url=""),
            "installed": True,
            "version": version("streamlat"),
        }
        models = [
            IntentModel(name=pack.name, description=None, languages=[pack.source.code], **common)
            for pack in self._packs
        ]
        about = "Dialogue acts, times and a translation"
        program = IntentProgram(name="streamlat", description=about, models=models, **common)
        return Info(intent=[program]).event()


def _event(reply: Reply) -> Event:
    if reply["type"] == "event":
        event: Event = reply["event"]
        return event
    if reply["type"] == "error":
        return Error(text=reply["message"].encode(errors="replace").decode()).event()
    translation = reply["translation"].encode(errors="replace").decode()
    if not reply["acts"]:
        return NotRecognized().event()
    # Home Assistant keeps one value for each name, so the time that is on offer gets plain names.
    times = reply["times"]
    first: Mapping[str, Any] = next(
        (time for time in times if time["free"]), times[0] if times else {}
    )
    values = {
        key: first[key] for key in ("start", "end", "part", "minutes", "free") if key in first
    }
    values |= {"translation": translation, "acts": reply["acts"], "times": times}
    # The translation is not the intent's `text`, which Home Assistant would run as a template.
    entities = [Entity(name, value) for name, value in values.items()]
    return Intent(name=reply["acts"][-1], entities=entities).event()
