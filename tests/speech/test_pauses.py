import random

import pytest

from streamlat.feed._pauses import FRAME, FRAME_BYTES, LONGEST, Cutter, Pause


def frames(*runs):
    """Silent and voiced runs in turn. Each frame holds whether it is voiced, and its number."""
    flags = [index % 2 for index, count in enumerate(runs) for _ in range(count)]
    return b"".join((bytes([f]) + n.to_bytes(3)).ljust(FRAME_BYTES) for n, f in enumerate(flags))


def cut(sound, sizes=None):
    cutter, pieces, at = Cutter(lambda frame: frame[0] == 1), [], 0
    while at < len(sound):
        size = sizes() if sizes else len(sound)
        pieces += cutter.cut(sound[at : at + size])
        at += size
    found, heard = [], []
    for piece in [*pieces, *cutter.flush()]:
        if isinstance(piece, Pause):
            found.append((heard[0].start, b"".join(each.sound for each in heard)))
            heard = []
        else:
            heard.append(piece)
    return found


@pytest.mark.parametrize(
    ("runs", "count"),
    [((300,), 0), ((50, 3, 50), 0), ((0, 40), 1), ((9, 40, 30, 40), 1), ((9, 40, 35, 40, 90), 2)],
)
def test_a_second_of_silence_ends_an_utterance_and_a_click_is_none(runs, count):
    assert len(cut(frames(*runs))) == count


def test_a_long_speech_is_cut_at_a_short_pause():
    (_, first), *_ = cut(frames(0, 700, 6, 700))
    assert 700 < len(first) // FRAME_BYTES <= 706


@pytest.mark.parametrize("seed", range(12))
def test_speech_is_heard_once_in_its_place_whatever_the_blocks(seed):
    rng = random.Random(seed)
    sound = frames(*(rng.choice([10, 25, 40, 60, 1100]) for _ in range(10)))
    found = cut(sound)
    assert found == cut(sound, lambda: rng.randrange(1, 9000))
    covered = []
    for start, heard in found:
        first, count = round(start / FRAME), len(heard) // FRAME_BYTES
        assert heard == sound[first * FRAME_BYTES :][: len(heard)]
        assert count * FRAME <= LONGEST + 1e-9
        covered += range(first, first + count)
    assert len(covered) == len(set(covered))
    assert {n for n, flag in enumerate(sound[::FRAME_BYTES]) if flag} <= set(covered)
