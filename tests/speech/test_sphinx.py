"""From sound to sound, with the real decoder and the real voice."""

import io
import math

import pytest

from streamlat.lattice import NGramModel


def test_a_recording_gives_the_same_results_whole_and_live(run, record):
    file = record(0.3, "Can we meet on Friday?", 1.5, "Thank you very much.", name="call.flac")
    code, (first, second), _ = run("translate", file, "--pack", "en-de")
    assert code == 0
    assert first["source"].lower() == "can we meet on friday"
    assert "Freitag" in first["translation"]
    assert first["times"][0]["start"] == "2027-03-05"
    assert (second["id"], second["acts"]) == ("call-2", ["thanks"])
    assert 2.5 < second["fragments"][0]["start"] < 4

    _, live, _ = run("listen", file, "--pack", "en-de")
    assert live[0]["type"] == "partial"
    finals = [message for message in live if message["type"] == "final"]
    assert [f["fragments"] for f in finals] == [first["fragments"], second["fragments"]]


def test_a_spoken_translation_can_be_heard_again(run, tmp_path):
    pytest.importorskip("piper")
    voice = f"piper,voice=en_US-ljspeech-medium,output={tmp_path / 'out.wav'}"
    assert run("translate", "--text", "wir treffen uns am Donnerstag", "--with", voice)[0] == 0
    _, (heard,), _ = run("translate", tmp_path / "out.wav", "--pack", "en-de")
    assert "Donnerstag" in heard["translation"]


def test_a_folder_that_holds_no_model_gets_one_line(run, record, tmp_path):
    _, _, (complaint,) = run("translate", record(1), "--recognizer", f"pocketsphinx:{tmp_path}")
    assert "there is no mdef" in complaint


def test_the_model_that_guides_the_decoder_scores_as_its_original():
    lines = ["we meet on monday", "we meet at noon", "see you on friday at noon"]
    days = {"monday": 3.0, "friday": 1.0}
    model = NGramModel.train([line.split() for line in lines], classes={"@day": days})
    text, classes = model.to_arpa()
    (name,) = classes.keys() - {"<unk>"}
    assert classes[name] == pytest.approx({"monday": 0.75, "friday": 0.25})
    copy = NGramModel.from_arpa(io.StringIO(text))
    for line in [*lines, "noon we on friday monday see", ""]:
        within = sum(-math.log(classes[name].get(word, 1)) for word in line.split())
        cost = copy.cost(name if word in days else word for word in line.split())
        assert cost + within == pytest.approx(model.cost(line.split()), abs=1e-4)
