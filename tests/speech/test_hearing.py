"""Files, pipes and microphones, with a recognizer that only measures what it is given."""

import io
import os
import signal
import subprocess
import sys
import types

import numpy
import pytest
import soundfile


def sources(messages):
    return [message["source"] for message in messages if message["type"] == "final"]


@pytest.mark.parametrize("command", [["translate"], ["play", "--speed", "0"]])
def test_a_crash_costs_one_utterance(run, stopwatch, buzz, tmp_path, command):
    soundfile.write(file := tmp_path / "call.wav", buzz(1, 0.7, 2, 5, 2, 1.7), 16_000)
    code, messages, (complaint,) = run(*command, file, *stopwatch)
    assert code == 1
    assert "call.wav: the recognizer 'stopwatch' crashed" in complaint
    assert "the utterance at 3." in complaint
    assert [s for s in sources(messages) if s.startswith("on")] == ["on Monday", "on Tuesday"]


def test_every_kind_of_file_is_heard_alike(run, stopwatch, buzz, tmp_path):
    kinds = {
        "a.wav": (8_000, 1, "PCM_U8"),
        "b.WAV": (44_100, 2, "FLOAT"),
        "c.flac": (48_000, 2, "PCM_24"),
        "d.ogg": (22_050, 1, "VORBIS"),
        "e.ogg": (48_000, 2, "OPUS"),
        "f.mp3": (44_100, 1, "MPEG_LAYER_III"),
    }
    (folder := tmp_path / "calls").mkdir()
    for name, (rate, channels, subtype) in kinds.items():
        samples = buzz(0.5, 0.7, 1.5, 1.7, rate=rate) / 32768
        both = numpy.stack([0 * samples, samples][-channels:], axis=1)
        soundfile.write(folder / name, both, rate, subtype)
    code, messages, _ = run("translate", folder, *stopwatch)
    assert code == 0
    assert sources(messages) == ["on Monday", "on Tuesday"] * len(kinds)
    assert [message["id"] for message in messages[:3]] == ["a", "a-2", "b"]


@pytest.mark.parametrize(("command", "form"), [("translate", "FLAC"), ("listen", "RAW")])
def test_sound_on_standard_input(run, stopwatch, buzz, monkeypatch, command, form):
    soundfile.write(data := io.BytesIO(), buzz(0.5, 0.7), 16_000, "PCM_16", format=form)
    read, write = os.pipe()
    os.write(write, data.getvalue())
    os.close(write)
    with os.fdopen(read) as stdin:
        monkeypatch.setattr(sys, "stdin", stdin)
        assert sources(run(command, "-", *stopwatch)[1]) == ["on Monday"]


def test_silence_is_no_utterance_and_bad_files_are_errors(run, stopwatch, buzz, tmp_path):
    soundfile.write(tmp_path / "silence.wav", buzz(3), 16_000)
    soundfile.write(tmp_path / "empty.wav", buzz(0), 16_000)
    quiet = run("translate", tmp_path / "silence.wav", tmp_path / "empty.wav", *stopwatch)
    assert quiet == (0, [], [])
    bad = {"a.wav": b"RIFF\0\0\0\0WAVEjunk", "b.ogg": b"OggS\0abc", "c.wav": b"hello there\n"}
    for name, content in bad.items():
        (tmp_path / name).write_bytes(content)
    code, messages, complaints = run("translate", *(tmp_path / name for name in bad), *stopwatch)
    assert (code, messages) == (1, [])
    assert all(
        "ffmpeg" in line and name in line for name, line in zip(bad, complaints, strict=True)
    )


def test_what_comes_before_the_damage_is_heard(run, stopwatch, buzz, tmp_path):
    soundfile.write(file := tmp_path / "cut.flac", buzz(0.5, 0.7, 2, 3), 16_000)
    file.write_bytes(file.read_bytes()[: file.stat().st_size // 2])
    code, messages, (complaint,) = run("translate", file, *stopwatch)
    assert (code, sources(messages)[0]) == (1, "on Monday")
    assert "cut off" in complaint


def test_a_long_recording_shows_its_progress(run, stopwatch, buzz, tmp_path, monkeypatch):
    from streamlat.cli._progress import _bars

    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    monkeypatch.setenv("TERM", "xterm")
    _bars.cache_clear()
    soundfile.write(file := tmp_path / "long.wav", buzz(19, 1), 16_000)
    assert run("translate", file, *stopwatch)[0] == 0
    _bars.cache_clear()
    assert "Seconds heard" in terminal.getvalue()


@pytest.fixture
def microphone(monkeypatch, buzz):
    """A device that hears two words. Ctrl-C comes in the middle of the second."""
    opened, sound = [], io.BytesIO(buzz(0.5, 0.7, 1.5, 1.7).tobytes())

    def interrupts():
        return signal.getsignal(signal.SIGINT) is not signal.default_int_handler

    class Stream(io.BytesIO):
        def __init__(self, **settings):
            opened.append(settings)

        def read(self, frames):
            data = sound.read(2 * frames)
            if data and sound.tell() == len(sound.getvalue()) and interrupts():
                signal.raise_signal(signal.SIGINT)
            return data, False

    module = types.SimpleNamespace(RawInputStream=Stream, PortAudioError=OSError)
    monkeypatch.setitem(sys.modules, "sounddevice", module)
    return opened


@pytest.mark.parametrize("command", [["listen", "--device", "3"], ["translate", "mic:3"]])
def test_a_microphone_is_heard_until_ctrl_c(run, stopwatch, microphone, command):
    code, messages, _ = run(*command, *stopwatch)
    assert (code, sources(messages)) == (0, ["on Monday", "on Tuesday"])
    assert [settings["device"] for settings in microphone] == [3]
    assert any(message["type"] == "partial" for message in messages) == (command[0] == "listen")


def test_a_side_speaks_one_turn_into_the_microphone(run, stopwatch, microphone):
    _, (turn,), _ = run("interpret", "en:mic:", "--recognizer", "en=stopwatch")
    assert (turn["side"], turn["source"]) == ("en", "on Monday")


def test_a_missing_device_gets_one_line(run, stopwatch):
    code, _, (complaint,) = run("listen", "--device", "no such device", *stopwatch)
    assert code == 1
    assert "PortAudio" in complaint or "python -m sounddevice" in complaint


def test_a_missing_extra_or_recognizer_gets_one_line(run, buzz, tmp_path, monkeypatch):
    soundfile.write(file := tmp_path / "a.flac", buzz(1), 16_000)
    assert "did you mean 'whisper'" in run("translate", file, "--recognizer", "wisper")[2][0]
    assert "--pack en-de" in run("translate", file)[2][0]
    monkeypatch.setitem(sys.modules, "soundfile", None)
    code, messages, (complaint,) = run("translate", file, "--text", "danke")
    assert (code, len(messages)) == (1, 1)
    assert "pip install '.[speech]'" in complaint


def test_the_core_imports_no_extra():
    script = """
import sys, streamlat.cli, streamlat.cli._serve, streamlat_speech, streamlat_neural
streamlat.cli.main(["translate", "--text", "danke"])
extras = "numpy pocketsphinx soundfile soxr sounddevice piper torch transformers icalendar"
sys.exit(" ".join(name for name in extras.split() if name in sys.modules) or 0)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
