"""The far end of the stage protocol: run a Python stage for a pipeline in another process."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from datetime import datetime
from time import perf_counter
from typing import TYPE_CHECKING, Any

from .._errors import StreamlatError
from .._registry import describe, suggest
from ..chart import Edge, LayeredChart, Vertex
from ..chart._events import (
    Advanced,
    Changed,
    Committed,
    Ended,
    Inhibited,
    Kept,
    News,
    Restored,
    Revoked,
    Rewound,
    TimeEvent,
)
from ..chart._mirror import MirroredLayer, MirroredLayers, ReportingLayer
from ._actor import Actor
from ._arguments import checked_options
from ._codecs import Codecs
from ._context import Context
from ._scheduler import Scheduler
from ._stage import Stage, make_stage
from ._weights import Weights
from ._wire import (
    VERSION,
    EdgeId,
    Message,
    PeerError,
    check_token,
    dump,
    parse,
    place_of,
    plain_notes,
    put_in_place,
)

if TYPE_CHECKING:
    from ..packs import Pack


class Host:
    """One connection: it is fed lines, and returns the lines that answer them.

    `find_pack` is given the name and the folder that the pipeline states. `read_reply` makes a
    partial result or a result of its message.
    """

    def __init__(
        self,
        stages: Mapping[str, type[Stage]],
        find_pack: Callable[[str, str], Pack],
        read_reply: Callable[[Message], object],
        token: str | None = None,
    ) -> None:
        self.failed = False
        """Whether it has answered with an error, after which the connection is to be closed."""
        self.greeted = False
        self._stages = stages
        self._find_pack = find_pack
        self._read_reply = read_reply
        self._token = token
        self._guest: _Guest | None = None
        self._waiting: list[Message] = []
        self._answers: list[Message] = []
        self._notes: dict[str, Any] = {}
        self._given_notes: dict[str, Any] = {}
        self._farewell: Message = {}

    async def feed(self, line: bytes) -> bytes:
        try:
            if line.strip():
                await self._take(parse(line))
            answers, self._answers = self._answers, []
            return b"".join(map(dump, answers))
        except Exception as error:
            self.failed = True
            reason = str(error) if isinstance(error, StreamlatError) else describe(error)
            return dump({"type": "error", "message": reason})

    async def close(self) -> None:
        guest, self._guest = self._guest, None
        if guest is not None:
            await guest.close()

    async def _take(self, message: Message) -> None:
        kind = message["type"]
        if not self.greeted:
            self._greet(message)
        elif kind == "start":
            await self.close()
            await self._start(message)
        elif kind == "close":
            await self.close()
            self._farewell = self._hand_over_notes()
        elif kind == "reply" and self._guest is not None:
            await self._guest.reply(self._read_reply(message["reply"]))
        elif kind != "sync":
            self._waiting.append(message)
        else:
            waiting, self._waiting = self._waiting, []
            if self._guest is not None:
                self._answers += await self._guest.work(waiting)
            farewell, self._farewell = self._farewell, {}
            self._answers.append({"type": "done", "count": message["count"]} | farewell)

    def _hand_over_notes(self) -> Message:
        """Plain notes go to the pipeline, for all stages. Others stay, and hold the connection."""
        given, plain = self._given_notes, plain_notes(self._notes)
        self._notes = {key: note for key, note in self._notes.items() if key not in plain}
        changes = {
            "notes": {key: n for key, n in plain.items() if key not in given or given[key] != n},
            "forgotten": [key for key in given if key not in plain],
            "keep": bool(self._notes),
        }
        return {key: change for key, change in changes.items() if change}

    def _greet(self, hello: Message) -> None:
        if hello["type"] != "hello" or hello.get("version") != VERSION:
            raise PeerError(f"this host speaks version {VERSION} of the stage protocol")
        check_token(hello, self._token)
        if (name := str(hello.get("name"))) not in self._stages:
            raise PeerError(f"this host has no stage {name!r}; {suggest(name, self._stages)}")
        kind = self._kind = self._stages[name]
        self._options = checked_options(kind, name, hello.get("options", {}))
        self._codecs = Codecs([kind])
        self.greeted = True
        self._answers.append(
            {
                "type": "hello",
                "version": VERSION,
                "consumes": list(kind.consumes),
                "optional": list(kind.optional),
                "produces": kind.produces,
                "transient": kind.transient,
                "rewinds": True,
                "replies": kind.on_reply is not Stage.on_reply,
            }
        )

    async def _start(self, start: Message) -> None:
        self._given_notes = plain_notes(start["notes"])
        self._notes = start["notes"] | (self._notes if start["dialogue"] == "same" else {})
        context = Context(
            id=start["id"],
            pack=self._find_pack(start["pack"], start["pack_folder"]),
            now=datetime.fromisoformat(start["now"]),
            dialogue=self._notes if start["dialogue"] else None,
            watched=start["watched"],
            weights=Weights(**start["weights"]),
        )
        self._guest = _Guest(make_stage(self._kind, self._options), context, start, self._codecs)
        await self._guest.start()


class _Guest(Actor):
    """The actor for one utterance, on a mirror of the chart."""

    shares_loop = False
    layer: ReportingLayer
    layers: MirroredLayers

    def __init__(self, stage: Stage, context: Context, start: Message, codecs: Codecs) -> None:
        layers = MirroredLayers(start["undo_depth"], self._report)
        name, journal = start["stage"], layers.journal
        layer = layers.by_stage[name] = ReportingLayer(
            stage.produces or "", name, journal, self._report, transient=stage.transient
        )
        super().__init__(stage, layer, layers, context, Scheduler(), codecs)
        self._mirrors = {
            each["stage"]: MirroredLayer(
                each["layer"], each["stage"], journal, transient=each["transient"]
            )
            for each in start["inputs"]
        }
        layers.by_stage.update(self._mirrors)
        self.readable.update(self._mirrors)
        own_first = sorted(layers.by_stage.values(), key=lambda each: each is not layer)
        self.chart = LayeredChart({each.name: each for each in own_first if each.name})
        self._edges: dict[EdgeId, Edge] = {}
        self._reports: list[Message] = []

    def add(self, value: Any, sources: Iterable[Edge], cost: float, inhibit: float) -> Edge:
        self.layer.inhibiting = inhibit
        try:
            return super().add(value, sources, cost, inhibit)
        finally:
            self.layer.inhibiting = 0.0

    async def work(self, messages: list[Message]) -> list[Message]:
        """Show the stage the events of one step, and return what it did."""
        if messages:
            committed = messages[0]["time"] if messages[0]["type"] == "committed" else 0.0
            self.layers.catch_up(messages[0]["step"], committed)
            closing: list[TimeEvent] = []
            events: list[News] = []
            for message in messages:
                if isinstance(event := self._read(message), TimeEvent):
                    closing.append(event)
                elif event is not None:
                    events.append(event)
            await self.handle(events, closing)
        for layer in self.layers.by_stage.values():
            layer.outbox.clear()
        if self.context._enough:
            self.context._enough = False
            self._report("enough")
        if self.tasks or self.pruned:
            self._report("count", tasks=self.tasks, pruned=self.pruned)
            self.tasks = self.pruned = 0
        reports, self._reports = self._reports, []
        return reports

    def _read(self, message: Message) -> News | TimeEvent | None:
        match message["type"]:
            case "added":
                edge = self._mirrored(message["edge"], anew=True)
                return Kept(edge) if message.get("kept") else edge
            case "changed":
                return Changed(self._mirrored(message["edge"]))
            case "restored":
                return Restored(self._mirrored(message["edge"]))
            case "inhibited":
                return Inhibited(self._mirrored(message["edge"]), message["penalty"])
            case "revoked":
                edge = self._edges[message["id"]]
                self._mirrors[edge.stage].revoke(edge)
                return Revoked(edge, message["revised"])
            case "penalized":
                self.layer.penalise(self._edges[message["id"]], message["penalty"])
            case "known":
                self._mirrored(message["edge"], known=True)
            case "advanced":
                self.context.effort = message["effort"]
                self.context._due = perf_counter() + message.get("left", math.inf)
                frontier = {Vertex(*vertex): cost for vertex, cost in message["frontier"]}
                return Advanced(message["time"], frontier, message["last"])
            case "committed":
                return Committed(message["time"])
            case "rewound":
                self.layers.sweep()  # what the last revision did not bring back
                self.layers.rewind(message["to"], self.layer, None)
                return Rewound(message["to"])
            case "ended":
                return Ended()
        return None

    def _mirrored(self, data: Message, *, known: bool = False, anew: bool = False) -> Edge:
        made_from = tuple(self._edges[source] for source in data["made_from"])
        if (edge := self._edges.get(data["id"])) is None:
            stage, _, number = data["id"].rpartition("/")
            edge = self._edges[data["id"]] = Edge(
                data["layer"], stage, int(number), None, made_from
            )
        elif known:  # it has changed, and a rewind changes it back without a word
            self.layers.journal.record(put_in_place, edge, place_of(edge))
        if (anew or edge.value is None) and not (known and data["value"] is None):
            edge.value = self.codecs.decode(edge.layer, data["value"], made_from, self.context.pack)
        if known:
            edge.live = True
        else:
            self._mirrors[edge.stage].put(edge, made_from)
        put_in_place(edge, data)
        return edge

    def _report(self, kind: str, **fields: Any) -> None:
        if kind == "add":
            self._edges[fields["id"].number] = fields["id"]
            fields["value"] = self.codecs.encode(
                self.layer.name, fields["value"], fields["made_from"], self.context.pack
            )
            fields["made_from"] = [self._id(source) for source in fields["made_from"]]
        for key in ("id", "by"):
            if fields.get(key) is not None:
                fields[key] = self._id(fields[key])
        self._reports.append({"type": kind, **fields})

    def _id(self, edge: Edge) -> EdgeId:
        return edge.number if edge.stage == self.name else f"{edge.stage}/{edge.number}"
