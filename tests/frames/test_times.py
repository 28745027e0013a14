"""Times and their translations, from text in both languages."""

import random

import pytest

from streamlat.meaning import Term


def written(time):
    span = "/".join(filter(None, (time.start, time.end))) or "-"
    notes = ("" if time.free else "not", span.replace("2027-", ""), time.part, time.minutes)
    return " ".join(str(note) for note in notes if note)


# Each pair says the same, and each is what the other is translated to.
PAIRS = [
    ("am Samstag um halb eins", "on Saturday at half past twelve", ["03-06T12:30"]),
    ("am Mittwoch um siebzehn Uhr", "on Wednesday at five p.m.", ["03-10T17:00"]),
    ("um Viertel vor sieben", "at quarter to seven", ["18:45"]),
    ("um acht Uhr sechs", "at eight oh six", ["08:06"]),
    ("um neun Uhr abends", "at nine o'clock in the evening", ["21:00"]),
    ("am Sonntagabend", "on Sunday evening", ["03-07 evening"]),
    ("nächsten Donnerstag", "next Thursday", ["03-11"]),
    ("übernächste Woche", "the week after next", ["03-15/03-21"]),
    ("im Februar", "in February", ["2028-02-01/2028-02-29"]),
    ("in drei Wochen", "in three weeks", ["03-24"]),
    ("in einer halben Stunde", "in half an hour", ["03-03T08:30"]),
    ("am neunundzwanzigsten Februar", "on the twenty-ninth of February", ["2028-02-29"]),
    ("am einunddreißigsten April", "on the thirty-first of April", ["-"]),
    ("am 7. Juni 2031", "on June 7, 2031", ["2031-06-07"]),
    ("von elf bis eins", "from eleven to one", ["11:00/13:00"]),
    ("zwischen sieben und neun", "between seven and nine", ["19:00/21:00"]),
    (
        "von sieben bis elf Uhr morgens",
        "from seven to eleven o'clock in the morning",
        ["07:00/11:00"],
    ),
    (
        "vom dreißigsten bis zum zweiten Januar",
        "from the thirtieth to the second of January",
        ["12-30/2028-01-02"],
    ),
    ("am zweiten", "on the second", ["04-02"]),
    ("am Samstag oder am Sonntag", "on Saturday or on Sunday", ["03-06", "03-07"]),
    ("zwei Tage vor Ostern", "two days before Easter", ["03-26"]),
    (
        "am vierten Oktober neunzehnhundertsiebenundfünfzig",
        "on the fourth of October nineteen fifty-seven",
        ["1957-10-04"],
    ),
]


def plain(text):
    return text.lower().rstrip(".")


@pytest.mark.parametrize(("de", "en", "times"), PAIRS)
def test_from_german(german, de, en, times):
    result = german.translate(de)
    assert [written(time) for time in result.times] == times
    assert plain(result.translation) == plain(en)


@pytest.mark.parametrize(("de", "en", "times"), PAIRS)
def test_from_english(english, de, en, times):
    result = english.translate(en)
    assert [written(time) for time in result.times] == times
    assert plain(result.translation) == plain(de)


@pytest.mark.parametrize(
    ("text", "times"),
    [
        ("am Samstag hätte ich um elf Zeit", ["03-06T11:00"]),
        ("am achten oder neunten Juni", ["06-08", "06-09"]),
        ("am Samstag um neun oder um elf", ["03-06T09:00", "03-06T11:00"]),
        ("am letzten Freitag im April", ["04-30"]),
        ("in der dritten Maiwoche", ["05-17/05-23"]),
        ("Mitte nächsten Monats", ["04-11/04-20"]),
        ("am Samstag um neun für anderthalb Stunden", ["03-06T09:00 90"]),
        ("der Vortrag dauert eine Dreiviertelstunde", ["- 45"]),
        ("von 22 bis 2 Uhr", ["22:00/02:00"]),
        ("um 07:15", ["07:15"]),
        ("am 3.Mai um 11Uhr", ["05-03T11:00"]),
        ("um 25 Uhr", ["-"]),
        ("nicht am Samstag sondern am Sonntag", ["not 03-06", "03-07"]),
        ("ich kann immer außer Samstag", ["not 03-06"]),
        ("Samstag? Nein, das geht nicht.", ["not 03-06"]),
        ("der die glorp am sechsten Juni und aber schnurz weil", ["06-06"]),
        ("ich brauche ein Zimmer für nächste Woche", ["03-08/03-14"]),
        ("drei Tage nach Samstag", ["03-09"]),
        ("Samstag in zwei Wochen", ["03-20"]),
        ("heute in acht Tagen", ["03-11"]),
        ("es ist Mittag", ["12:00"]),
        ("der Sommer ist schön", []),
        ("am Osterwochenende", ["03-27/03-28"]),
        ("am 21. 4. 2031", ["2031-04-21"]),
        ("am morgigen Tag", ["03-04"]),
        ("Di 9.3. um 11 Uhr", ["03-09T11:00"]),
        ("mi amigo vive aqui", []),
        ("Glorp. Morgen. Schnurz. Zwirbz.", []),
        ("in einer Woche", ["03-10"]),
        ("Anfang der Woche", ["03-08/03-09"]),
        ("vom 3.-5. Mai", ["05-03/05-05"]),
        ("am Samstag um 10.", ["03-06T10:00"]),
        ("wir brauchen zwei Zimmer", []),
        ("am Tag nach Pfingsten", ["05-17"]),
        ("am Dienstag vor Weihnachten", ["12-21"]),
        ("um zehn vor Mitternacht", ["23:50"]),
        ("morgen um 9 p.m.", ["03-04T21:00"]),
        ("in der 20. Kalenderwoche", ["05-17/05-23"]),
        ("am 5. Okt. um acht", ["10-05T08:00"]),
    ],
)
def test_german_times(german, text, times):
    assert [written(time) for time in german.translate(text).times] == times


def test_a_time_keeps_the_words_that_said_it(german):
    (time,) = german.translate("am Samstag hätte ich um elf Zeit").times
    assert time.text == "am Samstag … um elf"


def test_german_number_words_are_read_as_they_are_written(german, english):
    chance = random.Random(1)
    values = [*range(102), *(chance.randrange(10 ** chance.randint(3, 6)) for _ in range(40))]
    for value in values:
        term = Term.parse(f"number(value: {value})")
        word = english.pack.target.realize(term)
        assert term in [reading.meaning for reading in german.pack.source.readings(word)], word


@pytest.mark.parametrize(
    ("de", "en"),
    [
        ("dreihundertvier Tage", "three hundred and four days"),
        ("zwölftausendsechshundert Jahre", "twelve thousand six hundred years"),
        ("zweieinhalb Stunden", "two and a half hours"),
        ("3,5 Stunden", "3.5 hours"),
        ("am 22.", "on the 22nd"),
        ("am 12.", "on the 12th"),
    ],
)
def test_numbers_keep_their_form(german, english, de, en):
    assert plain(german.translate(de).translation) == plain(en)
    assert plain(english.translate(en).translation) == plain(de)
