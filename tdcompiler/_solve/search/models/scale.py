"""Puts the cost on a scale where a solver's tolerances are finer than the precision that we promise.

Solvers compare numbers to about 1e-6, whatever their size. So the scale must follow the cost of good forms. If it
followed the largest coefficient, one item of value -1e9 would make all the others look equal.
"""

import math
from typing import NamedTuple

import numpy as np

from tdcompiler._solve.search.incumbent import CostComparator

# The cost of good forms is about this many units.
_UNITS_IN_COST = 64
# No solver copes with coefficients that are larger than this, in units.
_LARGEST = 1e9
# What a solver's bound may be off by, in units. CBC takes costs within 1e-5 of each other for equal.
_SOLVER_ERROR = 2e-5
# Where no form is known, the guess is that one costs as much as this many typical columns.
_TYPICAL_COLUMNS = 16


class Scale(NamedTuple):
    unit: float  # a power of 2, so that dividing by it is exact
    cap: float  # a column that adds more than this to a term is modelled as adding this much

    @classmethod
    def near(cls, cost: float, comparator: CostComparator) -> "Scale":
        """A scale for costs like this one, which is infinite if no form is known.

        The cap can only lower costs, so bounds stay true. It is also so high that a form with a capped column
        still costs more than `cost`, so nothing is lost.
        """
        rows = comparator.problem.rows
        size = comparator.size_of(cost if math.isfinite(cost) else _TYPICAL_COLUMNS * comparator.typical_cost)
        terms = np.flatnonzero(rows.is_term)
        numbers, columns, values = rows.by_row.take(terms)
        costs = np.where(np.isfinite(rows.upper[terms])[numbers], values, -values)
        is_allowed = np.any([rules.allowed for rules in comparator.problem.kinds.values()], axis=0)
        gains = -costs[(costs < 0) & is_allowed[columns]]
        longest_path = max((len(group) for row_set in rows.sets for group in row_set.groups), default=1)
        cap = math.inf if comparator.problem.has_targets else 4 * (size + longest_path * float(gains.sum()))
        largest = max(gains.max(initial=0), min(cap, costs.max(initial=0)), rows.price.max(initial=0))
        unit = max(size / _UNITS_IN_COST, float(largest) / _LARGEST)
        return cls(math.ldexp(0.5, math.frexp(unit)[1]), cap)

    def bound(self, solver_bound: float) -> float:
        """A true bound on the cost, from a solver's bound in units."""
        return (solver_bound - _SOLVER_ERROR) * self.unit
