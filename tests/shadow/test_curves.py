"""`Model.information` and `Model.expected_score`."""

import math
import pickle

import numpy as np
import pytest
from support import blueprint

import tdcompiler

ONE = ("Number", "Item", "", 1, 1)
ITEMS = [{"ID": "A"}, {"ID": "B"}]
POOL = [{"ID": "B", "MODEL": "2PL", "PAR1": 2, "PAR2": 1}, {"ID": "A", "MODEL": "2PL", "PAR1": 1, "PAR2": 0}]


@pytest.mark.parametrize("theta", [1, 1.0, np.float32(1), np.array([1.0])])
def test_the_values_follow_the_bank_and_not_the_pool(theta):
    model = tdcompiler.compile(blueprint(ONE), ITEMS, pool=POOL)
    chance = 1 / (1 + math.exp(-1))
    assert model.expected_score(theta).tolist() == pytest.approx([chance, 0.5])
    assert model.information(theta).tolist() == pytest.approx([chance * (1 - chance), 1])


def test_an_excluded_item_without_parameters_has_0():
    model = tdcompiler.compile(blueprint(ONE, ("Exclude", "Item", 'ID == "A"')), ITEMS, pool=POOL[:1])
    assert model.information(1).tolist() == [0, 1]
    assert model.expected_score(1).tolist() == [0, 0.5]


def test_a_copy_for_another_process_has_the_parameters_of_the_item_table():
    model = tdcompiler.compile(blueprint(ONE), [{"ID": "A", "a": 2, "b": 0.5}, {"ID": "B", "a": 1, "b": 0.5}])
    copy = pickle.loads(pickle.dumps(model))
    assert copy.information(0.5).tolist() == [1, 0.25]
    assert copy.shadow().solve(copy.information(0.5)) == ["A"]


def test_without_parameters_the_error_says_so():
    with pytest.raises(tdcompiler.BlueprintError, match=r"(?s)need the pool.*pool="):
        tdcompiler.compile(blueprint(ONE), ITEMS).information(0)


@pytest.mark.parametrize(("theta", "kind"), [("0", TypeError), ([0, 1], TypeError), (math.nan, ValueError)])
def test_theta_is_one_number(theta, kind):
    with pytest.raises(kind, match="theta must be"):
        tdcompiler.compile(blueprint(ONE), ITEMS, pool=POOL).information(theta)
