"""Which words the neural stage asks for, with a model that notes them."""

import sys

import pytest

import streamlat
from streamlat_neural import _model

GOOD, BAD = "Wir treffen uns am Montag.", "Zorg blubbt 12 Quaxe."


@pytest.fixture
def asked(monkeypatch):
    texts = []
    monkeypatch.setattr(_model, "prepare", lambda *_: None)
    monkeypatch.setattr(_model, "translate", lambda _, text, *__: texts.append(text) or "A 12?")
    return texts


def interpreter():
    return streamlat.Interpreter(stages=["neural,prefix=say: "])


def test_only_what_the_grammar_could_not_do_goes_to_the_model(asked):
    result = interpreter().translate(f"{GOOD} {BAD} {GOOD}")
    alone = streamlat.translate(GOOD).translation
    assert asked == [f"say: {BAD}"]
    assert result.translation == f"{alone} A 12? {alone}"
    assert [fragment.by for fragment in result.fragments] == ["grammar", "neural", "grammar"]
    assert result.source == f"{GOOD} {BAD} {GOOD}".replace(".", "")


def test_a_translation_that_loses_a_number_is_refused(asked):
    assert "345" in interpreter().translate(BAD.replace("12", "345")).translation
    assert asked


async def test_live_input_and_revisions_give_the_same_result(asked):
    text = f"{BAD} {GOOD} {GOOD} {GOOD} {BAD}"
    async with interpreter().utterance() as utterance:
        for count in range(1, len(text.split())):
            await utterance.revise(" ".join(text.split()[:count]))
        await utterance.revise(f"{GOOD} {text}")
        await utterance.revise(text)
        live = await utterance.end()
    assert live.fragments == (await interpreter().atranslate(text)).fragments
    assert [fragment.by for fragment in live.fragments].count("neural") == 2


def test_a_missing_extra_gets_one_line(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    code, _, (complaint,) = run("translate", "--text", "ja", "--text", "nein", "--with", "neural")
    assert code == 2
    assert "pip install '.[neural]'" in complaint
