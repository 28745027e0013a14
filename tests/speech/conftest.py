"""Speech that a Piper voice makes up, and a recognizer that needs none."""

import functools
import json
import sys
import textwrap

import numpy
import pytest
import soundfile

from streamlat import _registry
from streamlat.cli import main

VOICE = "en_US-ljspeech-medium"


@pytest.fixture(scope="session")
def spoken():
    """The samples of a text at 22,050 Hz. The voice's randomness is off."""
    SynthesisConfig = pytest.importorskip("piper").SynthesisConfig

    from streamlat_speech._piper import _voice

    steady = SynthesisConfig(noise_scale=0.0, noise_w_scale=0.0, volume=0.5)

    @functools.cache
    def spoken(text):
        chunks = _voice(VOICE).synthesize(text, steady)
        return numpy.concatenate([chunk.audio_float_array for chunk in chunks])

    return spoken


@pytest.fixture
def record(tmp_path, spoken):
    """Write a file of texts, and of pauses given in seconds."""

    def record(*parts, name="talk.wav"):
        pieces = [spoken(p) if isinstance(p, str) else numpy.zeros(int(p * 22_050)) for p in parts]
        soundfile.write(tmp_path / name, numpy.concatenate(pieces), 22_050)
        return tmp_path / name

    return record


@pytest.fixture
def run(capsys):
    """A command's exit code, its JSON messages and its complaints."""

    def run(*args):
        code = main([*map(str, args), "--json", "--now", "2027-03-03T08:00"])
        out, err = capsys.readouterr()
        complaints = [line for line in err.splitlines() if line.startswith("streamlat:")]
        return code, [json.loads(line) for line in out.splitlines()], complaints

    return run


@pytest.fixture
def buzz():
    """Bursts that pass for speech, and silences, in turn: 16-bit samples for these seconds."""

    def buzz(*lengths, rate=16_000):
        pieces = []
        for index, seconds in enumerate(lengths):
            phase = 2 * numpy.pi * 140 * numpy.arange(int(seconds * rate)) / rate
            voice = sum(numpy.sin(k * phase) / k for k in range(1, 20))
            pieces.append(voice * 6000 * (index % 2))
        return numpy.concatenate(pieces).astype("<i2")

    return buzz


@pytest.fixture
def stopwatch(tmp_path, monkeypatch):
    """Install a recognizer that names a weekday by the seconds it hears, and dies at four."""
    site = tmp_path / "site"
    (info := site / "stopwatch-1.dist-info").mkdir(parents=True)
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: stopwatch\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[streamlat.recognizers]\nstopwatch = stopwatch:Ear\n")
    source = """
        import os
        from streamlat.feed import Recognizer

        class Ear(Recognizer):
            heard = 0

            def guess(self, sound):
                self.heard += len(sound)
                return self.day(self.heard)

            def recognize(self, sound):
                self.heard = 0
                print("chatter")
                return f"on {self.day(len(sound))}"

            def day(self, size):
                if (seconds := size // 2 // self.RATE) >= 4:
                    os.kill(os.getpid(), 9)
                return ["Sunday", "Monday", "Tuesday", "Wednesday"][seconds]
    """
    (site / "stopwatch.py").write_text(textwrap.dedent(source))
    monkeypatch.setattr(sys, "path", [str(site), *sys.path])
    _registry._installed.cache_clear()
    yield ["--pack", "en-de", "--recognizer", "stopwatch"]
    _registry._installed.cache_clear()
