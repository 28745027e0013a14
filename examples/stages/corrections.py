"""A spliced filter. It consumes and produces "words", so all other stages get its version.

streamlat translate --text "wir treffen uns am Mondtag" --with corrections.py:Corrections
"""

from streamlat import Edge, Stage


class Corrections(Stage):
    """Mends the words that a recognizer always gets wrong."""

    consumes = ("words",)
    produces = "words"

    def __init__(self, *, table: dict[str, str] | None = None) -> None:
        self.table = table or {"Mondtag": "Montag", "Diensttag": "Dienstag"}

    async def on_added(self, edge: Edge) -> None:
        await self.add(self.table.get(edge.value, edge.value), made_from=[edge])
