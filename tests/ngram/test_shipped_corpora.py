"""The German and English corpora: sound, useful, and independent of the evaluation data."""

import functools
import json
import os
import re
from pathlib import Path

import pytest

import streamlat_scheduling
from streamlat.packs._corpus import Corpus, build_ngram
from streamlat.packs._lines import Problems

DATA = Path(streamlat_scheduling.__file__).parent / "data"
LONG = 8


def files(language):
    return sorted((DATA / language / "corpus").glob("*.txt"))


@functools.cache
def model(language):
    return build_ngram(files(language), key=str.casefold)


@pytest.mark.parametrize(
    ("language", "sentence"),
    [
        ("de", "wir treffen uns {am|an} elften Oktober"),
        ("de", "im Februar bin ich leider {in|ihn} Kiel"),
        ("de", "mit {dem|den} Taxi wäre es bequemer"),
        ("de", "passt {Ihnen|ihn} halb neun"),
        ("de", "weil ich da {keine Zeit habe|habe keine Zeit}"),
        ("de", "um {vier|wir} Uhr zwanzig"),
        ("en", "the seminar starts {on|in} Sunday"),
        ("en", "we could fly {in|on} November"),
        ("en", "I am free from {two to four|to two for}"),
        ("en", "she would like to {make|do} an appointment"),
        ("en", "we {also need|need also} a hotel"),
        ("en", "{how much|how many} time do we have"),
    ],
)
def test_good_wording_costs_less(language, sentence):
    good, bad = (re.sub(r"\{(.*)\|(.*)\}", side, sentence).split() for side in (r"\1", r"\2"))
    assert model(language).cost(good) < model(language).cost(bad)


def spelt_out(items, limit=200):
    """A pattern's sentences, or none if it is a general frame with more than `limit`."""
    rows = [()]
    for item in items:
        if isinstance(item, str):
            tails = [tuple(re.findall(r"[@\w]+", item.casefold()))]
        else:
            tails = []
            for _, option in item.options:
                if not (more := spelt_out(option, limit)):
                    return []
                tails += more
        if len(rows) * len(tails) > limit:
            return []
        rows = [row + tail for row in rows for tail in tails]
    return rows


@pytest.mark.parametrize("language", ["de", "en"])
def test_no_long_sentence_occurs_in_the_evaluation_data(language):
    folder = os.environ.get("STREAMLAT_DATA")
    paths = sorted(Path(folder).glob("text/*.jsonl")) if folder else []
    if not paths:
        pytest.skip("STREAMLAT_DATA names no folder with text/*.jsonl")
    corpus = Corpus(files(language), str.casefold, Problems())
    names = {word.casefold(): name for name, words in corpus.classes.items() for word in words}

    def classed(words):
        return f" {' '.join(names.get(word, word) for word in words)} "

    lines = [line for path in paths for line in path.read_text("utf-8").splitlines() if line]
    texts = [v for line in lines for v in json.loads(line).values() if isinstance(v, str)]
    data = "\n".join(classed(re.findall(r"\w+", text.casefold())) for text in texts)
    ours = {row for _, items in corpus.patterns for row in spelt_out(items) if len(row) >= LONG}
    assert len(ours) > 300
    # Only the number is shown, so that a failure gives away nothing of a held-out set.
    shared = sum(classed(row) in data for row in ours)
    assert shared == 0
