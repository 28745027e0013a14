import gzip
import io
import itertools
import json
import re
import tomllib
import unicodedata
from pathlib import Path

import attrs
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from streamlat._errors import InputError, UsageError
from streamlat._registry import plugins_of
from streamlat.feed._inputs import read_inputs
from streamlat.lattice import Arc, Lattice, best_path, n_best, read, trim, write
from streamlat.lattice._io import detect, format_named

SAMPLES = tomllib.loads(Path(__file__).with_name("samples.toml").read_text(encoding="utf-8"))
WRITTEN = ["slf", "verbmobil", "kaldi", "openfst", "plf", "json"]
SAVED = {
    "plain": str.encode,
    "gzip": lambda text: gzip.compress(text.encode()),
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "mac": lambda text: unicodedata.normalize("NFD", text).replace("\n", "\r").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "trailing spaces": lambda text: text.replace("\n", "  \n").encode(),
}


def load(data, sample=None, format=None):
    stream = io.BytesIO(data)
    stream.name = "sample.txt"
    symbols = dict(enumerate(sample["symbols"])) if "symbols" in (sample or ()) else None
    return list(read(stream, format=format, symbols=symbols))


def spans(graph):
    return [graph.times[v] for arc in best_path(graph).arcs if arc.word for v in arc[:2]]


def test_every_format_has_a_sample():
    ours = {name for name, point in plugins_of("format").items() if ".lattice." in point.value}
    assert {sample["format"] for sample in SAMPLES.values()} == ours


@pytest.mark.parametrize("name", SAMPLES)
def test_a_sample_is_recognised_and_read_however_it_was_saved(name):
    sample = SAMPLES[name]
    head = [line for line in sample["text"].splitlines() if line]
    assert detect(head).name == sample["format"]
    for save in SAVED.values():
        graphs = load(save(sample["text"]), sample)
        for graph, (id, strings) in zip(graphs, sample["expected"], strict=True):
            assert graph.id == id
            assert {p.text: p.cost for p in n_best(graph, 9)} == pytest.approx(strings, abs=1e-3)
        if "times" in sample:
            assert spans(graphs[0]) == pytest.approx(sample["times"])


@pytest.mark.parametrize("format", WRITTEN)
def test_round_trips_keep_words_costs_and_times(brute, format):
    words = ["größe", "it's", "'em", '"', "a\\b", "0", "12", "x=y", "(", "#"]
    graphs = brute.graphs(80, words=words)
    archive = load(format_named(format).dumps(graphs).encode())
    alone = [load(format_named(format).dumps(graph).encode())[0] for graph in graphs]
    for graph, back in zip(graphs * 2, archive + alone, strict=True):
        assert brute.strings(back) == brute.strings(graph)
        if graph.times and format not in ("openfst", "plf"):

            def timed(graph):
                arcs, times = trim(graph).arcs, trim(graph).times or [0] * graph.vertices
                return sorted(
                    (a.word, *(round(times[v], 2) for v in a[:2])) for a in arcs if a.word
                )

            assert timed(back) == timed(graph)
    if format != "plf":
        assert [graph.id for graph in archive] == [graph.id for graph in graphs]


@pytest.mark.parametrize("format", ["slf", "json"])
@pytest.mark.parametrize("name", ["slf-links", "slf-nodes", "slf-pocketsphinx", "kaldi-plain"])
def test_the_parts_of_a_cost_survive(format, name):
    (graph,) = load(SAMPLES[name]["text"].encode())
    (back,) = load(format_named(format).dumps(graph).encode())
    assert back.lm_scale == graph.lm_scale
    for old, new in zip(graph.arcs, back.arcs, strict=True):
        assert new == pytest.approx(old)


def test_ctm_keeps_the_best_path_with_its_times_and_confidences():
    (graph,) = load(SAMPLES["slf-pocketsphinx"]["text"].encode())
    text = format_named("ctm").dumps(graph)
    assert text == "sample 1 0.100 0.500 May 0.75\n"
    assert format_named("ctm").dumps(load(text.encode())) == text


def test_ctm_of_numbers_is_not_taken_for_verbmobil():
    assert best_path(load(b"4074 1 0.10 0.30 12 1")[0]).text == "12"


def test_json_may_be_indented():
    lines = SAMPLES["json"]["text"].splitlines()
    indented = "\n".join(json.dumps(json.loads(line), indent=2) for line in lines * 2)
    expected = [(id, pytest.approx(strings)) for id, strings in SAMPLES["json"]["expected"]] * 2
    graphs = load(indented.encode())
    assert [(g.id, {p.text: p.cost for p in n_best(g, 9)}) for g in graphs] == expected


@pytest.mark.parametrize("save", SAVED.values(), ids=SAVED)
def test_a_symbol_table_is_read_however_it_was_saved(save, tmp_path):
    (table := tmp_path / "words.txt").write_bytes(save("<eps> 0\n\nspät\t1\nAbend 2\n"))
    (graph,) = read(io.BytesIO(b"u\n0 1 1 1,1,\n1 2 2 1,1,\n2 0,0,\n\n"), symbols=table)
    assert best_path(graph).text == "spät Abend"
    table.write_bytes(save("<eps> 0\n1 spät\n"))
    with pytest.raises(InputError, match="a word and its id") as caught:
        list(read(io.BytesIO(b""), symbols=table))
    assert caught.value.line == 2


def test_an_archive_is_streamed():
    class Endless(io.RawIOBase):
        def read(self, size):
            return b"u\n0 1 yes 1,2,3\n1\n\n" * 100

    assert len(list(itertools.islice(read(Endless()), 500))) == 500


def test_a_file_may_be_written_over_while_it_is_read(tmp_path):
    file = tmp_path / "in.gz"
    write([Lattice.from_words(["a"], id="x")] * 3, file, format="kaldi")
    write(read(file), file, format="slf")
    assert gzip.decompress(file.read_bytes()).count(b"UTTERANCE=x") == 3
    with pytest.raises(UsageError, match="only be read"):
        write(read(file), file, format="mesh")


@pytest.mark.parametrize(
    ("name", "old", "new", "line", "cause"),
    [
        ("slf-links", "J=3 S=2 E=3 W=!NULL a=-1 l=0\n", "", 11, "4 links but there are 3"),
        ("slf-links", "S=2 E=3", "S=2 E=9", 12, "node 9"),
        ("slf-links", "S=2 E=3", "S=2 E=0", 12, "cycle"),
        ("slf-links", "a=-6", "a=-6,5", 11, "decimal comma"),
        ("slf-links", "a=-6", "a=nan", 11, "finite"),
        ("slf-nodes", "I=3 ", "I=0 ", 5, "node 0 is defined twice"),
        ("verbmobil", "END_LATTICE\n", "", 5, "cut off"),
        ("kaldi-plain", "\n3\n", "\n", 4, "no final state"),
        ("kaldi-plain", "44 2", "44 7", 2, "no id 7"),
        ("openfst-acceptor", "far 1", "far 1,5", 2, "decimal comma"),
        ("sphinx", "End\n", "", 15, "cut off"),
        ("plf-probabilities", "('!', 1)", "('!', 2)", 1, "jumps by 2"),
        ("plf-probabilities", "1),),)", "1),", 1, "cut off"),
        ("mesh", "numaligns 1", "numaligns 2", 11, "cut off"),
        ("sausage", "[ 2 1 ]", "[ 2 1", 2, "cut off"),
        ("cn", "no 1.0", "no 1.0 yes", 4, "cut off"),
        ("ctm", "talk A * * <ALT_END>\n", "", 7, "ALT_END"),
        ("nbest-moses", "-0.5", "x", 3, "score"),
        ("json", '"version": 1', '"version": 2', 1, "upgrade"),
    ],
)
def test_damage_is_named_with_its_line(name, old, new, line, cause):
    assert old in SAMPLES[name]["text"]
    with pytest.raises(InputError, match=cause) as caught:
        load(SAMPLES[name]["text"].replace(old, new).encode(), SAMPLES[name])
    assert (caught.value.file, caught.value.line) == ("sample.txt", line)


def test_one_bad_lattice_does_not_cost_the_rest_of_its_archive(tmp_path):
    good = Lattice("g", [Arc(0, 1, "yes", 1)], 0, {1: 0.0})
    text = format_named("kaldi").dumps([good, attrs.evolve(good, arcs=[Arc(0, 1, "no", 77)]), good])
    (file := tmp_path / "all.ark").write_text(text.replace("77", "7x"))
    assert [isinstance(item, InputError) for item in read_inputs([file])] == [False, True, False]


PIECES = st.sampled_from(
    [*"01-.,=()[]{}'\"\\*#|_ \n", "", "\n\n", "9" * 5000, "1e308", "nan", "inf", "-1", "²", "\0"]
) | st.text(max_size=3)


@pytest.mark.parametrize("name", SAMPLES)
@settings(max_examples=40, deadline=None, derandomize=True, database=None)
@given(
    edits=st.lists(
        st.tuples(st.integers(0, 400), st.integers(0, 3), PIECES), min_size=1, max_size=4
    ),
    named=st.booleans(),
)
def test_fuzzing_gives_a_lattice_or_our_error_with_a_line(name, edits, named):
    parts = re.findall(r"\w+|\W", SAMPLES[name]["text"])
    for at, length, piece in edits:
        at %= len(parts) + 1
        parts[at : at + length] = [piece]
    data = "".join(parts).encode(errors="replace")
    try:
        graphs = load(data, SAMPLES[name], SAMPLES[name]["format"] if named else None)
    except InputError as error:
        place = error.file, error.line
    else:
        assert all(abs(best_path(graph).cost) < 1e300 for graph in graphs)
        return
    assert place[0] == "sample.txt"
    assert place[1] >= 1
