"""The way into streamlat from a program: a pack, a pipeline, and utterance after utterance."""

from __future__ import annotations

import contextlib
import functools
import itertools
import math
import os
from collections.abc import AsyncGenerator, Callable, Iterable, MutableMapping
from datetime import datetime
from typing import Any, get_args

from .._errors import InputError, UsageError
from .._registry import suggest
from ..feed._plan import Plan, Search, TimeMapping
from ..lattice import Lattice
from ..packs import Pack, load_pack
from ..runtime._context import Context
from ..runtime._pipeline import Pipeline
from ..runtime._spec import StageSpec, specs_of
from ..runtime._stage import Stage
from ..runtime._weights import Weights
from ._clock import Clock, Pacer, run_now
from ._replies import Policy, check_policy
from ._result import Partial, Result
from ._settings import Settings, moment
from ._utterance import Content, Utterance

Source = Content | os.PathLike[str]
Now = datetime | str | None

DEFAULT_PACK = "de-en"


class Interpreter:
    """A pack and a pipeline, ready for any number of utterances, one after another or at once.

    `pipeline` replaces the pack's own stages, and `stages` adds to them. `now` is the moment from
    which dates are reckoned, by default the present. With `dialogue`, each utterance is read in
    the light of those before it. `deadline` bounds the seconds of work on each, and `shed` lets it
    hurry when input waits. `stable` says what is safe to speak: only what is "settled", or also
    what so many further words have left alone.
    """

    def __init__(
        self,
        pack: Pack | str | os.PathLike[str] = DEFAULT_PACK,
        *,
        pipeline: Pipeline | None = None,
        stages: Iterable[StageSpec | type[Stage] | str] = (),
        now: Now = None,
        dialogue: bool = False,
        deadline: float | None = None,
        shed: bool = False,
        time_mapping: TimeMapping = "exact",
        search: Search = "incremental",
        stable: Policy = 3,
        weights: Weights | None = None,
    ) -> None:
        if time_mapping not in (known := get_args(TimeMapping)):
            raise UsageError(
                f"there is no time mapping {time_mapping!r}; {suggest(time_mapping, known)}"
            )
        if search not in (known := get_args(Search)):
            raise UsageError(f"there is no search {search!r}; {suggest(search, known)}")
        if deadline is not None and (isinstance(deadline, str) or not 0 < deadline < math.inf):
            raise UsageError(f"the deadline must be a number of seconds above 0, not {deadline!r}")
        _expect("pipeline", pipeline, Pipeline, "`Pipeline([…])` or `Pipeline.load(file)`")
        _expect("weights", weights, Weights, "`Weights(…)` or `Weights.load(file)`")
        _expect("dialogue", dialogue, int, "True or False (a dict goes to `utterance`)")
        check_policy(stable)
        self._now = None if now is None else moment(now)
        self._dialogue: dict[str, Any] | None = {} if dialogue else None
        self._observers: list[Callable[[Utterance], object]] = []
        pack = pack if isinstance(pack, Pack) else load_pack(pack)
        weights = weights or Weights._from_mapping(pack.weights)
        pipeline = (pipeline or Pipeline(pack.stages)).extended(*specs_of(stages))
        added = (n for n in pipeline._nodes.values() if n.name not in pack.stages)
        self._settings = Settings(
            pack=pack,
            pipeline=pipeline,
            reported=tuple(dict.fromkeys(n.kind.produces for n in added if n.kind.produces)),
            plan=Plan(weights, time_mapping, search),
            deadline=deadline,
            shed=shed,
            stable=stable,
        )

    @property
    def pack(self) -> Pack:
        """The pack, loaded."""
        return self._settings.pack

    @property
    def pipeline(self) -> Pipeline:
        """The stages that it runs, added ones included."""
        return self._settings.pipeline

    @property
    def weights(self) -> Weights:
        """Those that it was given, or else the pack's."""
        return self._settings.plan.weights

    def utterance(
        self,
        *,
        id: str = "",
        now: Now = None,
        dialogue: dict[str, Any] | None = None,
        partials: bool = True,
    ) -> Utterance:
        """Begin an utterance, to be fed live.

        Utterances that are given the same `dialogue`, at first an empty dict, make one dialogue.
        Without `partials` it gives only its result, which saves work.
        """
        _expect("dialogue", dialogue, MutableMapping, "a dict that the dialogue's turns share")
        context = Context(
            id=id,
            pack=self.pack,
            now=(self._now or datetime.now()) if now is None else moment(now),
            dialogue=self._dialogue if dialogue is None else dialogue,
            watched=partials,
            weights=self.weights,
        )
        utterance = Utterance(self._settings, context)
        for observer in self._observers:
            observer(utterance)
        return utterance

    def translate(self, source: Source, *, id: str | None = None, now: Now = None) -> Result:
        """Translate text, a lattice, or a file that holds one utterance."""
        return run_now(functools.partial(self.atranslate, source, id=id, now=now))

    async def atranslate(self, source: Source, *, id: str | None = None, now: Now = None) -> Result:
        """`translate`, for a program that has an event loop."""
        content, id, now = opened(source, self.pack, id, now)
        async with self.utterance(id=id, now=now, partials=False) as utterance:
            return await utterance._whole(content)

    async def stream(
        self,
        source: Source,
        *,
        id: str | None = None,
        now: Now = None,
        speed: float = 0.0,
        clock: Clock | None = None,
    ) -> AsyncGenerator[Partial | Result, None]:
        """Yield each partial result, then the result. `speed` 1 is the pace of speech.

        With a `VirtualClock`, playback at any speed is exact and takes no waiting.
        """
        pacer = Pacer(speed, clock)
        content, id, now = opened(source, self.pack, id, now)
        async with self.utterance(id=id, now=now) as utterance:
            async for message in utterance._stepwise(content, pacer):
                yield message


def translate(
    source: Source, *, pack: Pack | str | os.PathLike[str] = DEFAULT_PACK, now: Now = None
) -> Result:
    """Translate text, a lattice, or the `Path` of a file that holds one utterance."""
    return Interpreter(pack).translate(source, now=now)


def stream(
    source: Source,
    *,
    pack: Pack | str | os.PathLike[str] = DEFAULT_PACK,
    now: Now = None,
    speed: float = 0.0,
    clock: Clock | None = None,
) -> AsyncGenerator[Partial | Result, None]:
    """As `translate`, for `async for`: each partial result, and then the result."""
    return Interpreter(pack).stream(source, now=now, speed=speed, clock=clock)


def _expect(name: str, given: object, kind: type, wanted: str) -> None:
    if given is not None and not isinstance(given, kind):
        raise UsageError(f"`{name}` takes {wanted}, not {given!r:.60}")


def opened(source: Source, pack: Pack, id: str | None, now: Now) -> tuple[Content, str, Now]:
    """The content of a source, with the id and the reference time that hold for it."""
    if not isinstance(source, os.PathLike):
        own = source.id if isinstance(source, Lattice) else "text"
        return source, own if id is None else id, now
    from ..feed._ear import Recognition
    from ..feed._hearing import Hearing
    from ..feed._inputs import read_inputs

    with contextlib.closing(Hearing(Recognition(pack))) as hearing:
        items = iter(list(itertools.islice(read_inputs([source], hearing=hearing), 2)))
    first = next(items, None) or InputError("it holds no utterance", file=os.fspath(source))
    if isinstance(first, InputError):
        raise first
    if next(items, None) is not None:
        raise InputError(
            "it holds several utterances; translate each of `streamlat.lattice.read`, or each line",
            file=os.fspath(source),
        )
    return first.content, first.id if id is None else id, now or first.now
