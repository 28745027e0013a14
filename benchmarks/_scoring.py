"""Score an interpreter on cases, as `streamlat eval` does."""

from streamlat.cli._collector import calm_the_collector
from streamlat.cli._eval_cases import read_cases
from streamlat.cli._eval_scores import Scores

NOW = "2027-03-03T08:00"
COLUMNS = {
    "word_error_rate": "word errors, %",
    "chrf": "chrF",
    "acts_f1": "acts, F1",
    "times_right": "times right, %",
    "untranslated": "unknown words, %",
}

calm_the_collector()


def cases_of(file, pack, lattices=None):
    return list(read_cases(str(file), pack.source.code, pack.target.code, lattices))


def scored(cases, results):
    scores = Scores()
    for case, result in zip(cases, results, strict=True):
        scores.add(case, result)
    return scores


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def head(*cells):
    print()
    row(*cells)
    print("|---" * len(cells) + "|")
