"""Feedback. What `Names` finds goes back to `Respell`, which stands before it.

So a name is spelt all through an utterance as it was at first.

streamlat translate --text "Frau Meier kommt und Frau Maier bleibt" \
    --with names.py:Respell --with names.py:Names
"""

from difflib import get_close_matches

from streamlat import Edge, Stage

TITLES = {"frau", "herr", "herrn"}


def follows_a_title(stage: Stage, word: Edge) -> bool:
    return any(before.value.casefold() in TITLES for before in stage.chart.before(word))


class Respell(Stage):
    consumes = ("words", "names")
    produces = "words"

    async def on_added(self, edge: Edge) -> None:
        if edge.layer != "words":
            return
        known = [name.value for name in self.chart.edges("names")]
        alike = get_close_matches(edge.value, known, n=1) if follows_a_title(self, edge) else []
        await self.add(alike[0] if alike else edge.value, made_from=[edge])


class Names(Stage):
    consumes = ("words",)
    produces = "names"

    async def on_added(self, edge: Edge) -> None:
        if follows_a_title(self, edge):
            await self.add(edge.value, made_from=[edge])
