import pickle
import unicodedata

import pytest

from streamlat import GrammarError, UsageError
from streamlat.meaning import Term
from streamlat.packs import Pack, load_pack


def meanings(pack, word):
    return [str(reading.meaning) for reading in pack.source.readings(word)]


@pytest.mark.parametrize(
    ("word", "meaning"),
    [
        ("Hunde", "noun.Hund/dog(num: pl, sort: mammal)"),
        ("Katzen", "noun.Katze/cat(num: pl, sort: mammal)"),
        ("Häuser", "noun.Haus/house(num: pl, sort: thing)"),
        ("Baumhäuser", 'noun.Baumhaus/"tree house"(num: pl, sort: thing)'),
        ("Leute", "noun.Leute/person(num: pl, sort: thing)"),
        ("wartet", "verb.warten/wait"),
        ("gewartet", "verb.warten/wait"),
        ("ansieht", "verb.ansehen/look"),
        ("angesehen", "verb.ansehen/look"),
        ("übersieht", "verb.übersehen/overlook"),
        ("gehabt", "verb.haben/have"),
        ("suchenden", "verb.suchen/seek(voice: active)"),
        ("zweiundvierzig", "number(value: 42)"),
        ("einundvierzig", "number(value: 41)"),
        ("0815", "number(value: 815)"),
    ],
)
def test_forms(toy, word, meaning):
    assert meanings(toy, word) == [meaning]


@pytest.mark.parametrize("word", ["geübersehen", "übergesehen", "seht", "Futtere", "ein", "Xaver"])
def test_what_is_no_form_is_guessed(toy, word):
    (reading,) = toy.source.readings(word)
    assert reading.guessed
    assert reading.meaning is Term("name", word)


def test_a_bare_stem_waits_for_its_particle(toy):
    particles = {r.meaning.word: r.category["particle"].value for r in toy.source.readings("sieht")}
    assert particles == {"sehen": "", "ansehen": "an"}


def test_senses_come_cheapest_first(toy):
    assert [(r.meaning.sense, round(r.cost)) for r in toy.source.readings("Maus")] == [
        ("mouse", 0),
        ("pointer", 2),
    ]


def test_all_spellings_read_alike(toy):
    for word in ("HÜHNER", "huehner", unicodedata.normalize("NFD", "Hühner"), "Hüh\u00adner"):
        assert toy.source.readings(word) == toy.source.readings("Hühner")


def test_compounds(toy):
    for word in ("Katzenfutter", "Katzen-Futter"):
        reading, name = toy.source.readings(word)
        assert name.guessed
        assert (reading.meaning.word, reading.meaning.get("compound").word) == ("Futter", "Katze")
        assert (reading.cost, reading.guessed) == (1, False)
    assert not toy.source.readings("Haus" * 20)[-1].guessed
    assert toy.source.readings("Haus" * 5000)[0].guessed


def test_a_word_cannot_write_notation(toy):
    text = '"), evil: b(c: "\\ $1'
    (reading,) = toy.source.readings(f"<{text}>")
    assert reading.meaning is Term("label", roles=[("text", text), ("raw", text)])


def test_tokens_and_clitics(toy):
    source = toy.source
    assert source.tokens("„Dr. Eule“ sieht’s am 3. Tag, 'ne 'Maus'?!") == [
        ("Dr.", ""),
        ("Eule", "“"),
        ("sieht's", ""),
        ("am", ""),
        ("3.", ""),
        ("Tag", ","),
        ("'ne", ""),
        ("Maus", "?!"),
    ]
    assert source.split("sieht's") == ("sieht", "es")
    assert source.split("Otto's") == ("Otto's",)


def test_idioms(toy):
    root = toy.source.idioms
    assert root.next("hund") is None
    assert root.next("guten").readings == ()
    assert root.next("guten").next("abend") is None
    assert root.next("guten").next("morgen").readings[0].meaning.word == "guten Morgen"


def test_compose(toy):
    source = toy.source
    rules = {rule.name: rule for rule in source.grammar("phrases").rules}
    noun = Term.parse("noun.Hund(mod: b)")
    assert str(source.compose(rules["attribute"], [Term("a"), noun])) == "noun.Hund(mod: a, mod: b)"
    assert source.compose(rules["noun_phrase"], [None, None, noun]) is noun
    assert source.compose(rules["proper_name"], [noun]) is noun
    tens = source.grammar("compounds").rules[1]
    assert source.compose(tens, [noun, None, noun]) is Term("unmatched", roles=[("item", noun)] * 2)


def test_senses_with_one_name_stay_apart_across_files(folder, append):
    append("zoo.words", "[noun]\nHund thing = dog plural=dogz")
    pack = Pack(folder)
    terms = [pack.transfer(reading.meaning) for reading in pack.source.readings("Hunde")]
    assert [pack.target.realize(term) for term in terms] == ["dogs", "dogz"]


def test_the_ngram_model_prefers_listed_words(toy):
    model = toy.source.ngram
    assert model.cost(["Hühner"]) < model.cost(["Hühnchen"])
    assert (model.knows("Hühner"), model.knows("Hühnchen")) == (True, False)


def test_finding_a_pack(folder):
    pack = load_pack(folder)
    assert load_pack(str(folder / "pack.toml")) is pack is pickle.loads(pickle.dumps(pack))
    with pytest.raises(UsageError, match="did you mean 'de-en'"):
        load_pack("de_en")
    with pytest.raises(UsageError, match=r"no pack\.toml"):
        load_pack(folder.parent)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version = 1", "version = 2", "upgrade"),
        ("words =", "wrods =", "did you mean 'words'"),
        ('["*.words"]', '"*.words"', "list of strings"),
        ('target = "en"', 'target = "de"', "must differ"),
        ("[languages.en]", "[languages.fr]", r"add a table \[languages.en\]"),
        ('name = "toy"', "name = toy", "not TOML"),
        ('"de.inflection"', '"gone.inflection"', "gone.inflection"),
    ],
)
def test_a_wrong_manifest(folder, old, new, message):
    path = folder / "pack.toml"
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(GrammarError, match=message):
        Pack(folder).source.readings("Hund")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_as_windows_saves_them(folder, toy, encoding):
    for path in list(folder.iterdir()):
        path.write_bytes(path.read_text("utf-8").replace("\n", "\r\n").encode(encoding))
    (folder / "._nouns.words").write_bytes(b"\0\5\26\7")
    pack = Pack(folder)
    term = pack.source.readings("Köter")[0].meaning
    assert meanings(pack, "Häuser") == meanings(toy, "Häuser")
    assert pack.target.realize(pack.transfer(term)) == "old dog"


def test_digits_come_apart_from_a_word(folder, append):
    append("de.inflection", "split\n    (\\d+)(\\D+) -> \\1 \\2\ntokens\n    \\d+\\.(?=[A-Z])")
    source = Pack(folder).source
    assert source.split("12Hunde") == ("12", "hunde")
    assert [token.text for token in source.tokens("3.Haus")] == ["3.", "Haus"]
