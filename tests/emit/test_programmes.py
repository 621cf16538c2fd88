"""Several kinds of form, their stimuli and their soft rows, through every back end."""

import mip
import numpy as np
import pytest
from support import table

import tdcompiler

ITEMS = [{"ID": f"I{n}", "STID": f"S{n // 2}", "X": n + 1, "RANK": -n} for n in range(8)]
ROWS = table("""
    CONSTRAINT_ID,TYPE,WHAT,CONDITION,LB,UB,ONOFF,FORM
    K1,Number,Form,,1,1,,End
    K2,Number,Form,,1,1,,Sübject To
    L,Number,Item,,2,2,,
    S,Number,Stimulus,,1,1,,
    T,Sum,Item,X,0,10,SOFT 0.25,End
    P,Sum,Item,X,0,22,,End + Sübject To
    O,Order,Item,RANK,,,,End
    M,Maximize,Item,X,,,,
""")
# The stimuli total 3, 7, 11 and 15, and P rules out 11 with 15. So the worst form has 7 at most, and End takes that
# one, because 11 would miss T by 1.
BEST = 7


@pytest.fixture(scope="module")
def model():
    return tdcompiler.compile(ROWS, ITEMS)


def chosen(variables):
    return {name for name, variable in variables.items() if variable.x > 0.5}


def test_every_reader_reaches_the_optimum(optimum_of, tmp_path):
    """Without P, the forms total 11 and 15, and End misses T by 1."""
    model = tdcompiler.compile(ROWS, ITEMS, off=["P"])
    for name, sign in (("model.lp", 1), ("model.mps", -1)):
        model.write(tmp_path / name)
        assert optimum_of(tmp_path / name) == pytest.approx(sign * (11 - 0.25))


def test_a_file_says_which_form_is_which(model, tmp_path):
    model.write(tmp_path / "model.lp")
    assert "\\ form 1 is End\n\\ form 2 is S.C3.BCbject To\n" in (tmp_path / "model.lp").read_text("ascii")


def test_arrays_lead_to_each_forms_stimuli_and_to_the_slack(model):
    arrays = model.to_arrays()
    assert arrays.form_names == ["End", "Sübject To"]
    assert [arrays.names[form["S1"]] for form in arrays.form_stimuli] == ["s1_S1", "s2_S1"]
    assert [arrays.names[column] for column in arrays.slack["T"]] == ["under_c_T.form1", "over_c_T.form1"]
    assert np.flatnonzero(arrays.penalty).tolist() == arrays.slack["T"]
    assert arrays.objective[arrays.slack["T"]].tolist() == [-0.25, -0.25]
    assert list(arrays.rows) == [row["CONSTRAINT_ID"] for row in ROWS]
    assert list(map(len, arrays.rows.values())) == [0, 0, 2, 2, 1, 1, 0, 0]


def test_handles_give_the_miss_and_the_penalty(model):
    problem = model.to_mip()
    handles = problem.handles
    assert problem.optimize() == mip.OptimizationStatus.OPTIMAL
    assert (problem.objective_value, chosen(handles.stimuli)) == (pytest.approx(BEST), {"S1"})
    handles.items["I7"].lb = 1
    problem.optimize()
    assert [chosen(form) for form in handles.form_stimuli] == [{"S3"}, {"S1"}]
    assert sum(variable.x for variable in handles.slack["T"]) == pytest.approx(5)
    assert (handles.penalty.x, problem.objective_value) == pytest.approx((1.25, BEST - 1.25))


def test_add_to_takes_the_callers_variables_for_each_form(model):
    problem = mip.Model(solver_name="CBC")
    problem.verbose = 0
    items, stimuli = (
        [{name: problem.add_var(var_type=mip.BINARY) for name in ids} for _ in range(2)]
        for ids in (model.item_ids, model.stimulus_ids)
    )
    with pytest.raises(ValueError, match="of its own"):
        model.add_to(problem, items=[items[0], items[0]])
    handles = model.add_to(problem, items=items, stimuli=stimuli)
    problem.objective = mip.maximize(items[0]["I0"] + items[1]["I7"] - handles.penalty)
    problem.optimize()
    assert [chosen(form) for form in items] == [{"I0", "I1"}, {"I6", "I7"}]
    assert [chosen(form) for form in stimuli] == [{"S0"}, {"S3"}]


def test_order_follows_the_rows_of_the_forms_kind(model):
    assert model.order(["I0", "I1"], form="end") == ["I1", "I0"]
    assert model.order(["I1", "I0"], form="Sübject To") == ["I0", "I1"]
    with pytest.raises(ValueError, match="O orders only some kinds of form"):
        model.order(["I0", "I1"])
    with pytest.raises(ValueError, match='no form "Hard"'):
        model.order(["I0", "I1"], form="Hard")
