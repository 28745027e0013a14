import pytest

from streamlat import LimitError
from streamlat.meaning import Term


def transferred(pack, text):
    return str(pack.transfer(Term.parse(text)))


def test_words_go_through_the_lexicon_and_roles_stay(make_pack):
    pack = make_pack()
    assert (
        transferred(pack, "noun.Maus/pointer(num: pl, mod: adj.alt, count: number(value: 2))")
        == "noun.pointer/Maus(count: number(value: 2), mod: adj.old/alt, num: pl, sort: thing)"
    )
    assert transferred(pack, "noun.Maus") == "noun.mouse/Maus(sort: mammal)"
    assert transferred(pack, "noun.Zebra(neg: not)") == "noun.Zebra/copied(neg: not)"


def test_roles_that_an_entry_gives_go_with_its_word(make_pack):
    pack = make_pack(words="[noun]\nWelpe {?x + (age: young)} = dog {?x + (mod: adj.small)}")
    term = pack.source.readings("Welpe")[0].meaning.with_role("mod", Term("adj", "alt"))
    assert pack.target.realize(pack.transfer(term)) == "small old dog"


def test_a_rule_is_chosen_by_type_and_never_drops_content(make_pack):
    pack = make_pack()
    frame = "verb.suchen(subj: noun.Eule(sort: {}), obj: noun.Futter{})"
    assert transferred(pack, frame.format("bird", "")).startswith("verb.feed(")
    assert transferred(pack, frame.format("thing", "")).startswith("verb.seek/")
    assert transferred(pack, frame.format("bird", "(det: no)")).startswith("verb.seek/")


def test_the_most_specific_rule_wins_then_the_earliest(make_pack):
    pack = make_pack(
        "rule general: a(..) => general."
        "\nrule first: a(x: 1, ..) => first.\nrule second: a(y: 1, ..) => second."
    )
    assert [transferred(pack, t) for t in ("a", "a(y: 1)", "a(x: 1, y: 1)")] == [
        "general",
        "second",
        "first",
    ]


def test_rules_before_and_after_are_traced(make_pack):
    names = []
    term = Term.parse('verb.warten(subj: noun."Köter", mod: adv.oft, neg: not)')
    result = make_pack().transfer(term, trace=lambda name, _: names.append(name))
    assert names == ["cur", "seldom"]
    assert str(result) == (
        "verb.wait/warten(mod: seldom, subj: noun.dog/Hund(mod: adj.old/alt, sort: mammal))"
    )


@pytest.mark.parametrize("arrow", ["=>", "~>", ">>"])
def test_a_rule_does_not_meet_its_own_term_again(make_pack, arrow):
    pack = make_pack(f"rule wrap: ?x & a(..) {arrow} b(of: c(of: ?x + (seen: yes))).")
    assert transferred(pack, "a") == "b(of: c(of: a(seen: yes)))"
    assert transferred(pack, "a(in: a)").count("b(") == 2


def test_a_growing_fragment_pays_for_its_new_nodes_only(make_pack):
    names = []
    engine = make_pack()._engine(lambda name, _: names.append(name))
    engine(Term.parse('noun."Köter"(det: def)'))
    engine(Term.parse('verb.haben(subj: noun."Köter"(det: def), obj: noun.Hunger)'))
    assert names == ["cur", "be_hungry"]


def test_the_same_files_serve_the_other_direction(make_pack):
    manifest = make_pack().folder / "pack.toml"
    forward = manifest.read_text()
    manifest.write_text(
        forward.replace('source = "de"\ntarget = "en"', 'source = "en"\ntarget = "de"')
    )
    try:
        pack = make_pack()
    finally:
        manifest.write_text(forward)
    (owls,) = pack.source.readings("owls")
    result = pack.transfer(Term.parse(f"verb.be(pred: adj.hungry, subj: {owls.meaning})"))
    assert (result.word, result.get("obj").word) == ("haben", "Hunger")
    assert pack.target.realize(result.get("subj")) == "Eulen"
    assert pack.source.readings("pointer") == ()


def test_a_term_that_is_too_deep_is_refused(make_pack):
    term = Term("a")
    for _ in range(3000):
        term = Term("a", roles=[("of", term)])
    with pytest.raises(LimitError):
        make_pack().transfer(term)


def test_conditions_do_not_hinder_a_side_from_being_the_template(make_pack):
    pack = make_pack(
        "rule r: a(x: ?x & (1 | 2), ..?r) <=> b(y: ?x & not c(d: 1), no z: e(..), ..?r)."
    )
    assert transferred(pack, "a(x: 2, k: 1)") == "b(k: 1, y: 2)"
