"""The built-in stages conform, and the check finds each kind of fault."""

from importlib.metadata import distribution
from types import SimpleNamespace

import anyio
import pytest

from streamlat import Stage, Word
from streamlat.chart import Added
from streamlat.packs import load_pack
from streamlat.testing import ConformanceError, check_stage, run_stage
from streamlat_neural import _model
from streamlat_speech import _piper


@pytest.fixture
def extras(monkeypatch, tmp_path):
    """The optional stages, with a model that shouts and a voice whose samples are the text."""

    def synthesize(text):
        yield SimpleNamespace(audio_int16_bytes=text.encode("utf-16-le"))

    voice = SimpleNamespace(config=SimpleNamespace(sample_rate=8000), synthesize=synthesize)
    monkeypatch.setattr(_piper, "_voice", lambda name: voice)
    monkeypatch.setattr(_model, "prepare", lambda *_: None)
    monkeypatch.setattr(_model, "translate", lambda _, text, *__: text.upper())
    return ["neural,prefix=say: ", f"piper,voice=x,output={tmp_path}/{{id}}.wav"]


@pytest.mark.parametrize(
    ("pack", "texts"),
    [
        ("de-en", ["guten Tag äh Abend", "ich treffe der Chef", "zorg"]),
        ("en-de", ["good morning uh evening", "he come", "zorg"]),
    ],
)
def test_the_built_in_stages_conform(pack, texts, extras, tmp_path):
    *others, last = *load_pack(pack).stages, "expectations", *extras
    outcomes = [run_stage(last, text, stages=others, pack=pack) for text in texts]
    active = {stage for outcome in outcomes for stage in outcome._by_stage}
    assert active >= {"idioms", "slips", "phrases", "clauses", "repair", "joins", "frames"}
    assert outcomes[-1].result.fragments[0].by == "neural"
    assert list(tmp_path.glob("*.wav"))
    check_stage(last, *texts, stages=others, pack=pack)


def test_the_stages_for_a_dialogue_conform(tmp_path):
    file = tmp_path / "agreed.ics"
    setting = {"stages": ["expectations"], "dialogue": ["Montag um zehn"]}
    check_stage(f"calendar,zone=UTC,file={file}", "ja gerne", **setting)
    assert "20270308T100000" in file.read_text()


def test_no_built_in_stage_is_left_out():
    checked = {*load_pack("de-en").stages, "expectations", "neural", "piper", "calendar"}
    installed = distribution("streamlat").entry_points.select(group="streamlat.stages")
    assert installed.names == checked


class Counts(Stage):
    """Its count is not taken back with the words."""

    produces = "out"

    def __init__(self):
        self.seen = []

    async def on_added(self, edge):
        self.seen.append(edge)
        await self.add(len(self.seen), made_from=[edge])


class Mended(Counts):
    async def on_added(self, edge):
        self.undo(self.seen.pop)
        await super().on_added(edge)


class Shares(Mended):
    """All utterances have one list."""

    seen = []  # noqa: RUF012

    def __init__(self):
        pass


class Hangs(Stage):
    async def on_end(self):
        await anyio.sleep_forever()


class NeedsWords(Stage):
    async def on_end(self):
        self.chart.edges("words")[0]


class Unwatched(Stage):
    produces = "out"

    async def on_added(self, edge):
        await self.add(self.context.watched, made_from=[edge])


class UndoesAtOnce(Counts):
    async def on_added(self, edge):
        await super().on_added(edge)
        self.undo(self.seen.pop())


class Early(Stage):
    def __init__(self):
        self.pack = self.context.pack


@pytest.mark.parametrize(
    ("stage", "rule", "finding"),
    [
        (Counts, "revocation", r"'b c' revised to 'a b c' differs.*\n  has    the edge"),
        (Shares, "pace", "for a second time"),
        (Unwatched, "pace", "with no partial results"),
        (Hangs, "ending", "had not ended after 0.2 s"),
        (NeedsWords, "ending", "with no words.*IndexError"),
        (UndoesAtOnce, "ending", "`undo` takes a function"),
        (Early, "ending", "not there yet in `__init__`"),
    ],
)
def test_a_fault_is_found(stage, rule, finding):
    with pytest.raises(ConformanceError, match=finding) as caught:
        check_stage(stage, "a b c", timeout=0.2 if stage is Hangs else 60)
    assert caught.value.rule == rule


def test_the_stages_beside_it_are_checked_too():
    with pytest.raises(ConformanceError, match="the stage 'counts' fails"):
        check_stage(Stage, "a b c", stages=[Counts])


def test_a_stage_that_adds_nothing_does_not_pass_in_silence():
    class Returns(Stage):
        produces = "out"

        async def on_added(self, edge):
            return edge.value

    with pytest.warns(UserWarning, match="'returns' added no edge"):
        check_stage(Returns, "a b")


def test_state_that_is_undone_conforms():
    check_stage(Mended, "a b c")


async def test_the_virtual_clock_takes_hours_in_no_time():
    outcome = run_stage(Mended, [Word("a", 0, 1), Word("b", 7000, 7200)])
    assert outcome.values == [1, 2]
    assert [time for time, event in outcome.events if isinstance(event, Added)] == [1, 7200]


def test_a_stage_gets_the_packs_stages_if_it_needs_their_layers():
    class Heard(Stage):
        consumes = ("translations",)
        produces = "heard"

        async def on_added(self, edge):
            await self.add(edge.value.text, made_from=[edge])

    assert run_stage(Heard, "guten Abend", "guten Morgen").values == ["good morning"]
