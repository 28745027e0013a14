import math
import pickle
import random

import pytest

from streamlat._errors import InputError, UsageError
from streamlat.lattice import NGramModel, _ngram
from streamlat.lattice._ngram_training import UNSEEN_WORDS

TEXT = [line.split() for line in ("we meet on monday", "we meet at noon", "see you on monday")]


@pytest.mark.parametrize("run_on", [0.0, 0.4])
@pytest.mark.parametrize("order", [1, 2, 3, 5])
def test_probabilities_add_up_to_one_in_every_state(order, run_on):
    rng = random.Random(order)
    text = [rng.choices("abcdef", k=rng.randint(1, 6)) for _ in range(40)]
    classes = {"@x": {"e": 1, "f": 2, "g": 1}}
    model = NGramModel.train(text, order=order, classes=classes, vocabulary="ahi", run_on=run_on)
    state = model.start
    for word in rng.choices("abcdefghz", k=60):
        total = sum(math.exp(-model.advance(state, known)[0]) for known in "abcdefghi")
        total += UNSEEN_WORDS * math.exp(-model.advance(state, "?")[0])
        assert total + math.exp(-model.end(state)) == pytest.approx(1, abs=1e-5)
        state = model.advance(state, word)[1]


def test_a_class_shares_its_contexts():
    model = NGramModel.train(TEXT, classes={"@day": ["monday", "friday"]})
    assert model.cost(["see", "you", "on", "friday"]) == model.cost(TEXT[2])
    assert model.cost(["on", "friday"]) < model.cost(["at", "friday"])


def test_listed_words_cost_less_than_unknown_ones():
    model = NGramModel.train(TEXT, vocabulary=["dusk"])
    noon, dusk, other = (model.cost(["meet", "at", word]) for word in ("noon", "dusk", "xq"))
    assert noon < dusk < other


def test_run_on_makes_a_second_sentence_cheaper():
    turn = TEXT[0] + TEXT[2]
    assert NGramModel.train(TEXT, run_on=0.4).cost(turn) < NGramModel.train(TEXT).cost(turn)


def test_storing_keeps_every_cost():
    model = NGramModel.train(TEXT, vocabulary=["dusk"], run_on=0.3, key=str.casefold)
    words = ["We", "MEET", "at", "dusk", "xq", "see", "you"]
    stored = NGramModel._from_bytes(model._to_bytes(), key=str.casefold)
    assert stored.cost(words) == pickle.loads(pickle.dumps(model)).cost(words) == model.cost(words)


def test_damaged_bytes_are_refused():
    data = NGramModel.train(TEXT)._to_bytes()
    for damaged in (b"", data[:22], data[:-1], data[:-1] + b"\x7f", b"x" + data):
        with pytest.raises(InputError, match="build it again"):
            NGramModel._from_bytes(damaged)


def test_the_memo_is_bounded_and_changes_nothing(monkeypatch):
    words = [word for i in range(300) for word in ("we", "meet", f"x{i}")]
    wanted = NGramModel.train(TEXT).cost(words)
    monkeypatch.setattr(_ngram, "_MEMO_LIMIT", 20)
    model = NGramModel.train(TEXT)
    assert model.cost(words) == wanted
    assert sum(map(len, model._memo.values())) <= 20


@pytest.mark.parametrize(
    ("sentences", "options", "message"),
    [
        ([], {}, "at least one sentence"),
        (["we meet"], {}, "text.split"),
        (TEXT, {"order": 0}, "1 or more"),
        (TEXT, {"run_on": 1}, "below 1"),
        (TEXT, {"classes": {"@a": ["x"], "@b": ["x"]}}, "keep one"),
        (TEXT, {"classes": {"@a": []}}, "weights above 0"),
    ],
)
def test_wrong_calls_are_explained(sentences, options, message):
    with pytest.raises(UsageError, match=message):
        NGramModel.train(sentences, **options)


def test_text_is_not_taken_for_a_row_of_letters():
    with pytest.raises(UsageError, match="split"):
        NGramModel.train(TEXT).cost("we meet")
