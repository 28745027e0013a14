import os
import subprocess
import sys

import pytest

from streamlat import GrammarError
from streamlat.meaning import Term
from streamlat.packs import Pack


def use(folder, word="Hunde"):
    """A word's translation, and the parts that had to be built for it."""
    pack = Pack(folder)
    pack.source.grammar("phrases")
    text = pack.target.realize(pack.transfer(pack.source.readings(word)[0].meaning))
    return text, {
        name.replace(f"{folder.resolve()}{os.sep}", "") for name in pack._compiler.cache.built
    }


def stored(folder):
    return [path for path in (folder.parent / "cache").rglob("*") if path.is_file()]


def test_a_second_start_builds_nothing(folder):
    assert use(folder)[1]
    assert use(folder) == ("dogs", set())


def test_an_edit_rebuilds_only_what_depends_on_it(folder, append):
    use(folder)
    append("nouns.words", "[noun]\nZiege = goat")
    assert use(folder, "Ziegen") == (
        "goats",
        {"words nouns.words", "forms de nouns.words"}
        | {"entries", "forms de", "meanings de", "meanings en"},
    )
    append("de-phrases.rules", "rule bare: np -> adv.")
    assert use(folder)[1] == {"types de", "phrases de"}
    append("toy.transfer", "rule hound: noun.Hund(..?r) => noun.hound(..?r).")
    assert use(folder) == ("hounds", {"transfer"})


def test_an_edit_is_seen_though_size_and_time_stay(folder):
    use(folder)
    path = folder / "nouns.words"
    before = path.stat()
    path.write_bytes(path.read_bytes().replace(b"= dog", b"= pug"))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert use(folder)[0] == "pugs"


def test_an_included_file_counts(folder, append):
    use(folder)
    append("sorts.rules", "type fish < animal.")
    append("nouns.words", "[noun]\nAal fish = eel")
    assert use(folder, "Aale")[0] == "eels"


def test_a_fault_is_reported_from_the_cache_too(folder, append):
    line = append("nouns.words", "[noun]\nAal fihs = eel") + 1
    for _ in range(2):
        with pytest.raises(GrammarError, match=rf"nouns.words:{line}: .*'fihs'"):
            use(folder)


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[:-9],
        lambda data: data.replace(b"dog", b"hog")[:-1] + b"!",
    ],
)
def test_a_damaged_cache_is_rebuilt(folder, damage):
    built = use(folder)[1]
    for path in stored(folder):
        path.write_bytes(damage(path.read_bytes()))
    assert use(folder) == ("dogs", built)
    assert use(folder) == ("dogs", set())


def test_a_cache_that_cannot_be_written_does_no_harm(folder, monkeypatch):
    monkeypatch.setenv("STREAMLAT_CACHE_DIR", str(folder / "pack.toml" / "cache"))
    assert use(folder)[0] == "dogs"


def test_concurrent_starts(folder):
    code = (
        "import sys; from streamlat.packs import Pack; pack = Pack(sys.argv[1]);"
        "pack.source.grammar('phrases');"
        "print(pack.target.realize(pack.transfer(pack.source.readings('Hunde')[0].meaning)))"
    )
    command = [sys.executable, "-c", code, folder]
    starts = [subprocess.Popen(command, stdout=subprocess.PIPE, text=True) for _ in range(4)]
    assert [start.communicate()[0] for start in starts] == ["dogs\n"] * 4
    assert use(folder) == ("dogs", set())
    assert not [path for path in stored(folder) if path.suffix]


def test_only_the_newest_packs_are_kept(folder):
    root = folder.parent / "cache" / "packs"
    for number in range(40):
        (root / f"{number:024x}").mkdir(parents=True)
        os.utime(root / f"{number:024x}", (number, number))
    (root / "notes").mkdir()
    use(folder)
    assert len(list(root.iterdir())) == 33
    assert (root / "notes").is_dir()
    assert use(folder)[1] == set()


def test_parts_that_load_after_an_edit_agree_with_those_before(folder):
    pack = Pack(folder)
    assert pack.target.realize(Term.parse("noun.dog(num: pl)")) == "dogs"
    assert pack.source._lexicon.entries
    path = folder / "nouns.words"
    path.write_text(path.read_text("utf-8").replace("[noun]", "[noun]\nZiege = goat"), "utf-8")
    assert use(folder, "Ziegen")[0] == "goats"
    assert pack.target.realize(pack.transfer(pack.source.readings("Katzen")[0].meaning)) == "cats"
    assert use(folder, "Ziegen") == ("goats", set())
