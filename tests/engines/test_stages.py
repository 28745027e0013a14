import pytest

from streamlat import Interpreter


def fragments(pack, text):
    return [(f.translation, f.by) for f in Interpreter(pack).translate(text).fragments]


@pytest.mark.parametrize(
    ("text", "translation"),
    [
        ("die zweiundvierzig Hühner übersehen der Köter", "The 42 chickens overlook the old dog."),
        ("guten Morgen! xaver sieht's nicht", "Good morning! Xaver will not see it."),
        ("die äh Katze hat Hunger?", "The cat is hungry?"),
    ],
)
def test_from_text_to_text(make_pack, text, translation):
    assert Interpreter(make_pack()).translate(text).translation == translation


def test_a_clause_that_fails_is_given_in_parts_with_its_negation(make_pack):
    # The toy grammar of English cannot negate a clause that has an adverb.
    assert fragments(make_pack(), "die zwei Katzen sehen heute Xaver nicht") == [
        ("the 2 cats", "grammar"),
        ("see", "word"),
        ("today", "word"),
        ("Xaver", "word"),
        ("not", "word"),
    ]


def test_a_phrase_that_fails_is_given_word_by_word_and_at_last_copied(make_pack):
    pack = make_pack(words="[de]\nmanche det[] {some}")
    assert fragments(pack, "manche 17 kleinen Hunde warten") == [
        ("manche", "copy"),
        ("17", "word"),
        ("small dogs", "grammar"),
        ("wait", "word"),
    ]


@pytest.mark.parametrize("partials", [True, False])
async def test_revisions_end_as_the_last_guess_would(make_pack, partials):
    interpreter = Interpreter(make_pack())
    clauses = ["die Eule sucht die Maus", "der Hund hat Hunger", "die Katzen sehen es nicht"] * 2
    guesses = [clauses[:4], clauses, ["die Hühner warten", *clauses[1:]], clauses[:2], clauses[:5]]
    async with interpreter.utterance(partials=partials) as utterance:
        for guess in guesses:
            await utterance.revise(". ".join(guess))
        result = await utterance.end()
    assert result.translation == (
        "The owl seeks the mouse. The dog is hungry. The cats will not see it. "
        "The owl seeks the mouse. The dog is hungry."
    )


def test_what_is_no_clause_leads_on_with_a_comma(make_pack):
    grammar = make_pack().folder / "de-clauses.rules"
    before = grammar.read_text("utf-8")
    grammar.write_text(before + "rule aside: fragment -> adv.\n", "utf-8")
    try:
        result = Interpreter(make_pack()).translate("heute die Eule wartet der Hund wartet")
    finally:
        grammar.write_text(before, "utf-8")
    assert result.translation == "Today, the owl waits. The dog waits."
