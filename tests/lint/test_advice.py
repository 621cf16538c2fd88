"""Warnings and notes respect kinds of form, paths, shares and soft rows."""

import pytest
from lint_cases import BANK, findings, with_code

KINDS = "K1|Number|Form||2|2||Easy\nK2|Number|Form||2|2||Hard\n"
LENGTH = "L|Number|Item||4|4\n"
RARE = "Number|Item|SKILL == 'rare'"


@pytest.mark.parametrize("bank", [BANK, None], ids=["bank", "no bank"])
def test_a_kind_without_a_length_is_reported_at_its_cell(bank):
    [warning] = with_code("no-test-length", KINDS + "L|Number|Item||4|4||Easy", bank)
    assert (warning.constraints, warning.field, warning.row) == (("K2",), "FORM", 3)
    assert "Hard in FORM" in warning.help


@pytest.mark.parametrize(
    ("text", "warnings"),
    [
        (KINDS + LENGTH, 0),
        (KINDS + "L|Number|Item||4|4|SOFT", 0),
        (KINDS + "L|Number|Item||8|8||Easy + Hard", 0),
        (KINDS + "L|Number|Item|WORDS >= 0|4|4", 0),
        (KINDS + "L|Number|Item|WORDS >= 0|50%|100%", 1),
        (KINDS + "U|Use|Item||0|1", 1),
        (KINDS + "L|Number|Item||four|4", 0),
    ],
)
def test_what_counts_as_a_length(text, warnings):
    assert len(with_code("no-test-length", text)) == warnings


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("U|Use|Item|SKILL == 'usual'|0|2", "9 items (Q0, "),
        ("U|Use|Item||0|2||Easy", "30 items (Q0, Q1, Q2, Q3, Q4 and 25 more) with the forms of Hard"),
        ("U|Common|Item||1|1", "30 items"),
        ("U|Use|Item||0|2", None),
        ("U|Use|Item||1|Inf", None),
        ("U|Use|Item|SKILL == 'usual'|0|2\nO|Overlap|Item|SKILL == 'rare'|0|1", None),
        ("U|Use|Item|WORDS > 1|0|1\nA|Include|Item|ID == 'Q0'\nX|Exclude|Item|ID == 'Q1'", None),
        ("U|Use|Item|WORDS > 4|0|1\nS|Use|Stimulus|STID == 'S0'|0|1", None),
        ("S|Use|Stimulus|STID == 'S0'|0|1", None),
    ],
)
def test_items_that_sharing_rows_leave_without_a_limit(text, words):
    warnings = with_code("unlimited-sharing", KINDS + LENGTH + text)
    assert [words in warning.message for warning in warnings] == ([True] if words else [])
    assert with_code("unlimited-sharing", KINDS + LENGTH + text, max_use=3) == []


@pytest.mark.parametrize(
    ("first", "second", "needless"),
    [
        (f"{RARE}|1|2||Easy", f"{RARE}|1|2||Hard", None),
        (f"{RARE}|1|2||Easy", f"{RARE}|1|2||easy", "duplicate-row B"),
        (f"{RARE}|1|2||Easy", f"{RARE}|1|2", "redundant-row A"),
        (f"{RARE}|1|2||Easy", f"{RARE}|1|3", None),
        (f"{RARE}|1|2||Easy, Hard", f"{RARE}|1|2", "duplicate-row B"),
        (f"{RARE}|1|2||Easy + Hard", f"{RARE}|1|2", None),
        (f"{RARE}|1|2|SOFT", f"{RARE}|1|3", None),
        (f"{RARE}|1|2|SOFT", f"{RARE}|1|2|SOFT", None),
        (f"{RARE}|1|2|SOFT", f"{RARE}|1|2", "redundant-row A"),
        (f"{RARE}|0%|50%", f"{RARE}|0|1", None),
        (f"{RARE}|25%|50%", f"{RARE}|20%|50%", "redundant-row B"),
        ("Use|Item||0|2||Easy", "Use|Item||0|2", None),
        ("Use|Item||0|2", "Use|Item||0|3", "redundant-row B"),
        ("Use|Item||0|2", "Overlap|Item||0|2", None),
        ("Maximize|Item|WORDS||||Easy", "Maximize|Item|WORDS||||Hard", None),
    ],
)
@pytest.mark.parametrize("bank", [BANK, None], ids=["bank", "no bank"])
def test_rows_that_add_nothing(first, second, needless, bank):
    found = findings(f"{KINDS}{LENGTH}A|{first}\nB|{second}", bank)
    notes = [f"{note.code} {'AB'[note.row - 5]}" for note in found if note.code in ("duplicate-row", "redundant-row")]
    assert notes == ([needless] if needless else [])


def test_an_include_row_is_never_the_needless_one():
    [note] = with_code("duplicate-row", LENGTH + "N|Number|Item|ID == 'Q1'|1|1\nA|Include|Item|ID == 'Q1'")
    assert note.message == "this row asks for the same as A"


def test_enemies_within_a_group_for_other_forms_are_not_redundant():
    text = KINDS + LENGTH + "A|Enemy|Item|WORDS < 2\nB|Enemy|Item|WORDS < 4||||{0}"
    assert with_code("redundant-row", text.format("Easy")) == []
    assert len(with_code("redundant-row", text.format(""))) == 1


@pytest.mark.parametrize(
    ("row", "is_idle"),
    [
        (f"{RARE}|0|4||Easy", True),
        (f"{RARE}|0|4", False),
        (f"{RARE}|0|6", True),
        (f"{RARE}|0|9||Easy + Hard", False),
        (f"{RARE}|0|10||Easy + Hard", True),
        ("Number|Item|WORDS < 2|0|3||Easy + Hard", False),
        ("Sum|Item|WORDS, WORDS < 3|0|5||Easy + Hard", False),
        ("Sum|Item|WORDS, WORDS < 3|0|6||Easy + Hard", True),
        (f"{RARE}|0%|99%", False),
        (f"{RARE}|0%|100%", True),
        ("Use|Item||0|4", False),
    ],
)
def test_rows_that_never_bind(row, is_idle):
    lengths = "L1|Number|Item||4|4||Easy\nL2|Number|Item||6|6||Hard\n"
    assert len(with_code("never-binding", f"{KINDS}{lengths}R|{row}")) == is_idle


def test_a_soft_length_makes_no_row_idle():
    assert with_code("never-binding", f"L|Number|Item||4|4|SOFT\nR|{RARE}|0|4") == []


def test_items_never_selected_are_said_to_be_so_for_their_kind():
    [note] = with_code("never-selected", KINDS + LENGTH + "A|Include|Item|ID == 'Q0'||||Hard\nE|Enemy|Item|WORDS < 2")
    assert note.message == "for Hard, 1 item can never be selected (Q1), because of A and E"


def test_order_rows_for_different_kinds_do_not_compete():
    text = KINDS + LENGTH + "A|Order|Item|WORDS||||Easy\nB|Order|Item|AREA||||{0}"
    assert with_code("several-orders", text.format("Hard")) == []
    [warning] = with_code("several-orders", text.format(""))
    assert warning.message.startswith("for Easy, A and B each order")
