"""What a shadow test's solver is given: the model of one form, and the items that are fixed in it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tdcompiler._arrays import Floats
from tdcompiler._blueprint.blueprint import Blueprint
from tdcompiler._blueprint.plan import Plan
from tdcompiler._lower.joint import joint_model
from tdcompiler._lower.matrix import Matrix, row_of_nonzeros
from tdcompiler._lower.programme import lower_programme
from tdcompiler._lower.tolerance import with_tolerance
from tdcompiler._solve.solvers.solver import SolverError

# What a check of a solution puts down to the solver's own tolerance, and as a share of the terms, to rounding.
_SOLVER_TOLERANCE = 2e-9
_ROUNDING = 1e-14


class FixedItem(NamedTuple):
    """An item that the form must hold, or must leave out."""

    item: int
    is_held: bool


class VariableBounds(NamedTuple):
    """The lower and the upper bound of each variable."""

    lower: Floats
    upper: Floats

    def fixing(self, values: dict[int, float]) -> "VariableBounds":
        """New bounds, under which these columns have these values."""
        fixed = VariableBounds(self.lower.copy(), self.upper.copy())
        for column, value in values.items():
            fixed.lower[column] = value
            fixed.upper[column] = value
        return fixed

    def allow(self, solution: Floats) -> bool:
        return bool(((self.lower <= solution) & (solution <= self.upper)).all())


class StepAnswer(NamedTuple):
    """What a search found. Only where it did not time out does a missing solution prove that there is none."""

    solution: Floats | None
    timed_out: bool = False


def form_matrix(blueprint: Blueprint, plan: Plan) -> Matrix:
    """The model that allows just the forms that `verify` passes. Its objective is the penalty of the soft rows."""
    return joint_model(with_tolerance(lower_programme(blueprint, None, plan))).matrix()


def bounds_under(matrix: Matrix, fixed_items: Sequence[FixedItem]) -> VariableBounds:
    """The bounds of the variables, with these items fixed."""
    bounds = VariableBounds(matrix.lower.copy(), matrix.upper.copy())
    bounds.lower[[item for item, is_held in fixed_items if is_held]] = 1
    bounds.upper[[item for item, is_held in fixed_items if not is_held]] = 0
    return bounds


def rounded(matrix: Matrix, solution: Floats) -> Floats:
    """The solution with integers for the items and stimuli, and no slack a hair below 0."""
    return np.where(matrix.integer, np.rint(solution), np.maximum(solution, 0))


class SolutionCheck:
    """Works out the hard rows for an integer solution, so that no fault of a solver's passes in silence."""

    def __init__(self, matrix: Matrix) -> None:
        self._matrix = matrix
        self._row_of_nonzero = row_of_nonzeros(matrix)
        self._is_soft = self._totals(np.where(matrix.integer[matrix.indices], 0.0, 1.0)) > 0

    def require_valid(self, solution: Floats, bounds: VariableBounds) -> None:
        """Raises SolverError if the solution breaks a row or these bounds."""
        if not bounds.allow(solution) or not self._meets_rows(solution):
            raise SolverError(
                "the solver's answer was withheld, as it breaks a row "
                "(very large or very small numbers in a Sum or Mean row can cause this; rescale them)"
            )

    def _meets_rows(self, solution: Floats) -> bool:
        matrix = self._matrix
        terms = matrix.data * solution[matrix.indices]
        totals = self._totals(terms)
        misses = np.maximum(matrix.row_lower - totals, totals - matrix.row_upper)
        is_met = misses <= _SOLVER_TOLERANCE + _ROUNDING * self._totals(np.abs(terms))
        return bool((is_met | self._is_soft).all())

    def _totals(self, terms: Floats) -> Floats:
        return np.bincount(self._row_of_nonzero, terms, self._matrix.shape[0]).astype(np.float64)
