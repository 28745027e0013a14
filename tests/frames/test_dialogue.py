"""Turns that lean on earlier ones, revisions, and long utterances."""

import random

import streamlat
from streamlat_scheduling import _frames


def talk(*turns):
    interpreter = streamlat.Interpreter(now="2027-03-03T08:00", dialogue=True)
    return [interpreter.translate(turn) for turn in turns]


def starts(results):
    return [[time.start for time in result.times] for result in results]


def agreed(results):
    return [result.details.get("appointment", "-") for result in results]


def test_month_day_and_proposal_come_from_earlier_turns():
    results = talk("ich hätte im Oktober Zeit", "am vierzehnten", "dann um drei", "das passt")
    assert starts(results[1:]) == [["2027-10-14"], ["2027-10-14T15:00"], ["2027-10-14T15:00"]]
    assert agreed(results) == ["-", "-", "-", {"start": "2027-10-14T15:00"}]


def test_without_a_dialogue_turns_are_independent(german):
    results = [
        german.translate(t) for t in ("im Oktober", "am vierzehnten", "um drei", "das passt")
    ]
    assert starts(results[1:]) == [["2027-03-14"], ["15:00"], []]
    assert agreed(results) == ["-"] * 4


def test_a_small_number_after_the_end_of_the_year_is_in_january():
    assert starts(talk("am dreißigsten Dezember", "lieber am vierten"))[1] == ["2028-01-04"]


def test_a_refused_offer_cannot_be_accepted():
    results = talk("wie wäre es am Samstag", "nein das geht nicht", "gut")
    assert [(time.start, time.free) for time in results[1].times] == [("2027-03-06", False)]
    assert agreed(results) == ["-"] * 3


def test_a_yes_to_two_offers_agrees_on_neither():
    results = talk("Samstag oder Sonntag um elf", "das passt", "Sonntag ist gut")
    assert agreed(results) == ["-", "-", {"start": "2027-03-07T11:00"}]


def test_an_appointment_can_be_moved_and_cancelled():
    results = talk(
        *("wir brauchen zwei Stunden", "am Samstag um neun", "einverstanden"),
        *("eine Stunde später wäre besser", "okay", "tut mir leid, ich muss absagen"),
    )
    at_nine, at_ten = ({"start": f"2027-03-06T{h}:00", "minutes": 120} for h in ("09", "10"))
    assert agreed(results) == ["-", "-", at_nine, "-", at_ten, None]


async def test_the_two_sides_may_speak_different_languages(german, english):
    notes, results = {}, []
    for side, text in [
        (german, "ginge es am zwanzigsten April"),
        (english, "no, but how about the twenty second"),
        (german, "lieber um halb fünf"),
        (english, "yes, that is fine"),
    ]:
        async with side.utterance(dialogue=notes) as utterance:
            await utterance.revise(text)
            results.append(await utterance.end())
    assert agreed(results) == ["-", "-", "-", {"start": "2027-04-22T16:30"}]


CLAUSES = [
    "am Samstag kann ich nicht",
    "wie wäre es am elften Juni",
    "um neun habe ich Zeit",
    "der zwölfte ist schlecht",
    "das Hotel ist teuer",
    "vielen Dank",
]


async def test_revisions_leave_no_trace(german):
    chance = random.Random(2)
    for length in (2, 3, 14):
        words = " ".join((CLAUSES * 3)[:length]).split()
        async with german.utterance() as utterance:
            for cut in range(3, len(words), 7):
                kept = words[: cut - chance.choice([0, 0, 2, min(cut, 15)])]
                await utterance.revise(" ".join([*kept, chance.choice(CLAUSES)]))
            await utterance.revise(" ".join(words))
            revised = await utterance.end()
        direct = german.translate(" ".join(words))
        assert direct.times
        assert (revised.acts, revised.times) == (direct.acts, direct.times)


async def test_a_long_utterance_is_read_a_bounded_stretch_at_a_time(german, monkeypatch):
    sizes = []
    understand = _frames.understand

    def counting(meanings, *rest):
        sizes.append(sum(len(meaning.words) for meaning in meanings))
        return understand(meanings, *rest)

    monkeypatch.setattr(_frames, "understand", counting)
    text = " ".join(f"am {day}. Juni kann ich leider nicht" for day in range(1, 31))
    *_, result = [m async for m in german.stream(text)]
    assert [time.start for time in result.times] == [f"2027-06-{day:02}" for day in range(1, 31)]
    assert not any(time.free for time in result.times)
    assert max(sizes) <= 80
    assert len(sizes) <= 2 * len(text.split())
