"""Messages in files and on standard input."""

import gzip
import json
import pickle
import signal
import subprocess
import sys
import time

import pytest

import streamlat
from streamlat import InputError
from streamlat.cli import main
from streamlat.feed._inputs import read_inputs
from streamlat.lattice import best_path

STREAM = [{"partial": "fünf"}, {"partial": 'f{ü"n[f'}, {"text": "fünf Tage"}, {"text": "gut"}]
LINES = "".join(json.dumps(message, ensure_ascii=False) + "\n" for message in STREAM)


@pytest.fixture
def save(tmp_path):
    def save(content):
        file = tmp_path / "talk.json"
        file.write_bytes(content if isinstance(content, bytes) else content.encode())
        return file

    return save


@pytest.mark.parametrize(
    "content",
    [
        LINES,
        LINES.replace("\n", ""),
        "".join(json.dumps(message, indent=2) for message in STREAM),
        "\n".join(json.dumps(message, indent=0) for message in STREAM),
        json.dumps(STREAM),
        json.dumps(STREAM, indent=0),
        ("\n" + LINES).replace("\n", " \r\n\r\n").encode("cp1252"),
        LINES.encode("utf-16"),
        gzip.compress(LINES.encode("utf-8-sig"), mtime=0),
    ],
    ids=range(9),
)
def test_any_way_of_saving_gives_the_same_utterances(save, content):
    got = [(u.id, u.content) for u in read_inputs([save(content)])]
    assert got == [("talk", "fünf Tage"), ("talk", "gut")]


@pytest.mark.parametrize(
    "bad", ['{"partial": ', '{"partial": "a', '{\n "text" : "a"', "LOG (x)", '{"text": 1}']
)
def test_a_bad_message_costs_only_itself(save, bad):
    error, utterance = read_inputs([save(f'{{"partial": "a"}}\n{bad}\n{{"text": "b"}}\n')])
    assert (type(error), error.line in (2, 3), utterance.content) == (InputError, True, "b")


def test_decimal_commas_are_named(save):
    (error,) = read_inputs([save('{\n "result" : [{\n  "end" : 1,020000\n }],\n "text" : "a"\n}')])
    assert (error.line, "decimal commas" in error.message) == (3, True)


def test_milliseconds_are_told_from_vertices(save):
    (lines,) = read_inputs([save("0 640 so\n640 1200 etwa\n")])
    (arcs,) = read_inputs([save("0 1 so\n1 2 etwa\n2\n")])
    assert (bool(lines.recording), bool(arcs.recording)) == (True, False)
    assert best_path(lines.content).words == best_path(arcs.content).words


def word(text, start, end, cost=0):
    return json.dumps({"type": "word", "word": text, "start": start, "end": end, "cost": cost})


def test_word_messages_make_a_lattice_across_a_pause(save):
    lines = [word("a", 1, 2, 5), word("b", 1, 2, 3), word("c", 2.5, 3)]
    (utterance,) = read_inputs([save("\n".join(lines))])
    assert list(best_path(pickle.loads(pickle.dumps(utterance)).content).words) == ["b", "c"]


def test_a_word_out_of_order_is_reported_and_the_rest_translated(save, capsys):
    file = save("\n".join([word("guten", 0, 1), word("ja", 0, 0.5), word("Morgen", 1, 2)]))
    assert main(["translate", str(file)]) == 1
    out, err = capsys.readouterr()
    assert out == "Good morning.\n"
    assert "talk.json:2: the word ends at 0.5" in err


def test_play_shows_the_guesses_that_were_taken_back(save, capsys):
    file = save('{"partial": "am Sonntag"}\n{"text": "am Montag"}')
    assert main(["play", str(file), "--speed", "0", "--json"]) == 0
    sources = [json.loads(line)["source"] for line in capsys.readouterr().out.splitlines()]
    assert (sources[0], sources[-1]) == ("am Sonntag", "am Montag")


def test_a_pipe_is_answered_while_it_is_open_and_ctrl_c_ends_it_quietly():
    command = [sys.executable, "-m", "streamlat", "play", "-", "--json"]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, text=True, bufsize=1, **pipes) as child:
        child.stdin.write('{\n  "partial" : "am Sonntag"\n}\n')
        assert json.loads(child.stdout.readline())["source"] == "am Sonntag"
        child.stdin.write('{"text": "am Sonntag"}\n{"partial": "ja"}\n')
        assert json.loads(child.stdout.readline())["type"] == "final"
        assert json.loads(child.stdout.readline())["source"] == "ja"
        time.sleep(0.3)  # so that it is waiting for input again
        child.send_signal(signal.SIGINT)
        assert child.wait(20) == 130
        assert "Error" not in child.stderr.read()


async def test_follow_takes_messages_in_a_program():
    messages, errors = [{"partial": "guten"}, "{?", b'{"text": "guten Morgen"}', "0 500 ja"], []
    replies = [
        r async for r in streamlat.follow(streamlat.Interpreter(), messages, on_error=errors.append)
    ]
    finals = [(r.id, r.translation) for r in replies if isinstance(r, streamlat.Result)]
    assert (finals, len(errors)) == ([("u1", "Good morning."), ("u2", "Yes.")], 1)
    with pytest.raises(InputError, match="not JSON"):
        [r async for r in streamlat.follow(streamlat.Interpreter(), messages)]


async def test_a_virtual_clock_stands_at_each_word():
    words, clock = (
        [streamlat.Word("ja", 0, 3600), streamlat.Word("gut", 3600, 7200)],
        streamlat.VirtualClock(),
    )
    replies = streamlat.Interpreter().stream(words, speed=2, clock=clock)
    assert [clock.now() async for _ in replies] == [1800, 3600, 3600]
