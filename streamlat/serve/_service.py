"""What all connections of a server share: the packs, the limits and the counts."""

from __future__ import annotations

import logging
from collections.abc import Callable, Mapping, Sequence

import attrs

from .._errors import InputError
from .._registry import suggest
from ..feed._ear import Recognition
from ..feed._inputs import read_inputs
from ..feed.dialects import Start
from ..session._interpreter import Interpreter
from ..session._settings import stated_moment
from ..session._utterance import Utterance
from ._limits import Limits
from ._metrics import Metrics

log = logging.getLogger("streamlat.serve")

Observer = Callable[[int, Utterance], object]
"""Told each utterance, and its connection's number, at the start."""


@attrs.define(kw_only=True)
class Service:
    interpreters: Sequence[Interpreter]
    limits: Limits
    dialogue: bool
    log_words: bool
    recognitions: Mapping[str, Recognition] = attrs.field(factory=dict)
    metrics: Metrics = attrs.field(factory=Metrics)
    observers: list[Observer] = attrs.field(factory=list)

    def interpreter(self, start: Start) -> Interpreter:
        """The interpreter that a start message asks for. A wrong message raises `InputError`."""
        stated_moment(start.now)
        served = {interpreter.pack.name: interpreter for interpreter in self.interpreters}
        if start.pack is not None and start.pack not in served:
            raise InputError(
                f"the pack {start.pack!r} is not served here; {suggest(start.pack, served)}"
            )
        return self.interpreters[0] if start.pack is None else served[start.pack]

    def recognition(self, start: Start) -> Recognition:
        """What hears the sound of such an utterance."""
        return self.recognitions[self.interpreter(start).pack.name]

    async def warm(self) -> None:
        """Load all that a first utterance would have to wait for, and find a broken stage now."""
        for interpreter in self.interpreters:
            await interpreter.atranslate("0 x")
            for item in read_inputs(list(interpreter.pack.folder.glob("demo.slf"))):
                if not isinstance(item, InputError):
                    async for _ in interpreter.stream(item.content):
                        pass
