import gzip
import io

import pytest

from streamlat._errors import InputError
from streamlat._text import read_lines
from streamlat.feed._inputs import Skipped, read_inputs


@pytest.fixture
def items(tmp_path):
    def read(content, **options):
        file = tmp_path / "in.txt"
        file.write_bytes(content.encode() if isinstance(content, str) else content)
        return list(read_inputs([file], **options))

    return read


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_text_is_the_same_however_it_was_saved(items, encoding, end):
    got = items(end.join(["", "Grüße für 5 €", " ", "„spät“"]).encode(encoding))
    assert [(u.id, u.content, u.line) for u in got] == [
        ("in", "Grüße für 5 €", 2),
        ("in", "„spät“", 4),
    ]


def test_a_stray_byte_spoils_no_other_letter(items):
    (got,) = items("Grüße, ".encode() + "„süß“ Zoë".encode("cp1252"))
    assert got.content == "Grüße, „süß“ Zoë"


def test_a_title_does_not_turn_json_lines_into_sentences(items):
    title, record = items('// exported\n{"id": "a", "text": "ja"}')
    assert (type(title), record.content) == (InputError, "ja")


def test_a_line_end_may_be_split_between_two_reads():
    class Drip(io.BytesIO):
        def read1(self, size):
            return self.read(1)

    data = "één\r\ntwee\r\n".encode()
    assert (
        list(read_lines(Drip(data)))
        == list(read_lines(Drip(gzip.compress(data))))
        == ["één", "twee"]
    )


@pytest.mark.parametrize(
    "text",
    [
        "10 30 Uhr",
        "14",
        "12 15",
        "Zimmer 1",
        "um 9.30",
        "Gleis 3\nRaum 12",
        "Termine\n10 30 Uhr\n11 45 Uhr",
        "geht es 10.30 11.30 oder später",
        "von Montag 10.30 12.00 Uhr",
        "(lacht) ja gut",
        "[Husten] ja",
        "1 2 3 Test",
    ],
)
def test_sentences_with_numbers_are_no_lattices(items, text):
    assert [item.content for item in items(text)] == text.split("\n")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b" \n\n", "empty"),
        (bytes(range(256)), "binary"),
        (b"utt \0B\xd6\xfd\xb2\x7e", "lattice-copy"),
        (b"PK\3\4", "zip"),
        (gzip.compress(b"x" * 999, mtime=0)[:-9], "cut off"),
        ("für später".encode("cp850"), "UTF-8"),
        ("завтра".encode("cp1251"), "UTF-8"),
        ("title\n0 ||| a ||| -1\n0 ||| b ||| -2", "damaged lattice"),
        ("3 4 ja -1.25 3\n4 9 gut -2.50 4", "damaged lattice"),
        ("J=7 S=1 E=2 W=ja", "path|node|cut off"),
        ("<eps> 0\nja 1\n", "--symbols"),
        ("u\n0 1 3 0,1,1\n1\n", "--symbols"),
        ("\\data\\\nngram 1=1\n", "--lm"),
    ],
)
def test_what_is_no_utterance_is_refused_with_its_cause(items, content, cause):
    (item,) = items(content)
    with pytest.raises(InputError, match=rf"in\.txt:\d+: .*({cause})"):
        raise item


def test_a_gzip_past_the_limit_is_refused_before_any_line(items, monkeypatch):
    monkeypatch.setenv("STREAMLAT_MAX_UNPACKED_MB", "1")
    (item,) = items(gzip.compress(b"ja\n" * 400_000))
    assert "limit of 1 MB" in str(item)


def test_a_bad_json_line_costs_only_itself(items):
    first, bad, last = items('{"id": 7, "text": "ja", "now": "2030-01-02"}\n{"id"\n{"text": "gut"}')
    assert (first.id, first.content, first.now) == ("7", "ja", "2030-01-02")
    assert (bad.line, last.id, last.content) == (2, "in", "gut")


def test_a_folder_is_read_in_natural_order_without_its_tables(tmp_path):
    for name, text in {"u10.txt": "b", "u2.txt": "a", ".x": "c", "words.txt": "<eps> 0"}.items():
        (tmp_path / name).write_text(text)
    first, second, table, missing = read_inputs([tmp_path, tmp_path / "gone"], text=[])
    assert (first.id, second.id, type(table)) == ("u2", "u10", Skipped)
    assert "no such file; check its name, or give a sentence with --text" in str(missing)
