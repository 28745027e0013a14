"""What the Piper stage says and where, with a voice whose samples are the text itself."""

import sys
import types
import wave

import pytest

import streamlat
from streamlat_speech import _outlets, _piper

TURN = "guten Tag ich habe am Montag keine Zeit aber wir können uns am Freitag in Bonn treffen"


@pytest.fixture
def parrot(monkeypatch):
    def synthesize(text):
        yield types.SimpleNamespace(audio_int16_bytes=f"{text}|".encode("utf-16-le"))

    config = types.SimpleNamespace(sample_rate=8000)
    voice = types.SimpleNamespace(config=config, synthesize=synthesize)
    monkeypatch.setattr(_piper, "_voice", lambda name: voice)


def said(file):
    _piper._MOUTH.submit(int).result()
    with wave.open(str(file)) as sound:
        return sound.readframes(sound.getnframes()).decode("utf-16-le").split("|")[:-1]


def bare(text):
    return [word.strip(".,?!").lower() for word in text.split()]


async def test_the_stable_prefix_is_spoken_as_it_grows(parrot, tmp_path):
    file = tmp_path / "out.wav"
    interpreter = streamlat.Interpreter(stages=[f"piper,voice=x,output={file}"])
    stable = ""
    async for reply in interpreter.stream(TURN):
        stable = getattr(reply, "stable", reply.translation)
        assert bare(" ".join(said(file))) == bare(stable)
    assert len(said(file)) > 1


async def test_only_what_a_revision_changes_is_said_again(parrot, tmp_path):
    interpreter = streamlat.Interpreter(stages=[f"piper,voice=x,output={tmp_path}/{{id}}.wav"])
    async with interpreter.utterance(id="../u") as utterance:
        for count in range(1, len(TURN.split()) + 1):
            await utterance.revise(" ".join(TURN.split()[:count]))
        await utterance.revise(TURN.replace("Montag", "Dienstag"))
        await utterance.end()
    words = bare(" ".join(said(tmp_path / "___u.wav")))
    assert words.index("monday") < words.index("tuesday")
    assert words.count(words[0]) == 1


def test_a_speaker_gets_each_utterance_in_turn(parrot, run, monkeypatch):
    played = []
    stream = types.SimpleNamespace(start=int, stop=int, write=played.append)
    module = types.SimpleNamespace(RawOutputStream=lambda *_, **__: stream)
    monkeypatch.setitem(sys.modules, "sounddevice", module)
    _, results, _ = run("translate", "--text", "danke", "--text", "ja", "--with", "piper,voice=x")
    _piper._MOUTH.submit(int).result()
    _outlets.speaker.cache_clear()
    assert [piece.decode("utf-16-le")[:-1] for piece in played] == [
        result["translation"] for result in results
    ]


@pytest.mark.parametrize(
    ("options", "remedy"),
    [
        ("device=no such device", "output=FILE.wav"),
        ("output=notes.txt", "end the name with .wav"),
        ("output=no/such/folder.wav", "name another file"),
    ],
)
def test_no_outlet_gets_one_line(parrot, run, options, remedy):
    texts = ["--text", "ja", "--text", "nein"]
    code, _, (complaint,) = run("translate", *texts, "--with", f"piper,voice=x,{options}")
    assert code == 2
    assert remedy in complaint


def test_a_missing_voice_or_extra_gets_one_line(run, monkeypatch):
    pytest.importorskip("piper")
    command = ["translate", "--text", "ja", "--with", "piper,voice=nobody"]
    assert "en_US-ljspeech-medium" in run(*command)[2][0]
    monkeypatch.setitem(sys.modules, "piper", None)
    assert "pip install '.[voice]'" in run(*command)[2][0]
