import dataclasses
import json
import random

import pytest

import streamlat
from streamlat.grammar import parse_grammar
from streamlat.view import recording
from streamlat.view._describe import Painter, matrix


def of(records, kind):
    return [record for record in records if record["type"] == kind]


def chart_of(records):
    """The live edges that a reader of the trace ends up with."""
    edges, live = {}, set()
    for record in records:
        if record["type"] in ("added", "changed", "inhibited", "kept", "restored"):
            edges[record["edge"]] = edges.get(record["edge"], {}) | record
            live.add(record["edge"])
        elif record["type"] == "revoked":
            live.discard(record["edge"])
    return sorted((e["stage"], e["start"], e["end"], e["cost"]) for e in map(edges.get, live))


class Grudge(streamlat.Stage):
    """Each word makes the one before it dearer, which a revision undoes without an event."""

    consumes = ("words",)
    produces = "grudges"

    async def on_added(self, edge):
        for word in self.chart.edges("words"):
            if word.end == edge.start:
                await self.inhibit(word, 0.5)


@pytest.mark.parametrize("seed", range(3))
def test_a_revised_trace_ends_with_the_chart_of_its_last_guess(record, seed):
    chance = random.Random(seed)
    words = ["am", "Montag", "guten", "Morgen", "ich", "kann", "nicht"]
    guesses = [chance.choices(words, k=4)]
    for _ in range(4):
        kept = guesses[-1][: chance.randrange(1, len(guesses[-1]) + 1)]
        guesses.append(kept + chance.choices(words, k=chance.randrange(2)))
    texts = [" ".join(guess) for guess in guesses]
    revised = record(*texts, stages=[Grudge])
    assert of(revised, "rewound")
    assert chart_of(revised) == chart_of(record(texts[-1], stages=[Grudge]))


def test_a_revision_too_deep_to_undo_gives_new_numbers(record):
    pipeline = streamlat.Pipeline([Grudge])
    records = record("a " * 80, "b c", pipeline=pipeline)
    numbers = [edge["edge"] for edge in of(records, "added")]
    assert len(set(numbers)) == len(numbers) == 82
    assert chart_of(records) == chart_of(record("b c", pipeline=pipeline))


def test_recording_changes_no_result(record):
    text = "am Montag fährt der Gärtner weg"
    (final,) = of(record(text, pairs=100), "final")
    plain = streamlat.translate(text, now="2027-03-03T08:00").to_dict()
    assert {**final, "stats": 0, "id": 0} == {**plain, "stats": 0, "id": 0}


def test_pruned_items_are_recorded_and_counted_as_the_result_counts_them(record):
    narrow = streamlat.StageSpec("phrases", options={"beam": 0.0})
    records = record("der Termin", pipeline=streamlat.Pipeline([narrow]))
    pruned = of(records, "pruned")
    assert 0 < len(pruned) <= of(records, "final")[0]["stats"]["pruned"]
    assert all(edge["from"] and edge["stage"] == "phrases" for edge in pruned)


def test_a_clash_is_explained_by_rule_and_feature(record):
    records = record("das Termin", pairs=100)
    reasons = {reason["number"]: reason for reason in of(records, "reason")}
    left, right = (edge["edge"] for edge in of(records, "added") if edge["stage"] == "feed")
    (answer,) = (why for why in of(records, "why") if (why["left"], why["right"]) == (left, right))
    clashes = [reasons[n] for n in answer["reasons"] if "wants" in reasons[n]["text"]]
    assert clashes
    assert all(clash["rule"] and not clash["place"].startswith("/") for clash in clashes)
    assert of(records, "explained") == [{"type": "explained", "all": True}]


def test_a_stage_that_cannot_explain_itself_says_so(record):
    class Mute(Grudge):
        def _view_why_not_(self, left, right):
            raise KeyError("no")

    (reason,) = of(record("a b", pairs=9, pipeline=streamlat.Pipeline([Mute])), "reason")
    assert "KeyError" in reason["text"]


def test_answers_stop_at_their_bound(record):
    records = record("wir treffen uns", pairs=2)
    assert len(of(records, "why")) == 2
    assert of(records, "explained") == [{"type": "explained", "all": False}]


def test_edges_stop_at_their_bound_and_the_result_still_comes(record, monkeypatch):
    monkeypatch.setattr("streamlat.view._recorder.MAX_EDGES", 3)
    records = record("wir treffen uns")
    assert (len(of(records, "added")), len(of(records, "full"))) == (3, 1)
    assert of(records, "final")[0]["source"] == "wir treffen uns"


def test_an_utterance_that_fails_leaves_its_trace():
    class Broken(streamlat.Stage):
        consumes = ("words",)

        async def on_added(self, edge):
            raise KeyError(edge.value)

    interpreter, kept = streamlat.Interpreter(stages=[Broken]), []
    with recording(interpreter, kept.append), pytest.raises(streamlat.StageError):
        interpreter.translate("hallo")
    assert of(kept[0], "added")[0]["label"] == "hallo"
    assert not of(kept[0], "final")


def test_a_shared_value_has_one_tag_and_its_content_once():
    types = parse_grammar("S[A=?a, B=?a] -> X[NUM=sg]").types
    drawn = dict(matrix(types.parse("S[A=(1)[NUM=sg], B->(1)]"))["features"])
    assert drawn["A"]["features"] == [["NUM", '"sg"']]
    assert drawn["B"] == {"kind": "matrix", "tag": drawn["A"]["tag"]}


def test_any_value_is_drawn_in_bounded_json():
    @dataclasses.dataclass
    class City:
        name: str
        size: float

    class Own:
        def _view_(self):
            return {"label": "mine", "size": 3}

    class Mute:
        def __str__(self):
            raise RuntimeError("no")

    loop = []
    loop += [loop] * 9
    paint = Painter(lambda *_: None).paint
    assert paint(City("Ulm", float("nan")))[1]["fields"] == [["name", "Ulm"], ["size", "nan"]]
    assert paint(Own())[0] == "mine"
    assert paint(Own())[1]["fields"] == [["size", "3"]]
    assert "RuntimeError" in paint(Mute())[1]
    assert paint(loop)[1]["kind"] == "list"
    for value in (loop, "x" * 10**6, list(range(10**5)), {1: b"\xff"}, None, object()):
        assert len(json.dumps(paint(value), allow_nan=False)) < 100_000
