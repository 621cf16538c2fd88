"""Corners of lowering that random blueprints seldom reach."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import milp
from scipy.sparse import csr_array
from support import blueprint, table

import tdcompiler
from tdcompiler._lower.shares import fraction_at_least

HEADER = "CONSTRAINT_ID,TYPE,WHAT,CONDITION,LB,UB,ONOFF,FORM\n"


def items_with(*values):
    return [{"ID": f"I{n}", "STID": f"I{n // 2}", "X": value} for n, value in enumerate(values)]


def optimum(arrays, *forms, relaxed=False):
    """With these forms, as lists of items' places, if any are given. None if the model has no solution."""
    lower, upper = arrays.lower.copy(), arrays.upper.copy()
    for columns, form in zip(arrays.forms, forms, strict=False):
        for place, column in enumerate(columns.values()):
            lower[column] = upper[column] = place in form
    sign = -1 if arrays.maximize else 1
    rows = csr_array((arrays.data, arrays.indices, arrays.indptr), arrays.shape), arrays.row_lower, arrays.row_upper
    integer = np.zeros_like(arrays.integer) if relaxed else arrays.integer
    result = milp(sign * arrays.objective, constraints=rows, bounds=(lower, upper), integrality=integer)
    return round(sign * result.fun, 9) if result.success else None


def arrays_of(rows, items, **options):
    return tdcompiler.compile(table(HEADER + rows.strip()), items, **options).to_arrays()


def test_the_smallest_fraction_that_reaches_a_share():
    for largest, thousandths in itertools.product([1, 2, 7, 12], range(-1000, 1001, 37)):
        bound = Fraction(thousandths, 1000)
        expected = min(Fraction(math.ceil(bound * units), units) for units in range(1, largest + 1))
        assert fraction_at_least(bound, largest) == expected


def test_a_share_on_a_path_is_exact_for_more_units_than_the_bank_has():
    rows = """
        A,Number,Form,,1,1,,A
        B,Number,Form,,1,1,,B
        L,Number,Item,,1,3,,
        S,Number,Item,X == 1,39%,100%,,A + B
    """
    arrays = arrays_of(rows, items_with(1, 0, 0), max_use=2)
    assert optimum(arrays, [0, 1, 2], [0, 1]) == 0
    assert optimum(arrays, [0, 1, 2], [0, 1, 2]) is None


@pytest.mark.parametrize(("form", "penalty"), [([0], 0.4), ([0, 1], 0), ([0, 1, 2], 0.8)])
def test_a_soft_count_is_missed_from_its_bounds_as_written(form, penalty):
    arrays = arrays_of("L,Number,Item,,1.2,2.6,SOFT 2,", items_with(1, 2, 3))
    assert optimum(arrays, form) == penalty


def test_a_soft_total_can_be_missed_below_0():
    assert optimum(arrays_of("T,Sum,Item,X,-1,5,SOFT,", items_with(-3, 2)), [0]) == 2


def test_a_tiny_value_counts():
    arrays = arrays_of("T,Sum,Item,X,0,5,SOFT 1000,", items_with(5, 2e-6, 1))
    assert optimum(arrays, [0, 1]) == pytest.approx(0.002)


def test_the_worst_total_can_be_negative():
    assert optimum(arrays_of("L,Number,Item,,1,1,,", items_with(-1, -2, -3), maximize="X", forms=2)) == -2


def test_a_stimulus_with_too_few_items_is_never_selected():
    rows = blueprint(("Number", "Item", "Per Stimulus", 2, 2))
    arrays = tdcompiler.compile(rows, items_with(1, 2, 3)).to_arrays()
    assert [optimum(arrays, form) for form in ([0, 1], [2])] == [0, None]


def test_an_upper_and_a_lower_limit_on_the_same_pair_both_hold():
    rows = """
        K,Number,Form,,2,2,,
        L,Number,Item,,2,2,,
        O,Overlap,Item,,0,1,,
        C,Common,Item,,1,Inf,,
    """
    arrays = arrays_of(rows, items_with(1, 2, 3, 4))
    assert [optimum(arrays, [0, 1], other) for other in ([0, 1], [0, 2], [2, 3])] == [None, 0, None]


def test_an_overlap_of_stimuli_holds_beside_the_default_for_items():
    rows = """
        A,Number,Form,,2,2,,A
        B,Number,Form,,1,1,,B
        L,Number,Item,,1,2,,
        I,Include,Item,X == 1,,,,A
        O,Overlap,Stimulus,,0,1,,
    """
    arrays = arrays_of(rows, items_with(1, 2, 3, 4, 5))
    assert optimum(arrays, [0, 2], [0, 1], [4]) == 0
    assert optimum(arrays, [0, 2], [0, 3], [4]) is None


def test_all_names_differ():
    rows = """
        A,Number,Form,,2,2,,A
        B,Number,Form,,2,2,,B
        L,Number,Item,,1,2,SOFT,A + B
        M,Maximize,Item,X,,,,A + B
        O,Overlap,Item,,1,2,,
        O,Overlap,Stimulus,,1,1,,
        C,Common,Item,,1,1,,
        C,Common,Stimulus,,1,1,,
        U,Use,Item,,1,4,,
    """
    arrays = arrays_of(rows, items_with(1, 2, 3, 4), max_overlap=3)
    for names in (arrays.names, arrays.row_names):
        assert len(set(names)) == len(names)


def test_no_fraction_of_a_stimulus_buys_its_best_item():
    rows = blueprint(("Number", "Item", "", 2, 2), ("Number", "Stimulus", "", 1, 1))
    assert optimum(tdcompiler.compile(rows, items_with(9, 0, 8, 0), maximize="X").to_arrays(), relaxed=True) == 9


def test_no_fraction_of_an_item_is_in_every_form_unshared():
    arrays = arrays_of("L,Number,Item,,1,1,,\nO,Overlap,Item,,0,0,,", items_with(8, 4, 0, 0), maximize="X", forms=4)
    assert optimum(arrays, relaxed=True) == (8 + 4) / 4


def test_counting_pairs_forbids_no_forms_and_orders_none():
    arrays = arrays_of("L,Number,Item,,1,1,,", items_with(*range(6)), max_overlap=1, forms=5)
    assert any(name.startswith("pairs3") for name in arrays.row_names)
    for uses in range(1, 6):
        forms = [[0]] * uses + [[5 - other] for other in range(5 - uses)]
        assert optimum(arrays, *forms) == optimum(arrays, *reversed(forms)) == 0


def test_a_model_too_large_to_build_is_refused():
    rows = blueprint(*(("Sum", "Item", f"X + {n}", 1, 10**6) for n in range(40)))
    tables = rows, items_with(*range(1, 1001))
    assert len(tdcompiler.compile(*tables, forms=2).to_arrays().data) == 82_000
    with pytest.raises(ValueError, match="all 8,000 forms would have about 328,000,000 coefficients"):
        tdcompiler.compile(*tables, forms=8000)
