"""The actor that stands in for a stage in another process (Amtrup 4.2).

The layer stays here. So the chart carries changes and revisions down for the remote stage as for
any other, and a batch counts as handled only when the stage has answered it.
"""

from __future__ import annotations

import contextlib
import math
import weakref
from collections.abc import Iterator, Sequence
from time import perf_counter
from typing import Any

import anyio
import attrs

from .._errors import UsageError
from ..chart import Edge
from ..chart._events import (
    Added,
    Advanced,
    Committed,
    EdgeEvent,
    Ended,
    Inhibited,
    Kept,
    News,
    Restored,
    Revoked,
    Rewound,
    TimeEvent,
    events_of,
)
from ..chart._standing import snapshot
from ._actor import Actor
from ._link import Link
from ._links import Links
from ._wire import EdgeId, Message, PeerError, dump, place_of, plain_notes


class _Kept:
    """A link that a dialogue keeps for itself, since the stage has notes on it."""

    def __init__(self, links: Links, link: Link) -> None:
        self.link = link
        self.release = weakref.finalize(self, links.give_back, link)


class RemoteActor(Actor):
    shares_loop = False

    def __init__(self, links: Links, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._links = links
        self._link: Link | None = None
        self._in_step = False
        self._sent = 0
        self._edges: dict[EdgeId, Edge] = {}
        self._ids: dict[Edge, EdgeId] = {}
        self._known: dict[Edge, object] = {}
        """How the edges of other layers than the consumed ones stood when they were sent."""
        self._history: list[tuple[int, list[bytes]]] = []
        self._notes = f"link to {self.name}"

    async def start(self) -> None:
        kept = (self.context.dialogue or {}).pop(self._notes, None)
        self._continues = kept is not None and kept.release.detach() and kept.link.fit
        self._link = kept.link if self._continues else await self._links.take()
        self._rewinds = self._link.hello.get("rewinds") is True
        await self._ask([self._opening()])

    async def handle(self, events: Sequence[News], closing: Sequence[TimeEvent]) -> None:
        step = self.layers.journal.steps - 1
        # The chart has handed out penalties, and only it knows of those on the stage's own edges.
        own = [e for e in self.layer.outbox if type(e) is Inhibited and e.edge in self._ids]
        self.layer.carry(events)
        if closing and type(closing[0]) is Rewound and not self._rewinds:
            await self._replay(closing[0].step)
            return
        messages = [_signal(s) for s in closing if type(s) is Committed or type(s) is Rewound]
        messages += self._moved(committed=bool(closing) and type(closing[0]) is Committed)
        messages += self._told([*own, *events_of(events)])
        messages += (_signal(s) for s in closing if type(s) is Advanced or type(s) is Ended)
        if closing and type(closing[-1]) is Advanced:
            messages[-1]["effort"] = self.context.effort
            if self.context._due < math.inf:
                messages[-1]["left"] = self.context._due - perf_counter()
        if lines := [dump({"step": step} | message) for message in messages]:
            if self.layers.journal.depth and not self._rewinds:
                self._history.append((step, lines))
            await self._ask(lines)

    async def reply(self, reply: Any) -> None:
        await self._ask([dump({"type": "reply", "reply": reply.to_dict()})], act=False)

    async def close(self) -> None:
        if (link := self._link) is None:
            return
        try:
            done = None if self._in_step else await self._ask([dump({"type": "close"})], act=False)
        finally:
            self._link = None
            if self._in_step:
                link.abort()
        if done is None:
            return
        if (notes := self.context.dialogue) is not None and done.get("keep"):
            notes[self._notes] = _Kept(self._links, link)
        else:
            self._links.give_back(link)
        match done.get("notes", {}), done.get("forgotten", []):
            case dict(written), list(forgotten):
                if notes is not None:
                    notes.update(written)
                    for key in forgotten:
                        notes.pop(str(key), None)
            case _:
                raise PeerError('its "notes" must be an object, and its "forgotten" a list of keys')

    def _opening(self) -> bytes:
        context = self.context
        inputs = (self.layers.by_stage[name] for name in sorted(self.readable - {self.name}))
        return dump(
            {
                "type": "start",
                "id": context.id,
                "stage": self.name,
                "inputs": [
                    {"layer": layer.name, "stage": layer.stage, "transient": layer.transient}
                    for layer in inputs
                ],
                "pack": context.pack.name,
                "pack_folder": str(context.pack.folder),
                "now": context.now.isoformat(),
                "dialogue": context.dialogue is not None and ("same" if self._continues else "new"),
                "watched": context.watched,
                "notes": plain_notes(context.dialogue),
                "weights": attrs.asdict(context.weights),
                "undo_depth": self.layers.journal.depth,
            }
        )

    async def _replay(self, step: int) -> None:
        """Bring a stage that cannot undo back to a step: start it anew, and tell it all again."""
        self._history = [entry for entry in self._history if entry[0] < step]
        told = [line for _, lines in self._history for line in lines]
        await self._ask([self._opening(), *told], act=False)

    def _told(self, events: Sequence[EdgeEvent]) -> Iterator[Message]:
        unseen: set[Edge] = set()  # came and went within the step
        for event in events:
            kind, edge = type(event), event.edge
            if type(event) is Revoked:
                heard = edge in self._ids and edge not in unseen
                if heard and (self._rewinds or not event.revised):
                    yield {"type": "revoked", "id": self._ids[edge], "revised": event.revised}
            elif not edge.live:
                if kind is Added or kind is Restored:
                    unseen.add(edge)
            elif edge.stage == self.name and type(event) is Inhibited:
                yield {"type": "penalized", "id": self._ids[edge], "penalty": event.penalty}
            elif kind is not Restored or self._rewinds:
                yield from self._ancestors(edge)
                message: Message = {"type": kind.__name__.lower(), "edge": self._written(edge)}
                if kind is Kept:
                    message |= {"type": "added", "kept": True}
                elif type(event) is Inhibited:
                    message["penalty"] = event.penalty
                yield message

    def _ancestors(self, edge: Edge) -> Iterator[Message]:
        """What an edge was made from and the stage has not been shown, the lowest first."""
        todo = list(edge.made_from)
        while todo:
            if unknown := [source for source in todo[-1].made_from if source not in self._ids]:
                todo += unknown
            elif (source := todo.pop()) not in self._ids:
                yield {"type": "known", "edge": self._written(source, needed=False)}
                if source.stage not in self.readable:  # else its own events follow
                    self._known[source] = snapshot(source)
                if source in self._known or not self._rewinds:
                    self.layers.journal.record(self._forget, source)

    def _forget(self, edge: Edge) -> None:
        """A rewind takes back the step in which it was sent, so it is sent anew if need be."""
        self._known.pop(edge, None)
        self._ids.pop(edge, None)

    def _moved(self, *, committed: bool) -> Iterator[Message]:
        """Those of these edges that have changed. No event says so to this stage."""
        known, journal = self._known, self.layers.journal
        for edge, before in known.items():
            if (now := snapshot(edge)) != before:
                yield {"type": "known", "edge": self._written(edge, needed=False)}
                known[edge] = now
                journal.record(known.__setitem__, edge, before)
        if committed:
            journal.record(setattr, self, "_known", known)
            self._known = {e: now for e, now in known.items() if e.end > self.layers.committed}

    def _written(self, edge: Edge, *, needed: bool = True) -> Message:
        id = self._ids[edge] = f"{edge.stage}/{edge.number}"
        self._edges[id] = edge
        try:
            value = self.codecs.encode(edge.layer, edge.value, edge.made_from, self.context.pack)
        except UsageError:
            if needed:
                raise
            value = None
        made_from = [self._ids[source] for source in edge.made_from]
        return {"id": id, "layer": edge.layer, "value": value, "made_from": made_from} | place_of(
            edge
        )

    async def _ask(self, lines: list[bytes], *, act: bool = True) -> Message:
        """Send lines, and do what the stage asks for until its counter agrees with ours."""
        assert self._link is not None
        self._sent += len(lines)
        data = b"".join([*lines, dump({"type": "sync", "count": self._sent})])
        self._in_step = True
        with anyio.move_on_after(self._links.timeout):
            async with contextlib.aclosing(self._link.exchange(data)) as answers:
                async for message in answers:
                    if message["type"] == "done":
                        if message.get("count") != self._sent:
                            raise PeerError(
                                f'its "done" must repeat the count of the "sync", {self._sent}'
                            )
                        self._in_step = False
                        return message
                    if act:
                        await self._act(message)
        raise PeerError(
            f'it did not answer "sync" with "done" within {self._links.timeout:g} s; '
            "if it is just slow, give it a longer `timeout`"
        )

    async def _act(self, message: Message) -> None:
        stage = self.stage
        match message:
            case {"type": "add", "value": value, "made_from": list(sources)}:
                made_from = tuple(map(self._edge, sources))
                edge = await stage.add(
                    self.codecs.decode(self.layer.name, value, made_from, self.context.pack),
                    made_from=made_from,
                    cost=_number(message, "cost"),
                    inhibit=_number(message, "inhibit"),
                )
                if (id := message.get("id")) is not None:
                    if type(id) is not int:
                        raise PeerError(f"the id of its own edge is a whole number, not {id!r:.40}")
                    self._edges[id], self._ids[edge] = edge, id
            case {"type": "revoke", "id": id}:
                await stage.revoke(self._edge(id))
            case {"type": "rescore", "id": id, "cost": _}:
                await stage.rescore(self._edge(id), _number(message, "cost"))
            case {"type": "inhibit", "id": id, "penalty": _}:
                by = None if message.get("by") is None else self._edge(message["by"])
                await stage.inhibit(self._edge(id), _number(message, "penalty"), by=by)
            case {"type": "commit", "time": _}:
                await stage.commit(_number(message, "time"))
            case {"type": "enough"}:
                stage.enough()
            case {"type": "count"}:
                tasks, pruned = _number(message, "tasks"), _number(message, "pruned")
                stage.count(tasks=int(tasks), pruned=int(pruned))
            case _:
                raise PeerError(
                    f"it sent {message!r:.100}, which is no whole message of the protocol: "
                    "add, revoke, rescore, inhibit, commit, enough, count, done or error"
                )

    def _edge(self, id: Any) -> Edge:
        if not isinstance(id, str | int) or id not in self._edges:
            raise PeerError(f"it named the edge {id!r:.60}, which it was not sent and did not add")
        return self._edges[id]


def _number(message: Message, key: str) -> float:
    value = message.get(key, 0.0)
    if type(value) not in (int, float) or not abs(value) < 1e300 or math.isnan(value):
        raise PeerError(f'the "{key}" in its "{message["type"]}" is a number, not {value!r:.40}')
    return float(value)


def _signal(event: TimeEvent) -> Message:
    match event:
        case Advanced(time, frontier, last):
            stops = [[vertex, cost] for vertex, cost in frontier.items()]
            return {"type": "advanced", "time": time, "frontier": stops, "last": last}
        case Committed(time):
            return {"type": "committed", "time": time}
        case Rewound(step):
            return {"type": "rewound", "to": step}
    return {"type": "ended"}
