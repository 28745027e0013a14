"""An utterance ends when all work is done: never early, never hanging, always the same."""

import asyncio
import random

import anyio
import anyio.lowlevel
import pytest

from streamlat import Interpreter, Pipeline, Stage, StageError, StageSpec

HOPS = 3


def relay(name, sources, jitter):
    """A stage that passes each edge on with its own name, until that has made `HOPS` hops."""

    class Relay(Stage):
        consumes = sources
        produces = name

        async def on_added(self, edge):
            for _ in range(jitter.randrange(3)):
                await anyio.lowlevel.checkpoint()
            route = (edge.value,) if edge.layer == "words" else edge.value
            if len(route) <= HOPS:
                await self.add((*route, name), made_from=[edge])

    return StageSpec(Relay, name=name)


def random_graph(seed):
    rng = random.Random(seed)
    names = [f"s{i}" for i in range(rng.randint(2, 5))]
    graph = {}
    for name in names:
        others = ["words", *(other for other in names if other != name)]
        graph[name] = rng.sample(others, rng.randint(1, min(3, len(others))))
    graph[names[0]] = list(dict.fromkeys(["words", *graph[names[0]]]))
    return graph


def all_routes(graph, words):
    routes = [(word, name) for word in words for name in graph if "words" in graph[name]]
    for route in routes:
        if len(route) <= HOPS:
            routes += [(*route, name) for name in graph if route[-1] in graph[name]]
    return sorted(routes)


@pytest.mark.parametrize("seed", range(40))
async def test_any_graph_does_all_its_work_under_any_schedule(seed):
    graph, results = random_graph(seed), []
    for schedule in range(4):
        jitter = random.Random(schedule)
        stages = [relay(name, sources, jitter) for name, sources in graph.items()]
        interpreter = Interpreter(pipeline=Pipeline(stages))
        with anyio.fail_after(60):
            results.append((await interpreter.atranslate("a b c")).layers)
    made = sorted(edge["value"] for layer in results[0].values() for edge in layer)
    assert made == all_routes(graph, "abc")
    assert all(result == results[0] for result in results)


async def test_a_loop_of_full_channels_does_not_deadlock():
    def flood(name, sources):
        class Flood(Stage):
            consumes = sources
            produces = name

            async def on_added(self, edge):
                depth = 0 if edge.layer == "words" else edge.value
                for _ in range(6 if depth < 4 else 0):
                    await self.add(depth + 1, made_from=[edge])

        return StageSpec(Flood, name=name)

    stages = [flood("ping", ["words", "pong"]), flood("pong", ["ping"])]
    interpreter = Interpreter(pipeline=Pipeline(stages))
    with anyio.fail_after(60):
        layers = (await interpreter.atranslate("a b")).layers
    assert (len(layers["ping"]), len(layers["pong"])) == (2 * (6 + 6**3), 2 * (6**2 + 6**4))


async def test_stages_that_wait_do_so_side_by_side():
    barrier = asyncio.Barrier(3)

    class Meets(Stage):
        async def on_added(self, edge):
            await barrier.wait()

    pipeline = Pipeline([StageSpec(Meets, name=name) for name in "xyz"])
    with anyio.fail_after(60):
        assert (await Interpreter(pipeline=pipeline).atranslate("a b")).source == "a b"


@pytest.mark.parametrize("order", [1, -1])
async def test_an_error_ends_a_stage_that_waits_beside_it(order):
    class Waits(Stage):
        async def on_added(self, edge):
            await anyio.sleep_forever()

    class Fails(Stage):
        async def on_added(self, edge):
            await anyio.lowlevel.checkpoint()
            raise KeyError("atlas")

    with anyio.fail_after(60), pytest.raises(StageError, match="'fails'"):
        await Interpreter(pipeline=Pipeline([Waits, Fails][::order])).atranslate("a")


async def test_a_stage_that_adds_for_ever_can_be_cancelled():
    class Endless(Stage):
        produces = "out"

        async def on_added(self, edge):
            while True:
                await self.add(None, made_from=[edge])

    with anyio.move_on_after(0.05) as scope:
        await Interpreter(pipeline=Pipeline([Endless])).atranslate("a")
    assert scope.cancelled_caught


async def test_feedback_acts_one_step_later():
    seen = []

    class First(Stage):
        consumes = ("words", "second")
        produces = "first"

        async def on_added(self, edge):
            seen.append((edge.layer, edge.value))
            if edge.layer == "words":
                await self.add(edge.value, made_from=[edge])

    class Second(Stage):
        consumes = ("first",)
        produces = "second"

        async def on_added(self, edge):
            await self.add(edge.value, made_from=[edge])

    await Interpreter(pipeline=Pipeline([First, Second])).atranslate("a b")
    assert seen == [("words", "a"), ("words", "b"), ("second", "a"), ("second", "b")]


async def test_feedback_that_never_dies_down_is_an_error():
    def echo(name, sources):
        class Echo(Stage):
            consumes = sources
            produces = name

            async def on_added(self, edge):
                await self.add(None, made_from=[edge])

        return StageSpec(Echo, name=name)

    pipeline = Pipeline([echo("ping", ["words", "pong"]), echo("pong", ["ping"])])
    with pytest.raises(StageError, match=r"'pong'.*feedback"):
        await Interpreter(pipeline=pipeline).atranslate("a")


@pytest.mark.parametrize("hook", ["on_start", "on_added", "on_step", "on_end", "on_close"])
async def test_a_stage_that_raises_is_named_and_the_others_are_closed(hook):
    closed = []

    class Bystander(Stage):
        async def on_close(self):
            closed.append(True)

    async def fail(self, *_):
        raise KeyError("atlas")

    faulty = type("Faulty", (Stage,), {hook: fail})
    with pytest.raises(StageError, match=r"stage 'faulty' failed: KeyError: 'atlas'") as caught:
        await Interpreter(pipeline=Pipeline([Bystander, faulty])).atranslate("a b")
    assert isinstance(caught.value.__cause__, KeyError)
    assert closed == [True]
