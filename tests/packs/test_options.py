import pickle

import pytest

from streamlat import GrammarError, Interpreter, UsageError
from streamlat.meaning import Term
from streamlat.packs import Pack, load_pack

DOG = Term.parse("noun.Hund(num: sg)")


@pytest.fixture
def optional(folder, append):
    append("pack.toml", '[options]\npets = ["dogs", "cats"]')
    append("toy.transfer", "rule swap if pets = cats: noun.Hund(..?r) => noun.cat(..?r).")
    return folder


def test_a_rule_holds_for_its_value_alone(optional):
    pack = Pack(optional)
    assert pack.transfer(DOG).word == "dog"
    other = pack.with_options({"pets": "Cats"})
    assert (other.transfer(DOG).word, other.options) == ("cat", {"pets": "cats"})
    assert (pack.transfer(DOG).word, pack.options) == ("dog", {"pets": "dogs"})
    assert other.target is pack.target


def test_options_follow_the_name_and_survive_pickling(optional):
    pack = Interpreter(f"{optional},pets=cats").pack
    assert pickle.loads(pickle.dumps(pack)).transfer(DOG).word == "cat"
    assert load_pack(optional).transfer(DOG).word == "dog"


@pytest.mark.parametrize(
    ("option", "message"),
    [("pet=cats", "did you mean 'pets'"), ("pets=owls", "choose from dogs, cats")],
)
def test_a_wrong_option_is_refused(optional, option, message):
    with pytest.raises(UsageError, match=message):
        load_pack(f"{optional},{option}")


@pytest.mark.parametrize("condition", ["pet = cats", "pets = owls"])
def test_a_rule_for_an_unknown_option_is_a_fault(optional, append, condition):
    line = append("toy.transfer", f"rule odd if {condition}: noun.Haus => noun.cat.")
    with pytest.raises(GrammarError) as caught:
        Pack(optional).transfer(DOG)
    assert caught.value.line == line


def test_an_option_needs_values(folder, append):
    append("pack.toml", "[options]\npets = []")
    with pytest.raises(GrammarError, match="single words"):
        Pack(folder)
