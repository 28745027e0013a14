"""The commands and the examples as users run them, with signals, workers and nginx."""

import asyncio
import contextlib
import json
import os
import re
import shutil
import signal
import socket
import ssl
import struct
import subprocess
import sys
import wave
from pathlib import Path

import pytest
import websockets

from streamlat import StreamlatError
from streamlat.cli import main
from streamlat.feed._audio import open_audio, open_microphone
from streamlat.serve import connect

EXAMPLES = Path(__file__).parents[2] / "examples"
TCP, WS = "tcp://127.0.0.1:0", "ws://127.0.0.1:0"


async def python(*args):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    child = await asyncio.create_subprocess_exec(sys.executable, *map(str, args), **pipes)
    out, err = await asyncio.wait_for(child.communicate(), 120)
    return child.returncode, out.decode(), err.decode()


def finals(out):
    return [r["source"] for r in map(json.loads, out.splitlines()) if r["type"] == "final"]


@pytest.mark.parametrize("workers", [1, 2])
async def test_sigterm_gives_open_utterances_their_finals(launch, folder, workers):
    child, urls = launch(TCP, WS, f"unix://{folder}/s", options=["--workers", workers])
    async with contextlib.AsyncExitStack() as stack:
        clients = [await stack.enter_async_context(connect(url)) for url in urls]
        for client in clients:
            await client.send({"partial": "guten"})
            await anext(client)
            await client.send({"partial": "guten Morgen"})
        child.terminate()
        for client in clients:
            ends = [reply["source"] async for reply in client if reply["type"] == "final"]
            assert ends == ["guten Morgen"]
    assert (child.wait(30), child.stderr.read(), list(folder.iterdir())) == (0, "", [])


async def test_a_crashed_worker_is_replaced_and_none_outlives_the_server(launch, fetch):
    child, (url,) = launch(WS, options=["--workers", 2, "--verbose"])

    def next_worker():
        found = (re.search(r"is process (\d+)", line) for line in child.stderr)
        return int(next(filter(None, found))[1])

    async def translate():
        async with connect(url) as client:
            assert [r async for r in client.play("ja")][-1]["translation"] == "Yes."

    workers = [next_worker(), next_worker()]
    await translate()
    for pid in workers:
        os.kill(pid, signal.SIGKILL)
    assert not {next_worker(), next_worker()} & set(workers)
    await translate()
    _, metrics = await fetch(url, "/metrics")
    assert {"streamlat_worker_restarts_total 2", "streamlat_finals_total 2"} <= set(
        metrics.splitlines()
    )
    child.kill()
    child.communicate(timeout=30)  # its pipes end only when the workers have


def test_tls_and_a_token_from_files(launch, folder, certificate, capsys):
    (cert, key), token = map(str, certificate), folder / "token"
    token.write_text("open sesame\r\n", encoding="utf-8-sig")
    options = ["--cert", cert, "--key", key, "--token-file", token]
    _, (url,) = launch("wss://127.0.0.1:0", options=options)
    send = ["send", url, "--text", "danke", "--speed", "0"]
    assert main([*send, "--ca", cert, "--token-file", str(token)]) == 0
    assert "Thank" in capsys.readouterr().out
    for wrong, cause in [
        (["--ca", cert], "token"),
        (["--token-file", str(token)], "certificate"),
        (["--ca", key], "certificates in PEM"),
        (["--token-file", str(folder / "none")], "the token file"),
    ]:
        assert main([*send, *wrong]) != 0
        assert cause in capsys.readouterr().err


async def test_behind_nginx(serve, folder, certificate, fetch):
    if not (nginx := shutil.which("nginx", path=f"{os.environ['PATH']}:/usr/sbin")):
        pytest.skip("nginx is not installed")
    servers = [await serve(WS, token="key") for _ in range(2)]
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    config = (EXAMPLES / "nginx.conf").read_text().replace(":8443", f":{port}")
    for given, server in zip(("127.0.0.1:7701", "127.0.0.1:7711"), servers, strict=True):
        config = config.replace(given, server.urls[0].removeprefix("ws://"))
    (folder / "nginx.conf").write_text(config)
    proxy = await asyncio.create_subprocess_exec(
        nginx, "-e", "stderr", "-p", folder, "-c", "nginx.conf"
    )
    url, trust = f"wss://127.0.0.1:{port}", ssl.create_default_context(cafile=certificate[0])
    try:
        while not (folder / "nginx.pid").exists():
            assert proxy.returncode is None
            await asyncio.sleep(0.02)
        async with contextlib.AsyncExitStack() as stack:
            for _ in range(4):
                client = await stack.enter_async_context(connect(url, token="key", tls=trust))
                assert [r async for r in client.play("ja")][-1]["translation"] == "Yes."
            assert [len(server._connections) for server in servers] == [2, 2]
        await servers[0]._stop()
        assert [await fetch(url, "/health", ssl=trust) for _ in range(2)] == [(200, "ok\n")] * 2
    finally:
        proxy.terminate()
        await proxy.wait()


async def test_send_plays_lattices_text_and_saved_messages(serve, folder, capsys):
    (url,) = (await serve()).urls
    (folder / "saved").write_text(
        '{"partial": "nein"}\n{"alternatives": [{"text": "ja"}, {"text": "qx"}]}'
    )
    inputs = ["--text", "guten Morgen", str(folder / "saved"), str(EXAMPLES / "lattices/denial.vm")]
    assert await asyncio.to_thread(main, ["send", url, *inputs, "--speed", "0", "--json"]) == 0
    sent = finals(capsys.readouterr().out)
    assert await asyncio.to_thread(main, ["translate", *inputs, "--json"]) == 0
    assert (len(sent), sent) == (3, finals(capsys.readouterr().out))
    assert await asyncio.to_thread(main, ["send", f"unix://{folder}/none", "--text", "ja"]) == 1
    assert "cannot connect" in capsys.readouterr().err


def write_wav(file, samples, *, channels=1, width=2):
    with wave.open(str(file), "wb") as sound:
        sound.setparams((channels, width, 16_000, 0, "NONE", ""))
        sound.writeframes(b"".join(s.to_bytes(width, "little", signed=True) for s in samples))
    return file


@pytest.fixture
def speech(folder):
    """Sound whose level in each fifth of a second tells the server below what was said."""
    levels = [0, 9, 1, 2, 8, 7, 0, 3, 9, 4]
    return write_wav(folder / "speech.wav", [level for level in levels for _ in range(3200)])


@pytest.fixture
async def vosk():
    """A server that keeps to Vosk's protocol, traps and all. Its path /dies breaks off."""
    said = {0: "", 1: "guten", 2: "guten abend", 3: "oh", 4: "bis morgen", 9: None}

    async def attend(peer):
        config, partial, final = {"sample_rate": 8000}, "", None

        def result(text):
            words = [{"word": w, "start": i, "end": i + 1} for i, w in enumerate(text.split())]
            best = {"result": words, "text": text} if text else {"text": ""}
            listed = {"alternatives": [best | {"confidence": 212.5}]}
            return listed if config.get("max_alternatives") else best

        async for message in peer:
            if isinstance(message, str) and "config" in message:
                config |= json.loads(message)["config"]
                continue
            if message == '{"eof" : 1}':
                await peer.send(json.dumps(result(partial), indent=2))
                return
            (level,) = struct.unpack_from("<h", message)  # any other text breaks it here
            if config["sample_rate"] != 16_000 or level == 9:
                reply, partial = result(""), ""
            elif level == 8 and peer.request.path == "/dies":
                peer.transport.abort()
                return
            elif level in (7, 8):  # a final, and the same again
                reply = final = final or result(partial)
            else:
                reply = {"partial": (partial := said[level])}
            await peer.send(json.dumps(reply, indent=2))

    async with websockets.serve(attend, "127.0.0.1", 0) as server:
        yield f"ws://127.0.0.1:{server.sockets[0].getsockname()[1]}"


async def test_listen_translates_what_vosk_hears(vosk, speech):
    command = ["-m", "streamlat", "listen", speech, "--json", "--recognizer"]
    whole, broken = await asyncio.gather(python(*command, vosk), python(*command, f"{vosk}/dies"))
    assert (whole[0], finals(whole[1]), whole[2]) == (0, ["guten abend", "", "bis morgen"], "")
    assert (broken[0], finals(broken[1])) == (1, ["guten abend"])
    assert "the recognizer at" in broken[2]


async def test_ctrl_c_ends_piped_sound_and_the_utterance_gets_its_final(vosk):
    command = [sys.executable, "-m", "streamlat", "listen", "-", "--json", "--recognizer", vosk]
    child = await asyncio.create_subprocess_exec(
        *command, stdin=subprocess.PIPE, stdout=subprocess.PIPE
    )
    child.stdin.write(struct.pack("<h", 1) * 3200)
    await asyncio.wait_for(child.stdout.readline(), 60)
    child.send_signal(signal.SIGINT)
    child.stdin.write(struct.pack("<h", 1) * 3200 * 3)  # the pipe stays open
    out = await asyncio.wait_for(child.stdout.read(), 60)
    assert (await child.wait(), finals(out)) == (0, ["guten"])


def test_a_microphone_without_its_library_gets_one_line(monkeypatch):
    monkeypatch.setitem(sys.modules, "sounddevice", None)
    with (
        pytest.raises(StreamlatError, match="a microphone needs"),
        open_microphone(None, rate=8000),
    ):
        pass


def test_wide_stereo_sound_is_mixed_down(folder):
    file = write_wav(folder / "a.wav", [256 * 10, 256 * 30, -256 * 8, 0], channels=2, width=3)
    with open_audio(str(file), rate=8000) as sound:
        assert (sound.rate, b"".join(sound.blocks)) == (16_000, struct.pack("<2h", 20, -4))


@pytest.mark.parametrize(
    ("content", "cause"), [(b"text", "no WAV"), (b"RIFF1234WAVEfmt ", "damaged")]
)
def test_listen_refuses_what_is_no_sound_before_it_connects(folder, capsys, vosk, content, cause):
    (folder / "a.wav").write_bytes(content)
    assert main(["listen", str(folder / "a.wav"), "--recognizer", vosk]) == 1
    assert cause in capsys.readouterr().err


async def test_the_examples_run(serve, vosk, speech):
    (url,) = (await serve()).urls
    client, bridge, playback = await asyncio.gather(
        python(EXAMPLES / "socket_client.py", "127.0.0.1", url.rpartition(":")[2]),
        python(EXAMPLES / "vosk_bridge.py", speech, vosk, url),
        python(EXAMPLES / "playback.py"),
    )
    assert [(code, err) for code, _, err in (client, bridge, playback)] == [(0, "")] * 3
    assert client[1].endswith("['2027-03-08']\n")
    assert re.findall("final +(.*)", bridge[1]) == ["Good evening.", "", "See you tomorrow."]
    times = [float(line.split()[0]) for line in playback[1].splitlines()]
    assert times == sorted(times)
    assert times[-1] > times[0]
