"""With the whole pipeline, a revised stream ends as its last guess alone does."""

import random

import pytest

from streamlat import Interpreter, Word

NOW = "2027-03-03T08:00"
TURN = [
    "guten",
    "Morgen",
    "Frau",
    "Weber",
    "ich",
    "rufe",
    "Sie",
    "wegen",
    "der",
    "Reise",
    "an",
    "am",
    "Montag",
    "kann",
    "ich",
    "leider",
    "nicht",
    "da",
    "bin",
    "ich",
    "in",
    "Bremen",
    "äh",
    "können",
    "wir",
    "uns",
    "am",
    "Mittwoch",
    "um",
    "zehn",
    "Uhr",
    "treffen",
    "oder",
    "geht's",
    "bei",
    "Ihnen",
    "auf",
    "jeden",
    "Fall",
    "erst",
    "nächste",
    "Woche",
    "dann",
    "hole",
    "ich",
    "Sie",
    "am",
    "Bahnhof",
    "ab",
    "vielen",
    "Dank",
]


@pytest.fixture(scope="module")
def interpreter():
    return Interpreter(now=NOW)


async def streamed(interpreter, guesses):
    async with interpreter.utterance(id="text") as utterance:
        partials = [await utterance.revise(guess) for guess in guesses]
        return [partial for partial in partials if partial], await utterance.end()


@pytest.mark.parametrize("seed", range(12))
async def test_any_history_of_guesses_leaves_no_trace(interpreter, seed):
    rng = random.Random(seed)
    guesses, heard = [], 0
    while heard < len(TURN) - 3 * seed:
        heard += rng.randint(1, 4)
        guess = TURN[:heard]
        if rng.random() < 0.6:
            back = rng.choice([1, 1, 2, 3, 8, 20])
            guess[max(0, len(guess) - back)] = rng.choice(TURN)
        guesses.append(" ".join(guess))
    _, result = await streamed(interpreter, guesses)
    alone = await interpreter.atranslate(guesses[-1])
    assert result == alone
    assert result.source == guesses[-1] == " ".join(f.source for f in result.fragments)


async def test_a_revision_deeper_than_the_journal_has_all_analysed_again(interpreter):
    long = TURN * 2
    changed = " ".join(["guten", "Abend", *long[2:]])
    partials, result = await streamed(interpreter, [" ".join(long), changed])
    assert result == await interpreter.atranslate(changed)
    assert partials[-1].retracted


async def test_all_can_be_taken_back(interpreter):
    partials, result = await streamed(interpreter, ["am Montag um zehn", ""])
    assert partials[0].times
    assert (partials[1].translation, result.translation, result.times) == ("", "", ())


async def test_times_that_come_with_the_last_guess_go_into_the_fragments(interpreter):
    timed = [Word(" Guten", 0.5, 0.8), Word(" Morgen.", 0.8, 1.25)]
    _, result = await streamed(interpreter, ["guten", "guten Morgen", timed])
    assert [(f.start, f.end, f.source) for f in result.fragments] == [(0.5, 1.25, "Guten Morgen")]


async def test_a_speaker_who_never_pauses_gets_stable_output_and_a_small_chart():
    async with Interpreter(now=NOW, stable="settled").utterance() as utterance:
        sizes = []
        for turns in (1, 4):
            partial = await utterance.revise(" ".join(TURN * turns))
            sizes.append(len(utterance._run.outputs["phrases"].edges()))
        result = await utterance.end()
    assert len(partial.stable) > 0.8 * len(result.translation)
    assert result.translation.startswith(partial.stable)
    assert sizes[1] < 1.5 * sizes[0]
