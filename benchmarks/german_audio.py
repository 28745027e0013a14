"""German turns, spoken by eSpeak NG and heard by Whisper: from the sound to acts and times.

python benchmarks/german_audio.py SET.jsonl [MODEL...]. It takes every third case of the set.
"""

import subprocess
import sys
import time

import numpy
import soxr
from _scoring import COLUMNS, NOW, cases_of, head, row, scored

from streamlat import Interpreter
from streamlat_speech import Whisper

SHOWN = ["chrf", "acts_f1", "times_right"]
WAV_HEADER, ESPEAK_RATE = 44, 22_050


def spoken(text):
    wav = subprocess.check_output(["espeak-ng", "-v", "de", "-s", "150", "--stdout", text])
    samples = numpy.frombuffer(wav[WAV_HEADER:], "<i2")
    return soxr.resample(samples, ESPEAK_RATE, Whisper.RATE).tobytes()


def main(file, *models):
    interpreter = Interpreter(now=NOW)
    cases = cases_of(file, interpreter.pack)[2::3]
    sounds = [spoken(case.text) for case in cases]

    def figures(inputs):
        summary = scored(cases, [interpreter.translate(each) for each in inputs]).summary()
        return [summary[key] for key in SHOWN]

    head("input", *map(COLUMNS.get, SHOWN), "CPU for a turn, s")
    row("true words", *figures(case.text for case in cases), "")
    for model in models or ["openai/whisper-small"]:
        whisper = Whisper(interpreter.pack, model=model)
        began = time.process_time()
        heard = [whisper.recognize(sound) for sound in sounds]
        seconds = (time.process_time() - began) / len(cases)
        row(f"`{model}`", *figures(heard), f"{seconds:.1f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
