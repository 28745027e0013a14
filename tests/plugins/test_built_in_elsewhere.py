"""Each built-in stage does in another process just what it does in the pipeline's."""

import json

import pytest

from streamlat import Interpreter, Pipeline, Stage, StageSpec, Word
from streamlat.packs import load_pack
from streamlat.parse import Tree
from streamlat.testing import run_stage
from streamlat_milc._codec import ANALYSES

NOW = "2027-03-03T08:00"
NAMES = [*load_pack("de-en").stages, "expectations"]


def lattice(text):
    """`a|b` is a word with a rival. Each has two ends."""
    for place, slot in enumerate(text.split()):
        for end in (place / 2 + 0.5, place / 2 + 0.5625):
            for rank, word in enumerate(slot.split("|")):
                for start in (place / 2, place / 2 + 0.0625) if place else (0.0,):
                    yield Word(word, start, end, 4.0 * rank)


# With idioms, slips, joins, contractions, commits, and an answer that the first turn makes likely.
TURNS = {
    "de-en": [
        [
            "guten Tag. geht's am Montag",
            "guten Tag. geht's am Montag äh",
            "guten Tag. geht's am Dienstag äh am Mittwoch um zehn",
        ],
        list(lattice("da|ja ich treffe der|den Chef am dreißigsten|dreizehnten Februar")),
    ],
    "en-de": [
        ["good morning. let's meet", "good morning. let's meet on Monday uh on Friday"],
        list(lattice("know|no he come on the thirtieth|thirteenth of February")),
    ],
}


class Splice(Stage):
    """Hides the feed's words, whose costs the stages after it must still see change."""

    produces = "words"

    async def on_added(self, edge):
        await self.add(edge.value, made_from=[edge])


@pytest.fixture(scope="module")
def address(start_host):
    return (
        start_host(*NAMES, "calendar", "--listen", "tcp://127.0.0.1:0")
        .stdout.readline()
        .split()[-1]
    )


async def dialogue(pack, stages):
    """Every event, partial result and result of the pack's turns."""
    interpreter = Interpreter(pack, pipeline=Pipeline(stages), now=NOW, dialogue=True)
    told, replies = {}, []

    def hear(stage, event):
        if edge := getattr(event, "edge", None):
            told.setdefault(stage, []).append((type(event), edge.start, edge.end, edge.cost))

    for turn in TURNS[pack]:
        async with interpreter.utterance() as utterance:
            utterance.listen(hear)
            for each in turn:
                feed = utterance.add if isinstance(each, Word) else utterance.revise
                replies.append(await feed(each))
            result = await utterance.end()
        replies.append(result.to_dict() | {"stats": (result.stats.tasks, result.stats.edges)})
    return told, replies


async def test_each_alone_on_a_host(address):
    expected = await dialogue("de-en", NAMES)
    assert expected[0].keys() >= {"idioms", "slips", "phrases", "clauses", "joins", "confidence"}
    assert expected != await dialogue("de-en", NAMES[:-1])
    for moved in NAMES:
        stages = [f"{address}/{name}" if name == moved else name for name in NAMES]
        assert await dialogue("de-en", stages) == expected, moved


@pytest.mark.parametrize("pack", TURNS)
async def test_all_on_a_host_behind_a_splice(address, pack):
    far = await dialogue(pack, [Splice, *(f"{address}/{name}" for name in NAMES)])
    assert far == await dialogue(pack, [Splice, *NAMES])


async def test_in_processes_of_their_own():
    moved = ("clauses", "joins", "expectations")
    stages = [StageSpec(name, run="process" if name in moved else None) for name in NAMES]
    assert await dialogue("de-en", stages) == await dialogue("de-en", NAMES)


def test_a_calendar_on_a_host_keeps_one_event(address, tmp_path):
    file = tmp_path / "agreed.ics"
    stages = [f"{address}/calendar,zone=UTC,file={file}"]
    interpreter = Interpreter(stages=stages, now=NOW, dialogue=True)
    for turn in ("Montag um zehn", "ja", "lieber Dienstag um elf", "ja"):
        interpreter.translate(turn)
    assert file.read_text().count("BEGIN:VEVENT") == 1
    assert "20270309T110000" in file.read_text()


def test_an_analysis_keeps_its_derivation_and_needs_the_same_rules():
    pack, edge = load_pack("de-en"), run_stage("clauses", "wir treffen uns morgen").edges[-1]
    text = json.dumps(ANALYSES.encode(edge.value, edge.made_from, pack))
    copy = ANALYSES.decode(json.loads(text), edge.made_from, pack)
    assert copy == edge.value
    tree, original = copy[0]._derivation, edge.value[0]._derivation
    assert isinstance(tree, Tree)
    assert tree.resolved().category == original.resolved().category
    with pytest.raises(ValueError, match="one pack at both ends"):
        ANALYSES.decode(json.loads(text.replace(tree.rule.name, "other")), edge.made_from, pack)
