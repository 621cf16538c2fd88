"""Proofs about one form: where they start, and that their advice works."""

import re

import numpy as np
import pytest
from lint_cases import errors, rows, the_error
from support import blueprint

import tdcompiler

LENGTH = "L|Number|Item||10|10\n"
OLD = "X|Exclude|Item|STATUS == 'old'\n"
RARE = "R|Number|Item|SKILL == 'rare'|{0}|20\n"


@pytest.mark.parametrize("text", [RARE + OLD, OLD + RARE], ids=["exclusion last", "exclusion first"])
@pytest.mark.parametrize(("asked", "named"), [(10, {"R"}), (9, {"R", "X"}), (7, {"R", "X"})])
def test_a_shortfall_counts_exclusions(text, asked, named):
    error = the_error(text.format(asked))
    assert set(error.constraints) == named
    assert "only 6" in error.message
    assert "because of X" in error.message
    assert error.help.startswith("lower the LB of ")
    assert error.remedies[0].changes[0].new == 6
    assert errors(text.format(6), solve=True) == []


def test_a_shortfall_by_column_goes_by_the_scarcest_value():
    error = the_error("V|Number|Item|AREA|10|20\nX|Exclude|Item|WORDS %in% c(0, 20:23)")
    assert "for AREA C" in error.message
    assert error.help.startswith("lower the LB of ")
    assert error.remedies[0].changes[0].new == 6


def test_room_under_maximums_counts_exclusions():
    text = "L|Number|Item||{0}|30\nM|Number|Item|SKILL == 'usual'|0|2\nX|Exclude|Item|WORDS < 3"
    error = the_error(text.format(12))
    assert error.constraints == ("L", "M")
    assert error.help.startswith("lower the LB of L from 12 to 8,")
    assert errors(text.format(8), solve=True) == []
    assert the_error(text.format(9)).constraints == ("L", "M", "X")


def test_a_total_out_of_reach_counts_exclusions():
    error = the_error("L|Number|Item||2|2\nT|Sum|Item|WORDS|60|70\nX|Exclude|Item|WORDS > 20")
    assert error.constraints == ("L", "T")
    assert error.message.endswith("the most that a form can have is 57, and 39 given X")


def test_items_per_stimulus_count_exclusions():
    text = "L|Number|Item||{0}|30\nS|Number|Stimulus||0|2\n" + OLD
    assert "at most 10 items (and 8 given X)" in the_error(text.format(11)).message
    assert errors(text.format(8)) == []


@pytest.mark.parametrize(
    ("text", "fine", "wrong", "named", "words"),
    [
        (LENGTH + "R|Number|Item|SKILL == 'rare'|{0}%|100%", 90, 91, "L R", "at least 10 items (91% of 10)"),
        (LENGTH + "R|Number|Item|SKILL == 'rare'|21%|{0}%", 30, 29, "L R", "no whole number"),
        ("L|Number|Item||{0}|11\nR|Number|Item|SKILL == 'rare'|25%|25%", 8, 9, "L R", "no whole number"),
        (LENGTH + "V|Number|Item|AREA|{0}%|100%", 30, 31, "L V", "each share of 10 rounded up"),
        (LENGTH + "V|Number|Item|AREA|0%|{0}%", 40, 39, "L V", "room for only 9"),
        ("L|Number|Item||3|30\nV|Number|Item|AREA|{0}%|100%", 33, 34, "L V", "at least 102%"),
        ("L|Number|Item||3|Inf\nV|Number|Item|AREA|0%|{0}%", 34, 33, "L V", "at most 99%"),
        (LENGTH + "A|Include|Item|WORDS < 3\nR|Number|Item|SKILL == 'rare'|0%|{0}%", 30, 29, "L A R", "only 2 of"),
    ],
)
def test_shares(text, fine, wrong, named, words):
    assert errors(text.format(fine)) == []
    error = the_error(text.format(wrong))
    assert error.constraints == tuple(named.split())
    assert words in error.message


def test_the_empty_form_meets_any_shares():
    assert errors("L|Number|Item||0|30\nV|Number|Item|AREA|40%|100%") == []


def test_a_share_is_not_taken_for_a_count_without_the_bank():
    assert errors("R|Number|Item|AREA == 'A'|0%|50%\nS|Number|Item|AREA == 'A'|3|4", None) == []


def test_one_value_in_two_spellings_is_no_conflict_without_the_bank():
    text = "L|Number|Item||1|1\nA|Number|Item|P == '45%'|1|1\nB|Number|Item|P == {0}|1|1"
    assert errors(text.format(0.45), [{"ID": "Q", "P": "45%"}], solve=True) == []
    assert errors(text.format(0.45), None) == []
    assert the_error(text.format(0.5), None).constraints == ("L", "A", "B")


def test_a_total_relies_only_on_a_count_of_the_same_items():
    text = "T|Sum|Item|WORDS, WORDS %in% c(0, 20, 21)|41|41\nN|Number|Item|WORDS %in% c(0, 20, {0})|0|1"
    assert errors(text.format(22)) == []
    assert the_error(text.format(21)).constraints == ("T", "N")


def test_minimums_that_overlap_only_in_late_items_are_not_added_up():
    bank = [{"ID": f"Q{n}", "N": n} for n in range(200)]
    text = "L|Number|Item||4|4\nA|Number|Item|N %in% c(0:79, 190:199)|3|4\nB|Number|Item|N %in% 100:{0}|3|4"
    assert errors(text.format(195), bank) == []
    assert the_error(text.format(189), bank).constraints == ("L", "A", "B")


def test_room_that_a_sample_of_the_bank_misses():
    bank = [{"ID": f"Q{n}", "N": n} for n in range(400)]
    text = "L|Number|Item||3|3\nM|Number|Item|!N %in% c(1, {0})|0|1"
    assert errors(text.format(2), bank) == []
    assert the_error(text.format(1), bank).constraints == ("L", "M")


def test_friends_that_are_enemies_are_both_named():
    error = the_error("F|AllOrNone|Item|WORDS < 3\nE|Enemy|Item|WORDS < 2\nA|Include|Item|ID == 'Q1'")
    assert error.constraints == ("F", "E", "A")


def accepted(text, bank):
    """What lint and verify say of a blueprint whose only form is the whole bank."""
    verified = tdcompiler.verify(rows(text), bank, form=[item["ID"] for item in bank])
    return not errors(text, bank), verified.ok


@pytest.mark.parametrize(
    ("row", "value", "holds"),
    [
        ("Sum|Item|V|1|1", "0.333333", True),
        ("Sum|Item|V|-1|-1", "-0.333333", True),
        ("Sum|Item|V|1|1", "0.3333336", True),
        ("Sum|Item|V|0.3|0.3", "0.1", True),
        ("Sum|Item|V|1|1", "0.3333329", False),
        ("Sum|Item|V|1|1", "0.3333338", False),
        ("Sum|Item|V|1|1", "0.33", False),
        ("Sum|Item|V|3000|3000", "1000.00334", False),
        ("Mean|Item|V|1|1", "0.9999997", True),
        ("Mean|Item|V|1|1", "0.9999996", False),
        ("Mean|Item|V|1|1", "1.01", False),
        ("Sum|Item|V|2962962963.3|2962962963.3", "987654321.1", True),
        ("Mean|Item|V|987654321.1|987654321.1", "987654321.100005", True),
    ],
)
def test_lint_and_verify_agree_at_the_boundary(row, value, holds):
    bank = [{"ID": name, "V": value} for name in "ABC"]
    assert accepted(f"L|Number|Item||3|3\nT|{row}", bank) == (holds, holds)


# A spreadsheet gives 15 digits for =1/3.
THIRDS = [
    ("33.3333333333333", True),
    ("33.33333333333334", True),
    ("33.333333333333", False),
    ("33.333333", False),
    ("33.333334", False),
    ("33.333", False),
]


@pytest.mark.parametrize(("share", "holds"), THIRDS)
@pytest.mark.parametrize("condition", ["ID == 'A'", "ID"])
def test_lint_verify_and_the_model_agree_on_a_share(condition, share, holds):
    bank = [{"ID": name} for name in "ABC"]
    assert accepted(f"L|Number|Item||3|3\nS|Number|Item|{condition}|{share}%|{share}%", bank) == (holds, holds)

    # Without the length, no proof keeps the model from being built.
    arrays = tdcompiler.compile(blueprint(("Number", "Item", condition, f"{share}%", f"{share}%")), bank).to_arrays()
    totals = np.add.reduceat(arrays.data, arrays.indptr[:-1])
    assert ((arrays.row_lower <= totals) & (totals <= arrays.row_upper)).all() == holds


def test_a_near_miss_is_shown_with_enough_digits():
    error = the_error("L|Number|Item||3|3\nT|Sum|Item|V|1|1", [{"ID": name, "V": "0.3333338"} for name in "ABC"])
    assert re.search(r"at most 1, .* is 1\.0000014$", error.message)
