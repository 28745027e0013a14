"""A server in this process, on real sockets."""

import asyncio
import logging
import socket
import ssl
from pathlib import Path

import pytest
import websockets
from prometheus_client.parser import text_string_to_metric_families
from wyoming.asr import Transcript, TranscriptChunk, TranscriptStart, TranscriptStop
from wyoming.client import AsyncTcpClient
from wyoming.info import Describe, Info
from wyoming.intent import Intent, Recognize

import streamlat
from streamlat import StreamlatError, UsageError
from streamlat.lattice import read
from streamlat.serve import Limits, Server, connect
from streamlat.serve._connection import Connection
from streamlat.serve._protocol import Protocol
from streamlat.serve._web import origin_allowed

LATTICES = Path(__file__).parents[2] / "examples" / "lattices"
TCP, WS = "tcp://127.0.0.1:0", "ws://127.0.0.1:0"
END = {"type": "end"}


def text(words):
    return {"type": "text", "text": words}


def word(label, start, end):
    return {"type": "word", "word": label, "start": start, "end": end}


async def final_of(url, source="guten Morgen", **options):
    async with connect(url, **options) as client:
        return [reply async for reply in client.play(source)][-1]


async def test_every_transport_ends_as_the_file_does(serve, folder, certificate):
    tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    tls.load_cert_chain(*certificate)
    trust = ssl.create_default_context(cafile=certificate[0])
    urls = [TCP, WS, f"unix://{folder}/s", "tls://127.0.0.1:0", "wss://127.0.0.1:0"]
    server = await serve(*urls, tls=tls, token="key")
    lattices = [next(read(file)) for file in sorted(LATTICES.iterdir())]
    sources = [*lattices[:3], "am Freitag um zehn", "ja"]
    finals = await asyncio.gather(
        *(
            final_of(url, source, token="key", tls=trust if i > 2 else None)
            for i, (url, source) in enumerate(zip(server.urls, sources, strict=True))
        )
    )
    whole = [await streamlat.Interpreter().atranslate(source) for source in sources]
    assert [f["translation"] for f in finals] == [result.translation for result in whole]
    for url in server.urls[3:]:
        with pytest.raises(StreamlatError, match="certificate verify failed"):
            await final_of(url)
    for url, token in zip(server.urls[:2] * 2, ["no", "no", None, None], strict=True):
        with pytest.raises(StreamlatError, match="token is missing or wrong"):
            await final_of(url, token=token)


async def test_the_client_plays_by_a_virtual_clock(serve):
    clock = streamlat.VirtualClock()
    async with connect((await serve()).urls[0]) as client:
        replies = [r async for r in client.play("bis morgen", id="x", speed=0.001, clock=clock)]
    assert (replies[-1]["id"], clock.now()) == ("x", pytest.approx(700))


async def test_bad_lines_get_errors_and_the_utterance_goes_on(serve, dial):
    line = await dial((await serve(limits=Limits(line=200, edges=2))).urls[0])
    bad = [b"{?\n", word("a", 0, 0.5), b"x" * 9999 + b"\n", {"type": "start", "now": "soon"}]
    bad += [{"type": "start", "pack": "/etc"}]
    line.send(word("guten", 0, 1), *bad, word("Morgen", 1, 2), word("ja", 2, 3), END)
    replies = await line.until("final")
    assert [r["line"] for r in replies if r["type"] == "error"] == [2, 3, 4, 5, 6, 8]
    assert replies[-1]["translation"] == "Good morning."


async def test_a_guess_that_is_refused_leaves_the_one_before_it(serve, dial, monkeypatch):
    monkeypatch.setattr("streamlat.serve._connection._TURN", 60)
    monkeypatch.setattr("streamlat.serve._streams._READ_SIZE", 1 << 16)
    line = await dial((await serve(limits=Limits(guess=99_999))).urls[0])
    line.send(text("guten Morgen"), text("a " * 10_001), END)
    replies = await line.until("final")
    assert ("error" in [r["type"] for r in replies], replies[-1]["source"]) == (
        True,
        "guten Morgen",
    )


async def test_a_dialogue_is_its_connections_own(serve, dial):
    server = await serve(dialogue=True)
    one, other = [await dial(server.urls[0]) for _ in range(2)]
    await one.final("wie wäre es am Freitag")
    assert (await other.final("um zehn Uhr"))["times"][0]["start"] == "10:00"
    assert (await one.final("um zehn Uhr"))["times"][0]["start"] == "2027-03-05T10:00"
    one.send({"type": "start", "dialogue": False})
    assert (await one.final("um zehn Uhr"))["times"][0]["start"] == "10:00"


async def test_a_stream_that_hangs_holds_up_no_other_and_then_skips_stale_guesses(serve, dial):
    entered, gate, heard = asyncio.Event(), asyncio.Event(), []

    class Hangs(streamlat.Stage):
        async def on_added(self, edge):
            heard.append(edge.value)
            if edge.value == "halt":
                entered.set()
                await gate.wait()

    server = await serve(stages=[Hangs])
    slow, quick = [await dial(server.urls[0]) for _ in range(2)]
    slow.send(text("halt"))
    await entered.wait()
    slow.send(*(text(f"stale{i}") for i in range(50)), text("ja"), END)
    assert (await quick.final("guten Morgen"))["translation"] == "Good morning."
    gate.set()
    assert (await slow.until("final"))[-1]["source"] == "ja"
    assert heard == ["halt", "guten", "Morgen", "ja"]


async def test_a_failing_stage_costs_one_utterance_and_the_log_has_no_words(serve, dial, caplog):
    class Fails(streamlat.Stage):
        async def on_added(self, edge):
            if edge.value == "geheim":
                raise ValueError(edge.value)

    caplog.set_level(logging.DEBUG)
    line = await dial((await serve(stages=[Fails])).urls[0])
    line.send({"type": "start", "id": "geheim"}, b"geheim\n", text("danke"))
    await line.until("partial")
    line.send(text("danke geheim"))
    await line.until("error")
    final = await line.final("danke geheim und mehr")
    assert (final["source"], "failed" in final["error"]) == ("danke", True)
    assert "error" not in await line.final("guten Morgen")
    assert "ValueError at" in caplog.text
    assert not any(said in caplog.text.lower() for said in ("geheim", "danke", "morgen", "morning"))


async def settled(metrics, name):
    """A count, once the server has nothing more to do."""
    while True:
        seen = metrics.total(name)
        await asyncio.sleep(0.2)
        if 0 < seen == metrics.total(name):
            return seen


async def test_a_client_that_does_not_read_is_held_back_and_loses_no_final(
    serve, dial, monkeypatch
):
    monkeypatch.setattr("streamlat.serve._connection._CAPACITY", 4096)
    server = await serve()
    server._listeners[0].socket.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 4096)
    line = await dial(server.urls[0])
    line.writer.transport.pause_reading()
    line.send(*[b"?\n" * 100, {"id": "x", "text": ""}] * 60)
    line.writer.write_eof()
    assert await settled(server._service.metrics, "error input") < 3000
    assert (await final_of(server.urls[0]))["translation"] == "Good morning."
    line.writer.transport.resume_reading()
    assert sum(reply["type"] == "final" for reply in await line.until()) == 60


async def test_a_slow_reader_misses_partials_but_not_their_retraction(serve):
    connection = Connection((await serve())._service, 1, Protocol(limits=Limits()), None)
    replies = [
        ("partial", {"retracted": True}),
        ("partial", {"at": 2}),
        ("final", {}),
        ("partial", {}),
    ]
    for kind, more in replies:
        connection._emit({"type": kind, **more})
    connection._outbox.close()
    assert [reply async for reply, _ in connection._outbox] == [
        {"type": "partial", "at": 2, "retracted": True},
        {"type": "final"},
        {"type": "partial"},
    ]


async def test_a_client_that_never_reads_is_dropped(serve, dial):
    server = await serve(limits=Limits(idle=0.3))
    server._listeners[0].socket.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 4096)
    line = await dial(server.urls[0])
    line.send(text("ja"))
    await line.until("partial")
    line.writer.transport.pause_reading()
    line.send(b"?\n" * 50_000)
    await asyncio.wait_for(asyncio.gather(*server._connections.values()), 30)
    totals = [server._service.metrics.total(n) for n in ("abandoned_total", "utterances_open")]
    assert totals == [1, 0]


async def test_an_idle_client_gets_its_final_even_if_it_trickles(serve, dial):
    line = await dial((await serve(limits=Limits(idle=0.3))).urls[0])
    line.send(text("guten Morgen"))
    replies = asyncio.ensure_future(line.until())
    while not replies.done():
        line.send(b" ")
        await asyncio.sleep(0.05)
    assert [reply["type"] for reply in replies.result()[-2:]] == ["final", "error"]


async def test_connections_past_the_limit_are_told_so(serve, dial, fetch):
    server = await serve(TCP, WS, limits=Limits(connections=1))
    first = await dial(server.urls[0])
    await first.final("ja")
    assert "limit of 1" in (await (await dial(server.urls[0])).until())[0]["message"]
    with pytest.raises(StreamlatError, match="503"):
        await final_of(server.urls[1])
    assert await fetch(server.urls[1], "/health") == (200, "ok\n")


async def test_only_allowed_pages_may_connect(serve, fetch):
    (url,) = (await serve(WS, origins=["https://App.example/"], token="key")).urls
    for origin in ("https://app.example", url.replace("ws", "http")):
        async with websockets.connect(url, origin=origin) as page:
            await page.send('{"type": "auth", "token": "key"}')
            await page.send('{"type": "end"}')
            assert '"final"' in await page.recv()
    for origin in ("https://other.example", "null", "http://127.0.0.1:1", "http://["):
        with pytest.raises(websockets.InvalidStatus, match="403"):
            await websockets.connect(url, origin=origin)
    assert (await fetch(url, "/metrics"))[0] == 401


def test_a_name_that_was_pointed_at_this_machine_is_not_its_own_origin():
    assert not origin_allowed("http://other.example:7701", "other.example:7701", ())


async def test_prometheus_reads_the_metrics(serve, dial, fetch):
    server = await serve(TCP, "http://127.0.0.1:0")
    line = await dial(server.urls[0])
    line.send(b"{?\n")
    final = await line.final("guten Morgen")
    _, body = await fetch(server.urls[1], "/metrics")
    samples = [s for family in text_string_to_metric_families(body) for s in family.samples]
    values = {(s.name.removeprefix("streamlat_"), *s.labels.values()): s.value for s in samples}
    assert values["streams",] == values["errors_total", "input"] == values["finals_total",] == 1
    assert values["wait_seconds_bucket", "+Inf"] == values["wait_seconds_count",] == 1
    assert values["edges_total",] == final["stats"]["edges"] > 0


async def test_the_wyoming_client_gets_intents(serve):
    (url,) = (await serve("wyoming://127.0.0.1:0")).urls
    async with AsyncTcpClient("127.0.0.1", int(url.rpartition(":")[2])) as client:

        async def ask(*events):
            for event in events:
                await client.write_event(event.event())
            return await asyncio.wait_for(client.read_event(), 30)

        assert Info.from_event(await ask(Describe())).intent[0].models[0].languages == ["de"]
        said = "wie wäre es am Freitag"
        streamed = [TranscriptStart(), TranscriptChunk("wie "), Transcript(said), TranscriptStop()]
        for events in ([Recognize(said)], [Transcript(said, language="de-DE")], streamed):
            intent = Intent.from_event(await ask(*events))
            slots = {entity.name: entity.value for entity in intent.entities}
            assert (intent.name, slots["start"], intent.text) == ("proposal", "2027-03-05", None)
        for nothing in ("", "Tisch"):
            assert (await ask(Recognize(nothing))).type == "not-recognized"
        assert (await ask(Recognize(7))).type == "error"


async def test_a_socket_file_is_replaced_only_if_it_is_stale(serve, folder):
    with socket.socket(socket.AF_UNIX) as stale:
        stale.bind(f"{folder}/s")
    await serve(f"unix://{folder}/s")
    (folder / "notes").write_text("mine")
    for name in ("s", "notes"):
        with pytest.raises(StreamlatError, match="already in use"):
            await serve(f"unix://{folder}/{name}")
    assert (folder / "notes").read_text() == "mine"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"listen": ["localhost:80"]}, "no URL"),
        ({"listen": ["tpc://:1"]}, "did you mean 'tcp'"),
        ({"listen": ["tcp://:99999"]}, "out of range"),
        ({"listen": ["wss://:0"]}, "needs a certificate"),
        ({"listen": ["wyoming://:0"], "token": "key"}, "no way to present a token"),
        ({"token": ""}, "not empty"),
    ],
)
def test_wrong_settings_are_refused_before_anything_is_bound(options, cause):
    with pytest.raises(UsageError, match=cause):
        Server(streamlat.Interpreter(), **options)
