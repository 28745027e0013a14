"""Each recognizer's messages, with the traps in them."""

import pytest

from streamlat import InputError, Word
from streamlat.feed import _messages
from streamlat.feed._guesses import tree_of
from streamlat.feed._messages import Reader
from streamlat.feed.dialects import Alternative, Dialect, End, Guess, Start
from streamlat.feed.dialects._native import message_of
from streamlat.lattice import n_best


def events(*messages):
    reader = Reader()
    return [event for message in messages for event in reader.read(message)] + reader.close()


def said(*messages):
    """The best wording of each guess, utterance by utterance."""
    utterances = []
    for event in events(*messages):
        if isinstance(event, Start):
            utterances.append([])
        elif isinstance(event, Guess):
            utterances[-1].append(event.alternatives[0].text)
    return utterances


def timed(*messages):
    guess = [event for event in events(*messages) if isinstance(event, Guess)][-1]
    return [(w.text, round(w.start, 2), round(w.end, 2)) for w in guess.alternatives[0].words]


def vosk(word, start):
    return {"text": word, "result": [{"word": word, "start": start, "end": start + 1, "conf": 1}]}


def test_vosk_silence_is_no_utterance_but_takes_back_a_guess():
    quiet = [{"partial": ""}, {"text": ""}, {"alternatives": [{"text": "", "confidence": 9.0}]}]
    assert said({"config": {}}, *quiet, {"partial": "oh"}, {"text": ""}, *quiet) == [["oh", ""]]


def test_vosk_silence_does_not_use_up_a_start_message():
    got = events({"type": "start", "id": "a"}, {"text": ""}, {"text": "gut"})
    assert got == [Start(id="a"), Guess("gut"), End()]


def test_a_vosk_final_that_comes_twice_counts_once():
    assert len(said(vosk("so", 1), vosk("so", 1), {"text": ""}, vosk("so", 1), vosk("so", 5))) == 2
    assert len(said({"text": "so"}, {"text": "so"})) == 2


def test_alternatives_become_a_lattice_with_their_own_costs():
    scores = {"um vier": 198.5, "um vier uhr": 200, "und wir": 191, "": 190, "um vier ja": 199}
    listed = [{"text": text, "confidence": score} for text, score in scores.items()]
    _, guess, _ = events({"alternatives": listed})
    paths = n_best(tree_of(guess.alternatives), 9)
    assert {" ".join(p.words): p.cost for p in paths} == {t: 200 - s for t, s in scores.items()}


def test_the_worst_alternatives_of_a_long_guess_are_dropped():
    guess = Guess(*(Alternative(f"{i} " + "so " * 3000, cost=-i) for i in range(9)))
    assert [each.text[0] for each in guess.alternatives] == ["8", "7"]


def deepgram(*texts, start=0, **flags):
    listed = [
        {
            "transcript": text,
            "confidence": 0.9 - rank / 2,
            "words": [
                {"word": w.lower(), "punctuated_word": w, "start": start + i, "end": start + i + 1}
                for i, w in enumerate(text.split())
            ],
        }
        for rank, text in enumerate(texts)
    ]
    return {"type": "Results", "channel": {"alternatives": listed}, "is_final": False} | flags


def test_deepgram_ranges_join_until_the_speech_is_final():
    messages = [
        deepgram("", is_final=True, speech_final=True),
        {"type": "SpeechStarted", "channel": [0, 1]},
        deepgram("Mai"),
        deepgram("Drei,", is_final=True),
        deepgram("drei", start=1),
        deepgram("drei Tage.", start=1, is_final=True, speech_final=True),
    ]
    assert said(*messages) == [["Mai", "Drei,", "Drei, drei", "Drei, drei Tage."]]
    assert timed(*messages) == [("Drei,", 0, 1), ("drei", 1, 2), ("Tage.", 2, 3)]


def test_deepgram_utterance_end_ends_only_its_own_utterance():
    def end(at):
        return {"type": "UtteranceEnd", "channel": [0, 1], "last_word_end": at}

    first = deepgram("a", is_final=True)
    later = [deepgram("b", start=4), end(1), deepgram("b c", start=4)]
    assert said(first, end(1), *later) == [["a"], ["b", "b c"]]


def test_deepgram_alternatives_of_closed_ranges_are_kept():
    guess = events(deepgram("a", "b", is_final=True), deepgram("c", "d", start=1))[-2]
    assert [each.text for each in guess.alternatives] == ["a c", "a d", "b c", "b d"]


def test_a_speaker_who_never_pauses_is_cut_into_utterances_and_loses_nothing():
    stream = [deepgram("wort " * 50, start=50 * i, is_final=True) for i in range(60)]
    lasts = [guesses[-1] for guesses in said(*stream)]
    assert (len(lasts), " ".join(lasts).count("wort")) == (3, 3000)


def test_an_end_in_another_dialect_clears_the_closed_ranges():
    assert said(deepgram("a", is_final=True), {"type": "end"}, deepgram("b")) == [["a"], ["b"]]


def aws(id, *contents, partial=True, **more):
    items = [
        {"Content": c, "Type": "pronunciation" if c.isalpha() else "punctuation"}
        | {"StartTime": i, "EndTime": i + 1, "Stable": False}
        for i, c in enumerate(contents)
    ]
    result = {"ResultId": id, "IsPartial": partial, "Alternatives": [{"Items": items}]}
    return {"Transcript": {"Results": [result | more]}}


def test_an_aws_segment_is_replaced_and_keeps_its_punctuation():
    final = aws("x", "Wann", "denn", "?", partial=False)
    quiet = {"TranscriptEvent": {"Transcript": {"Results": []}}}
    assert said(quiet, aws("x", "Wenn"), final, final, aws("y", "a"), aws("z", "b")) == [
        ["Wenn", "Wann denn?"],
        ["a"],
        ["b"],
    ]
    assert timed(final) == [("Wann", 0, 1), ("denn?", 1, 2)]


@pytest.mark.parametrize(
    "messages",
    [
        [aws("x", "a", ChannelId="ch_0"), aws("y", "b", ChannelId="ch_1")],
        [deepgram("a", channel_index=[0, 2]), deepgram("b", channel_index=[1, 2])],
    ],
)
def test_two_audio_channels_are_not_mixed(messages):
    with pytest.raises(InputError, match="second audio channel"):
        events(*messages)


def test_sherpa_segments_end_each_other():
    texts = [("", 0), ("A", 0), ("A B", 0), ("", 1), ("C", 2)]
    stream = [{"text": text, "segment": segment} for text, segment in texts]
    assert said(*stream, "Done!", stream[1]) == [["A", "A B"], ["C"], ["A"]]


def test_sherpa_tokens_join_into_words():
    final = {"text": " IM JUNI", "segment": 3, "is_final": True, "start_time": 10.0}
    final |= {"tokens": [" IM", "▁JU", "NI"], "timestamps": [0.2, 0.4, 0.6]}
    assert timed(final) == [("IM", 10.2, 10.24), ("JUNI", 10.4, 10.64)]
    assert len(said(final, final)) == 1
    assert timed(final | {"tokens": ["<0xC3>", "x", "y"]}) == []


def test_whisper_words_take_the_punctuation_of_the_text():
    pieces = [" Um", " 9", ".30", " Uhr"]
    words = [{"word": w, "start": i, "end": i + 1} for i, w in enumerate(pieces)]
    text, expected = " Um 9.30 Uhr?", [("Um", 0, 1), ("9.30", 1, 3), ("Uhr?", 3, 4)]
    assert timed({"text": text, "words": words}) == expected
    renamed = [{"text": w["word"], "start": w["start"], "end": w["end"]} for w in words]
    assert (
        timed({"text": text, "segments": [{"words": renamed[:1]}, {"words": renamed[1:]}]})
        == expected
    )
    unaligned = {"segments": [{"text": text, "words": [words[0], {"word": "9.30"}]}]}
    assert (said(unaligned), timed(unaligned)) == ([["Um 9.30 Uhr?"]], [])


def test_whisper_streaming_ends_at_a_sentence_or_a_pause():
    lines = ["0 800  Am 3.", "800 1500 Mai bei Dr.", "1500 2000 Roth gern.", "2100 2400 Und"]
    lasts = [guesses[-1] for guesses in said(*lines, "9120.3300 8000 8400 dann")]
    assert lasts == ["Am 3. Mai bei Dr. Roth gern.", "Und", "dann"]


def test_verbmobil_lines_grow_a_lattice():
    got = events("%TURN: t7", "BEGIN_LATTICE", '1 2 f"unf -31.5 10 42', "END_LATTICE")
    assert got == [Start(id="t7"), Word("fünf", 0.1, 0.42, 31.5, from_vertex=1, to_vertex=2), End()]
    with pytest.raises(InputError, match="cut off"):
        events("1 2 ja -31.5 10")


def test_pocketsphinx_gives_durations():
    assert timed({"b": 0, "d": 1, "t": "no", "w": [{"b": 0.5, "d": 0.25, "t": "no"}]}) == [
        ("no", 0.5, 0.75)
    ]


def test_an_end_always_gets_a_final_unless_the_recognizer_just_gave_one():
    assert events({"type": "end"}) == [Start(), End()]
    assert len(said({"text": "gut"}, {"type": "end"})) == 1


def test_own_messages_read_back_as_they_were_written():
    guess = Guess(Alternative("a", [Word("a", 0, 1)], -2.0), Alternative("b", cost=1.5))
    start = Start(id="x", now="2030-01-01", pack="p", dialogue="d")
    given = [start, Word("a", 0, 1, 2, from_vertex="0", to_vertex="1"), guess, End()]
    assert events(*map(message_of, given)) == given


@pytest.mark.parametrize(
    ("message", "cause"),
    [
        ({"type": "word", "word": "a", "start": "0", "end": 1}, '"start" must be a number'),
        ({"type": "word", "word": "a", "start": 0, "end": float("nan")}, "between"),
        ({"type": "word", "word": "a" * 300, "start": 0, "end": 1}, "256 characters"),
        ({"type": "word", "word": "a", "start": 0, "end": 1, "from": [], "to": 1}, '"from"'),
        ({"type": "text"}, '"text" is missing'),
        ({"type": "txt"}, "start, word, text, end"),
        ({"partial": 3}, "vosk"),
        ({"alternatives": [{"text": "a", "confidence": float("inf")}]}, "score"),
        ({"text": "a", "segment": 0, "tokens": [1], "timestamps": [None]}, "not as sherpa-onnx"),
        ("hallo", "no dialect knows the line 'hallo'"),
    ],
)
def test_a_bad_message_names_its_fault_and_changes_nothing(message, cause):
    reader = Reader()
    reader.read({"partial": "a"})
    with pytest.raises(InputError, match=cause):
        reader.read(message)
    assert reader.close() == [End()]


def test_a_plugin_needs_two_methods(monkeypatch):
    class Shouts(Dialect):
        def detects(self, message):
            return isinstance(message, str) and message.startswith("HEARD ")

        def read(self, message):
            return [Guess(message[6:]), End()]

    monkeypatch.setattr(_messages, "_installed", lambda: [("shouts", Shouts)])
    assert said("HEARD ja", "HEARD ", "HEARD nein") == [["ja"], ["nein"]]
