import random
from collections import defaultdict

import pytest

from streamlat._errors import GrammarError
from streamlat.packs._corpus import Corpus, build_ngram
from streamlat.packs._corpus_counts import Choice, expected_counts
from streamlat.packs._lines import Problems


@pytest.fixture
def write(tmp_path):
    def write(text, encoding="utf-8"):
        path = tmp_path / "corpus.txt"
        path.write_bytes(text.encode(encoding))
        return [path]

    return write


def expand(items):
    rows = [(1.0, ())]
    for item in items:
        if isinstance(item, str):
            tails = [(1.0, (item,))]
        else:
            tails = [(p * q, row) for p, option in item.options for q, row in expand(option)]
        rows = [(p * q, row + tail) for p, row in rows for q, tail in tails]
    return rows


def random_patterns(rng):
    pool = list("abcd")
    for _ in range(4):
        options = [tuple(rng.choices(pool, k=rng.randrange(3))) for _ in range(rng.randint(1, 3))]
        pool.append(Choice.of([(rng.uniform(0.05, 1), option) for option in options]))
    return [(rng.uniform(0.2, 3), tuple(rng.choices(pool[2:], k=3))) for _ in range(3)]


def brute_force(patterns, order):
    counts = defaultdict(float)
    for weight, items in patterns:
        for p, words in expand(items):
            row = ("<s>", *words, "</s>")
            for i in range(2, len(row) + 1):
                counts[row[max(0, i - order) : i]] += weight * p
    return dict(counts)


def test_counts_are_those_of_the_expanded_sentences():
    for seed in range(80):
        patterns = random_patterns(random.Random(seed))
        assert dict(expected_counts(patterns, least=0)) == pytest.approx(brute_force(patterns, 3))


def test_leaving_out_rare_trigrams_keeps_the_bigrams_exact():
    lost = 0
    for seed in range(80):
        patterns = random_patterns(random.Random(seed))
        counts = expected_counts(patterns, least=0.5)
        bigrams = defaultdict(float)
        for gram, count in counts.items():
            bigrams[gram[-2:]] += count
        assert dict(bigrams) == pytest.approx(brute_force(patterns, 2))
        lost += len(brute_force(patterns, 3).keys() - counts.keys())
    assert lost > 100


def test_the_notation(write):
    text = """# a comment
Meet $when, [please].
$when = 3* on @day
    (at noon | 0.5* now | 0.5*)
@day = 2* Monday Friday
    1* Sunday
"""
    problems = Problems()
    corpus = Corpus(write(text), str.casefold, problems)
    assert not problems
    assert corpus.classes == {"@day": {"Monday": 2, "Friday": 2, "Sunday": 1}}
    ((_, items),) = corpus.patterns
    shares = {" ".join(words): p for p, words in expand(items)}
    assert len(shares) == 8
    assert shares["Meet on @day please"] == pytest.approx(3 / 8)
    assert shares["Meet"] == pytest.approx(1 / 32)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings_and_line_ends(write, encoding):
    text = "@x = früh spät\n\nes wäre @x\n"
    wanted = build_ngram(write(text), key=str.casefold)._to_bytes()
    saved = write(text.replace("\n", " \r\n"), encoding)
    assert build_ngram(saved, key=str.casefold)._to_bytes() == wanted


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a (b | c", ") is missing"),
        ("a [b)", "closes nothing"),
        ("a $b", "$b is not defined"),
        ("a @b", "@b is not defined"),
        ("$b = a [$b]", "contains itself"),
        ("@c = y", "defined twice"),
        ("@d = X", "in both @c and @d"),
        ("@d = (a | b)", "single words"),
        ("$b =", "is empty"),
        ("0* a", "no weight"),
        ("a 2* b", "must stand first"),
        ("<s> a", "leave it out"),
        ("(" * 5000, "nest deeper"),
    ],
    ids=lambda value: value[:16],
)
def test_a_fault_names_its_line_and_spoils_no_other(write, text, message):
    paths = write(f"@c = x\n{text}\nfine words\n")
    with pytest.raises(GrammarError) as caught:
        build_ngram(paths, key=str.casefold)
    assert message in caught.value.message
    assert (caught.value.file, caught.value.line) == (str(paths[0]), 2)
    assert build_ngram(paths, key=str.casefold, problems=Problems()).knows("fine")


def test_a_long_chain_of_phrases_is_refused_in_either_order(write):
    lines = ["$p0 = a", *(f"$p{i + 1} = a $p{i}" for i in range(1500))]
    for ordered in (lines, lines[::-1]):
        with pytest.raises(GrammarError, match="nest deeper"):
            build_ngram(write("\n".join([*ordered, "$p1500"])), key=str)


def test_no_corpus_still_gives_a_model():
    model = build_ngram([], key=str, vocabulary=["a"])
    assert model.cost(["a"]) < model.cost(["b"])
