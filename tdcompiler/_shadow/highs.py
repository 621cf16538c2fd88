"""HiGHS in this process: a relaxation that stays alive, and a full search for where that is not enough."""

from typing import NamedTuple

import attrs
import highspy
import numpy as np

from tdcompiler._arrays import Floats
from tdcompiler._lower.matrix import Matrix
from tdcompiler._shadow.problem import VariableBounds
from tdcompiler._solve.solvers.highs import Options, ending_of, load, status_text
from tdcompiler._solve.solvers.messages import Ending
from tdcompiler._solve.solvers.solver import SolverError

# Tighter than the search's, which can rule out a narrow miss and solve again. The number of threads is left alone:
# HiGHS refuses to run with another number than an earlier user in this process chose.
_OPTIONS: Options = {
    "mip_abs_gap": 0.0,
    "mip_feasibility_tolerance": 1e-9,
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-8,
}


class UndecidedError(SolverError):
    """HiGHS stopped without an answer, or ran out of time."""


class RelaxedOptimum(NamedTuple):
    """The optimum of a relaxation."""

    value: float
    solution: Floats


class LiveRelaxation:
    """A model in which items may be taken in fractions. Each solve starts from the last one's answer."""

    def __init__(self, matrix: Matrix) -> None:
        self._columns = np.arange(matrix.shape[1], dtype=np.int32)
        self._bounds = VariableBounds(matrix.lower, matrix.upper)  # those that HiGHS has now
        self._highs = _loaded(attrs.evolve(matrix, integer=np.zeros_like(matrix.integer)), {"presolve": "off"})

    def set_costs(self, costs: Floats) -> None:
        self._highs.changeColsCost(len(costs), self._columns, costs)

    def maximize(self, bounds: VariableBounds) -> RelaxedOptimum | None:
        """None if there is no solution. Raises UndecidedError."""
        changed = self._columns[(bounds.lower != self._bounds.lower) | (bounds.upper != self._bounds.upper)]
        self._highs.changeColsBounds(len(changed), changed, bounds.lower[changed], bounds.upper[changed])
        self._bounds = bounds
        solution = _run(self._highs)
        return None if solution is None else RelaxedOptimum(self._highs.getObjectiveValue(), solution)

    def reduced_costs(self) -> Floats:
        """For each variable, the least that the last optimum would lose for each unit by which it is moved."""
        return np.abs(self._highs.getSolution().col_dual)


def search(matrix: Matrix, costs: Floats, bounds: VariableBounds, gap: float, seconds: float) -> Floats | None:
    """The best integer solution, or None if there is none. Raises UndecidedError."""
    model = attrs.evolve(matrix, objective=costs, lower=bounds.lower, upper=bounds.upper)
    return _run(_loaded(model, {"mip_rel_gap": gap, "time_limit": seconds}))


def _run(highs: highspy.Highs) -> Floats | None:
    highs.run()
    ending = ending_of(highs)
    if ending is Ending.INFEASIBLE:
        return None
    if ending is not Ending.SOLVED:
        status = status_text(highs)
        highs.clearSolver()  # so that the next run starts afresh
        raise UndecidedError(f"the solver HiGHS gave up with the status {status}")
    return np.array(highs.getSolution().col_value)


def _loaded(matrix: Matrix, options: Options) -> highspy.Highs:
    highs = load(attrs.evolve(matrix, maximize=True), _OPTIONS | options)
    if highs is None:
        raise SolverError("the solver HiGHS refused the model (very large values can cause this; rescale them)")
    return highs
