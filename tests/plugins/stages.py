"""Stages for the tests. In a file of their own, other processes can load them."""

import os
import sqlite3
import time
from fractions import Fraction

from streamlat import Codec, Stage


class Copy(Stage):
    produces = "copy"

    def __init__(self, *, suffix: str = ""):
        self.suffix = suffix

    async def on_added(self, edge):
        await self.add(edge.value.upper() + self.suffix, made_from=[edge], cost=1.0)


class Busy(Stage):
    """Does all that a stage can do, and notes in its edges all that it is told."""

    consumes = ("copy", "words", "echo")
    produces = "busy"
    transient = True

    def __init__(self):
        self.told = []

    def note(self, *what):
        self.told.append(what)
        self.undo(self.told.pop)

    async def on_added(self, edge):
        self.note("added", edge.layer, edge.value, [source.value for source in edge.made_from])
        self.count(tasks=1)
        if edge.layer == "copy":
            for before in self.chart.before(edge):
                pair = before.value + edge.value
                inhibit = 2.0 if pair == "AB" else 0.0
                await self.add(pair, made_from=[before, edge], cost=0.5, inhibit=inhibit)
        elif own := self.chart.edges("busy"):
            if edge.value == "x":
                await self.revoke(own[0])
            elif edge.value == "c":
                await self.rescore(own[-1], 3.0)
                await self.inhibit(edge, 0.25, by=own[-1])
            elif edge.value == "d":
                await self.commit(edge.start - 1)

    async def on_changed(self, edge):
        self.note("changed", edge.value, edge.cost, sorted(edge.ends))

    async def on_revoked(self, edge):
        self.note("revoked", edge.value)

    async def on_committed(self, time):
        self.note("committed", time)

    async def on_step(self, time):
        costs = [edge.cost for edge in self.chart.edges("busy")]
        self.note("step", time, dict(self.frontier), self.input_ended, costs)

    async def on_end(self):
        await self.add(repr(self.told), made_from=[])


class Echo(Stage):
    """Closes a loop with `Busy`."""

    consumes = ("busy",)
    produces = "echo"

    async def on_added(self, edge):
        if edge.value == "BA":
            await self.add("echo", made_from=[edge])
            await self.inhibit(edge, 0.125)


class Tally(Stage):
    """Keeps its state by `on_revoked`, and not by `undo`."""

    consumes = ("copy",)
    produces = "tally"

    def __init__(self):
        self.live = set()

    async def on_added(self, edge):
        self.live.add(edge)

    async def on_revoked(self, edge):
        self.live.discard(edge)

    async def on_end(self):
        await self.add(" ".join(sorted(edge.value for edge in self.live)), made_from=[])


class Turns(Stage):
    produces = "turns"

    async def on_end(self):
        notes = self.context.dialogue
        notes["turns"] = notes.get("turns", Fraction(0)) + 1
        await self.add(int(notes["turns"]), made_from=[])


class Noter(Stage):
    """Keeps plain notes, and takes away the one that it finds under `drop`."""

    async def on_end(self):
        notes = self.context.dialogue
        notes.setdefault("heard", []).extend(edge.value for edge in self.chart.edges("words"))
        notes.pop("drop", None)


class Weigher(Stage):
    """Reads the costs of edges that it does not consume."""

    consumes = ("busy",)
    produces = "weights"

    async def on_end(self):
        under = [s for edge in self.chart.edges("busy") for s in edge.made_from]
        under += [s for edge in under for s in edge.made_from]
        await self.add([[edge.cost, edge.end] for edge in under], made_from=[])


class Hearer(Stage):
    """Notes the replies of one turn, and reports them in the next."""

    produces = "heard"

    async def on_reply(self, reply):
        self.context.dialogue.setdefault("replies", []).append((type(reply).__name__, reply.source))

    async def on_end(self):
        await self.add(repr(self.context.dialogue.get("replies")), made_from=[])


class Uncoded(Stage):
    produces = "shares"

    async def on_added(self, edge):
        await self.add(Fraction(1, len(edge.value)), made_from=[edge])


class Shares(Uncoded):
    codecs = {"shares": Codec(encode=str, decode=Fraction)}  # noqa: RUF012


class Lookup(Stage):
    """SQLite refuses a connection that another thread has made."""

    produces = "found"
    blocking = True

    async def on_start(self):
        self.database = sqlite3.connect(":memory:")

    async def on_added(self, edge):
        (found,) = self.database.execute("select upper(?)", [edge.value]).fetchone()
        await self.add(found, made_from=[edge])

    async def on_close(self):
        self.database.close()


class Frail(Stage):
    produces = "frail"

    async def on_added(self, edge):
        if edge.value == "die":
            os._exit(3)
        if edge.value == "hang":
            time.sleep(600)  # noqa: ASYNC251
        if edge.value == "raise":
            raise KeyError("atlas")
        print("this must not get into the protocol", flush=True)
        await self.add(os.getpid(), made_from=[edge])
