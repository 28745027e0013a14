"""`streamlat eval`."""

import json

import pytest

from streamlat.cli import main

pytest.importorskip("sacrebleu")
pytest.importorskip("jiwer")

SLF = """VERSION=1.0
N=3 L=2
I=0 t=0.0
I=1 t=0.3
I=2 t=0.8
J=0 S=0 E=1 W=am a=-10
J=1 S=1 E=2 W=Samstag a=-10
"""


def run(capsys, tmp_path, rows, *options):
    path = tmp_path / "set.jsonl"
    path.write_text("".join(f"{r if isinstance(r, str) else json.dumps(r)}\n" for r in rows))
    code = main(["eval", str(path), "--now", "2027-03-03T08:00", *options])
    return code, *capsys.readouterr()


def summary(out):
    return json.loads(out.splitlines()[-1])


def test_scores(capsys, tmp_path):
    saturday = [{"start": "2027-03-06"}]
    rows = [
        {
            "de": "am Samstag",
            "en_refs": ["no", "on Saturday"],
            "acts": ["proposal"],
            "times": saturday,
        },
        {"de": "am Sonntag", "en": "On Sunday!", "acts": ["proposal", "thanks"], "times": saturday},
        {"text": "morgen", "now": "2028-02-28T10:00", "accept": ["2028-02-29"]},
        {"text": "glorp glorp hallo"},
    ]
    code, out, _ = run(capsys, tmp_path, rows, "--json")
    figures = summary(out)
    assert (code, len(out.splitlines())) == (0, 5)
    assert (figures["chrf"], figures["acts_f1"], figures["times_right"]) == (100, 80, 66.7)
    assert (figures["untranslated"], figures["unknown"]) == (25, {"glorp": 2})


def test_the_report_lists_the_worst_case(capsys, tmp_path):
    rows = [
        {"id": "fine", "de": "am Samstag", "en": "on Saturday"},
        {
            "id": "off\x1b",
            "de": "am Sonntag",
            "en": "on Monday",
            "times": [{"start": "2027-03-08"}],
        },
    ]
    _, out, _ = run(capsys, tmp_path, rows)
    assert out.startswith("off\\u001b  chrF")
    assert "2027-03-07; expected 2027-03-08" in out
    assert "fine" not in out


def test_lattices_by_path_and_by_id(capsys, tmp_path):
    (tmp_path / "u.1.slf").write_text(SLF)
    rows = [{"id": "u.1", "de": "am Sonntag"}, {"lattice": "u.1.slf", "de": "Am Samstag."}]
    _, out, _ = run(capsys, tmp_path, rows, "--lattices", str(tmp_path), "--json")
    assert summary(out)["word_error_rate"] == 25


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("am Samstag", "set.jsonl:1: this is no JSON object"),
        ({"en": "hello"}, "set.jsonl:1: there is nothing to translate"),
        ({"de": 3}, 'set.jsonl:1: "de" must be a string'),
        ({"de": "ja", "times": [{"start": 3}]}, 'set.jsonl:1: "times" must be'),
        ({"de": "ja", "now": "soon"}, "set.jsonl:1: 'soon' is no date"),
        ({"lattice": "gone.slf"}, "gone.slf"),
    ],
)
def test_a_bad_line_is_reported_and_the_rest_scored(capsys, tmp_path, row, message):
    code, out, err = run(capsys, tmp_path, [row, {"de": "hallo"}], "--json")
    assert (code, summary(out)["utterances"], summary(out)["failed"]) == (1, 1, 1)
    assert message in err


def test_an_empty_set_is_an_error(capsys, tmp_path):
    code, _, err = run(capsys, tmp_path, [""])
    assert code == 1
    assert "holds no case" in err
