import pickle
import random

import pytest

from streamlat import GrammarError
from streamlat.grammar import parse_grammar, read_grammar
from streamlat.parse import parse

TYPES = "type num = sg | pl.\ntype np [num: num]. type det [num: num]. type noun [num: num].\n"
RULES = """\
goal np.  # a comment
rule phrase cost 0.5: np[num: ?n] {?x} -> (det[num: ?n]) *noun[num: ?n] {?x} ("dort")
    example "die Bäume" = "the trees".
rule the: det -> "die".
rule trees: noun[num: pl] -> "Bäume".
"""


def test_the_parts_of_a_rule():
    grammar = parse_grammar(TYPES + RULES)
    rule = grammar.rules[0]
    assert (rule.name, rule.cost, rule.head, rule.place.line) == ("phrase", 0.5, 1, 4)
    assert [(d.optional, d.terminal) for d in rule.daughters] == [
        (True, None),
        (False, None),
        (True, "dort"),
    ]
    assert rule.annotation.text == rule.daughters[1].annotation.text == "?x"
    assert (rule.examples[0].text, rule.examples[0].translation) == ("die Bäume", "the trees")
    assert grammar._respelled(str.lower).terminals == {"die", "dort", "bäume"}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "latin-1"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_files_as_people_save_them(tmp_path, encoding, newline):
    (tmp_path / "types.rules").write_text(TYPES + 'include "main.rules".')
    main = tmp_path / "main.rules"
    main.write_text('include "types.rules".\n' + RULES, encoding, newline=newline)
    assert parse(read_grammar(main), "die Bäume").count() == 1


def test_a_pickled_grammar_leaves_its_memos_behind():
    grammar = parse_grammar(TYPES + RULES)
    before = pickle.dumps(grammar)
    parse(grammar, "die Bäume")
    assert len(pickle.dumps(grammar)) == len(before)
    assert parse(pickle.loads(before), "die Bäume dort").count() == 1


@pytest.mark.parametrize(
    ("text", "column", "message"),
    [
        ("rule a: np -> nuon.", 15, "did you mean 'noun'"),
        ("rule a: np[nm: sg] -> noun.", 12, "did you mean 'num'"),
        ("rule a: np -> noun", 19, "full stop is missing"),
        ("rule a: np -> *det *noun.", 20, "marked twice"),
        ("rule a: np -> 'x'.", 15, "double quotes"),
        ("rul a: np -> noun.", 1, "did you mean 'rule'"),
        ("rule a cost -1: np -> noun.", 13, "between 0 and"),
        ("rule a: np -> " + "(det) " * 9 + ".", 6, "at most 8 optional"),
        ("type a < b. type b < a.", 6, "below itself"),
        ("macro m = @m.", 11, "uses itself"),
        ('include "nowhere.rules".', 9, "no file"),
    ],
)
def test_errors_name_file_line_and_column(tmp_path, text, column, message):
    path = tmp_path / "g.rules"
    path.write_text(TYPES + text)
    with pytest.raises(GrammarError, match=message) as raised:
        read_grammar(path)
    assert str(raised.value).startswith(f"{path}:3:{column}: ")


def test_all_faults_can_be_collected(tmp_path):
    path = tmp_path / "g.rules"
    path.write_text(TYPES + "rule a: np -> x.\nrule b: np -> det.\nrule c: y -> det.\n")
    errors = []
    assert [rule.name for rule in read_grammar(path, on_error=errors.append).rules] == ["b"]
    assert [error.line for error in errors] == [3, 5]


@pytest.mark.parametrize(
    "text",
    [
        TYPES + RULES + "macro m(?x) = [num: ?x].\nrule l: <np . ?t> -> !np & @m(sg) ?t.",
        "%start S\nS[+F, G=(1)[H=?x], K->(1)]/?y -> A[L=[a, 'b']] 'x' | \\\n B/C\nA ->\n",
        "S -> A 'x' [0.5] | 'y' [.5]\nA -> 'z' [1.0]\n",
    ],
)
def test_a_damaged_grammar_is_read_or_refused(text, longer):
    rng = random.Random(0)
    refused = 0
    for _ in range(400 * longer):
        at = rng.randrange(len(text))
        slip = rng.choice(["", *"[]()<>|&*?@!.,:=\"'{}/\\-#%0x\n "])
        damaged = text[:at] + slip + text[at + rng.choice([0, 1, 1, 5, 999]) :]
        try:
            parse(parse_grammar(damaged), "die x")
        except GrammarError:
            refused += 1
    assert 50 < refused / longer < 400
