import pytest

from streamlat.cli import main
from streamlat.packs import load_pack


def test_a_sound_pack_passes(folder, capsys):
    assert main(["check", str(folder)]) == 0
    assert capsys.readouterr().out == "toy: 0 faults, 0 warnings; 4 examples tried\n"


def test_a_class_may_leave_its_stem_to_each_word(folder, append):
    append("de.inflection", "class cry = adv[] {cry.$} listed\nparadigm listed\n    $form")
    assert main(["check", str(folder)]) == 0


@pytest.mark.parametrize(
    ("file", "text", "message"),
    [
        ("de-phrases.rules", "rule r: np -> nuon.", "there is no type 'nuon'"),
        ("de-phrases.rules", "rule r: np {?y} -> n {?x}.", "binds ?y"),
        ("de-phrases.rules", "rule r: np {?x} -> n {?x &}.", "expected a pattern"),
        ("de-phrases.rules", "type lost. rule r: np -> lost n.", "r cannot fire"),
        ("de-phrases.rules", 'rule r: np -> adv n example "die Maus".', "does not use the rule"),
        ("de-phrases.rules", 'rule r: np -> adv n example "oft Maus die".', "no parse that covers"),
        ("de-compounds.rules", 'rule r: n -> adj n example "Altkran".', "cannot be cut"),
        ("en.rules", 'type lost. rule r: lost {a} -> "a".', "no goal or rule asks"),
        ("en.rules", "type lost. rule r: s {a} -> lost.", "no word or rule gives lost"),
        ("others.words", "foo adv[x: 1]", "has no feature 'x'"),
        ("others.words", "foo adv[] {a(}", "in the meaning"),
        ("others.words", "foo adv[] {a(sort: brid)}", "did you mean 'bird'"),
        ("others.words", "foo", "has no category"),
        ("others.words", "[noun", "write [CLASS]"),
        ("de.inflection", "paradgim x", "did you mean 'paradigm'"),
        ("de.inflection", "fold ( -> x", "regular expression"),
        ("toy.roles", "repeats x", "did you mean 'repeating'"),
        ("toy.transfer", "rule r: noun.Hnud => noun.dog.", "the lexicon lacks noun.Hnud"),
        ("toy.transfer", "rule r: a(sort: brid) => b.", "did you mean 'bird'"),
        ("toy.transfer", "rule r: a -> b.", "one arrow"),
        ("toy.transfer", "rule r: a => b", "full stop is missing"),
        ("toy.transfer", "rule cur: a => b.", "already"),
        ("toy.transfer", "rule r: verb.haben(obj: noun.Hunger, ..?rest) => ?rest.", "same pattern"),
        ("toy.transfer", 'rule r: a => b example "die Maus" = "the rat".', "gives 'The mouse"),
    ],
)
def test_a_fault_is_found_at_its_line(folder, append, capsys, file, text, message):
    line = append(file, text)
    assert main(["check", str(folder)]) == 1
    found = [row for row in capsys.readouterr().out.splitlines() if message in row]
    assert f"{file}:{line}:" in found[0]


def test_an_untranslated_word_is_a_fault_unless_a_rule_has_it(folder, append, capsys):
    append("others.words", "[de adv]\ngern")
    assert main(["check", str(folder), "--no-examples"]) == 1
    assert "adv.gern has no translation" in capsys.readouterr().out
    assert main(["check", str(folder), "--no-examples", "--only", "nouns.words"]) == 0
    assert main(["check", str(folder), "--no-examples", "--only", "/", "--only", "nouns.w"]) == 1
    append("toy.transfer", "rule r: verb(mod: adv.gern, ..?v) => ?v.")
    assert main(["check", str(folder), "--no-examples"]) == 0


def test_a_warning_is_no_fault(folder, append, capsys):
    append("toy.transfer", "rule r: verb.warten(..?rest) => verb.wait.")
    assert main(["check", str(folder), "--no-examples"]) == 0
    assert "warning: the rule r drops ?rest" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("file", "old", "new", "status", "message"),
    [
        ("nouns.words", "=mice", "=mice plurl=-", 0, "stem 'plurl'; did you mean 'plural'"),
        ("de-phrases.rules", "v, adv,", "v,", 0, "statement never gets its adv; add that to"),
        ("pack.toml", 'generation = ["en.rules"]', 'types = ["en.rules"]', 1, "no `generation`"),
        ("pack.toml", '"generate"', '"generat"', 1, "pack.toml:6: there is no stage named"),
        ("de-phrases.rules", "zwei Katzen", "zwei Xyz", 1, "the lexicon lacks 'Xyz'"),
        ("de-clauses.rules", '= "the dog', '= "a dog', 1, "not 'a dog seeks the cat'\n"),
    ],
)
def test_a_slip_is_told_once_with_its_cause(folder, capsys, file, old, new, status, message):
    (folder / file).write_text((folder / file).read_text("utf-8").replace(old, new), "utf-8")
    assert main(["check", str(folder)]) == status
    assert capsys.readouterr().out.count(message) == 1


def test_a_mistranslated_example_says_where_it_fell_apart(folder, append, capsys):
    append("toy.transfer", 'rule r: a => b example "die Maus die Eule" = "both".')
    assert main(["check", str(folder)]) == 1
    assert "in parts, as 'die Maus | die Eule'" in capsys.readouterr().out


def test_a_new_pack_copies_an_unknown_noun_and_explains_an_idiom(tmp_path, capsys):
    main(["new", "pack", pack := str(tmp_path / "cafe")])
    main(["explain", "--pack", pack, "--text", "quiero una paella"])
    assert "I want a paella." in capsys.readouterr().out
    assert load_pack(pack).source.ngram.order == 3
    main(["explain", "--pack", pack, "--text", "por favor"])
    assert "no reading" not in capsys.readouterr().out


def test_explain_shows_each_step(folder, capsys):
    assert main(["explain", "--pack", str(folder), "--text", "die Eule hat Hunger"]) == 0
    rows = dict(line.split(None, 1) for line in capsys.readouterr().out.splitlines() if line)
    assert rows["Eule"] == "n noun.Eule/owl"
    assert rows["meaning"].startswith("verb.haben/have(obj: noun.Hunger")
    assert rows["rules"] == "be_hungry"
    assert rows["transferred"].startswith("verb.be(pred: adj.hungry")
    assert rows["translation"] == "The owl is hungry."


def test_explain_says_why_generation_fails(folder, capsys):
    main(["explain", "--pack", str(folder), "--realize", "verb.wait(subj: noun.dog(det: any))"])
    out = capsys.readouterr().out
    assert "clause: no np" in out
    assert "noun_phrase: no det" in out


def test_explain_needs_an_input(capsys):
    assert main(["explain"]) == 2
    assert "--text" in capsys.readouterr().err


def test_a_name_needs_no_translation(folder, append):
    append("de.inflection", "class name = name[] {name.$}")
    append("others.words", "[de name]\nXaver")
    assert main(["check", str(folder), "--no-examples"]) == 0


def test_a_file_in_two_grammars_needs_its_examples_to_hold_in_one(folder, append):
    append("de-phrases.rules", 'include "de-compounds.rules".')
    assert main(["check", str(folder)]) == 0
