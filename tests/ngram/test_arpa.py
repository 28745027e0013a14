import gzip
import io
import math
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from streamlat._errors import InputError
from streamlat.lattice import NGramModel

SMALL = """made by hand
\\data\\
ngram 1=5
ngram 2=3

\\1-grams:
-99\t<s>\t-0.5
-1\t</s>
-2\t<unk>
-0.7\tgrüß\t-0.25
-0.8\tGott

\\2-grams:
-0.1\t<s> grüß
-0.2\tgrüß Gott
-0.3\tGott </s>

\\end\\
"""


def load(text, **options):
    data = text.encode() if isinstance(text, str) else text
    return NGramModel.from_arpa(io.BytesIO(data), **options)


def log10(model, text):
    return -model.cost(text.split()) / math.log(10)


def random_model(rng, order, *, unknown=True, holes=False):
    """N-grams of random sentences with random weights, some without a back-off."""
    words = [f"w{i}" for i in range(12)] + ["<unk>"] * unknown
    grams = {(word,) for word in ["<s>", "</s>", *words]}
    for _ in range(60):
        row = ("<s>", *rng.choices(words, k=rng.randint(1, 9)), "</s>")
        grams |= {row[i : i + n] for n in range(2, order + 1) for i in range(len(row) - n + 1)}
    table = {}
    for gram in sorted(grams):
        if not (holes and len(gram) > 1 and rng.random() < 0.3):
            backs_off = len(gram) < order and gram[-1] != "</s>" and rng.random() < 0.8
            table[gram] = round(-3 * rng.random(), 4), round(rng.uniform(-1, 0.2), 4) * backs_off
    levels = [[gram for gram in table if len(gram) == n] for n in range(1, order + 1)]
    lines = ["\\data\\", *(f"ngram {n}={len(level)}" for n, level in enumerate(levels, 1))]
    for n, level in enumerate(levels, 1):
        lines += ["", f"\\{n}-grams:"]
        for gram in level:
            p, backoff = table[gram]
            lines.append(f"{p}\t{' '.join(gram)}" + (f"\t{backoff}" if backoff else ""))
    return table, "\n".join([*lines, "", "\\end\\", ""])


def sentences(rng):
    return [[f"w{rng.randrange(13)}" for _ in range(rng.randrange(12))] for _ in range(150)]


def test_known_values():
    model = load(SMALL)
    assert model.order == 2
    assert log10(model, "grüß Gott") == pytest.approx(-0.6)
    assert log10(model, "grüß dich") == pytest.approx(-0.1 - 0.25 - 2 - 1)
    assert model.knows("Gott")
    assert not model.knows("gott")
    assert log10(load(SMALL, key=str.casefold), "GRÜSS GOTT") == pytest.approx(-0.6)


@pytest.mark.parametrize("order", range(1, 9))
def test_any_order_follows_the_definition_even_when_pruned(order):
    rng = random.Random(order)
    table, text = random_model(rng, order, holes=True)

    def score(gram):
        if gram in table:
            return table[gram][0]
        return table.get(gram[:-1], (0, 0))[1] + score(gram[1:])

    model = load(text)
    for words in sentences(rng):
        row = ("<s>", *(word if (word,) in table else "<unk>" for word in words), "</s>")
        wanted = sum(score(row[max(0, i - order) : i]) for i in range(2, len(row) + 1))
        assert log10(model, " ".join(words)) == pytest.approx(wanted, abs=1e-4)


@pytest.mark.parametrize("unknown", [True, False])
@pytest.mark.parametrize("order", range(2, 7))
def test_agrees_with_kenlm(order, unknown, tmp_path):
    kenlm = pytest.importorskip("kenlm")
    rng = random.Random(order)
    path = tmp_path / "model.arpa"
    path.write_text(random_model(rng, order, unknown=unknown)[1])
    theirs, ours = kenlm.Model(str(path)), NGramModel.from_arpa(path)
    for text in map(" ".join, sentences(rng)):
        assert log10(ours, text) == pytest.approx(theirs.score(text), abs=1e-3)


@pytest.mark.parametrize(
    "data",
    [
        gzip.compress(SMALL.encode(), mtime=0),
        SMALL.encode("utf-16"),
        SMALL.encode("utf-8-sig"),
        SMALL.encode("latin-1"),
        SMALL.replace("\n", "\r\n"),
        SMALL.replace("\t", "  ").replace("\n\n", "\n").replace("=", " = "),
        SMALL.replace("<s>", "<S>").replace("<unk>", "<UNK>").replace("grams", "GRAMS"),
        SMALL.replace("-99", "-inf"),
        SMALL.replace("2=3", "2=3\nngram 3=0").replace("\\end", "\\3-grams:\n\\end"),
    ],
    ids=range(9),
)
def test_files_as_tools_write_them(data):
    assert log10(load(data), "grüß Gott grüß") == pytest.approx(-0.3 - 0.7 - 0.25 - 1)


@pytest.mark.parametrize(
    ("old", "new", "line", "message"),
    [
        ("\\data\\", "", 18, "no \\data\\"),
        ("\\end\\\n", "", 17, "cut off"),
        ("grüß Gott", "grüß dich", 15, "'dich' is not among the 1-grams"),
        ("-0.2\t", "-0,2\t", 15, "no logarithm"),
        ("-0.2\t", "nan\t", 15, "no logarithm"),
        ("-0.2\t", "0.2\t", 15, "above 0"),
        ("grüß Gott", "grüß", 15, "2 field"),
        ("\\2-grams", "\\1-grams", 13, "expected"),
        ("Gott </s>", "grüß Gott", 16, "twice"),
    ],
)
def test_faults_name_their_line(old, new, line, message):
    with pytest.raises(InputError) as caught:
        load(SMALL.replace(old, new))
    assert message in caught.value.message
    assert caught.value.line == line


def test_a_wrong_count_is_only_a_warning(caplog):
    assert log10(load(SMALL.replace("2=3", "2=4")), "grüß Gott") == pytest.approx(-0.6)
    assert "promises 4 2-grams, but there are 3" in caplog.text


def test_a_binary_model_is_named_as_such():
    with pytest.raises(InputError, match="binary model"):
        load(b"mmap lm http://kheafield.com/code format version 5\n\0\0\0")


@settings(max_examples=200, deadline=None, derandomize=True, database=None)
@given(st.integers(0, len(SMALL)), st.integers(0, 12), st.text("\\-=.019e \t\n<>/sx", max_size=5))
def test_damage_gives_a_model_or_our_error(at, length, junk):
    try:
        outcome = load(SMALL[:at] + junk + SMALL[at + length :]).cost(["grüß", "x"])
    except InputError as error:
        outcome = error.line
    assert not math.isnan(outcome)
