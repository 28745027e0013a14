"""An ended utterance frees its chart at once, and leaves none of it to the cycle collector."""

import gc

import anyio
import pytest

from streamlat import Edge, Interpreter
from streamlat.parse import Item


async def revised(interpreter):
    async with interpreter.utterance() as utterance:
        for guess in ("wir treffen", "wir treffen uns am Montag", "wir treffen uns am Freitag"):
            await utterance.revise(guess)
        return await utterance.end()


async def whole(interpreter):
    return await interpreter.atranslate("wir treffen uns am Freitag")


def parts_of_charts():
    return sum(type(each) in (Edge, Item) for each in gc.get_objects())


@pytest.mark.parametrize("feed", [whole, revised])
def test_no_edge_or_item_outlives_its_utterance(feed):
    interpreter = Interpreter()
    anyio.run(feed, interpreter)
    gc.collect()
    gc.disable()
    try:
        before = parts_of_charts()
        assert "Friday" in anyio.run(feed, interpreter).translation
        assert parts_of_charts() == before
    finally:
        gc.enable()
