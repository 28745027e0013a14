"""The Python API: results, partials, deadlines and errors."""

import itertools
import json
from pathlib import Path

import pytest

import streamlat
from streamlat import Interpreter, Partial, Result, Weights, Word
from streamlat.lattice import read
from streamlat.session import _effort
from streamlat.session._lag import Lag

PROPOSAL = Path(__file__).parents[2] / "examples" / "lattices" / "proposal.slf"
NOW = "2027-03-03T08:00"
LONG = "am Samstag kann ich leider nicht da bin ich in Bremen aber am Freitag habe ich Zeit"


def test_text_a_path_and_a_lattice_give_one_translation():
    sources = ("hätten Sie am Freitag um halb drei Zeit", PROPOSAL, next(read(PROPOSAL)))
    results = [streamlat.translate(source, now=NOW) for source in sources]
    assert len({result.translation for result in results}) == 1
    assert [time.start for time in results[1].times] == ["2027-03-05T14:30"]
    assert json.loads(json.dumps(results[1].to_dict()))["id"] == "proposal"


async def test_a_stream_grows_and_ends_where_translate_does():
    *partials, result = [message async for message in streamlat.stream(PROPOSAL, now=NOW)]
    assert isinstance(result, Result)
    assert result == streamlat.translate(PROPOSAL, now=NOW)  # from inside a running loop, too
    assert len(partials) > 2
    assert [partial.at for partial in partials] == sorted(partial.at for partial in partials)
    assert all(partial.translation.startswith(partial.stable) for partial in partials)


@pytest.mark.parametrize("stable", ["settled", 1, 3])
async def test_what_is_stable_stays_unless_it_is_retracted(stable):
    messages = [message async for message in Interpreter(stable=stable).stream(LONG)]
    assert messages[-2].stable
    for before, after in itertools.pairwise(messages):
        spoken = before.stable.lower().replace(",", "").replace(".", "")
        shown = after.translation.lower().replace(",", "").replace(".", "")
        assert shown.startswith(spoken) != after.retracted


@pytest.fixture
def slow_clock(monkeypatch):
    """A millisecond passes at each look at the clock, so the tests do not depend on speed."""
    ticks = itertools.count()
    for module in (_effort, streamlat.runtime._actor):
        monkeypatch.setattr(module, "perf_counter", lambda: next(ticks) / 1000)


def test_a_deadline_narrows_the_search_and_still_gives_every_word(slow_clock):
    usual = Interpreter().translate(LONG)
    ample = Interpreter(deadline=10 * usual.stats.seconds).translate(LONG)
    assert (ample, ample.stats.cut_short) == (usual, False)
    hurried = Interpreter(deadline=usual.stats.seconds / 10).translate(LONG)
    assert (hurried.stats.cut_short, hurried.source) == (True, LONG)
    assert hurried.stats.tasks < usual.stats.tasks / 2
    phrases = ("on Saturday", "not", "in Bremen", "Friday")
    assert all(phrase in hurried.translation.replace("On ", "on ") for phrase in phrases)


@pytest.mark.parametrize("shed", [False, True])
async def test_a_backlog_narrows_the_search_only_if_shedding_is_on(shed):
    async with Interpreter(shed=shed).utterance() as utterance:
        utterance.backlog = 30.0
        await utterance.revise(LONG)
        assert (await utterance.end()).stats.cut_short == shed


def test_lag_and_erasure_are_as_defined():
    def shown(at, text):
        return Partial(id="", at=at, source="", translation=text, stable="", acts=(), times=())

    lag = Lag()
    for message in (shown(1, "a x"), shown(2, "a b"), shown(4, "a b c d")):
        lag.add(message)
    assert lag.erasure() == 1 / 4
    assert lag.average() == pytest.approx(((1 - 0) + (2 - 1) + (4 - 2)) / 3)


@pytest.mark.parametrize(
    "options",
    [
        {"now": "tomorrow"},
        {"deadline": 0},
        {"time_mapping": "exakt"},
        {"search": "best"},
        {"stable": 0},
        {"stages": "frames"},
        {"stages": streamlat.Stage},
        {"deadline": "1"},
        {"pipeline": "pipeline.toml"},
        {"weights": {"beam": 3}},
        {"dialogue": {}},
    ],
)
def test_a_wrong_option_is_refused(options):
    with pytest.raises(streamlat.UsageError):
        Interpreter(**options)


async def test_a_wrong_call_of_an_utterance_names_the_right_one():
    with pytest.raises(streamlat.UsageError, match="takes a dict"):
        Interpreter().utterance(dialogue=True)
    async with Interpreter().utterance() as utterance:
        with pytest.raises(streamlat.UsageError, match="text goes to `revise`"):
            await utterance.add("ja")
        await utterance.revise("ja")
        assert (await utterance.end()).translation == "Yes."


async def test_input_past_a_limit_is_refused_and_the_utterance_goes_on():
    async with Interpreter().utterance() as utterance:
        await utterance.revise("guten Morgen")
        with pytest.raises(streamlat.LimitError, match="10,000 words"):
            await utterance.revise("ja " * 10_001)
        with pytest.raises(streamlat.InputError, match="began with guesses"):
            await utterance.add(Word("ja", 0, 1))
        assert (await utterance.end()).translation == "Good morning."
        with pytest.raises(streamlat.UsageError, match="over"):
            await utterance.end()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_weights_come_back_from_their_file(tmp_path, encoding):
    weights, file = Weights(acoustic=0.11, word=-1.5), tmp_path / "weights.toml"
    weights.save(file)
    file.write_text(file.read_text().replace("\n", "\r\n\r\n"), encoding=encoding)
    assert Weights.load(file) == weights


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("version = 2", "version"),
        ("version = 1\nacustic = 1", "did you mean 'acoustic'"),
        ("version = 1\ngrammar = 0", "above 0"),
        ("version = 1\nword = 'x'", "number"),
        ("version = ", ":1: this is not TOML"),
    ],
)
def test_a_wrong_file_of_weights_names_the_cause(tmp_path, text, cause):
    (file := tmp_path / "weights.toml").write_text(text)
    with pytest.raises(streamlat.InputError, match=cause):
        Weights.load(file)


def test_a_recognizers_noise_marks_go_but_bracketed_words_stay():
    result = streamlat.translate("<unk> ich komme [noise] am [Freitag] ++UM++ <script>")
    assert result.source.split()[:4] == ["ich", "komme", "am", "Freitag"]
    assert "script" in result.translation.lower()
