"""The gap and the time limit of a step, and the exchanges that find its forms."""

import itertools

import numpy as np
import pytest
from support import blueprint

import tdcompiler
from tdcompiler._shadow.exchanges import ExchangeSearch
from tdcompiler._shadow.problem import FixedItem, bounds_under, form_matrix

MINUTES = np.random.default_rng(1).uniform(1, 2, 16).round(2)
ITEMS = [{"ID": f"I{n}", "MINUTES": minutes} for n, minutes in enumerate(MINUTES.tolist())]
FORMS = np.array([form for form in itertools.combinations(range(16), 5) if 7.395 < MINUTES[list(form)].sum() < 7.455])
NO_TIME = 1e-30  # over before the solver is asked, however coarse the clock


@pytest.fixture(scope="module")
def model():
    return tdcompiler.compile(blueprint(("Number", "Item", "", 5, 5), ("Sum", "Item", "MINUTES", 7.395, 7.455)), ITEMS)


def places(form):
    return sorted(int(item[1:]) for item in form)


@pytest.mark.parametrize("mean", [2, -2, 0])
@pytest.mark.parametrize("gap", [0, 0.01, 0.2])
def test_no_form_is_better_by_more_than_the_gap(model, gap, mean):
    rng = np.random.default_rng(0)
    shadow = model.shadow(gap=gap)
    losses = []
    for _ in range(30):
        values = rng.normal(mean, 0.3, 16)
        form = places(shadow.solve(values))
        assert form in FORMS.tolist()
        assert not shadow.timed_out
        total = values[form].sum()
        best = values[FORMS].sum(axis=1).max()
        assert best - total <= gap * min(abs(best), abs(total)) + 1e-9
        losses.append(best - total)
    if gap == 0.2 and mean != 0:
        assert max(losses) > 0.01  # the gap was used


def test_a_step_that_runs_out_of_time_gives_the_form_in_hand_and_says_so(model):
    shadow = model.shadow(time_limit=NO_TIME)
    assert not shadow.timed_out
    given = []
    for _ in range(5):
        form = shadow.solve(MINUTES, given)
        assert shadow.timed_out
        assert places(form) in FORMS.tolist()
        assert set(given) <= set(form)
        given.append(next(item for item in form if item not in given))


def test_no_time_is_no_proof_that_there_is_no_form(model):
    shadow = model.shadow(time_limit=NO_TIME)
    in_hand = shadow.solve(MINUTES)
    assert model.shadow().solve(MINUTES, without=in_hand[:1])
    with pytest.raises(tdcompiler.SolverError, match="though there may be one"):
        shadow.solve(MINUTES, without=in_hand[:1])


def test_with_time_enough_a_step_is_as_without_a_limit(model):
    shadow = model.shadow(time_limit=600)
    values = np.random.default_rng(0).normal(2, 0.3, 16)
    assert places(shadow.solve(values)) == FORMS[values[FORMS].sum(axis=1).argmax()].tolist()
    assert not shadow.timed_out
    with pytest.raises(tdcompiler.NoFormError):
        shadow.solve(values, given=model.item_ids[:6])


def test_a_conflict_that_there_was_no_time_to_reduce_is_still_true(model):
    with pytest.raises(tdcompiler.NoFormError) as raised:
        model.shadow(time_limit=NO_TIME).solve(MINUTES, given=["I0"], without=["I0"])
    assert (raised.value.given, raised.value.without) == (["I0"], ["I0"])


@pytest.mark.parametrize(
    ("limits", "words"),
    [
        ({"gap": 2}, "gap must be a number from 0 to 1"),
        ({"gap": float("nan")}, "gap must be"),
        ({"gap": "1%"}, "gap must be"),
        ({"time_limit": 0}, "time_limit must be more than 0 seconds"),
    ],
)
def test_a_wrong_limit_is_refused(model, limits, words):
    with pytest.raises(ValueError, match=words):
        model.shadow(**limits)


def test_exchanges_find_the_best_form_within_two_items_of_the_rounding(model):
    matrix = form_matrix(model._blueprint, model._plan)
    bounds = bounds_under(matrix, [FixedItem(0, is_held=True), FixedItem(1, is_held=False)])
    rng = np.random.default_rng(0)
    found = 0
    for _ in range(20):
        values = rng.normal(size=16)
        rounding = {0, *rng.choice(range(2, 16), 4, replace=False).tolist()}
        relaxed = np.array([0.9 if item in rounding else 0.1 for item in range(16)])
        near = [form for form in FORMS.tolist() if 0 in form and 1 not in form and len(set(form) - rounding) <= 2]
        solution = ExchangeSearch(matrix).best_near(relaxed, np.zeros(16), values, bounds, to_beat=0)
        best = max((form for form in near if values[form].sum() > 0), key=lambda form: values[form].sum(), default=None)
        assert (None if solution is None else np.flatnonzero(solution).tolist()) == best
        found += best is not None
    assert found > 10
