"""CBC and Gurobi, through python-mip."""

import itertools
import math
import time
from collections.abc import Callable, Iterator

import mip
import numpy as np

from tdcompiler._lower.matrix import Matrix
from tdcompiler._solve.solvers.messages import Answer, Ending, Request, SolverName

_STATUS = mip.OptimizationStatus
_LARGEST_GUROBI_SEED = 2_000_000_000
# CBC may give up when this share of its time has gone, and then call its search finished or the model infeasible.
_EARLY = 0.9


class PythonMip:
    def __init__(self, name: SolverName) -> None:
        self._name = name
        mip.Model(solver_name=name.value)

    def solve(self, model: Matrix, request: Request, report: Callable[[Answer], None]) -> Answer:
        solver = self._loaded(model, request)
        seconds = min(max(0.05, request.deadline - time.time()), 1e7)
        started = time.monotonic()
        status = solver.optimize(max_seconds=seconds, max_nodes=request.effort.nodes or mip.INT_MAX)
        is_late = time.monotonic() - started >= seconds * _EARLY

        if status in (_STATUS.INFEASIBLE, _STATUS.INT_INFEASIBLE, _STATUS.INF_OR_UNBD):
            return Answer(Ending.CUT_SHORT if is_late else Ending.INFEASIBLE)
        if status not in (_STATUS.OPTIMAL, _STATUS.FEASIBLE):
            if is_late or status.name in ("NO_SOLUTION_FOUND", "TRUNCATED"):
                return Answer(Ending.CUT_SHORT)
            return Answer(Ending.FAILED, reason=f"it gave up with the status {status.name}")

        values = np.array([variable.x for variable in solver.vars], np.float64)[: len(model.objective)]
        cost = float(model.objective @ values)
        # CBC leaves out whatever cannot beat its solution by the gap, and may then give the cost as its bound.
        within_gap = cost - max(request.effort.gap * abs(cost), request.effort.absolute_gap)
        if status == _STATUS.OPTIMAL and not is_late:
            return Answer(Ending.SOLVED, values, within_gap)
        bound = solver.objective_bound
        if bound is None or abs(bound) > 1e30 or bound >= cost - 1e-9:
            # A proof that comes just as the search is cut short may be a search that was abandoned.
            return Answer(Ending.CUT_SHORT, values)
        return Answer(Ending.CUT_SHORT, values, min(bound, within_gap))

    def _loaded(self, model: Matrix, request: Request) -> mip.Model:
        solver = mip.Model(solver_name=self._name.value)
        solver.verbose = 0
        columns = (model.lower.tolist(), model.upper.tolist(), model.objective.tolist(), model.integer.tolist())
        variables = [
            solver.add_var(lb=lower, ub=upper, obj=cost, var_type=mip.INTEGER if is_integer else mip.CONTINUOUS)
            for lower, upper, cost, is_integer in zip(*columns, strict=True)
        ]
        for row, (first, end) in enumerate(itertools.pairwise(model.indptr.tolist())):
            row_variables = [variables[column] for column in model.indices[first:end].tolist()]
            terms = dict(zip(row_variables, model.data[first:end].tolist(), strict=True))
            for sense, bound in _sides(float(model.row_lower[row]), float(model.row_upper[row])):
                solver.add_constr(mip.LinExpr(expr=terms, const=-bound, sense=sense))
        if not solver.num_rows:
            # CBC takes a model without rows for an error.
            solver.add_constr(solver.add_var() >= 0)
        if request.start is not None:
            known = np.flatnonzero(model.integer & ~np.isnan(request.start)).tolist()
            solver.start = [(variables[column], float(request.start[column])) for column in known]

        # CBC takes its gap as a share of the larger of the cost and the bound. Ours is a share of the cost.
        solver.max_mip_gap = request.effort.gap / (1 + request.effort.gap)
        solver.max_mip_gap_abs = max(1e-9, request.effort.absolute_gap)
        solver.infeas_tol = 1e-8
        solver.integer_tol = 1e-8
        solver.seed = request.seed % _LARGEST_GUROBI_SEED
        if request.effort.nodes is not None and self._name is SolverName.CBC:
            # Its first heuristic would take most of the time for each small model.
            solver.pump_passes = 5
        return solver


def _sides(lower: float, upper: float) -> Iterator[tuple[str, float]]:
    if lower == upper:
        yield "=", lower
        return
    if math.isfinite(lower):
        yield ">", lower
    if math.isfinite(upper):
        yield "<", upper
