"""A keyword spotter. It listens in on the words, and finds phrases on any path of a lattice.

streamlat translate --json --text "guten Morgen das ist sehr dringend" --with keywords.py:Keywords
"""

from collections.abc import Iterator, Sequence

from streamlat import Edge, Stage


class Keywords(Stage):
    consumes = ("words",)
    produces = "keywords"

    def __init__(self, *, phrases: Sequence[str] = ("sehr dringend", "absagen")) -> None:
        self.phrases = {phrase: phrase.casefold().split() for phrase in phrases}

    async def on_added(self, edge: Edge) -> None:
        for phrase, words in self.phrases.items():
            for path in self.paths(edge, words):
                await self.add(phrase, made_from=path)

    def paths(self, last: Edge, words: list[str]) -> Iterator[list[Edge]]:
        """Each run of edges that spells these words and ends with `last`."""
        if last.value.casefold() != words[-1]:
            return
        if len(words) == 1:
            yield [last]
            return
        for before in self.chart.before(last):
            for path in self.paths(before, words[:-1]):
                yield [*path, last]
