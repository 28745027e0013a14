"""The utterances of one connection: events in, replies out, and one final for each."""

from __future__ import annotations

import contextlib
import traceback
from collections.abc import Callable

import attrs

from .._errors import InputError, LimitError, StageError
from ..feed._messages import Dialogues
from ..feed.dialects import Guess, Start, Word
from ..session._follower import apply
from ..session._result import Partial, Result, Stats
from ..session._utterance import Utterance
from ._protocol import Fault, Reply
from ._service import Service, log


class Conversation:
    """`emit` is given each reply. Events come as the protocol makes them: well-formed."""

    def __init__(
        self, service: Service, number: int, emit: Callable[[Reply], None], *, partials: bool
    ) -> None:
        self._service = service
        self._number = number
        self._emit = emit
        self._partials = partials
        self._dialogues = Dialogues(joined=service.dialogue)
        self._count = self._edges = 0
        self._utterance: Utterance | None = None
        self._shown: Partial | None = None
        self._failure: str | None = None

    def begin(self, start: Start) -> None:
        interpreter = self._service.interpreter(start)
        self._count += 1
        self._edges, self._shown, self._failure = 0, None, None
        self._utterance = utterance = interpreter.utterance(
            id=f"u{self._count}" if start.id is None else start.id,
            now=start.now,
            dialogue=self._dialogues.of(start, interpreter.pack.name),
            partials=self._partials,
        )
        self._service.metrics.add("utterances_open")
        for observer in self._service.observers:
            observer(self._number, utterance)

    async def feed(self, event: Word | Guess, *, line: int, backlog: float) -> bool:
        """Take a word or a guess, unless it is refused. `backlog` is how long it has waited."""
        assert self._utterance is not None
        if self._failure is not None:
            return True
        try:
            if isinstance(event, Word) and self._edges >= (most := self._service.limits.edges):
                raise LimitError(f"an utterance may have {most:,} edges here; end it")
            self._utterance.backlog = backlog
            partial = await apply(self._utterance, event)
        except (InputError, LimitError) as error:
            self.refuse(
                Fault("input" if isinstance(error, InputError) else "limit", str(error), line)
            )
            return False
        except Exception as error:
            self._fail(error)
            return True
        self._edges += isinstance(event, Word)
        if isinstance(partial, Partial):
            self._shown = partial
            self._service.metrics.add("partials_total")
            self._emit(partial.to_dict())
        return True

    async def end(self) -> None:
        assert self._utterance is not None
        final = None
        if self._failure is None:
            try:
                result = await self._utterance.end()
                final = result.to_dict()
            except Exception as error:
                self._fail(error)
        if final is None:
            result = _last_resort(self._utterance.id, self._shown)
            final = result.to_dict() | {"error": self._failure}
        self._account(result)
        self._emit(final)
        await self._close()

    def refuse(self, fault: Fault) -> None:
        """Tell the client of a message that was dropped."""
        self._service.metrics.add(f"error {fault.kind}")
        said = f": {fault.message!r}" if self._service.log_words else ""
        log.info("stream %d: %s error in line %s%s", self._number, fault.kind, fault.line, said)
        self._emit(fault.reply())

    async def abandon(self) -> None:
        """The client is gone."""
        if self._utterance is not None:
            self._service.metrics.add("abandoned_total")
            await self._close()

    async def _close(self) -> None:
        utterance, self._utterance = self._utterance, None
        assert utterance is not None
        self._service.metrics.add("utterances_open", -1)
        with contextlib.suppress(StageError):  # in cleaning up, with nobody left to tell
            await utterance.aclose()

    def _fail(self, error: Exception) -> None:
        """The utterance is lost. Its further input is dropped, and its end still gets a final."""
        ours = not isinstance(error, StageError)
        self._failure = (
            f"stage {error.stage!r} failed"
            if isinstance(error, StageError)
            else "the server failed"
        )
        log.error("stream %d: %s: %s", self._number, self._failure, describe(error, self._service))
        self.refuse(
            Fault("internal" if ours else "stage", f"{self._failure}; see the server's log")
        )

    def _account(self, result: Result) -> None:
        stats, metrics = result.stats, self._service.metrics
        metrics.add("finals_total")
        for name in ("edges", "tasks", "pruned", "cut_short"):
            metrics.add(f"{name}_total", getattr(stats, name))
        said = f": {result.source!r} -> {result.translation!r}" if self._service.log_words else ""
        log.info(
            "stream %d: final %d, %d edges in %.3f s%s",
            self._number,
            self._count,
            stats.edges,
            stats.seconds,
            said,
        )


def describe(error: BaseException, service: Service) -> str:
    """An exception for the log. Its own message may quote the user, so only its place is sure."""
    while inner := error.__cause__ or next(iter(getattr(error, "exceptions", ())), None):
        error = inner
    places = [f" at {at.filename}:{at.lineno}" for at in traceback.extract_tb(error.__traceback__)]
    return (repr(error) if service.log_words else type(error).__name__) + "".join(places[-1:])


def _last_resort(id: str, shown: Partial | None) -> Result:
    """The last partial result in the form of a final."""
    shown = shown or Partial(id=id, at=0.0, source="", translation="", stable="", acts=(), times=())
    kept = attrs.asdict(shown, recurse=False, filter=attrs.filters.exclude("stable", "retracted"))
    stats = Stats(seconds=0.0, wait=0.0, edges=0, tasks=0, pruned=0, cut_short=True)
    return Result(
        **kept, confidence=None, fragments=(), unknown=(), details={}, layers={}, stats=stats
    )
