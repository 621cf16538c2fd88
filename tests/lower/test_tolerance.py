"""Our own solvers are given rows that allow what `verify` allows."""

import pytest
from support import blueprint

from tdcompiler._lower.programme import lower_programme
from tdcompiler._lower.tolerance import with_tolerance
from tdcompiler._pipeline import Sources, analyse


def bounds_of(row, value):
    analysis = analyse(Sources.of(blueprint(row), items=[{"ID": f"I{n}", "X": value * n} for n in range(1, 5)]))
    (block,) = with_tolerance(lower_programme(analysis.require_valid_blueprint(), None, analysis.plan)).blocks
    return [(row.lower, row.upper) for row in block.rows]


@pytest.mark.parametrize(("value", "bound"), [(0.333333, 1), (0.5, 1.000001)])
def test_a_total_that_can_miss_narrowly_is_widened(value, bound):
    assert bounds_of(("Sum", "Item", "X", bound, bound), value) == [(bound - 1e-6, bound + 1e-6)]


def test_a_mean_is_widened_as_a_total():
    assert bounds_of(("Mean", "Item", "X", 0.5, "Inf"), 0.333333) == [(-1e-6, float("inf"))]


@pytest.mark.parametrize("value", [1, 0.48, 0.33333])
def test_a_total_of_few_decimals_keeps_its_bounds(value):
    assert bounds_of(("Sum", "Item", "X", 1, 2.1), value) == [(1, 2.1)]
