"""Frames for home control: what is to be done, to which device, and where."""

from typing import Any

from streamlat import Edge, Frame, Stage


class Commands(Stage):
    """Keeps one frame, with all the commands that the utterance gives so far."""

    consumes = ("meanings",)
    produces = "frames"

    async def on_step(self, time: float) -> None:
        meanings = sorted(self.chart.edges("meanings"), key=lambda edge: edge.start)
        sources = tuple(edge for edge in meanings if is_command(edge))
        for old in self.chart.edges("frames"):
            if old.made_from == sources:
                return
            await self.revoke(old)
        if sources:
            commands = [command(edge.value.term) for edge in sources]
            frame = Frame(acts=["command"], details={"commands": commands})
            await self.add(frame, made_from=sources)


def is_command(edge: Edge) -> bool:
    meaning = edge.value
    return meaning.complete and "neg" not in meaning.term


def command(action: Any) -> dict[str, Any]:
    device = action.get("object")
    slots = {"action": action.get("do"), "device": device.word}
    if room := device.get("place"):
        slots["room"] = room.word
    if level := action.get("level"):
        slots["degrees"] = level.get("value")
    return slots
