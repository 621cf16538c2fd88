"""Proofs about several forms. Each is tried on both sides of the point where the forms stop existing."""

import pytest
from lint_cases import BANK, errors, findings, rows, the_error

import tdcompiler

LENGTH = "L|Number|Item||4|4\n"
RARE = "R|Number|Item|SKILL == 'rare'|2|4\n"
TWO_KINDS = """
    K1|Number|Form||2|2||Router
    K2|Number|Form||2|2||Easy
    L1|Number|Item||3|3||Router
    L2|Number|Item||4|4||Easy
"""
FREE = "F|Use|Item||0|Inf\n"


def forms(number):
    return f"K|Number|Form||{number}|{number}\n"


# A blueprint with a gap, what fills it where forms exist and where they do not, the rows named, and some of the words.
EDGES = {
    "no sharing": (forms("{0}") + LENGTH, 7, 8, "L", "8 forms need 32 items; 30 items used once give 30"),
    "use": (forms("{0}") + LENGTH + RARE + "U|Use|Item||0|2", 9, 10, "R U", "need 20 of these items; 9 items used"),
    "use after exclusions": (
        forms("{0}") + LENGTH + RARE + "U|Use|Item||0|2\nX|Exclude|Item|STATUS == 'old'",
        6,
        7,
        "R U X",
        "6 items used twice give 12, given U and what X leaves",
    ),
    "use of stimuli by their items": (
        forms(3) + "R|Number|Item|STID == 'S0'|{0}|5\nU|Use|Stimulus||0|1\n" + FREE + "L|Number|Item||5|5",
        0,
        2,
        "R U",
        "5 items used once give 5",
    ),
    "use of stimuli": (
        forms("{0}") + LENGTH + "S|Number|Stimulus||2|2\nU|Use|Stimulus||0|1",
        3,
        4,
        "S U",
        "4 forms need 8 stimuli; 6 stimuli used once give 6",
    ),
    "what a maximum leaves to others": (
        forms("{0}") + LENGTH + "M|Number|Item|SKILL == 'usual'|0|1",
        3,
        4,
        "L M",
        "4 forms need 12 items that M does not count",
    ),
    "a share": (forms("{0}") + LENGTH + "R|Number|Item|SKILL == 'rare'|51%|100%", 3, 4, "L R", "need 12 of these"),
    "each value": (forms("{0}") + "L|Number|Item||4|9\nV|Number|Item|SKILL|2|7", 4, 5, "V", "10 items with SKILL rare"),
    "kinds with different conditions": (
        TWO_KINDS + "A|Number|Item|WORDS < 7|{0}|3||Router\nB|Number|Item|WORDS < 9|2|4||Easy",
        2,
        3,
        "A B",
        "4 forms need 10 of these items",
    ),
    "a limit for one kind": (
        TWO_KINDS + "U|Use|Item||0|1||Easy\nR|Number|Item|WORDS < {0}|2|4\n" + FREE,
        4,
        3,
        "U R",
        "the 2 forms of Easy need 4 of these items",
    ),
    "a limit for each kind": (
        TWO_KINDS + "U|Use|Item||0|1||Easy\nV|Use|Item||0|1||Router\nP|Number|Item|WORDS < 3|{0}|7||Router + Easy",
        3,
        4,
        "U V P",
        "4 forms need 8 of these items; 3 items used twice give 6",
    ),
    "overlap": (
        forms(4) + "L|Number|Item||3|3\nR|Number|Item|WORDS < {0}|3|3\nO|Overlap|Item||0|1",
        6,
        5,
        "R O",
        "with 5 items to draw on, some two forms share at least 2, but O allows 1",
    ),
    "overlap of some items": (
        forms(2) + LENGTH + "R|Number|Item|WORDS < 5|4|4\nO|Overlap|Item|WORDS < {0}|0|1\n" + FREE,
        3,
        4,
        "R O",
        "some two forms share at least 2",
    ),
    "a linking block": (
        forms("{0}") + "L|Number|Item||8|8\nC|Common|Item||4|4\nO|Overlap|Item||0|4",
        6,
        7,
        "L C O",
        "and 4 in every form by C",
    ),
    "every item": (forms("{0}") + LENGTH + "U|Use|Item||1|Inf", 8, 7, "L U", "7 forms have room for only 28"),
    "every item of a group": (
        forms("{0}") + "L|Number|Item||10|10\nM|Number|Item|SKILL == 'rare'|0|2\nU|Use|Item||1|Inf",
        5,
        4,
        "M U",
        "9 items that M is about",
    ),
    "every item on a path": (
        TWO_KINDS + FREE + "U|Use|Item|WORDS < 2|3|4\nP|Number|Item|WORDS < 2|0|{0}||Router + Easy",
        3,
        2,
        "U P",
        "U needs 6 places",
    ),
    "every enemy": (
        forms(4) + "L|Number|Item||10|10\nE|Enemy|Item|WORDS < {0}\nU|Use|Item||1|Inf",
        4,
        5,
        "E U",
        "room for only 4",
    ),
    "every item, though one is excluded": (
        forms(4) + "L|Number|Item||10|10\nX|Exclude|Item|ID == 'Q3'\nU|Use|Item|WORDS > {0}|1|Inf\n" + FREE,
        3,
        2,
        "X U",
        "Q3 can be in none because of X",
    ),
    "more uses than forms": (forms(2) + LENGTH + "U|Use|Item|WORDS < 2|{0}|9\n" + FREE, 2, 3, "U", "only 2 forms"),
    "an included item": (
        TWO_KINDS + "A|Include|Item|WORDS < 2||||Router\nB|Include|Item|WORDS %in% 1:3||||Easy\nU|Use|Item||0|{0}",
        4,
        3,
        "A B U",
        "Q1 must be in 4 forms",
    ),
    "included items in common": (
        forms(3) + LENGTH + "A|Include|Item|WORDS < 2\nC|Common|Item||0|{0}",
        2,
        1,
        "A C",
        "they must share Q0 and Q1",
    ),
    "more in common than a form has": (forms(2) + LENGTH + "C|Common|Item||{0}|9", 4, 5, "L C", "only 4 of them"),
    "more in common than there is": (
        forms(2) + LENGTH + "X|Exclude|Item|STATUS == 'old'\nC|Common|Item|WORDS < 4|{0}|9\n" + FREE,
        2,
        3,
        "X C",
        "only 2 of the 4 that match can be shared",
    ),
    "common against overlap": (
        forms(3) + LENGTH + "C|Common|Item||2|2\nO|Overlap|Item||0|{0}",
        2,
        1,
        "C O",
        "O lets them share only 1",
    ),
    "common against use": (forms(3) + LENGTH + "C|Common|Item||2|2\nU|Use|Item||0|{0}", 3, 2, "C U", "share none"),
    "use against overlap": (
        forms(3) + LENGTH + "U|Use|Item|WORDS < {0}|2|3\nO|Overlap|Item||0|1",
        3,
        4,
        "U O",
        "some two forms share at least 2",
    ),
    "a path longer than its forms": (
        TWO_KINDS + "P|Number|Item||{0}|20||Router + Easy",
        7,
        8,
        "L1 L2 P",
        "on the path Router + Easy, P needs at least 8 items, but by L1 and L2 its forms have only 7",
    ),
    "a path shorter than its forms": (TWO_KINDS + "P|Number|Item||0|{0}||Router + Easy", 7, 6, "L1 L2 P", "at least 7"),
    "minimums on a path": (
        TWO_KINDS + "A|Number|Item|AREA == 'A'|3|9||Router + Easy\nB|Number|Item|AREA == 'B'|{0}|9||Router + Easy",
        4,
        5,
        "L1 L2 A B",
        "A and B need at least 8 items together",
    ),
    "an item twice on a path": (
        TWO_KINDS + FREE + "P|Number|Item|WORDS < 2|{0}|7||Router + Easy",
        4,
        5,
        "P",
        "2 items used 4 times give 8",
    ),
    "a total on a path": (TWO_KINDS + FREE + "P|Sum|Item|WORDS|{0}|999||Router + Easy", 194, 195, "L1 L2 P", "is 194"),
    "enemies on a path": (
        TWO_KINDS
        + FREE
        + "A|Include|Item|ID == 'Q1'||||Router\nB|Include|Item|WORDS %in% c(9, {0})||||Easy\n"
        + "E|Enemy|Item|WORDS < 4||||Router + Easy",
        4,
        3,
        "A B E",
        "Q1 and Q3 must take 2 places",
    ),
}


@pytest.mark.parametrize(("text", "enough", "too_much", "named", "words"), EDGES.values(), ids=EDGES)
def test_a_proof_starts_just_where_the_forms_end(text, enough, too_much, named, words):
    assert errors(text.format(enough)) == []
    error = the_error(text.format(too_much))
    assert error.constraints == tuple(named.split())
    assert words in error.message


THREE_OF_FOUR = "R|Number|Item|WORDS < 4|3|3\n"
# Each of these has forms, and would get a proof if a row were taken to be about more than it is.
NARROW_ROWS = {
    "a link between some of the forms": TWO_KINDS + THREE_OF_FOUR + "O|Overlap|Item||0|2\nC|Common|Item||2|2||Router",
    "a link of other items": forms(4)
    + THREE_OF_FOUR
    + "L|Number|Item||5|5\nO|Overlap|Item|WORDS < 4|0|2\nC|Common|Item|WORDS > 20|2|2",
    "an exclusion for one kind": TWO_KINDS
    + "R|Number|Item|WORDS < 9|3|3\nO|Overlap|Item||0|1\nX|Exclude|Item|WORDS < 4||||Router",
    "enemies for one kind": TWO_KINDS + "E|Enemy|Item|WORDS < 5||||Router\nU|Use|Item|WORDS < 5|1|Inf",
    "a limit on use for one kind": TWO_KINDS + "U|Use|Item|WORDS < 1|3|4\nV|Use|Item||0|1||Easy",
    "each pair shares other items": forms(3) + LENGTH + "O|Overlap|Item||1|4\nU|Use|Item||0|2",
    "a maximum on nearly the same items": forms(2)
    + LENGTH
    + "C|Common|Item|WORDS < 22|2|2\nM|Number|Item|WORDS %in% c(0:19, 28, 29)|0|1",
}


@pytest.mark.parametrize("text", NARROW_ROWS.values(), ids=NARROW_ROWS)
def test_a_row_counts_only_for_its_own_forms_and_items(text):
    assert errors(text) == []


def test_a_shortage_under_the_options_names_its_one_row():
    text = LENGTH + RARE + "A|Number|Item|AREA == 'B'|1|2\nE|Enemy|Item|WORDS %in% 20:22"
    error = the_error(text, forms=14, max_use=2, max_overlap=3)
    assert (error.code, error.constraints) == ("too-many-forms", ("R",))
    assert error.message == "by R, 14 forms need 28 of these items; 9 items used twice give 18, given --max-use"
    assert error.help == (
        "ask for 9 forms, or lower the LB of R from 2 to 1, or raise --max-use, "
        "or add at least 5 items of this kind to the bank"
    )


def test_the_advice_counts_exclusions_that_the_proof_can_do_without():
    error = the_error(LENGTH + RARE + "X|Exclude|Item|STATUS == 'old'", forms=5)
    assert error.constraints == ("R",)
    assert "6 items used once give 6" in error.message
    assert "ask for 3 forms" in error.help
    assert "add at least 4 items" in error.help


def test_included_items_count_against_no_option():
    text = LENGTH + "A|Include|Item|WORDS < 3"
    assert errors(text, forms=27) == errors(text, forms=27, max_overlap=0) == []
    assert the_error(text, forms=28).code == the_error(text, forms=28, max_overlap=0).code == "too-many-forms"


@pytest.mark.parametrize(
    "text",
    [
        forms(10) + "L|Number|Item||4|4|SOFT",
        forms(5) + LENGTH + "R|Number|Item|SKILL == 'rare'|2|4|SOFT",
        forms(4) + LENGTH + RARE + "X|Exclude|Item|STATUS == 'old'|||SOFT",
        TWO_KINDS + "P|Number|Item||9|9|SOFT|Router + Easy",
        TWO_KINDS + "P|Sum|Item|WORDS|900|999|SOFT|Router + Easy",
    ],
)
def test_no_proof_leans_on_a_soft_row(text):
    assert errors(text) == []
    assert errors(text.replace("SOFT", ""))


def test_a_sharing_row_with_a_mistake_does_not_bring_back_the_default():
    assert the_error(forms(10) + LENGTH + "U|Use|Item|WRODS >= 0|0|2").code == "unknown-column"


def test_sharing_rows_wait_for_a_number_of_forms():
    text = LENGTH + "U|Use|Item||1|Inf"
    assert findings(text) == []
    assert the_error(text, forms=2).constraints == ("L", "U")


def test_compile_refuses_only_what_the_blueprint_itself_rules_out():
    tdcompiler.compile(rows(LENGTH), BANK, forms=8)
    tdcompiler.compile(rows(forms(8) + LENGTH), BANK, max_use=1)
    with pytest.raises(tdcompiler.BlueprintError, match="8 forms need 32 items"):
        tdcompiler.compile(rows(forms(8) + LENGTH), BANK)


def test_a_conflict_in_one_kind_names_the_kind():
    error = the_error(TWO_KINDS + "R|Number|Item|SKILL == 'rare'|4|9")
    assert error.message == "for Router, R needs at least 4 items, but L1 allows 3"


def test_the_advice_counts_kinds_that_the_proof_can_do_without():
    error = the_error(TWO_KINDS.replace("Form||2|2", "Form||8|8"))
    assert error.constraints == ("L2",)
    assert error.message.endswith("with L1, the forms need 56")
    assert error.help.endswith("add at least 26 items to the bank")
