"""`to_mip`, `add_to`, `to_arrays`, and the recipes of the embedding page."""

import re
import subprocess
import sys

import mip
import pytest
from oracle import allowed_forms, random_case
from support import ROOT, blueprint, has_solver_for, run

import tdcompiler

ITEMS = [{"ID": f"I{n}", "STID": f"S{n // 2}", "X": n - 1.5} for n in range(6)]
PAIR = blueprint(("Number", "Item", "", 2, 2))
WITH_SETS = blueprint(("Number", "Item", "", 1, 3), ("Number", "Stimulus", "", 1, 1), ("Order", "Item", "X"))


def quiet_model():
    target = mip.Model(solver_name="CBC")
    target.verbose = 0
    return target


def own_variables(target, prefix="mine_"):
    return {item["ID"]: target.add_var(prefix + item["ID"], var_type=mip.BINARY) for item in ITEMS}


def chosen(variables):
    return {name for name, variable in variables.items() if variable.x > 0.5}


def names_are_distinct(target):
    return all(len({each.name for each in kind}) == len(kind) for kind in (target.vars, target.constrs))


@pytest.mark.parametrize(("goal", "best"), [("maximize", max), ("minimize", min)])
def test_to_mip_finds_the_best_form(goal, best):
    solved = 0
    for seed in range(40):
        case = random_case(seed)
        try:
            target = tdcompiler.compile(*case, **{goal: "WORDS"}).to_mip()
        except tdcompiler.BlueprintError:
            continue
        totals = {f: sum(float(i["WORDS"]) for i in case.items if i["ID"] in f) for f in allowed_forms(case)}
        assert (target.optimize() == mip.OptimizationStatus.OPTIMAL) == bool(totals), seed
        if totals:
            assert totals[frozenset(chosen(target.handles.items))] == best(totals.values()), seed
            assert target.objective_value == pytest.approx(best(totals.values()))
            solved += 1
    assert solved > 10


@pytest.mark.parametrize("row", [("Order", "Item", "X"), ("Sum", "Item", "X * 0", -1, 1)])
@pytest.mark.parametrize("objective", [None, "X * 0"])
def test_to_mip_solves_a_model_with_nothing_in_it(row, objective):
    target = tdcompiler.compile(blueprint(row), ITEMS, maximize=objective).to_mip()
    assert target.optimize() == mip.OptimizationStatus.OPTIMAL


def test_handles_lead_from_ids_to_variables_and_rows():
    target = tdcompiler.compile(WITH_SETS, ITEMS, maximize="X").to_mip()
    handles = target.handles
    assert {name: [row.name for row in rows] for name, rows in handles.rows.items()} == {
        "C1": ["c_C1.lb", "c_C1.ub"],
        "C2": ["c_C2"],
        "C3": [],
    }
    target.optimize()
    assert (chosen(handles.items), chosen(handles.stimuli)) == ({"I4", "I5"}, {"S2"})
    handles.rows["C2"][0].rhs = 2
    target.optimize()
    assert chosen(handles.items) == {"I3", "I4", "I5"}


def test_handles_of_several_forms():
    target = tdcompiler.compile(PAIR, ITEMS, maximize="X", forms=2).to_mip()
    target.optimize()
    assert sorted(sorted(chosen(form)) for form in target.handles.forms) == [["I2", "I5"], ["I3", "I4"]]


def test_add_to_uses_the_callers_variables_and_keeps_the_objective():
    target = quiet_model()
    items = own_variables(target)
    stimuli = {name: target.add_var(name, var_type=mip.BINARY) for name in ("S0", "S1", "S2")}
    target.objective = mip.maximize(items["I0"] + items["I1"] + items["I5"])
    handles = tdcompiler.compile(WITH_SETS, ITEMS, minimize="-X").add_to(target, items=items, stimuli=stimuli)
    assert target.num_cols == len(items) + len(stimuli)
    target.optimize()
    assert (chosen(items), chosen(stimuli)) == ({"I0", "I1"}, {"S0"})
    target.objective = handles.objective
    target.optimize()
    assert chosen(items) == {"I4", "I5"}


def test_add_to_several_times():
    target, model = quiet_model(), tdcompiler.compile(PAIR, ITEMS, maximize="X")
    first, second = model.add_to(target), model.add_to(target)
    tdcompiler.compile(blueprint(("Include", "Item", "X < -1")), ITEMS).add_to(target, items=second.items)
    for name in model.item_ids:
        target += first.items[name] + second.items[name] <= 1
    target.objective = mip.maximize(2 * first.objective + second.objective)
    target.optimize()
    assert (chosen(first.items), chosen(second.items)) == ({"I4", "I5"}, {"I0", "I3"})
    assert names_are_distinct(target)


def test_add_to_keeps_clear_of_names_in_use():
    target, model = quiet_model(), tdcompiler.compile(PAIR, ITEMS)
    own_variables(target, "x_")
    assert model.add_to(target, prefix="b2.").items["I0"].name == "b2.x_I0"
    model.add_to(target)
    for prefix in ("", "b2."):
        with pytest.raises(ValueError, match="already has names"):
            model.add_to(target, prefix=prefix)
    assert names_are_distinct(target)


@pytest.mark.parametrize(
    ("arguments", "kind", "message"),
    [
        (lambda m, x: {"items": list(x.values())}, TypeError, "dict from ID"),
        (lambda m, x: {"items": {"I0": x["I0"]}}, ValueError, "no variable for I1"),
        (lambda m, x: {"items": x | {"I1": 1}}, ValueError, "not a variable of this model"),
        (lambda m, x: {"items": own_variables(quiet_model())}, ValueError, "not a variable of this model"),
        (lambda m, x: {"items": x | {"I1": m.add_var(ub=1)}}, ValueError, "not a binary"),
        (lambda m, x: {"items": x | {"I1": m.add_var(ub=2, var_type=mip.INTEGER)}}, ValueError, "not a binary"),
        (lambda m, x: {"items": x | {"I1": x["I0"]}}, ValueError, "of its own"),
        (lambda m, x: {"stimuli": {"S0": x["I0"]}}, ValueError, "no row about stimuli"),
        (lambda m, x: {"prefix": 2}, TypeError, "prefix"),
    ],
)
def test_wrong_arguments_leave_the_model_as_it_was(arguments, kind, message):
    target = quiet_model()
    given = arguments(target, own_variables(target))
    before = target.num_cols, target.num_rows
    with pytest.raises(kind, match=message):
        tdcompiler.compile(PAIR, ITEMS).add_to(target, **given)
    assert (target.num_cols, target.num_rows) == before


def test_add_to_refuses_another_kind_of_model_and_one_set_of_variables_for_several_forms():
    model, target = tdcompiler.compile(PAIR, ITEMS, forms=2), quiet_model()
    with pytest.raises(TypeError, match=r"mip\.Model"):
        model.add_to(model)
    with pytest.raises(ValueError, match="several forms"):
        model.add_to(target, items=own_variables(target))


def test_arrays_lead_from_ids_to_columns_and_rows():
    arrays = tdcompiler.compile(WITH_SETS, ITEMS, maximize="X", forms=2).to_arrays()
    assert arrays.names[arrays.forms[1]["I3"]] == "x2_I3"
    assert arrays.names[arrays.items["I3"]] == "x1_I3"
    assert arrays.names[arrays.stimuli["S1"]] == "s1_S1"
    assert [arrays.row_names[row] for row in arrays.rows["C2"]] == ["c_C2.form1", "c_C2.form2"]
    assert [name for name, whole in zip(arrays.names, arrays.integer, strict=True) if not whole] == ["worst"]


def test_changing_the_arrays_leaves_the_model_alone():
    model = tdcompiler.compile(blueprint(("Sum", "Item", "X", 1, 2)), ITEMS, maximize="X")
    arrays = model.to_arrays()
    for field in ("data", "indices", "objective", "upper", "row_upper"):
        before = getattr(arrays, field).tolist()
        getattr(arrays, field)[:] = 0
        assert getattr(model.to_arrays(), field).tolist() == before


def test_every_recipe_reaches_the_same_optimum(tmp_path):
    assert run("example", tmp_path / "demo").status == 0
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "embedding.md").read_text("utf-8"), re.S)
    recipes = [block for block in blocks if 'print("optimum"' in block]
    for library in ("to_mip", "scipy", "highspy", "ortools", "pulp"):
        assert any(library in recipe for recipe in recipes)
    tables = [tmp_path / "demo" / "math" / f"{name}.csv" for name in ("constraints", "items")]
    best = tdcompiler.assemble(*tables, maximize="PTBIS", gap=0).objective
    for recipe in filter(has_solver_for, recipes):
        done = subprocess.run([sys.executable, "-c", recipe], cwd=tmp_path, capture_output=True, text=True, check=True)
        _, value, *form = re.search("^optimum .*", done.stdout, re.M)[0].split()
        assert float(value) == pytest.approx(best), recipe
        assert tdcompiler.verify(*tables, form=form), recipe
