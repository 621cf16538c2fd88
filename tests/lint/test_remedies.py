"""Following a remedy of plain `lint` ends its error and brings no other."""

import json

import pytest
from lint_cases import BANK, check_remedies, errors_of, rows, the_error
from support import ROOT, run, save

LENGTH = "L|Number|Item||10|10\n"


# A blueprint, its help, and the cell that is marked.
ADVICE = {
    "a length for all the minimums, not just those named": (
        LENGTH + "A|Number|Item|AREA == 'A'|8|8\nB|Number|Item|AREA == 'B'|4|5\nC|Number|Item|AREA == 'C'|3|5",
        "raise the UB of L from 10 to 15, or lower the LB of A from 8 to 3",
        "F2",
    ),
    "the new LB of a row by column": (
        LENGTH + "V|Number|Item|AREA|5|6",
        "lower the LB of V from 5 to 3, or raise the UB of L from 10 to 15",
        "E3",
    ),
    "several minimums, where none can give enough": (
        "L|Number|Item||4|4\nA|Number|Item|AREA == 'A'|5|8\nB|Number|Item|AREA == 'B'|5|8",
        "raise the UB of L from 4 to 10, or lower the LB of A from 5 to 0 and lower the LB of B from 5 to 4",
        "F2",
    ),
    "maximums": (
        LENGTH + "V|Number|Item|AREA|0|3",
        "lower the LB of L from 10 to 9, or raise the UB of V from 3 to 4",
        "E2",
    ),
    "a share stays a share": (
        LENGTH + "V|Number|Item|AREA|40%|50%",
        "lower the LB of V from 40% to 30%",
        "E3",
    ),
    "a total is rounded outward": (
        "L|Number|Item||3|3\nT|Sum|Item|WORDS / 9|20|30",
        "lower the LB of T from 20 to 9.333, or change L",
        "E3",
    ),
    "bounds in the wrong order": (
        LENGTH + "A|Number|Item|AREA == 'A'|6|2",
        "LB is the least that is allowed and UB the most: swap the LB and UB of A",
        "E3",
    ),
    "bounds that would still be wrong if swapped": (
        "L|Number|Item||4|4\nA|Number|Item|AREA == 'A'|9|7",
        "LB is the least that is allowed and UB the most: lower the LB of A from 9 to 4",
        "E3",
    ),
    "forms that a row declares": (
        "K|Number|Form||9|9\n" + LENGTH,
        "set the LB and UB of K to 3, or lower the LB of L from 10 to 3",
        "E2",
    ),
    "kinds on a path go down together": (
        "R|Number|Form||5|5||Router\nE|Number|Form||5|5||Easy\nL|Number|Item||2|2\n"
        "S|Number|Item|SKILL == 'rare'|2|2||Router\nP|Number|Item||4|4||Router + Easy",
        "set the LB and UB of R to 4 and set the LB and UB of E to 4",
        "E2",
    ),
    "a window that is too narrow": (
        LENGTH + "A|Number|Item|AREA == 'A'|5|8\nP|Position|Item|AREA == 'A'|-3|-1",
        "lower the LB of P from -3 to -5, or lower the LB of A from 5 to 3",
        "E4",
    ),
    "a distance that does not fit": (
        LENGTH + "A|Number|Item|AREA == 'A'|4|8\nD|Distance|Item|AREA == 'A'|5|Inf",
        "lower the LB of D from 5 to 3, or lower the LB of A from 4 to 2",
        "E4",
    ),
    "a run that is too short": (
        LENGTH + "A|Number|Item|AREA == 'A'|8|8\nR|Run|Item|AREA == 'A'|0|1",
        "raise the UB of R from 1 to 3, or lower the LB of A from 8 to 5",
        "F4",
    ),
    "no figure where no bound can help": (
        LENGTH + "I|Include|Item|ID == 'Q1'\nX|Exclude|Item|SKILL == 'rare'",
        "change one of these rows, or switch it off",
        "D4",
    ),
}


@pytest.mark.parametrize(("text", "advice", "cell"), ADVICE.values(), ids=ADVICE)
def test_the_help_is_written_from_the_remedies(text, advice, cell):
    [error] = check_remedies(rows(text), BANK)
    assert error.help.startswith(advice)
    assert error.cell == cell


REFERENCE = [{"ID": f"Q{n}"} for n in (0, 1, 2, 3, 4, 5, 10, 11, 12, 20)]


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        ("L|Number|Item||7|7\nV|Number|Item|AREA|ref|ref", "lower the LB of V to ref - 1"),
        ("L|Number|Item||3|3\nV|Number|Item|AREA|ref - 1|ref", "lower the LB of V to ref - 3"),
        ("L|Number|Item||14|14\nV|Number|Item|AREA|0|ref", "lower the LB of L from 14 to 10"),
        (
            "L|Number|Item||2|2\nT|Sum|Item|WORDS / 8|0.9 * ref|Inf",
            "lower the LB of T to 0.9 * ref - 0.525",
        ),
    ],
)
def test_a_bound_with_ref_stays_a_formula(text, remedy):
    [error] = check_remedies(rows(text), BANK, reference=REFERENCE)
    assert str(error.remedies[0]) == remedy


def test_a_remedy_goes_on_to_the_errors_that_its_first_change_uncovers():
    error = the_error(LENGTH + "V|Number|Item|AREA|5|6", forms=4)
    assert str(error.remedies[0]) == "ask for 3 forms and lower the LB of V from 5 to 3"


def test_another_mistake_is_left_to_its_own_error():
    text = LENGTH + "V|Number|Item|AREA|5|6\nT|Sum|Item|WORDS|900|999"
    first, second = check_remedies(rows(text), BANK)
    assert [change.constraint for change in first.remedies[0].changes] == ["V"]
    assert [change.constraint for change in second.remedies[0].changes] == ["T"]


def test_too_many_forms_is_one_error_with_the_number_that_works():
    example = ROOT / "tdcompiler" / "_examples" / "math"
    tables = example / "constraints.csv", example / "items.csv"
    [error] = errors_of(*tables, forms=30)
    assert (error.code, error.constraints, error.remedies[0].forms) == ("too-many-forms", ("C6",), 14)
    assert not errors_of(*tables, forms=14)
    assert errors_of(*tables, forms=15)


def test_without_a_bank():
    [error] = check_remedies(rows(LENGTH + "A|Number|Item|AREA == 'A'|12|14"), None)
    assert str(error.remedies[0]) == "lower the LB of A from 12 to 10"


def test_a_remedy_is_written_with_the_decimal_mark_of_its_table(tmp_path):
    blueprint = tmp_path / "constraints.csv"
    blueprint.write_text("TYPE;WHAT;CONDITION;LB;UB\nNumber;Item;;2;2\nMean;Item;WORDS;40,5;50\n")
    [error] = errors_of(blueprint, BANK)
    assert error.remedies[0].changes[0].text == "28,5"
    assert "from 40,5 to 28,5" in error.help


def test_a_formula_keeps_its_own_decimal_mark(tmp_path):
    blueprint = tmp_path / "constraints.csv"
    blueprint.write_text("TYPE;WHAT;CONDITION;LB;UB\nNumber;Item;;2;2\nSum;Item;WORDS / 8;0,9 * ref;Inf\n")
    [error] = errors_of(blueprint, BANK, reference=REFERENCE)
    assert error.remedies[0].changes[0].text == "0,9 * ref - 0,525"


def test_remedies_in_json(tmp_path):
    blueprint = save(tmp_path / "constraints.csv", rows(LENGTH + "V|Number|Item|AREA|40%|50%"))
    [error] = json.loads(run("lint", blueprint, "--items", save(tmp_path / "items.csv", BANK), "--format", "json").out)
    change = {"constraint": "V", "field": "LB", "old": 0.4, "new": 0.3, "row": 3, "text": "30%"}
    assert error["remedies"][0] == {"changes": [change], "forms": None, "gives_forms": False}
