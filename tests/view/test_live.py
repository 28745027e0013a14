import asyncio
import json

import pytest
from websockets.asyncio.client import connect
from websockets.exceptions import InvalidStatus

import streamlat
from streamlat.serve import Server
from streamlat.view._live import Watch


@pytest.fixture
async def served(monkeypatch):
    async def cold(self):
        pass

    monkeypatch.setattr("streamlat.serve._service.Service.warm", cold)
    server = Server(streamlat.Interpreter(), listen=["ws://127.0.0.1:0"], token="secret")
    server._show_in(watch := Watch(["de-en"]))
    async with server, asyncio.timeout(60):
        yield server.urls[0], watch


def trusted(url):
    return connect(url, additional_headers={"Authorization": "Bearer secret"})


async def speak(url, text):
    async with trusted(url) as client:
        await client.send(json.dumps({"id": text, "text": text}))
        while json.loads(await client.recv())["type"] != "final":
            pass


@pytest.mark.parametrize("first", ['{"token": "wrong"}', "[]", "?"])
async def test_nobody_watches_without_the_token(served, first):
    async with connect(f"{served[0]}/view/events") as page:
        await page.send(first)
        assert [json.loads(message) async for message in page] == [{"type": "token"}]


async def test_a_foreign_page_cannot_watch(served):
    with pytest.raises(InvalidStatus, match="403"):
        await connect(f"{served[0]}/view/events", origin="http://example.org")


async def test_only_what_is_said_while_a_page_watches_is_recorded(served):
    url, watch = served
    await speak(url, "hallo")
    assert not watch._over
    async with trusted(f"{url}/view/events") as page:
        assert json.loads(await page.recv())["packs"] == ["de-en"]
        await page.send('{"utterance": "nonsense"}')
        await speak(url, "danke")
        records = []
        while {"type": "closed"} not in records:
            records += (record for _, record in json.loads(await page.recv()))
    assert [record["id"] for record in records if record["type"] == "trace"] == ["danke"]


async def test_a_page_that_lags_is_dropped_and_the_speaker_is_served(served, monkeypatch):
    monkeypatch.setattr("streamlat.view._live._BACKLOG", 0)
    url, watch = served
    async with trusted(f"{url}/view/events") as page:
        await page.recv()
        await speak(url, "danke")
        await page.wait_closed()
    assert not watch._queues
