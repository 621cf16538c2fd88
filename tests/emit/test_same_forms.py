"""The lowered model, and `verify`, against a direct reading of the rows."""

import itertools
import math
import random

import numpy as np
import pytest
from oracle import all_forms, allowed_forms, has_idle_include, random_case
from scipy.sparse import csr_array
from support import blueprint

import tdcompiler


def forms_of(arrays):
    """Try every value of every variable, the stimuli's too. No form may have two ways to set those."""
    matrix = csr_array((arrays.data, arrays.indices, arrays.indptr), shape=arrays.shape)
    points = (np.arange(2 ** arrays.shape[1]) >> np.arange(arrays.shape[1])[:, None]) & 1
    totals = (matrix @ points).T
    allowed = points.T[((totals >= arrays.row_lower - 1e-9) & (totals <= arrays.row_upper + 1e-9)).all(axis=1)]
    forms = [frozenset(itertools.compress(arrays.items, point)) for point in allowed]
    assert len(forms) == len(set(forms))
    return set(forms)


@pytest.mark.parametrize("first", range(0, 400, 100))
def test_the_model_allows_the_forms_that_the_rows_allow(first):
    feasible = 0
    for seed in range(first, first + 100):
        case = random_case(seed)
        expected = allowed_forms(case)
        try:
            found = forms_of(tdcompiler.compile(*case).to_arrays())
        except tdcompiler.BlueprintError as refusal:
            assert not expected or has_idle_include(case), (seed, str(refusal))
        else:
            assert found == expected, seed
            feasible += bool(found)
    assert 30 <= feasible <= 75


def test_verify_passes_the_forms_that_the_rows_allow():
    verdicts = []
    for seed in range(100):
        case, rng = random_case(seed), random.Random(seed)
        allowed = allowed_forms(case)
        for wanted in (True, False):
            forms = [form for form in all_forms(case) if form and (form in allowed) == wanted]
            for form in rng.sample(forms, min(2, len(forms))):
                try:
                    verdicts.append(tdcompiler.verify(*case, form=sorted(form)).ok)
                except tdcompiler.BlueprintError as refusal:
                    assert not allowed or has_idle_include(case), (seed, str(refusal))
                else:
                    assert verdicts[-1] == wanted, (seed, form)
    assert min(verdicts.count(True), verdicts.count(False)) > 60


@pytest.mark.parametrize("scale", [1, 1e7])
def test_a_mean_is_not_missed_by_rounding(scale):
    items = [{"ID": "A", "X": 0.1 * scale / 3, "Y": 0.2 * scale / 3}, {"ID": "B", "X": scale, "Y": scale}]
    bound = math.nextafter(items[0]["X"] + items[0]["Y"], 0)
    model = tdcompiler.compile(blueprint(("Mean", "Item", "X + Y", 0, bound)), items)
    assert forms_of(model.to_arrays()) == {frozenset(), frozenset("A")}
