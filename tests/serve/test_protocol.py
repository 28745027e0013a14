"""The protocol cores, fed in pieces and fed rubbish."""

import json
import random
import re

import pytest

from streamlat.feed.dialects import End, Guess, Start, Word
from streamlat.packs import load_pack
from streamlat.serve import Limits
from streamlat.serve._protocol import Answer, Fault, FramedProtocol, Protocol
from streamlat.serve._wyoming import WyomingProtocol

SMALL = Limits(line=300, guess=100)
WORDS = [{"word": "ja", "start": 0.5, "end": 1.0}, {"word": "gut", "start": 1.0, "end": 1.5}]
ITEM = {"Content": "nein", "Type": "pronunciation", "StartTime": 0, "EndTime": 1}
RESULT = {"ResultId": "r", "IsPartial": False, "Alternatives": [{"Items": [ITEM]}]}
MESSAGES = [
    {"type": "start", "id": "ü", "now": "2030-01-01", "dialogue": "d"},
    {"type": "word", "word": "fünf", "start": 0, "end": 0.5, "cost": 3},
    {"type": "word", "word": "Uhr", "start": 0.5, "end": 1, "from": 1, "to": 2},
    {"type": "end"},
    {"type": "text", "text": "am 3. Mai", "alternatives": [{"text": "am Kai", "cost": 1}]},
    {"partial": "heute"},
    {"alternatives": [{"text": "ja gut", "confidence": 9, "result": WORDS}] * 2},
    {
        "type": "Results",
        "is_final": True,
        "channel": {"alternatives": [{"transcript": "ja gut", "words": WORDS}]},
    },
    {"type": "UtteranceEnd", "channel": [0], "last_word_end": 1.5},
    {"Transcript": {"Results": [RESULT]}},
    {"text": "so", "segment": 0, "tokens": [" so"], "timestamps": [0.1]},
    {"text": "Ja, gut.", "segments": [{"words": WORDS}]},
    {"type": "transcript-chunk", "data": {"text": "bis "}},
]
LINES = [json.dumps(message, ensure_ascii=False).encode() for message in MESSAGES]
LINES += [b"Done!", b"0 900 bis bald.", b"%TURN: t", b'1 2 sch"on -3.5 0 30\r', b"END_LATTICE"]
ODD = [
    None,
    True,
    -1,
    0,
    1e-9,
    9e9,
    1e308,
    10**40,
    float("nan"),
    "",
    " ",
    "\ud800",
    "<s>",
    "a b.",
    [],
    [[]],
    {},
]
EVENTS = (
    b'{"type": "describe"}\n{"type": "audio-chunk", "data_length": 2, "payload_length": 3}\n{}\n{\n'
    b'{"type": "recognize", "data_length": 17}\n{"text": "f\xc3\xbcnf"}'
)


def lines():
    return Protocol(limits=SMALL)


def wyoming():
    return WyomingProtocol([load_pack("de-en")], limits=SMALL)


def fed(protocol, *pieces):
    items = []
    for piece in pieces:
        items += protocol.receive(piece)
        assert len(protocol._held) <= 300
    return [*items, *protocol.receive_eof()]


def shape(items):
    letters = {Start: "S", Word: "w", Guess: "g", End: "E", Fault: "!", Answer: "a"}
    return "".join(letters[type(item)] for item in items)


@pytest.mark.parametrize(
    ("make", "data", "expected"),
    [
        (lines, b"\n".join([*LINES[:4], b"{?", b"x" * 400, b"", *LINES[-4:]]), "SwwE!!SgESwE"),
        (wyoming, EVENTS, "aSgE"),
    ],
    ids=["lines", "wyoming"],
)
def test_a_cut_at_any_byte_changes_nothing(make, data, expected):
    whole = fed(make(), data)
    assert shape(whole) == expected
    assert fed(make(), *(data[i : i + 1] for i in range(len(data)))) == whole
    for at in range(len(data)):
        assert fed(make(), data[:at], data[at:]) == whole


def twisted(value, rng):
    if isinstance(value, dict) and rng.random() < 0.95:
        return {k: twisted(v, rng) for k, v in value.items() if rng.random() < 0.97}
    if isinstance(value, list) and rng.random() < 0.95:
        return [twisted(each, rng) for each in value]
    return rng.choice(ODD) if rng.random() < 0.1 else value


def damaged(data, rng):
    at = rng.randrange(len(data))
    return (
        data[:at] + rng.choice([b"", rng.randbytes(2), b"9" * 30]) + data[at + rng.choice([1, 9]) :]
    )


def rubbish(rng, count):
    makers = [
        lambda: rng.choice(LINES),
        lambda: damaged(rng.choice(LINES), rng),
        lambda: json.dumps(twisted(rng.choice(MESSAGES), rng)).encode(),
    ]
    return b"\n".join(rng.choice(makers)() for _ in range(count))


def test_any_input_gives_well_formed_utterances(longer):
    rng = random.Random(1)
    for _ in range(150 * longer):
        for make, data in ((lines, rubbish(rng, 30)), (wyoming, damaged(EVENTS * 2, rng))):
            at = rng.randrange(len(data))
            items = fed(make(), data[:at], data[at:])
            assert re.fullmatch("([!a]|S[wg!a]*E)*", shape(items)), data
            assert shape(items) == shape(fed(make(), data))


async def test_rubbish_breaks_nothing_and_each_utterance_gets_one_final(serve, dial, longer):
    server, rng = await serve(), random.Random(2)
    for _ in range(longer):
        data = rubbish(rng, 400)
        line = await dial(server.urls[0])
        line.send(data)
        line.writer.write_eof()
        finals = [reply for reply in await line.until() if reply["type"] == "final"]
        offline = Protocol(limits=Limits(), check=server._service.interpreter)
        ends = shape([*offline.receive(data), *offline.receive_eof()]).count("E")
        assert len(finals) == ends > 50
        assert not [final for final in finals if "error" in final]


def test_a_frame_holds_an_indented_object_or_several_lines():
    frames = [
        json.dumps(MESSAGES[7], indent=1).encode(),
        b"\n".join(LINES[3:6]),
        b"Done!",
        b"{" * 301,
    ]
    assert shape(fed(FramedProtocol(limits=SMALL), *frames)) == "SgESggE!"


@pytest.mark.parametrize(
    "first", [LINES[5], b"{?", b"x" * 400, b'{"type": "auth", "token": "k"}', b'{"type": "auth"}']
)
def test_nothing_passes_before_the_token(first):
    auth = b'\n{"type": "auth", "token": "key"}\n'
    (fault,) = fed(Protocol(limits=SMALL, token="key"), first, auth, LINES[5])
    assert (fault.kind, fault.fatal) == ("token", True)
    assert shape(fed(Protocol(limits=SMALL, token="key"), auth, LINES[5])) == "SgE"


def test_a_guess_past_the_limit_is_dropped():
    assert shape(fed(lines(), LINES[5], b'\n{"text": "%s"}' % (b"a" * 101))) == "Sg!E"


def test_what_a_web_page_posts_to_the_port_is_not_read():
    assert shape(fed(lines(), b"POST / HTTP/1.1\r\n\r\n", LINES[5])) == "!"
