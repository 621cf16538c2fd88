"""`info` and `score`, against values worked out by hand."""

import math

import pytest

import tdcompiler

ITEMS = [{"ID": "a"}, {"ID": "b"}]
POOL = [{"ID": "a", "MODEL": "2PL", "PAR1": 2, "PAR2": 0}, {"ID": "b", "MODEL": "2PL", "PAR1": 1, "PAR2": -math.log(3)}]


@pytest.mark.parametrize(
    ("call", "value", "item"),
    [("info(0)", 1, "a"), ("info(0)", 3 / 16, "b"), ("score(0)", 0.5, "a"), ("score(0)", 0.75, "b")],
)
def test_value(call, value, item):
    assert tdcompiler.match(f"abs({call} - {value}) < 1e-12", ITEMS, pool=POOL) == [item]


@pytest.mark.parametrize(("call", "code"), [("info(0:1)", "list-misplaced"), ("score(Inf)", "bad-arguments")])
def test_theta_is_one_finite_number(call, code):
    with pytest.raises(tdcompiler.BlueprintError, match=code):
        tdcompiler.match(f"{call} > 0", ITEMS, pool=POOL)
