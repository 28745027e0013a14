"""The stage that writes the agreed appointment into an iCalendar file (RFC 5545)."""

from __future__ import annotations

import os
import re
import uuid
from collections.abc import Mapping
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

from streamlat import Partial, Result, Stage, UsageError

NOTES = "calendar"
# The rules of the time zone are written for so many years ahead.
_YEARS = 20
# A TEXT value has no way to write these.
_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")


class Calendar(Stage):
    """Keeps one event for a dialogue: written when the sides agree, then moved or cancelled.

    Other events in `file` stay. `zone` is the speakers' time zone, by default this computer's.
    `minutes` is the length of a meeting for which none was said.
    """

    consumes = ("frames",)

    def __init__(
        self,
        *,
        file: str = "appointment.ics",
        zone: str | None = None,
        title: str = "Appointment",
        minutes: int = 60,
    ) -> None:
        self._file = Path(file).expanduser()
        self._zone_name = zone
        self._title = title
        self._minutes = minutes

    async def on_start(self) -> None:
        if self.context.dialogue is None:
            raise UsageError("it takes two turns to agree; use `streamlat interpret` or --dialogue")
        if self._minutes < 1:
            raise UsageError(f"a meeting lasts 1 minute or more, not {self._minutes}")
        try:
            import icalendar  # noqa: F401
            import tzlocal
        except ImportError as error:
            raise UsageError(
                f"{error.name} is missing; in streamlat's folder, run `pip install '.[calendar]'`"
            ) from None
        self._zone = _zone(self._zone_name or tzlocal.get_localzone_name() or "UTC")
        self._read()  # a wrong file is better found now than when the sides have agreed

    async def on_reply(self, reply: Partial | Result) -> None:
        if not isinstance(reply, Result) or "appointment" not in reply.details:
            return
        assert self.context.dialogue is not None
        uid = self.context.dialogue.setdefault(NOTES, str(uuid.uuid4()))
        calendar = self._read()
        old = next((event for event in calendar.events if event.get("UID") == uid), None)
        event = self._event(reply.details["appointment"], uid)
        if event is None:
            if old is None:
                return
            event = old
            event["STATUS"] = "CANCELLED"
        if old is not None:
            calendar.subcomponents.remove(old)
        said = _CONTROLS.sub(" ", f"{reply.source}\n{reply.translation}")
        stamps = {"SEQUENCE": 0 if old is None else old["SEQUENCE"] + 1, "DESCRIPTION": said}
        for name, value in (stamps | {"DTSTAMP": datetime.now(UTC)}).items():
            event.pop(name, None)
            event.add(name, value)
        calendar.add_component(event)
        calendar.add_missing_timezones(last_date=date(event.end.year + _YEARS, 1, 1))
        self._write(calendar.to_ical())

    def _event(self, appointment: Mapping[str, Any] | None, uid: str) -> Any:
        """None if it is called off, or has no day yet. With no time of day it is tentative."""
        import icalendar

        if appointment is None or "-" not in appointment.get("start", ""):
            return None
        first = datetime.fromisoformat(appointment["start"]).replace(tzinfo=self._zone)
        last = datetime.fromisoformat(appointment.get("end", appointment["start"]))
        start: date
        end: date
        if timed := "T" in appointment["start"]:
            start, end = first, last.replace(tzinfo=self._zone)
            if "minutes" in appointment or end <= start:
                # A length is time that passes, even in the night when the clocks change.
                length = timedelta(minutes=appointment.get("minutes", self._minutes))
                end = (first.astimezone(UTC) + length).astimezone(self._zone)
        else:
            start, end = first.date(), last.date() + timedelta(days=1)
        part = f" ({appointment['part']})" if "part" in appointment and not timed else ""
        event = icalendar.Event()
        event.add("UID", uid)
        event.add("SUMMARY", _CONTROLS.sub(" ", self._title + part))
        event.add("DTSTART", start)
        event.add("DTEND", end)
        event.add("STATUS", "CONFIRMED" if timed else "TENTATIVE")
        return event

    def _read(self) -> Any:
        import icalendar

        try:
            data = self._file.read_bytes()
        except FileNotFoundError:
            data = b""
        except OSError as error:
            raise UsageError(f"{self._file}: {error.strerror}; name another file") from None
        if not os.access(self._file.resolve().parent, os.W_OK):
            raise UsageError(f"{self._file}: its folder is missing or read-only; name another file")
        if not data.strip():
            return icalendar.Calendar(VERSION="2.0", PRODID="-//streamlat//calendar//EN")
        try:
            calendar = icalendar.Calendar.from_ical(data.decode("utf-8-sig").encode())
        except ValueError:
            calendar = None
        if (
            calendar is None
            or calendar.name != "VCALENDAR"
            or any(c.errors for c in calendar.walk())
        ):
            raise UsageError(f"{self._file} exists, and is no calendar in UTF-8; name another file")
        return calendar

    def _write(self, data: bytes) -> None:
        """A crash must not cost the events that were there."""
        target = self._file.resolve()
        draft = target.with_name(f".{target.name}.{os.getpid()}")
        try:
            draft.touch(target.stat().st_mode if target.exists() else 0o666)
            draft.write_bytes(data)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def _zone(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        like = [z for z in sorted(available_timezones()) if z.lower().endswith(name.lower())]
        raise UsageError(
            f"there is no time zone {name!r}; write it as {like[0] if like else 'Europe/Berlin'}"
        ) from None
