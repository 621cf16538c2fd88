"""For each shape of requirement, forms that break it are refused by the model and by `verify`."""

from typing import NamedTuple, get_args

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array
from support import blueprint, table

import tdcompiler
from tdcompiler._blueprint import requirements as shapes
from tdcompiler._check.checker import RowChecker
from tdcompiler._read.bank import read_bank
from tdcompiler._read.reader import Reader
from tdcompiler._read.roles import Role

ITEMS = table("""
    ID,STID,LEVEL,WORDS
    A,S1,1,10
    B,S1,2,20
    C,S1,2,30
    D,,3,40
""")


class Case(NamedTuple):
    row: tuple
    good: list[str]  # forms that meet the row, each with a letter for each item
    bad: list[str]


# The shapes that rule out some selections.
SELECTIONS = {
    shapes.Count: Case(("Number", "Item", "LEVEL == 2", 1, 1), ["AB"], ["BC"]),
    shapes.Share: Case(("Number", "Item", "LEVEL == 2", "0%", "50%"), ["AB"], ["ABC"]),
    shapes.Sum: Case(("Sum", "Item", "WORDS", 30, 50), ["BC"], ["CD"]),
    shapes.Mean: Case(("Mean", "Item", "WORDS", 20, 25), ["ABC"], ["AB"]),
    shapes.WeightedShare: Case(("Share", "Item", "WORDS, LEVEL == 2", "50%", "70%"), ["AB"], ["AC"]),
    shapes.SumWithStimuli: Case(("Sum", "Item + Stimulus", "ifelse(is.na(STID), 0, 1)", 0, 2), ["A"], ["AB"]),
    shapes.PerStimulus: Case(("Number", "Item", "Per Stimulus", 2, 3), ["ABD"], ["AD"]),
    shapes.Apart: Case(("Enemy", "Item", "LEVEL == 2"), ["AB"], ["BC"]),
    shapes.Together: Case(("AllOrNone", "Item", "LEVEL == 2"), ["BC"], ["AB"]),
    shapes.Use: Case(("Use", "Item", "LEVEL == 2", 0, 1), ["AB", "AC"], ["AB", "BC"]),
    shapes.Overlap: Case(("Overlap", "Item", "", 0, 1), ["AB", "AC", "BC"], ["AB", "ABC", "D"]),
    shapes.Common: Case(("Common", "Item", "", 1, 1), ["AB", "AC", "AD"], ["AB", "AC", "BC"]),
    shapes.Spread: Case(("Spread", "Item", "WORDS", 0, 10), ["AB", "D"], ["AB", "CD"]),
}
# The shapes that any selection can meet, in some order.
ORDERS = {
    shapes.Order: Case(("Order", "Item", "LEVEL"), ["ABD"], ["DAB"]),
}
# The shapes that rule out nothing. The good forms are the best of their length.
OBJECTIVES = {
    shapes.Maximize: Case(("Maximize", "Item", "WORDS"), ["CD"], ["BD"]),
    shapes.Minimize: Case(("Minimize", "Item", "WORDS"), ["AB"], ["AC"]),
}
# The shapes that rule out some orders, and with them the selections that have no other.
POSITIONS = {
    shapes.Position: Case(("Position", "Item", "LEVEL == 2", -1, -1), ["AB"], ["ABC"]),
    shapes.Shift: Case(("Shift", "Item", "LEVEL", 0, 0), ["AB"], ["AD"]),
    shapes.Run: Case(("Run", "Item", "LEVEL", 0, 1), ["BAC"], ["BCD"]),
    shapes.Distance: Case(("Distance", "Item", "LEVEL == 2", 2, 2), ["BAC"], ["BCD"]),
}
# The shape that only changes the values in other rows.
SCORING = {shapes.Unscored: Case(("Unscored", "Item", "LEVEL == 2"), ["AB"], [])}
CASES = SCORING | POSITIONS | SELECTIONS | ORDERS | OBJECTIVES


def each(cases):
    return pytest.mark.parametrize("case", cases.values(), ids=[shape.__name__ for shape in cases])


def verify(case, forms):
    listed = [
        {"FORM": number, "POSITION": position, "ID": item}
        for number, form in enumerate(forms, 1)
        for position, item in enumerate(form, 1)
    ]
    return tdcompiler.verify(blueprint(case.row), ITEMS, form=listed)


def model_allows(case, forms):
    """Whether the exported model has a solution in which exactly these items are selected."""
    model = tdcompiler.compile(blueprint(case.row), items=ITEMS, forms=len(forms))
    arrays = model.to_arrays()
    lower, upper = arrays.lower.copy(), arrays.upper.copy()
    for form, column_of in zip(forms, arrays.forms, strict=True):
        for item, column in column_of.items():
            lower[column] = upper[column] = item in form
    matrix = csr_array((arrays.data, arrays.indices, arrays.indptr), arrays.shape)
    rows = LinearConstraint(matrix, arrays.row_lower, arrays.row_upper)
    result = milp(np.zeros(len(lower)), constraints=rows, integrality=arrays.integer, bounds=Bounds(lower, upper))
    return result.success


def test_every_shape_has_a_case():
    assert set(CASES) == set(get_args(shapes.Requirement))


@pytest.mark.parametrize("shape", CASES)
def test_a_case_is_about_its_shape(shape):
    reader = Reader()
    rows = reader.table(blueprint(CASES[shape].row), Role.BLUEPRINT, [])
    checked = RowChecker(read_bank(reader, ITEMS, None, [])).check(rows, [])
    assert {type(need) for _, need in checked.all_parts} == {shape}


@each(SELECTIONS | ORDERS | POSITIONS)
def test_verify_refuses_the_forms_that_break_a_shape(case):
    assert verify(case, case.good).ok
    errors = [found for found in verify(case, case.bad).diagnostics if found.severity == "error"]
    assert [(found.code, found.constraints) for found in errors] == [("broken-row", ("C1",))]


@each(SELECTIONS)
def test_the_model_refuses_the_forms_that_break_a_shape(case):
    assert model_allows(case, case.good)
    assert not model_allows(case, case.bad)


@each(SCORING)
def test_an_unscored_item_may_be_selected(case):
    assert model_allows(case, case.good)
    assert verify(case, case.good).ok


@each(ORDERS)
def test_the_model_puts_a_form_in_order(case):
    model = tdcompiler.compile(blueprint(case.row), items=ITEMS)
    assert verify(case, [model.order(list(case.bad[0]))]).ok


@each(OBJECTIVES)
def test_the_model_and_verify_prefer_the_better_form(case):
    rows = blueprint(case.row, ("Number", "Item", "", 2, 2))
    best = tdcompiler.assemble(rows, items=ITEMS)
    assert sorted(best.forms[0].items) == list(case.good[0])
    assert verify(case, case.good).objective == best.objective != verify(case, case.bad).objective
