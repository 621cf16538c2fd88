"""The first remedy of the first error was tried: following it gives forms."""

import csv

import pytest
from fake_solvers import assemble_by, solver_ending_at
from lint_cases import BANK, followed, rows

import tdcompiler

LENGTH = "L|Number|Item||10|10\n"


def errors_in(diagnostics):
    return [found for found in diagnostics if found.severity == "error"]


def first_error(records, items=BANK, **options):
    """Each of its remedies is followed."""
    first = errors_in(tdcompiler.lint(records, items, solve=True, **options))[0]
    for remedy in first.remedies:
        changed, new_options = followed(remedy, records, options)
        assert remedy.gives_forms
        assert tdcompiler.assemble(changed, items, **new_options).status == "optimal"
    return first


def edited_example(examples, name, row_id=None, **cells):
    """Its rows, with these cells changed in one of them, and its items."""
    with (examples / name / "constraints.csv").open(newline="", encoding="utf-8") as file:
        records = [row | cells if row["CONSTRAINT_ID"] == row_id else row for row in csv.DictReader(file)]
    return records, examples / name / "items.csv"


def test_the_remedy_allows_for_rows_that_the_error_does_not_name(examples):
    error = first_error(*edited_example(examples, "math", "C2", LB="12", UB="12"))
    assert str(error.remedies[0]) == "lower the LB of C2 from 12 to 7"
    assert "(the smallest change of bounds that gives a form)" in error.help


def test_one_wrong_bound_is_corrected_though_a_change_in_many_rows_is_smaller():
    error = first_error(rows("L|Number|Item||2|2\nA|Number|Item|AREA|0|1\nT|Sum|Item|WORDS|140|150"))
    assert str(error.remedies[0]) == "lower the LB of T from 140 to 48"
    assert f"{error.remedies[1]} (the smallest change of bounds that gives a form)" in error.help
    assert len(error.remedies[1].changes) > 1


def test_too_many_forms_is_one_error_with_the_number_that_works(examples):
    [error] = errors_in(tdcompiler.assemble(*edited_example(examples, "math"), forms=30).diagnostics)
    assert error.remedies[0] == tdcompiler.Remedy(forms=14, gives_forms=True)
    assert error.help.startswith("ask for 14 forms (they were found, and one more cannot be made)")


# A blueprint, the options, the first remedy, and the cell that is marked.
REMEDIES = {
    "a path": (
        "R|Number|Form||1|1||Router\nE|Number|Form||1|1||Easy\nL|Number|Item||2|2\n"
        "T|Sum|Item|WORDS|200|300||Router + Easy",
        {},
        "raise the UB of L from 2 to 4",
        "F4",
    ),
    "fewer forms than counting allows": (
        "L|Number|Item||2|2\nT|Sum|Item|WORDS|50|60",
        {"forms": 40},
        "ask for 4 forms",
        None,
    ),
    "forms that a row declares": (
        "K|Number|Form||6|6\nL|Number|Item||2|2\nT|Sum|Item|WORDS|50|60",
        {},
        "set the LB and UB of K to 4",
        "E2",
    ),
    "only the kind that is short": (
        "A|Number|Form||5|5||A\nB|Number|Form||5|5||B\nL|Number|Item||2|2\nR|Number|Item|WORDS < 3|1|2||B",
        {},
        "set the LB and UB of B to 3",
        "E3",
    ),
    "both the bounds and the forms": (
        "L|Number|Item||1|1\nT|Sum|Item|WORDS|40|50",
        {"forms": 31},
        "ask for 1 form and lower the LB of T from 40 to 29",
        "E3",
    ),
    "a percentage": (LENGTH + "V|Number|Item|AREA|40%|50%", {}, "lower the LB of V from 40% to 30%", "E3"),
    "a rate of use": (
        "L|Number|Item||10|10\nU|Use|Item||0%|20%",
        {"forms": 7},
        None,
        None,
    ),
    "ref": (
        "L|Number|Item||4|4\nV|Number|Item|AREA|ref|Inf",
        {"reference": ["Q0", "Q1", "Q2", "Q3", "Q10"]},
        "lower the LB of V to ref - 1",
        "E3",
    ),
    "ref in a total": (
        "L|Number|Item||1|1\nT|Sum|Item|WORDS|ref - 0.5|Inf",
        {"reference": ["Q15", "Q16"]},
        "lower the LB of T to ref - 2",
        "E3",
    ),
    "a position from the end": (
        "L|Number|Item||3|3\nI|Include|Item|WORDS < 3\nP|Position|Item|WORDS < 3|1|-2",
        {},
        "raise the UB of P from -2 to -1",
        "F4",
    ),
    "a run": (
        "L|Number|Item||4|4\nX|Exclude|Item|AREA != 'A'\nR|Run|Item|AREA|0|3",
        {},
        "raise the UB of R from 3 to 4",
        "F4",
    ),
    "swapped bounds, and what else it takes": (
        "L|Number|Item||1|1\nT|Sum|Item|2 * WORDS|7.5|6.5",
        {},
        None,
        "E3",
    ),
}


@pytest.mark.parametrize(("text", "options", "remedy", "cell"), REMEDIES.values(), ids=REMEDIES)
def test_the_first_remedy(text, options, remedy, cell):
    error = first_error(rows(text), **options)
    assert remedy in (None, str(error.remedies[0]))
    assert str(error.remedies[0]) in error.help
    assert cell in (None, error.cell)


def test_the_first_error_mends_the_later_ones_too():
    text = LENGTH + "V|Number|Item|AREA|5|6\nT|Sum|Item|WORDS|900|999"
    assert len(errors_in(tdcompiler.lint(rows(text), BANK))) == 2
    assert {"T"} < {change.constraint for change in first_error(rows(text)).remedies[0].changes}


def test_assemble_refuses_swapped_bounds_with_a_tried_remedy():
    with pytest.raises(tdcompiler.BlueprintError) as refusal:
        tdcompiler.assemble(rows(LENGTH + "A|Number|Item|AREA == 'A'|6|2"), BANK)
    [error] = refusal.value.diagnostics
    assert error.help.endswith("swap the LB and UB of A (this gives forms)")
    assert error.remedies[0].gives_forms


def test_the_bounds_in_the_stimulus_table():
    stimuli = [{"STID": f"S{n}", "LB": 4, "UB": 5} for n in range(6)]
    records = rows("L|Number|Item||6|6\nS|Number|Stimulus||2|2")
    [error] = errors_in(tdcompiler.lint(records, BANK, stimuli, solve=True))
    assert (str(error.remedies[0]), error.remedies[0].gives_forms) == ("lower LB in the stimulus table by 1", True)
    assert tdcompiler.assemble(records, BANK, [row | {"LB": 3} for row in stimuli]).status == "optimal"


def test_no_remedy_is_given_where_other_rows_rule_out_every_form():
    error = first_error(rows(LENGTH + "V|Number|Item|AREA|5|6\nI|Include|Item|ID == 'Q1'\nX|Exclude|Item|WORDS < 3"))
    assert (error.constraints, error.remedies) == (("L", "V"), [])
    assert error.help == "no change of bounds is enough: switch off or change I or X"


def test_under_a_rate_of_use_fewer_forms_are_no_remedy():
    error = first_error(rows("L|Number|Item||1|1"), BANK[:4], forms=10, max_use="20%")
    assert error.help == "no change of bounds is enough: add items to the bank, or let the forms share more"


def test_where_the_time_ran_out_a_remedy_of_counting_is_not_called_tried():
    assembly = assemble_by(solver_ending_at("the rows that conflict"), rows(LENGTH + "V|Number|Item|AREA|5|6"), BANK)
    [error] = assembly.diagnostics
    assert error.help.startswith("the time ran out before a change was found that gives forms")
    assert "Only counting has checked this: lower the LB of V from 5 to 3" in error.help
    assert [remedy.gives_forms for remedy in error.remedies] == [False, False]
