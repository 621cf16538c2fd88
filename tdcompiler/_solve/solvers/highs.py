"""HiGHS, through highspy."""

import math
import time
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

from tdcompiler._lower.matrix import Matrix
from tdcompiler._solve.solvers.messages import Answer, Ending, Request, is_wide_relaxation

_STATUS = highspy.HighsModelStatus
_ENDINGS = {
    _STATUS.kOptimal: Ending.SOLVED,
    _STATUS.kInfeasible: Ending.INFEASIBLE,
    # No model of ours is unbounded.
    _STATUS.kUnboundedOrInfeasible: Ending.INFEASIBLE,
    _STATUS.kTimeLimit: Ending.CUT_SHORT,
    _STATUS.kSolutionLimit: Ending.CUT_SHORT,
    _STATUS.kIterationLimit: Ending.CUT_SHORT,
    _STATUS.kObjectiveTarget: Ending.CUT_SHORT,
}
_SECONDS_BETWEEN_REPORTS = 0.05
Options = dict[str, bool | int | float | str]
_COMMON_OPTIONS: Options = {"output_flag": False, "small_matrix_value": 1e-12, "large_matrix_value": 1e19}
_WORKER_OPTIONS: Options = {
    # With one thread, the same seed gives the same answer.
    "threads": 1,
    # A total may miss its bound by 1e-6, and the rows allow for that. The solver may add only a tenth of it.
    "mip_feasibility_tolerance": 1e-7,
    # The search has ruled columns out already. A restart would do so again, and take up to four times as long.
    "mip_allow_restart": False,
}
_PRIMAL_SIMPLEX: Options = {"presolve": "off", "simplex_strategy": 4}


def load(model: Matrix, options: Options) -> highspy.Highs | None:
    """A silent HiGHS that holds the model, or None if it refuses it."""
    highs = highspy.Highs()
    for name, value in (_COMMON_OPTIONS | options).items():
        highs.setOptionValue(name, value)
    rows, variables = model.shape
    status = highs.passModel(
        variables,
        rows,
        len(model.data),
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMaximize if model.maximize else highspy.ObjSense.kMinimize),
        0.0,
        model.objective,
        model.lower,
        model.upper,
        model.row_lower,
        model.row_upper,
        model.indptr,
        model.indices,
        model.data,
        model.integer.astype(np.int32),
    )
    return None if status == highspy.HighsStatus.kError else highs


def ending_of(highs: highspy.Highs) -> Ending:
    """How the last run ended."""
    return _ENDINGS.get(highs.getModelStatus(), Ending.FAILED)


def status_text(highs: highspy.Highs) -> str:
    return highs.modelStatusToString(highs.getModelStatus())


class Highs:
    def solve(self, model: Matrix, request: Request, report: Callable[[Answer], None]) -> Answer:
        highs = load(model, _WORKER_OPTIONS | _options_of(model, request))
        if highs is None:
            return Answer(Ending.FAILED, reason="it refused the model")
        if request.start is not None:
            known = np.flatnonzero(~np.isnan(request.start)).astype(np.int32)
            highs.setSolution(len(known), known, request.start[known])
        reporter = _Reporter(report)
        highs.cbMipImprovingSolution.subscribe(reporter.on_solution)
        highs.cbMipInterrupt.subscribe(reporter.on_progress)
        highs.run()
        answer = _answer(highs, has_integers=bool(model.integer.any()))
        return answer._replace(steps=reporter.steps)


class _Reporter:
    """Passes on each better solution, and several times a second how often HiGHS has looked up from its work."""

    def __init__(self, report: Callable[[Answer], None]) -> None:
        self._report = report
        self._due = time.monotonic() + _SECONDS_BETWEEN_REPORTS
        self.steps = 0

    def on_solution(self, event: Any) -> None:
        self._report(Answer(Ending.NOT_YET, np.array(event.data_out.mip_solution), steps=self.steps))

    def on_progress(self, event: Any) -> None:
        self.steps += 1
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + _SECONDS_BETWEEN_REPORTS
            self._report(Answer(Ending.NOT_YET, steps=self.steps))


def _options_of(model: Matrix, request: Request) -> Options:
    options: Options = {
        "random_seed": request.seed,
        "time_limit": max(0.01, request.deadline - time.time()),
        "mip_rel_gap": float(request.effort.gap),
        "mip_abs_gap": float(request.effort.absolute_gap),
    }
    if request.effort.nodes is not None:
        options["mip_max_nodes"] = request.effort.nodes
    if model.integer.any():
        options["objective_target"] = float(request.effort.good_enough)
    if is_wide_relaxation(model):
        options |= _PRIMAL_SIMPLEX
    return options


def _answer(highs: highspy.Highs, has_integers: bool) -> Answer:
    ending = ending_of(highs)
    if ending is Ending.FAILED:
        return Answer(ending, reason=f"it gave up with the status {status_text(highs)}")
    info = highs.getInfo()
    answer = Answer(ending)
    if ending is Ending.INFEASIBLE:
        return answer
    solution = highs.getSolution()
    if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
        answer = answer._replace(values=np.array(solution.col_value))
    if has_integers and math.isfinite(info.mip_dual_bound):
        return answer._replace(bound=info.mip_dual_bound)
    if not has_integers and ending is Ending.SOLVED:
        return answer._replace(bound=info.objective_function_value, duals=np.array(solution.row_dual))
    return answer
