"""HiGHS in this process: a relaxation that stays alive, and a full search for where that is not enough."""

import time
from typing import NamedTuple

import attrs
import highspy
import numpy as np

from tdcompiler._arrays import Floats
from tdcompiler._lower.matrix import Matrix
from tdcompiler._shadow.problem import StepAnswer, VariableBounds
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
        # HiGHS can stop at a cutoff only when it minimises, so it is given the negated costs.
        relaxation = attrs.evolve(matrix, integer=np.zeros_like(matrix.integer), maximize=False)
        self._highs = _loaded(relaxation, {"presolve": "off"})

    def set_costs(self, costs: Floats) -> None:
        self._highs.changeColsCost(len(costs), self._columns, -costs)

    def maximize(self, bounds: VariableBounds, cutoff: float, deadline: float) -> RelaxedOptimum | None:
        """Solve the relaxation. None if no solution is worth more than `cutoff`. Raises UndecidedError."""
        if time.monotonic() >= deadline:
            raise UndecidedError("the time ran out")
        changed = self._columns[(bounds.lower != self._bounds.lower) | (bounds.upper != self._bounds.upper)]
        self._highs.changeColsBounds(len(changed), changed, bounds.lower[changed], bounds.upper[changed])
        self._bounds = bounds
        self._highs.setOptionValue("objective_bound", -cutoff)
        ending = _run(self._highs, deadline)
        if ending is Ending.INFEASIBLE or self._highs.getModelStatus() == highspy.HighsModelStatus.kObjectiveBound:
            return None
        if ending is Ending.SOLVED:
            value = -self._highs.getObjectiveValue()
            return RelaxedOptimum(value, np.array(self._highs.getSolution().col_value)) if value > cutoff else None
        error = _given_up(self._highs)
        if ending is Ending.FAILED:
            self._highs.clearSolver()  # so that the next run starts afresh
        raise error

    def reduced_costs(self) -> Floats:
        """For each variable, the least that the last optimum would lose for each unit by which it is moved."""
        return np.abs(self._highs.getSolution().col_dual)


def search(matrix: Matrix, costs: Floats, bounds: VariableBounds, gap: float, deadline: float) -> StepAnswer:
    """The best integer solution, or the best found by the deadline. Raises UndecidedError."""
    model = attrs.evolve(matrix, objective=costs, lower=bounds.lower, upper=bounds.upper, maximize=True)
    highs = _loaded(model, {"mip_rel_gap": gap})
    ending = _run(highs, deadline)
    if ending is Ending.FAILED:
        raise _given_up(highs)
    has_solution = highs.getInfo().primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    solution = np.array(highs.getSolution().col_value) if has_solution else None
    return StepAnswer(solution, timed_out=ending is Ending.CUT_SHORT)


def _run(highs: highspy.Highs, deadline: float) -> Ending:
    # HiGHS holds its limit against the time of all its runs together.
    highs.setOptionValue("time_limit", highs.getRunTime() + max(0.0, deadline - time.monotonic()))
    highs.run()
    return ending_of(highs)


def _given_up(highs: highspy.Highs) -> UndecidedError:
    return UndecidedError(f"the solver HiGHS gave up with the status {status_text(highs)}")


def _loaded(matrix: Matrix, options: Options) -> highspy.Highs:
    highs = load(matrix, _OPTIONS | options)
    if highs is None:
        raise SolverError("the solver HiGHS refused the model (very large values can cause this; rescale them)")
    return highs
