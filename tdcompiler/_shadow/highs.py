"""HiGHS in this process: a relaxation that stays alive, and a full search for where that is not enough."""

from typing import NamedTuple

import highspy
import numpy as np

from tdcompiler._arrays import Floats, Mask
from tdcompiler._lower.matrix import Matrix
from tdcompiler._shadow.problem import Bounds
from tdcompiler._solve.solvers.solver import SolverError

_Status = highspy.HighsModelStatus
# The objective is bounded, so the second also means that there is no solution.
_NO_SOLUTION = (_Status.kInfeasible, _Status.kUnboundedOrInfeasible)
_OPTIONS = {
    "output_flag": False,
    "mip_abs_gap": 0.0,
    "mip_feasibility_tolerance": 1e-9,
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-8,
    "small_matrix_value": 1e-12,
}


class UndecidedError(SolverError):
    """HiGHS stopped without an answer, or ran out of time."""


class Relaxed(NamedTuple):
    """The optimum of a relaxation."""

    value: float
    solution: Floats


class Relaxation:
    """A model in which items may be taken in fractions. Each solve starts from the last one's answer."""

    def __init__(self, matrix: Matrix) -> None:
        self._columns = np.arange(matrix.shape[1], dtype=np.int32)
        self._bounds = Bounds(matrix.lower, matrix.upper)  # those that HiGHS has now
        self._highs = _load(matrix, matrix.objective, self._bounds, np.zeros_like(matrix.integer))
        self._highs.setOptionValue("presolve", "off")

    def set_costs(self, costs: Floats) -> None:
        self._highs.changeColsCost(len(costs), self._columns, costs)

    def maximize(self, bounds: Bounds) -> Relaxed | None:
        """None if there is no solution. Raises UndecidedError."""
        changed = self._columns[(bounds.lower != self._bounds.lower) | (bounds.upper != self._bounds.upper)]
        self._highs.changeColsBounds(len(changed), changed, bounds.lower[changed], bounds.upper[changed])
        self._bounds = bounds
        solution = _run(self._highs)
        return None if solution is None else Relaxed(self._highs.getObjectiveValue(), solution)

    def reduced_costs(self) -> Floats:
        """For each variable, the least that the last optimum would lose for each unit by which it is moved."""
        return np.abs(self._highs.getSolution().col_dual)


def search(matrix: Matrix, costs: Floats, bounds: Bounds, gap: float, seconds: float) -> Floats | None:
    """The best whole solution, or None if there is none. Raises UndecidedError."""
    highs = _load(matrix, costs, bounds, matrix.integer)
    highs.setOptionValue("mip_rel_gap", gap)
    highs.setOptionValue("time_limit", seconds)
    return _run(highs)


def _run(highs: highspy.Highs) -> Floats | None:
    highs.run()
    status = highs.getModelStatus()
    if status in _NO_SOLUTION:
        return None
    if status != _Status.kOptimal:
        highs.clearSolver()  # so that the next run starts afresh
        raise UndecidedError(f"the solver HiGHS gave up with the status {highs.modelStatusToString(status)}")
    return np.array(highs.getSolution().col_value)


def _load(matrix: Matrix, costs: Floats, bounds: Bounds, integer: Mask) -> highspy.Highs:
    """A silent HiGHS that holds the model.

    Its number of threads is left alone: HiGHS refuses to run with another number than an earlier user of it chose.
    """
    highs = highspy.Highs()
    for option, value in _OPTIONS.items():
        highs.setOptionValue(option, value)
    rows, columns = matrix.shape
    every_column = np.arange(columns, dtype=np.int32)
    statuses = [
        highs.changeObjectiveSense(highspy.ObjSense.kMaximize),
        highs.addVars(columns, bounds.lower, bounds.upper),
        highs.changeColsCost(columns, every_column, costs),
        highs.changeColsIntegrality(columns, every_column, integer.astype(np.uint8)),
        highs.addRows(
            rows, matrix.row_lower, matrix.row_upper, len(matrix.data), matrix.indptr[:-1], matrix.indices, matrix.data
        ),
    ]
    if highspy.HighsStatus.kError in statuses:
        raise SolverError("the solver HiGHS refused the model (very large values can cause this; rescale them)")
    return highs
