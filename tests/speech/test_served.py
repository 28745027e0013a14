import asyncio
import base64
import json

import numpy
import pytest
from websockets.asyncio.client import connect

import streamlat
from streamlat.serve import Limits, Server


@pytest.fixture
async def server(stopwatch):
    interpreters = map(streamlat.Interpreter, ["de-en", "en-de"])
    urls = ["tcp://127.0.0.1:0", "ws://127.0.0.1:0"]
    limits = Limits(recognizers=1)
    async with Server(*interpreters, listen=urls, recognizer="stopwatch", limits=limits) as server:
        yield server


async def exchange(server, *messages):
    reader, writer = await asyncio.open_connection("127.0.0.1", server.urls[0].rpartition(":")[2])
    writer.writelines(m if type(m) is bytes else f"{json.dumps(m)}\n".encode() for m in messages)
    writer.write_eof()
    replies = [json.loads(line) async for line in reader]
    writer.close()
    return replies


def finals(replies):
    return [(reply["id"], reply["translation"]) for reply in replies if reply["type"] == "final"]


START = {"type": "start", "id": "call", "pack": "en-de"}
BOTH = [("call", "Am Montag."), ("u2", "Am Dienstag.")]


async def test_more_speakers_than_recognizers_all_get_their_finals(server, buzz):
    stereo = numpy.repeat(buzz(0.5, 0.7, 1.5, 1.7, rate=8000), 2).tobytes()
    header = {"type": "audio", "rate": 8000, "channels": 2}
    pieces = (stereo[at : at + 4001] for at in range(0, len(stereo), 4001))
    packed = [header | {"data": base64.b64encode(piece).decode()} for piece in pieces]
    streams = [[header, stereo], [header, stereo], packed]
    replies = await asyncio.gather(*(exchange(server, START, *each) for each in streams))
    assert list(map(finals, replies)) == [BOTH] * 3
    assert any(reply["type"] == "partial" for each in replies for reply in each)


async def test_binary_frames_are_samples_and_the_end_is_answered(server, buzz):
    async with connect(server.urls[1], proxy=None) as socket:
        sound = buzz(0.5, 0.7, 1.5, 1.7).tobytes()
        for message in (json.dumps(START), '{"type": "audio"}', sound, '{"type": "end"}'):
            await socket.send(message)
        replies = []
        while (reply := json.loads(await socket.recv()))["type"] != "heard":
            replies.append(reply)
    assert finals(replies) == BOTH


async def test_bad_audio_and_a_crash_leave_the_connection_open(server, buzz):
    wrong = [{"type": "audio", "rate": 1}, {"type": "audio", "data": "not base64"}]
    sound = buzz(0.5, 5, 1.5, 1.7).tobytes()
    replies = await exchange(server, START, *wrong, {"type": "audio"}, sound)
    rate, data, crash = (reply["message"] for reply in replies if reply["type"] == "error")
    assert ('"rate"' in rate, "base64" in data, "crashed" in crash) == (True, True, True)
    assert finals(replies)[-1] == BOTH[1]


async def test_a_recognizer_that_cannot_start_is_reported_once(buzz):
    async with Server(streamlat.Interpreter("de-en"), listen=["tcp://127.0.0.1:0"]) as server:
        audio = {"type": "audio", "data": base64.b64encode(buzz(0.2, 1).tobytes()).decode()}
        replies = await exchange(server, audio, audio, {"id": 1, "text": "danke"})
    assert [reply["type"] for reply in replies].count("error") == 1
    assert "English only" in replies[0]["message"]
    assert [id for id, _ in finals(replies)] == ["1"]
