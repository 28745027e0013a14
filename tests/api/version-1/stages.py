"""Stages as the first release let people write them."""

import streamlat


class Respell(streamlat.Stage):
    consumes = ("words",)
    produces = "words"

    def __init__(self, spellings: dict[str, str]):
        self.spellings = spellings

    async def on_added(self, edge):
        await self.add(self.spellings.get(edge.value, edge.value), made_from=[edge])


class Heard(streamlat.Stage):
    produces = "heard"

    async def on_added(self, edge):
        await self.add(edge.value, made_from=[edge])
