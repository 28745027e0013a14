"""One utterance: take its input as it comes, and say what it means so far."""

from __future__ import annotations

import contextlib
from collections.abc import AsyncIterator, Callable, Iterable, Iterator, Sequence
from typing import Self

from .._errors import InputError, LimitError, UsageError
from ..chart import Event, Revoked, Rewound
from ..feed._decoder import Decoder
from ..feed._guesses import SECONDS_A_WORD
from ..feed._lattices import GrowingLattice, WholeLattice
from ..feed._steps import Step, closing_step, guess_steps
from ..feed._word import Word
from ..feed._writer import Writer, shared
from ..lattice import Lattice
from ..runtime._context import Context
from ..runtime._pipeline import FEED
from ..runtime._run import Run
from ._clock import Pacer
from ._effort import Effort
from ._reading import Reader
from ._replies import Replies
from ._result import Partial, Result, Stats
from ._settings import Settings

Content = str | Sequence[Word] | Lattice

MAX_EDGES = 500_000
# A revision of so many steps is undone in place. A deeper one has the utterance analysed again.
_UNDO_DEPTH = 64


class Utterance:
    """An utterance in progress. Get one from `Interpreter.utterance`.

    Feed it with `add` or with `revise`, then call `end`. Use it in `async with`, or call `aclose`
    if you abandon it. After an `InputError` or a `LimitError` it goes on as before.
    """

    def __init__(self, settings: Settings, context: Context) -> None:
        self.id = context.id
        self.backlog = 0.0
        """Seconds of input that wait to be fed. If the interpreter may `shed`, it then hurries."""
        self._settings = settings
        self._context = context
        self._listeners: list[Callable[[str, Event], object]] = []
        # They get each partial result and the result, and None once the utterance is closed.
        self._watchers: list[Callable[[Partial | Result | None], object]] = []
        self._run: Run | None = None
        self._growing: GrowingLattice | None = None
        self._decoder: Decoder | None = None
        self._guess: list[Step] | None = None
        self._step = Step(0.0, (), {})
        self._edges = 0
        self._effort = Effort(context, settings.deadline)
        self._reader = Reader()
        self._replies = Replies(context.id, settings.stable)
        self._busy = self._closed = False

    def listen(self, listener: Callable[[str, Event], object]) -> None:
        """Have `listener(stage, event)` called for all that each stage sends. Call this first."""
        self._listeners.append(listener)

    async def add(self, word: Word) -> Partial | None:
        """Add an edge to a growing lattice. Returns the partial result, if that has changed."""
        self._check_open()
        if not isinstance(word, Word):
            raise UsageError(
                f"`add` takes a `Word(text, start, end)`, not {word!r:.60}; text goes to `revise`"
            )
        if self._guess is not None:
            raise InputError("an utterance that began with guesses cannot go on with a lattice")
        if self._edges >= MAX_EDGES:
            raise LimitError(f"an utterance may have {MAX_EDGES:,} edges; end it")
        if self._growing is None:
            settings = self._settings
            language = settings.pack.source
            self._growing = GrowingLattice(language, settings.plan)
            self._decoder = self._growing.decoder
        with self._effort.working():
            self._growing.add(word)
        self._edges += 1
        if not self._growing.decoder.steps:
            return None
        await self._play(_drained(self._growing.decoder))
        return await self._announced()

    async def revise(self, guess: Content) -> Partial | None:
        """Replace all that was heard so far. Returns the partial result, if that has changed."""
        self._check_open()
        steps = list(self._steps_of(guess)[0])
        self._context._enough = False
        old, self._guess, self._growing, self._decoder = self._guess, steps, None, None
        same = shared(old or (), steps)
        if self._run is not None and (old is None or not self._run.layers.journal.reaches(same)):
            await self._discard(self._run)
            old, same = None, 0
        self._step = steps[-1] if steps else Step(0.0, (), {})
        await self._play(steps[same:], back_to=same if old and same < len(old) else None)
        return await self._announced()

    async def end(self) -> Result:
        """End the utterance, and return its result."""
        self._check_open()
        if self._growing is not None:
            return await self._finish(_ended(self._growing.decoder), self._step.time)
        return await self._finish([], self._step.time)

    async def aclose(self) -> None:
        """Abandon the utterance, if it has not ended, and let its stages clean up."""
        self._closed = True
        self._reader.forget()
        run, self._run = self._run, None
        watchers, self._watchers = self._watchers, []
        try:
            if run is not None:
                await run.close()
        finally:
            for watcher in watchers:
                watcher(None)

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.aclose()

    async def _whole(self, source: Content) -> Result:
        """Take an input that is all there."""
        return await self._finish(*self._steps_of(source))

    async def _stepwise(self, source: Content, pacer: Pacer) -> AsyncIterator[Partial | Result]:
        """Take such an input a step at a time, each when it is due."""
        steps, length = self._steps_of(source)
        timed = source.seconds if isinstance(source, Lattice) else not isinstance(source, str)
        unit = 1.0 if timed else SECONDS_A_WORD
        self._effort.start_deadline(0.0, length)
        steps = iter(steps)
        while True:
            with self._effort.working():
                step = next(steps, None)
            if step is not None:
                await pacer.wait(step.time * unit)
            if step is None or step.last:
                break
            await self._play([step])
            if partial := await self._announced():
                yield partial
        yield await self._finish([step, *steps] if step else [], length)

    def _steps_of(self, guess: Content) -> tuple[Iterable[Step], float]:
        """The steps of an input, which a lattice makes only as they are taken, and its length."""
        settings = self._settings
        language = settings.pack.source
        if isinstance(guess, Lattice):
            if len(guess.arcs) > MAX_EDGES:
                raise LimitError(
                    f"an utterance may have {MAX_EDGES:,} edges, not {len(guess.arcs):,}; "
                    "use `streamlat lattice prune`"
                )
            lattice = WholeLattice(guess, language, settings.plan)
            self._decoder = lattice.decoder
            return lattice, lattice.length
        steps = guess_steps(guess, language)
        return steps, steps[-1].time if steps else 0.0

    async def _play(
        self,
        steps: Iterable[Step],
        *,
        back_to: int | None = None,
        finish: bool = False,
    ) -> Run:
        """Take steps through the stages, after undoing those from `back_to` on."""

        async def play() -> None:
            if back_to is not None:
                await self._writer.rewind(back_to, list(steps))
            for step in steps:
                self._pace()
                self._step = step
                await self._writer.write(step)
                if step.last and self._context._enough:
                    break
            if back_to is not None:
                await run.sweep()
            if finish:
                if not self._step.last:
                    await self._writer.write(closing_step([self._step]))
                await run.finish()

        async with self._working():
            run = self._run or await self._start()
            with self._effort.working():
                await run.drive(play)
        return run

    @contextlib.asynccontextmanager
    async def _working(self) -> AsyncIterator[None]:
        """A step that breaks off leaves the chart half written, so it ends the utterance."""
        self._busy = True
        try:
            yield
        except BaseException:
            with contextlib.suppress(Exception):  # the first error is the one to report
                await self.aclose()
            raise
        finally:
            self._busy = False

    async def _start(self) -> Run:
        depth = 0 if self._guess is None else _UNDO_DEPTH
        pipeline = self._settings.pipeline
        run = self._run = Run(pipeline, self._context, undo_depth=depth, listeners=self._listeners)
        self._writer = Writer(run)
        await run.start()
        return run

    async def _discard(self, run: Run) -> None:
        for listener in self._listeners:
            for stage, layer in run.layers.by_stage.items():
                for edge in layer.edges():
                    listener(stage, Revoked(edge, revised=True))
            listener(FEED, Rewound(0))
        self._run = None
        async with self._working():
            await run.close()

    def _pace(self) -> None:
        effort = self._effort.set(self._step.time, self.backlog if self._settings.shed else 0.0)
        if self._decoder is not None:
            self._decoder.narrow(effort)

    async def _announced(self) -> Partial | None:
        """The partial result, if it has changed, once the stages have seen it."""
        if (run := self._run) is None or not self._context.watched:
            return None
        with self._effort.working():
            reading = self._reader.read(run, self._step.frontier, final=False)
        if partial := self._replies.partial(reading, self._step.time):
            async with self._working():
                await self._reply(run, partial)
        return partial

    async def _reply(self, run: Run, reply: Partial | Result) -> None:
        for watcher in self._watchers:
            watcher(reply)
        await run.reply(reply)

    async def _finish(self, steps: Iterable[Step], length: float) -> Result:
        before = self._effort.seconds
        self._effort.start_deadline(self._step.time, length)
        run = await self._play(steps, finish=True)
        async with self._working():
            reading = self._reader.read(run, self._step.frontier, final=True)
            stats, layers = self._stats(run, before), self._settings.reported
            result = self._replies.result(reading, self._step.time, run, layers, stats)
            await self._reply(run, result)
        await self.aclose()
        return result

    def _stats(self, run: Run, before_end: float) -> Stats:
        return Stats(
            seconds=round(self._effort.seconds, 6),
            wait=round(self._effort.seconds - before_end, 6),
            edges=sum(layer.made for layer in run.layers.by_stage.values()),
            tasks=sum(actor.tasks for actor in run.actors),
            pruned=sum(actor.pruned for actor in run.actors),
            cut_short=self._effort.cut_short,
        )

    def _check_open(self) -> None:
        if self._closed:
            raise UsageError("this utterance is over; begin another with `Interpreter.utterance`")
        if self._busy:
            raise UsageError("an utterance takes one call at a time; await the last one first")


def _drained(decoder: Decoder) -> list[Step]:
    steps = list(decoder.steps)
    decoder.steps.clear()
    return steps


def _ended(decoder: Decoder) -> Iterator[Step]:
    decoder.end()
    yield from _drained(decoder)
