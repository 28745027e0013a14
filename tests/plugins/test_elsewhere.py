"""A stage in a thread, in a process or on another host does just what it does in a task."""

import asyncio
import os
import random
import sys
import threading
from collections import Counter
from fractions import Fraction

import pytest

from streamlat import Interpreter, Pipeline, Stage, StageError, StageSpec, UsageError, Word

NAMES = ["Copy", "Busy", "Echo", "Tally", "Weigher"]


def interpreter(*stages, **options):
    return Interpreter(pipeline=Pipeline(stages), **options)


def hurry(interpreter):
    """Shorten the timeout only now, so that a slow machine cannot make the start fail."""
    (node,) = interpreter.pipeline._nodes.values()
    node.actor.args[0].timeout = 1


def values(result, layer):
    return [edge["value"] for edge in result.layers[layer]]


@pytest.fixture(scope="module")
def address(start_host, stages):
    own = [f"{stages}:{name}" for name in [*NAMES, "Turns", "Noter", "Hearer", "Shares", "Uncoded"]]
    host = start_host(*own, "--listen", "tcp://127.0.0.1:0")
    return host.stdout.readline().split()[-1]


async def trace(interpreter, inputs):
    """Every event of every stage, with its edge as it stood then."""
    events = {}

    def hear(stage, event):
        edge = getattr(event, "edge", None)
        seen = (type(event), edge.value, edge.start, edge.end, edge.cost) if edge else event
        events.setdefault(stage, []).append(seen)

    async with interpreter.utterance() as utterance:
        utterance.listen(hear)
        for each in inputs:
            await (utterance.add if isinstance(each, Word) else utterance.revise)(each)
        result = await utterance.end()
    return events, result, result.stats.tasks


def guesses(rng):
    words = []
    for _ in range(10):
        at = rng.randint(0, len(words))
        words[at : at + rng.randint(0, 2)] = rng.choices("aabbcdx", k=rng.randint(0, 3))
        yield " ".join(words)


def lattice(rng):
    for end in range(1, 9):
        for start in range(max(0, end - 2), end):
            yield Word(rng.choice("aabbcx"), start / 4, end / 4, rng.random())


@pytest.mark.parametrize("place", ["thread", "host"])
async def test_the_events_are_those_of_a_local_run(stages, address, place):
    local = interpreter(*(f"{stages}:{name}" for name in NAMES))
    if place == "thread":
        far = interpreter(*(StageSpec(f"{stages}:{name}", run="thread") for name in NAMES))
    else:
        far = interpreter(*(f"{address}/{name.lower()}" for name in NAMES))
    for seed in range(20):
        inputs = list((guesses if seed % 4 else lattice)(random.Random(seed)))
        assert await trace(far, inputs) == await trace(local, inputs), seed


async def test_each_dialogue_keeps_its_own_notes(address):
    far, first, second, counts = interpreter(f"{address}/turns"), {}, {}, []
    for dialogue in (first, second, first, first, second, {}):
        counts += values(await far.utterance(dialogue=dialogue).end(), "turns")
    assert counts == [1, 1, 2, 3, 2, 1]


async def test_plain_notes_reach_a_host_and_come_back(address):
    far, notes = interpreter(f"{address}/noter"), {"drop": 1, "own": Counter("a")}
    for text in ("a", "b c"):
        async with far.utterance(dialogue=notes) as utterance:
            await utterance.revise(text)
            await utterance.end()
    assert notes == {"heard": ["a", "b", "c"], "own": Counter("a")}


async def test_replies_reach_a_thread_and_a_host(address, stages):
    for stage in (StageSpec(f"{stages}:Hearer", run="thread"), f"{address}/hearer"):
        far = interpreter(stage, dialogue=True)
        await trace(far, ["a"])
        assert values(await far.atranslate(""), "heard") == ["[('Partial', 'a'), ('Result', 'a')]"]


async def test_utterances_at_once_do_not_mix(address):
    far = interpreter(StageSpec("copy", connect=address, options={"suffix": "!"}))
    results = await asyncio.gather(*(far.atranslate(f"a{n} b{n}") for n in range(5)))
    assert [values(r, "copy") for r in results] == [[f"A{n}!", f"B{n}!"] for n in range(5)]


def test_a_stage_says_how_its_values_are_encoded(address, stages):
    class Reader(Stage):
        consumes = ("shares",)
        codecs = Pipeline([f"{stages}:Shares"])._nodes["shares"].kind.codecs

    result = interpreter(f"{address}/shares", Reader).translate("abc")
    assert values(result, "shares") == [Fraction(1, 3)]
    with pytest.raises(StageError, match=r"'uncoded'.*'shares' cannot be written in JSON.*Codec"):
        interpreter(f"{address}/uncoded").translate("abc")


def test_a_wrong_name_or_option_is_reported_before_anything_runs(address):
    with pytest.raises(UsageError, match="no stage 'copi'; did you mean 'copy'"):
        Pipeline([f"{address}/copi"])
    with pytest.raises(UsageError, match="no option 'sufix'"):
        Pipeline([StageSpec("copy", connect=address, options={"sufix": "!"})])


def test_the_pipeline_may_start_first_and_outlives_its_host(
    start_host, stages, tmp_path, monkeypatch
):
    url = f"unix://{tmp_path}/s"
    host = start_host(f"{stages}:Copy", "--listen", url, STREAMLAT_STAGE_TOKEN="sesame")
    with pytest.raises(UsageError, match="the token is wrong"):
        Pipeline([f"{url}/copy"])
    monkeypatch.setenv("STREAMLAT_STAGE_TOKEN", "sesame")
    far = interpreter(StageSpec("copy", connect=url))
    assert values(far.translate("a"), "copy") == ["A"]
    host.terminate()
    host.wait()
    hurry(far)
    with pytest.raises(StageError, match="stage 'copy' failed: nobody answered"):
        far.translate("a")


def listening(url, name, **settings):
    return StageSpec(name, listen=url, **settings)


async def test_stages_call_a_pipeline_by_name_in_any_order(start_host, stages, tmp_path):
    url = f"unix://{tmp_path}/s"
    early = start_host(f"{stages}:Tally", f"{stages}:Frail", "--connect", url)
    assert early.stdout.readline() == f"calling {url}\n"
    late = start_host(f"{stages}:Copy", "--connect", url)
    far = interpreter(listening(url, "copy", options={"suffix": "!"}), listening(url, "tally"))
    results = await asyncio.gather(*(far.atranslate(f"a{n} b") for n in range(3)))
    assert [values(r, "tally") for r in results] == [[f"A{n}! B!"] for n in range(3)]
    frail = interpreter(listening(url, "frail"))
    with pytest.raises(StageError, match="stage 'frail' failed: it closed the connection"):
        await frail.atranslate("die")
    hurry(frail)
    with pytest.raises(StageError, match=r"'frail' failed: it did not call .* had only copy"):
        await frail.atranslate("a")
    late.terminate()
    assert late.wait(60) == 0


def test_a_caller_needs_the_token(start_host, stages, tmp_path, monkeypatch):
    url = f"unix://{tmp_path}/s"
    monkeypatch.setenv("STREAMLAT_STAGE_TOKEN", "sesame")
    host = start_host(f"{stages}:Copy", "--connect", url, STREAMLAT_STAGE_TOKEN="barley")
    host.stdout.readline()
    with pytest.raises(UsageError, match="turned away: the token is wrong"):
        Pipeline([listening(url, "copy", timeout=1)])
    assert host.wait(60) == 1


@pytest.mark.parametrize(
    ("url", "message"),
    [
        ("tcp://0.0.0.0:7710", "set STREAMLAT_STAGE_TOKEN"),
        ("tcp://127.0.0.1:0", "know the port"),
        ("tcp://127.0.0.1", "write tcp://HOST:PORT"),
        ("ws://127.0.0.1:7710", "write tcp://HOST:PORT"),
    ],
)
def test_a_wrong_address_to_listen_at_is_refused(url, message):
    with pytest.raises(UsageError, match=f"stage 'copy' did not attach: .*{message}"):
        Pipeline([listening(url, "copy")])


def test_a_class_runs_in_a_process_if_that_can_import_it(stages):
    class Local(Stage):
        pass

    (node,) = Pipeline([f"{stages}:Copy"])._nodes.values()
    far = interpreter(StageSpec(node.kind, run="process"))
    assert values(far.translate("a b"), "copy") == ["A", "B"]
    with pytest.raises(UsageError, match="top level of a file"):
        interpreter(StageSpec(Local, run="process"))


def test_a_process_that_dies_hangs_or_raises_is_named_and_replaced(stages):
    far = interpreter(StageSpec(f"{stages}:Frail", run="process"))
    (first,) = values(far.translate("a"), "frail")
    assert values(far.translate("b"), "frail") == [first] != [os.getpid()]
    with pytest.raises(StageError, match="stage 'frail' failed: its process exited with code 3"):
        far.translate("a die")
    with pytest.raises(StageError, match=r"'frail' failed: KeyError: 'atlas' \(.*stages.py:\d+"):
        far.translate("raise")
    (last,) = values(far.translate("a"), "frail")
    hurry(far)
    with pytest.raises(StageError, match=r"stage 'frail' failed: it did not answer .* within 1 s"):
        far.translate("hang")
    with pytest.raises(ProcessLookupError):
        os.kill(last, 0)


SCRIPTED = """
import json, sys
for line in sys.stdin:
    message = json.loads(line)
    if message["type"] == "hello":
        print('{"type": "hello", "version": 1, "produces": "out"}', end="\\r\\n\\n", flush=True)
    elif message["type"] == "added":
        print(sys.argv[1].replace("ID", message["edge"]["id"]).replace("BIG", "x" * 5000))
    elif message["type"] == "sync":
        print(json.dumps(message | {"type": "done"}), flush=True)
"""


def scripted(answer):
    return StageSpec("odd", command=[sys.executable, "-IS", "-c", SCRIPTED, answer])


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ("Loading model", "'Loading model', which is no JSON object.*standard error"),
        ('{"type": "add", "value": 1}', "no whole message"),
        ('{"type": "add", "value": 1, "made_from": ["a"]}', "the edge 'a', which it was not sent"),
        ('{"type": "add", "value": 1, "made_from": [], "cost": "1"}', '"cost" .* is a number'),
        ('{"type": "add", "value": NaN, "made_from": []}', "no JSON object"),
        ('{"type": "revoke", "id": "ID"}', "only its own edges"),
        ('{"type": "done", "count": 0}', "must repeat the count"),
        ('{"type": "error", "message": "no model"}', "no model"),
    ],
)
def test_a_breach_of_the_protocol_names_the_stage(answer, message):
    with pytest.raises(StageError, match=f"stage 'odd' failed: .*{message}"):
        interpreter(scripted(answer)).translate("a")


def test_a_step_too_large_for_the_socket_does_not_deadlock():
    class Flood(Stage):
        produces = "words"

        async def on_added(self, edge):
            for _ in range(400):
                await self.add("y" * 5000, made_from=[edge])

    far = interpreter(Flood, scripted('{"type": "add", "value": "BIG", "made_from": ["ID"]}'))
    assert len(far.translate("a").layers["out"]) == 400


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (["no-such-program"], "'no-such-program' cannot be started"),
        (["false"], "exited with code 1"),
        (["sleep", "60"], "did not say hello within 1 s"),
        (["sh", "-c", """echo '{"type": "hello", "version": 2}'; cat >&2"""], '"version": 1'),
    ],
)
def test_a_program_that_does_not_attach_is_reported_before_anything_runs(command, message):
    with pytest.raises(UsageError, match=f"stage 'odd' did not attach: .*{message}"):
        Pipeline([StageSpec("odd", command=command, timeout=1 if "sleep" in command else 60)])


def test_a_blocking_stage_has_one_thread_for_all_its_hooks(stages):
    assert values(interpreter(f"{stages}:Lookup").translate("a b"), "found") == ["A", "B"]


async def test_a_blocked_thread_stops_neither_the_loop_nor_a_cancellation():
    entered, free, closed = threading.Event(), threading.Event(), threading.Event()

    class Stuck(Stage):
        blocking = True

        async def on_added(self, edge):
            entered.set()
            free.wait(60)

        async def on_close(self):
            closed.set()

    task = asyncio.create_task(interpreter(Stuck).atranslate("a"))
    assert await asyncio.to_thread(entered.wait, 60)
    task.cancel()
    with pytest.raises(asyncio.CancelledError):
        await task
    assert not closed.is_set()
    free.set()
    assert await asyncio.to_thread(closed.wait, 60)


def test_an_error_in_a_thread_names_the_stage(stages):
    with pytest.raises(StageError, match="stage 'frail' failed: KeyError"):
        interpreter(StageSpec(f"{stages}:Frail", run="thread")).translate("raise")
