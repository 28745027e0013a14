"""Check that a stage ends, survives revisions and gives the same at any pace."""

from __future__ import annotations

import asyncio
import dataclasses
import re
import warnings
from collections import Counter
from collections.abc import Awaitable, Iterable, Iterator, Mapping, Set
from typing import Any

import anyio
import attrs

from .._errors import StageError, UsageError
from ..chart import Added, Edge
from ..feed._word import Word
from ..session._clock import run_now
from ..session._interpreter import DEFAULT_PACK, Now
from ._bench import NOW, AnyPack, AnyStage, Bench, Outcome

_REMEDIES = {
    "ending": "A stage must end on any input, an empty one too.",
    "pace": "Keep state on `self`, not on the class, and let nothing depend on the clock.",
    "revocation": (
        "Name in `made_from` every edge that an edge depends on. Read earlier edges from "
        "`self.chart`, or say with `self.undo(…)` how to take back each change of state."
    ),
}


class ConformanceError(AssertionError):
    """A stage broke a rule: "ending", "pace" or "revocation". The message has the input."""

    def __init__(self, stage: str, rule: str, finding: str) -> None:
        super().__init__(f"the stage {stage!r} fails on {rule}: {finding}\n{_REMEDIES[rule]}")
        self.rule = rule


def check_stage(
    stage: AnyStage,
    *texts: str,
    options: Mapping[str, Any] | None = None,
    stages: Iterable[AnyStage] = (),
    pack: AnyPack = DEFAULT_PACK,
    now: Now = NOW,
    dialogue: Iterable[str] | None = None,
    timeout: float = 30.0,
) -> None:
    """Raise `ConformanceError` unless the stage conforms on these texts and on edits of them.

    Give texts on which it has something to do. `timeout` is the seconds that one run may take.
    The other arguments are those of `run_stage`; `stages` are checked too.
    """
    __tracebackhide__ = True
    if not texts or not all(isinstance(text, str) and text.split() for text in texts):
        raise UsageError('give texts that the stage acts on: check_stage(stage, "some words")')
    bench = Bench(stage, options, stages, pack, now, dialogue)
    checker = _Checker(bench, timeout)
    try:
        run_now(lambda: checker.check(texts))
    except ConformanceError as error:
        raise error.with_traceback(None) from error.__cause__
    if checker.idle:
        warnings.warn(
            f"the stage {bench.name!r} added no edge, so little was checked; give texts that it "
            "acts on, and see that it calls `await self.add(value, made_from=[edge])`",
            stacklevel=2,
        )


class _Checker:
    def __init__(self, bench: Bench, timeout: float) -> None:
        self._bench = bench
        self._timeout = timeout
        self.idle = bench.writes
        """Whether the stage has a layer, and has added nothing to it in any run."""

    async def check(self, texts: Iterable[str]) -> None:
        await self._run("ending", "an utterance with no words", self._bench.whole(""))
        for text in texts:
            plain = await self._run("ending", repr(text), self._bench.whole(text))
            await self._pace(text, plain)
            await self._revocation(text, plain)

    async def _pace(self, text: str, plain: Outcome) -> None:
        bench, words = self._bench, text.split()

        async def beside_another() -> Outcome:
            other = " ".join(reversed(words))
            return (await asyncio.gather(bench.whole(text), bench.whole(other)))[0]

        async def after_an_abandoned_one() -> Outcome:
            async with await bench.utterance() as utterance:
                await utterance.revise(text)
            return await bench.whole(text)

        await self._same("pace", f"{text!r} for a second time", bench.whole(text), plain)
        await self._same("pace", f"{text!r} beside another utterance", beside_another(), plain)
        await self._same(
            "pace", f"{text!r} after an abandoned one", after_an_abandoned_one(), plain
        )
        work = bench.whole(text, watched=False)
        await self._same("pace", f"{text!r} with no partial results", work, plain, edges=False)
        work = bench.revised([text, text])
        await self._same("pace", f"{text!r} all at once", work, plain)
        case = f"a growing lattice of {text!r}"
        grown = await self._run("ending", case, bench.grown(_lattice(words)))
        work = bench.grown(_lattice(words), watched=False)
        await self._same("pace", f"{case} with no partial results", work, grown, edges=False)

    async def _revocation(self, text: str, plain: Outcome) -> None:
        bench, words = self._bench, text.split()
        growing = [" ".join(words[:length]) for length in range(1, len(words) + 1)]
        await self._same("revocation", f"{text!r} word by word", bench.revised(growing), plain)
        edits = list(dict.fromkeys(_edits(words)))
        for edit in edits:
            alone = await self._run("ending", repr(edit), bench.whole(edit))
            for guesses, expected in (([edit, text], plain), ([text, edit], alone)):
                case = f"{guesses[0]!r} revised to {guesses[1]!r}"
                await self._same("revocation", case, bench.revised(guesses), expected)
        case = f"{text!r} after {len(edits)} other guesses"
        await self._same("revocation", case, bench.revised([*edits, text]), plain)

    async def _run(self, rule: str, case: str, work: Awaitable[Outcome]) -> Outcome:
        with anyio.move_on_after(self._timeout):
            try:
                outcome = await work
            except StageError as error:
                raise ConformanceError(error.stage, rule, f"on {case}, {error}") from error
            self.idle &= not any(isinstance(event, Added) for _, event in outcome.events)
            return outcome
        finding = f"on {case} it had not ended after {self._timeout:g} s"
        raise ConformanceError(self._bench.name, "ending", finding)

    async def _same(
        self, rule: str, case: str, work: Awaitable[Outcome], plain: Outcome, *, edges: bool = True
    ) -> None:
        outcome = await self._run(rule, case, work)
        case += " differs from a plain run on the same words"
        for stage in self._bench.tested if edges else ():
            _compare(stage, rule, case, _edge_facts(outcome, stage), _edge_facts(plain, stage))
        got, expected = (_result_facts(each, layers=not edges) for each in (outcome, plain))
        _compare(self._bench.name, rule, case, got, expected)


def _compare(stage: str, rule: str, case: str, got: Counter[str], expected: Counter[str]) -> None:
    if got != expected:
        lines = [f"\n  has    {fact:.300}" for fact in list((got - expected).elements())[:4]]
        lines += (f"\n  lacks  {fact:.300}" for fact in list((expected - got).elements())[:4])
        raise ConformanceError(stage, rule, f"{case}:{''.join(lines)}")


def _edits(words: list[str]) -> Iterator[str]:
    """Each word dropped, replaced and doubled; the text cut short, emptied and made longer."""
    places = range(len(words))
    for place in places[:: len(words) // 8 + 1]:
        before, word, after = words[:place], words[place], words[place + 1 :]
        other = words[place - 1] if words[place - 1] != word else f"{word}x"
        for middle in ([], [other], [word, word]):
            yield " ".join([*before, *middle, *after])
    yield from (" ".join(words[: len(words) // 2]), "", " ".join(words * 2))


def _lattice(words: list[str]) -> list[Word]:
    """Each word with two starts and two ends, and its neighbour for a rival."""
    found: list[Word] = []
    for place, word in enumerate(words):
        starts = (place * 0.5, place * 0.5 + 0.0625) if place else (0.0,)
        for end in (place * 0.5 + 0.5, place * 0.5 + 0.5625):
            found += (Word(word, start, end) for start in starts)
            found.append(Word(words[place - 1], starts[0], end, 10.0))
    return found


def _edge_facts(outcome: Outcome, stage: str) -> Counter[str]:
    return Counter(f"the edge {_shown(edge)}" for edge in outcome._by_stage.get(stage, ()))


def _result_facts(outcome: Outcome, *, layers: bool) -> Counter[str]:
    fields = attrs.asdict(outcome.result, recurse=False)
    for name in ("stats", "retracted", *([] if layers else ["layers"])):
        del fields[name]
    return Counter(f"the result's {name} {_shown(value)}" for name, value in fields.items())


def _shown(value: Any, depth: int = 12) -> str:
    """A value as text that is equal if the values are, whatever the objects' identities."""
    if depth == 0:
        return "…"
    if isinstance(value, Edge):
        where = f"from {value.start:g} to {value.end:g}, cost {_shown(value.cost)}"
        return f"{_shown(value.value, min(depth - 1, 8))} {where}"
    if isinstance(value, float):
        return repr(round(value, 6) + 0.0)
    if isinstance(value, Mapping):
        items = (f"{_shown(k, depth - 1)}: {_shown(v, depth - 1)}" for k, v in value.items())
        return f"{{{', '.join(sorted(items))}}}"
    if isinstance(value, list | tuple | Set):
        parts = [_shown(item, depth - 1) for item in value]
        return f"[{', '.join(sorted(parts) if isinstance(value, Set) else parts)}]"
    kind = type(value)
    if attrs.has(kind):
        names = [field.name for field in attrs.fields(kind) if field.eq and field.repr]
    elif dataclasses.is_dataclass(kind):
        names = [field.name for field in dataclasses.fields(kind) if field.compare and field.repr]
    else:
        return re.sub(r" at 0x[0-9a-f]+", "", repr(value))
    shown = (f"{name}={_shown(getattr(value, name), depth - 1)}" for name in names)
    return f"{kind.__name__}({', '.join(shown)})"
