"""Listening in, splicing and broadcast leave the ends of a channel as they are."""

import pytest

from streamlat import Interpreter, Pipeline, Stage, StageSpec, UsageError


class Mark(Stage):
    produces = "words"

    def __init__(self, *, mark):
        self.mark = mark

    async def on_added(self, edge):
        await self.add(edge.value + self.mark, made_from=[edge])


def splice(mark, **settings):
    return StageSpec(Mark, name=f"mark{mark}", options={"mark": mark}, **settings)


def reader(name, *layers, **settings):
    class Reader(Stage):
        consumes = layers or ("words",)
        produces = name

        async def on_added(self, edge):
            await self.add(edge.value, made_from=[edge])

    return StageSpec(Reader, name=name, **settings)


def heard(*stages):
    layers = Interpreter(pipeline=Pipeline(stages)).translate("a b").layers
    return {name: " ".join(edge["value"] for edge in edges) for name, edges in layers.items()}


def test_a_layer_is_broadcast_through_its_splices_in_their_order():
    got = heard(reader("x"), splice("1"), reader("y"), splice("2"))
    assert got == dict.fromkeys(["x", "y", "words"], "a12 b12")


def test_a_stage_listens_in_at_any_point():
    taps = reader("x", reads={"words": "feed"}), reader("y", reads={"words": "mark1"})
    assert heard(*taps, splice("1"), splice("2")) == {"x": "a b", "y": "a1 b1", "words": "a12 b12"}


def test_a_splice_into_one_channel_leaves_the_others_alone():
    got = heard(reader("x"), reader("y"), splice("1", feeds=["y"]))
    assert got == {"x": "a b", "y": "a1 b1", "words": "a b"}
    with pytest.raises(UsageError, match="cannot feed 'z'"):
        Pipeline([reader("y"), splice("1", feeds=["z"])])


def test_a_phrase_spans_a_word_that_a_splice_has_blanked():
    class Mute(Stage):
        produces = "words"

        async def on_added(self, edge):
            await self.add("" if edge.value == "piep" else edge.value, made_from=[edge])

    (fragment,) = Interpreter(stages=[Mute]).translate("ich komme piep am Montag").fragments
    assert fragment.source == "ich komme am Montag"


def test_several_sources_come_in_the_order_of_consumes():
    stages = reader("both", "late", "early"), reader("early"), reader("late")
    assert heard(*stages, splice("1", feeds=["late"]))["both"] == "a1 a b1 b"


def test_the_channel_that_leads_back_is_the_feedback_channel():
    assert Pipeline([reader("x", "words", "y"), reader("y", "x")]).channels == [
        ("feed", "words", "x", False),
        ("y", "y", "x", True),
        ("x", "x", "y", False),
    ]
