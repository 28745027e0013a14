"""The real models. These tests need PyTorch: `make test-neural` runs them."""

import numpy
import pytest
import soxr

from streamlat import UsageError
from streamlat.lattice import count_paths, n_best
from streamlat.packs import load_pack
from streamlat_speech import Whisper

pytestmark = pytest.mark.neural

TINY, T5 = "openai/whisper-tiny", "google-t5/t5-small"


def pcm(samples):
    return (soxr.resample(samples, 22_050, 16_000) * 32767).astype("<i2").tobytes()


def test_whisper_hears_a_recording_live(run, record):
    file = record(0.3, "Can we meet on the third of May?", name="call.ogg")
    code, messages, _ = run("listen", file, "--pack", "en-de", "--recognizer", f"whisper:{TINY}")
    assert (code, messages[0]["type"]) == (0, "partial")
    assert messages[-1]["times"][0]["start"] == "2027-05-03"
    assert messages[-1]["translation"].endswith("?")


def test_whisper_from_a_folder_gives_alternatives_and_nothing_for_noise(spoken, tmp_path):
    named = Whisper(load_pack("en-de"), model=TINY)
    named._model.save_pretrained(tmp_path)
    named._processor.save_pretrained(tmp_path)
    whisper = Whisper(load_pack("en-de"), model=str(tmp_path))
    lattice = whisper.recognize(pcm(spoken("Mister Lehmann flies to Kassel.")))
    assert count_paths(lattice) > 1
    assert "flies" in n_best(lattice, 1)[0].words
    assert whisper.recognize(pcm(numpy.random.default_rng(0).normal(0, 0.02, 44_100))) == ""


def test_whisper_is_asked_for_the_language_of_the_pack():
    whisper = Whisper(load_pack("de-en"), model=TINY)
    assert "<|de|>" in whisper._processor.tokenizer.convert_ids_to_tokens(whisper._prompt)


def test_a_folder_without_a_model_gets_one_line(run, tmp_path):
    with pytest.raises(UsageError, match="cannot be loaded"):
        Whisper(load_pack("en-de"), model=str(tmp_path))
    code, _, (complaint,) = run("translate", "--text", "ja", "--with", f"neural,model={tmp_path}")
    assert (code, "cannot be loaded" in complaint) == (2, True)


def test_t5_translates_what_the_grammar_cannot(run):
    text = "We meet on Monday. The parliament ratified the amendment unanimously."
    _, (result,), _ = run("translate", "--text", text, "--pack=en-de", f"--with=neural,model={T5}")
    assert [fragment["by"] for fragment in result["fragments"]] == ["grammar", "neural"]
    assert "einstimmig" in result["translation"]


def test_t5_is_refused_for_a_pair_or_a_code_that_it_lacks(run):
    command = ["translate", "--text", "ja", "--with"]
    assert "from de to en" in run(*command, f"neural,model={T5}")[2][0]
    assert "no token 'eng_Latn'" in run(*command, f"neural,model={T5},target=eng_Latn")[2][0]


def test_the_token_of_the_target_language_opens_the_translation():
    from streamlat_neural._model import translate

    assert translate(T5, "translate English to German: Good day.", None, "▁Schön").startswith("Sch")
