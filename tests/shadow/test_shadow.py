"""Shadow tests, against trying every form."""

import itertools
import math
import pickle
import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from oracle import allowed_forms, random_case
from support import blueprint

import tdcompiler
from tdcompiler._shadow.limits import StepLimits
from tdcompiler._shadow.problem import FixedItem, SolutionCheck, bounds_under, form_matrix

ITEMS = [{"ID": f"I{n}", "KIND": "ab"[n % 2], "RANK": 8 - n} for n in range(8)]
THREE = ("Number", "Item", "", 3, 3)
VALUES = [8, 7, 6, 5, 4, 3, 2, 1]


def shadow_of(*rows, items=ITEMS, **options):
    return tdcompiler.compile(blueprint(*rows), items, **options).shadow()


@pytest.fixture(params=[StepLimits(), StepLimits(nodes=2)], ids=["branching", "full search"])
def start_shadow(request):
    return lambda model: tdcompiler.Shadow(model._blueprint, model._plan, request.param)


@pytest.fixture(scope="module")
def reading(examples):
    tables = [examples / "reading" / f"{name}.csv" for name in ("constraints", "items", "stimuli")]
    return tables, tdcompiler.compile(*tables, pool=examples / "reading" / "pool.csv")


def holds(form, given, without):
    return set(given) <= form and not set(without) & form


def test_each_step_is_the_best_form_or_names_a_minimal_conflict(start_shadow):
    found = conflicts = 0
    for seed in range(40):
        case, rng = random_case(seed), random.Random(seed)
        try:
            model = tdcompiler.compile(*case)
        except tdcompiler.BlueprintError:
            continue
        shadow, allowed = start_shadow(model), allowed_forms(case)
        for _ in range(5):
            value = {item: rng.uniform(-1, 3) for item in model.item_ids}
            given, without = (rng.sample(model.item_ids, rng.choice([0, 0, 1, 2])) for _ in range(2))
            totals = {form: sum(map(value.get, form)) for form in allowed if holds(form, given, without)}
            if totals:
                form = shadow.solve(list(value.values()), given, without)
                assert totals[frozenset(form)] == pytest.approx(max(totals.values()), rel=1e-4), seed
                assert form == model.order(form)
                found += 1
                continue
            with pytest.raises(tdcompiler.NoFormError) as raised:
                shadow.solve(list(value.values()), given, without)
            check_conflict(case, raised.value)
            conflicts += 1
    assert min(found, conflicts) > 25


def check_conflict(case, error):
    allowed = allowed_forms(case, error.constraints)
    assert not any(holds(form, error.given, error.without) for form in allowed)
    for item in error.given:
        assert any(holds(form, set(error.given) - {item}, error.without) for form in allowed)
    for item in error.without:
        assert any(holds(form, error.given, set(error.without) - {item}) for form in allowed)


def test_near_ties_under_a_sum_of_minutes_are_told_apart(start_shadow):
    rng = np.random.default_rng(0)
    minutes = rng.uniform(1, 2, 14).round(2)
    items = [{"ID": f"I{n}", "MINUTES": time} for n, time in enumerate(minutes.tolist())]
    rows = blueprint(("Number", "Item", "", 5, 5), ("Sum", "Item", "MINUTES", 0, 7.005))
    shadow = start_shadow(tdcompiler.compile(rows, items))
    forms = np.array([form for form in itertools.combinations(range(14), 5) if minutes[list(form)].sum() <= 7.005])
    for _ in range(25):
        values = 10 + minutes + rng.uniform(0, 0.05, 14)
        total = sum(values[int(item[1:])] for item in shadow.solve(values))
        assert total == pytest.approx(values[forms].sum(axis=1).max(), rel=1e-4)


def test_the_form_comes_as_presented_and_is_the_callers_own():
    shadow = shadow_of(THREE, ("Order", "Item", "RANK"))
    shadow.solve(VALUES).clear()
    assert shadow.solve(VALUES) == ["I2", "I1", "I0"]


def test_nothing_stays_from_one_examinee_to_the_next():
    shadow = shadow_of(THREE)
    assert shadow.solve(VALUES, given=["I7"], without=iter(["I0"])) == ["I1", "I2", "I7"]
    assert shadow.solve(VALUES) == ["I0", "I1", "I2"]
    assert shadow.solve(VALUES, without={"I1"}) == ["I0", "I2", "I3"]


def test_the_compiled_objective_plays_no_part():
    assert shadow_of(THREE, ("Minimize", "Item", "RANK")).solve(VALUES) == ["I0", "I1", "I2"]
    assert shadow_of(THREE, minimize="RANK").solve(VALUES) == ["I0", "I1", "I2"]


@pytest.mark.parametrize(("price", "form"), [(0.5, "I0 I1 I2"), (2, "I0 I1 I3"), (9, "I1 I3 I5")])
def test_a_soft_row_is_missed_where_that_pays(price, form):
    shadow = shadow_of(THREE, ("Number", "Item", 'KIND == "a"', 0, 0, f"SOFT {price}"))
    assert shadow.solve(VALUES) == form.split()


@pytest.mark.parametrize("unit", [1e-200, 1e-12, 1e12, 1e200])
def test_the_unit_of_the_values_does_not_matter(unit):
    assert shadow_of(THREE).solve(np.array(VALUES[::-1]) * unit) == ["I5", "I6", "I7"]


@pytest.mark.parametrize("penalty", [1e6, 1e9, 1e12])
def test_a_huge_penalty_on_most_items_hides_no_small_difference(penalty):
    shadow = shadow_of(("Number", "Item", "", 1, 1))
    for best in (0, 1, 2, 0):
        values = np.array([1, 1, 1, *[-penalty] * 5])
        values[best] = 1.001
        assert shadow.solve(values) == [f"I{best}"]


def test_a_total_may_miss_its_bound_as_far_as_verify_allows():
    rows = THREE, ("Sum", "Item", "X", 1, 1)
    items = [{"ID": f"I{n}", "X": x} for n, x in enumerate([0.333333, 0.333333, 0.333333, 0.3333329, 0.9])]
    assert shadow_of(*rows, items=items).solve([1, 1, 1, 9, 9]) == ["I0", "I1", "I2"]


def test_the_error_names_only_what_is_at_fault():
    shadow = shadow_of(THREE, ("Number", "Item", 'KIND == "a"', 2, 3), ("Exclude", "Item", 'ID == "I0"'))
    with pytest.raises(tdcompiler.NoFormError) as raised:
        shadow.solve(VALUES, given=["I1"], without=["I2", "I3", "I4"])
    error = pickle.loads(pickle.dumps(raised.value))
    assert (error.constraints, error.given, error.without) == (["C2", "C3"], [], ["I2", "I4"])
    assert str(error) == "no form meets the rows C2 and C3 and leaves out the items I2 and I4"
    with pytest.raises(ValueError, match=r"^no form holds the item I1 and leaves out the item I1$"):
        shadow.solve(VALUES, given=["I1", "I2"], without=["I1"])
    assert shadow.solve(VALUES) == ["I1", "I2", "I4"]


@pytest.mark.parametrize(
    ("arguments", "kind", "message"),
    [
        ({"values": VALUES[1:]}, ValueError, "8 numbers"),
        ({"values": {"I0": 1}}, ValueError, "8 numbers"),
        ({"values": [math.nan, *VALUES[1:]]}, ValueError, "no finite number for I0"),
        ({"given": ["I0", "J"]}, ValueError, "no item J"),
        ({"without": "I0"}, TypeError, "without must be a list"),
    ],
)
def test_wrong_arguments(arguments, kind, message):
    with pytest.raises(kind, match=message):
        shadow_of(THREE).solve(**{"values": VALUES} | arguments)


def test_a_series_by_id_must_be_in_the_banks_order():
    shadow, values = shadow_of(THREE), pd.Series(VALUES, [item["ID"] for item in ITEMS])
    assert shadow.solve(values) == shadow.solve(values.reset_index(drop=True)) == ["I0", "I1", "I2"]
    with pytest.raises(ValueError, match="another order"):
        shadow.solve(values.sort_values())


def test_a_model_of_several_forms_has_no_shadow_test():
    with pytest.raises(ValueError, match="one form"):
        shadow_of(THREE, forms=2)


@pytest.mark.parametrize("answer", [[1, 1, 0, 0, 0, 0, 0, 0], [0, 1, 1, 1, 0, 0, 0, 0]])
def test_a_wrong_answer_of_the_solver_is_withheld(answer):
    model = tdcompiler.compile(blueprint(THREE), ITEMS)
    matrix = form_matrix(model._blueprint, model._plan)
    bounds = bounds_under(matrix, [FixedItem(0, is_held=True)])
    check = SolutionCheck(matrix)
    check.require_valid(np.array([1.0, 1, 1, 0, 0, 0, 0, 0]), bounds)
    with pytest.raises(tdcompiler.SolverError, match="withheld"):
        check.require_valid(np.array(answer, float), bounds)


def test_separate_objects_work_in_separate_threads(reading):
    tables, model = reading

    def adaptive_test(seed):
        shadow, rng, given = model.shadow(), random.Random(seed), []
        for _ in range(24):
            form = shadow.solve(model.information(rng.gauss()), given)
            given.append(next(item for item in form if item not in given))
        return form

    with ThreadPoolExecutor(3) as threads:
        forms = list(threads.map(adaptive_test, range(3)))
    assert forms == list(map(adaptive_test, range(3)))
    assert tdcompiler.verify(*tables, form=[{"ID": item} for item in forms[0]])
