"""What happens to an edge reaches every edge that was built on it."""

import random

import pytest

from streamlat import Interpreter, Pipeline, Stage, UsageError, Word
from streamlat.chart import Added, Changed, Kept, Restored, Revoked


class Copy(Stage):
    produces = "copy"

    async def on_added(self, edge):
        await self.add(edge.value.upper(), made_from=[edge], cost=1.0)


class Pairs(Stage):
    consumes = ("copy",)
    produces = "pairs"

    async def on_added(self, edge):
        for before in self.chart.before(edge):
            await self.add(before.value + edge.value, made_from=[before, edge], cost=0.5)


class Watch:
    """Keeps the chart as a listener would, from the events alone."""

    def __init__(self, utterance):
        self.events, self.live = [], {}
        utterance.listen(self)

    def __call__(self, stage, event):
        self.events.append(event)
        if isinstance(event, Added | Kept | Restored):
            self.live[event.edge] = None
        elif isinstance(event, Revoked):
            del self.live[event.edge]

    def layer(self, name):
        return {edge.value: edge for edge in self.live if edge.layer == name}

    def state(self):
        return sorted((e.layer, str(e.value), e.start, e.end, e.cost) for e in self.live)


async def run(stages, *guesses):
    async with Interpreter(pipeline=Pipeline(stages)).utterance() as utterance:
        watch = Watch(utterance)
        for guess in guesses:
            await utterance.revise(guess)
        await utterance.end()
    return watch


async def test_costs_and_spans_add_up():
    pairs = (await run([Copy, Pairs], "a b c")).layer("pairs")
    assert [(e.value, e.start, e.end, e.cost) for e in pairs.values()] == [
        ("AB", 0, 2, 2.5),
        ("BC", 1, 3, 2.5),
    ]


async def test_a_new_score_and_a_revocation_are_carried_down():
    class Fickle(Copy):
        async def on_end(self):
            a, _, c = self.chart.edges("copy")
            await self.rescore(a, 4.0)
            await self.revoke(c)

    pairs = (await run([Fickle, Pairs], "a b c")).layer("pairs")
    assert {value: edge.cost for value, edge in pairs.items()} == {"AB": 5.5}


class Idiom(Stage):
    """Finds "a b", and takes it back if "x" follows."""

    produces = "idiom"

    async def on_added(self, edge):
        for before in self.chart.before(edge):
            if (before.value, edge.value) == ("a", "b"):
                await self.add("ab", made_from=[before, edge], inhibit=2.0)
        if edge.value == "x":
            for idiom in self.chart.edges("idiom"):
                await self.revoke(idiom)


async def test_an_inhibition_weighs_on_other_uses_for_as_long_as_its_edge_lives():
    watch = await run([Idiom, Copy, Pairs], "a b c")
    assert {v: e.cost for v, e in watch.layer("pairs").items()} == {"AB": 6.5, "BC": 4.5}
    assert watch.layer("idiom")["ab"].cost == 0
    assert (await run([Idiom, Copy, Pairs], "a b c x")).layer("pairs")["AB"].cost == 2.5


async def test_new_vertices_are_carried_down():
    async with Interpreter(pipeline=Pipeline([Copy])).utterance() as utterance:
        watch = Watch(utterance)
        for start, end, text in [(0, 0.4, "ja"), (0, 0.5, "ja"), (0.4, 1, "gut"), (0.5, 1, "gut")]:
            await utterance.add(Word(text, start, end))
        await utterance.end()
    copy = watch.layer("copy")["JA"]
    assert {vertex.time for vertex in copy.ends} == {0.4, 0.5}
    assert Changed(copy) in watch.events


async def test_a_revision_revokes_only_what_changed():
    watch = await run([Copy, Pairs], "a b c d e", "a x c d e")
    revoked = {event.edge.value for event in watch.events if isinstance(event, Revoked)}
    assert revoked == {"b", "B", "AB", "BC"}


@pytest.mark.parametrize("seed", range(60))
async def test_revisions_leave_the_chart_that_the_last_guess_alone_gives(seed):
    rng = random.Random(seed)
    words, guesses = rng.choices("abx", k=70 if seed % 20 == 0 else 0), []
    for _ in range(12):
        at = rng.randint(0, len(words))
        words[at : at + rng.randint(0, 2)] = rng.choices("aabbcx", k=rng.randint(0, 3))
        guesses.append(" ".join(words))
    stages = [Idiom, Copy, Pairs]
    assert (await run(stages, *guesses)).state() == (await run(stages, guesses[-1])).state()


class Orphan(Stage):
    consumes = ("copi",)


class Forgetful(Stage):
    def on_added(self, edge):
        pass


@pytest.mark.parametrize(
    ("stages", "message"),
    [
        ([Copy, Orphan], "consumes 'copi'.*did you mean 'copy'"),
        ([Forgetful], "async def on_added"),
        ([Copy, Copy], "two stages are named 'copy'"),
        ([Copy()], "not an instance"),
        (["phrasez"], "did you mean 'phrases'"),
    ],
)
def test_a_wrong_pipeline_is_refused_before_it_runs(stages, message):
    with pytest.raises(UsageError, match=message):
        Pipeline(stages)
