"""Gives submodels to the solver, checks what comes back, and counts the work."""

from collections.abc import Callable
from typing import NamedTuple

from tdcompiler._arrays import Floats
from tdcompiler._blueprint.plan import FormGroup
from tdcompiler._lower.matrix import Matrix
from tdcompiler._solve.feasibility import Feasibility
from tdcompiler._solve.search.models.order_check import OrderCheck
from tdcompiler._solve.search.models.submodel import Submodel
from tdcompiler._solve.search.problem import Forms, Problem
from tdcompiler._solve.search.score import breaking_group
from tdcompiler._solve.solvers.messages import Answer, Effort, Ending, is_wide_relaxation
from tdcompiler._solve.solvers.solver import Solver

# Work is counted in seconds, as estimated from a model and from the solver's steps, and never from the clock.
# The estimates are generous: where they are too low, the swaps stand idle until the solver has answered.
_WORK_OF_A_SOLVE = 0.01
_WORK_OF_AN_ENTRY = 6e-6
_WORK_OF_AN_ENTRY_IF_WIDE = 2e-6
_WORK_OF_TWO_ENTRIES = 1.5e-10  # large models take time by the square of their size
_WORK_OF_AN_ENTRY_IN_INTEGERS = 2e-5
_WORK_OF_AN_INTEGER_VARIABLE = 4e-3  # only where there is a cost
_MOST_WORK_OF_INTEGER_VARIABLES = 1.5
_WORK_OF_A_STEP = 3e-3
_MOST_SOLVES = 20  # of one model, with more cuts each time
_MOST_FAILURES = 3


class SubmodelAnswer(NamedTuple):
    """A solver's answer, with its solution as forms."""

    ending: Ending
    forms: Forms | None  # the fixed ones and the new ones, which meet their rows exactly and have an order
    bound: float  # in the model's units


class SubmodelSolver:
    """Solves the submodels of one problem."""

    def __init__(self, problem: Problem, solver: Solver) -> None:
        self._problem = problem
        self._solver = solver
        self._orders = OrderCheck(problem)
        self.work = 0.0  # it rises during a solve, so another thread can keep pace with it
        self.failures: list[Answer] = []

    @property
    def has_given_up(self) -> bool:
        """One odd model may defeat a solver. Several mean that it is of no use here."""
        return len(self.failures) >= _MOST_FAILURES

    def solve(
        self,
        model: Submodel,
        effort: Effort,
        *,
        start: Forms | None = None,
        share: float = 1.0,
        on_forms: Callable[[Forms], object] | None = None,
    ) -> SubmodelAnswer:
        """Solve within this share of the whole time limit. `on_forms` is given each better solution on the way."""

        def report(answer: Answer) -> None:
            if on_forms and answer.values is not None:
                forms = model.forms_from(answer.values)
                if self._violated_group(model, forms) is None and self._orders.passes(model, forms, answer.values):
                    on_forms(forms)

        def solve_order(matrix: Matrix) -> Answer:
            return self.solve_matrix(matrix, Effort(nodes=effort.nodes), share=share)

        self._orders.begin(model)
        for _ in range(_MOST_SOLVES):
            values = None if start is None else model.start_from(start)
            answer = self.solve_matrix(model.builder.finish(), effort, values, share, report)
            if answer.values is None:
                return SubmodelAnswer(answer.ending, None, answer.bound)
            forms = model.forms_from(answer.values)
            violated = self._violated_group(model, forms)
            if violated is not None:
                model.forbid(forms, violated)
                continue
            have_orders = self._orders.tighten(model, forms, answer.values, solve_order)
            if have_orders is Feasibility.FEASIBLE:
                return SubmodelAnswer(answer.ending, forms, answer.bound)
            if have_orders is Feasibility.UNKNOWN:
                break
        return SubmodelAnswer(Ending.CUT_SHORT, None, answer.bound)

    def solve_matrix(
        self,
        matrix: Matrix,
        effort: Effort,
        start: Floats | None = None,
        share: float = 1.0,
        report: Callable[[Answer], None] | None = None,
    ) -> Answer:
        self.work += _work_to_start(matrix)
        work_at_start = self.work

        def count_work(answer: Answer) -> None:
            self.work = max(self.work, work_at_start + answer.steps * _WORK_OF_A_STEP)

        def on_the_way(answer: Answer) -> None:
            count_work(answer)
            if report:
                report(answer)

        seconds = self._solver.clock.limit * share
        answer = self._solver.solve(matrix, effort, start=start, seconds=seconds, report=on_the_way)
        count_work(answer)
        if answer.ending is Ending.FAILED:
            self.failures.append(answer)
        return answer

    def _violated_group(self, model: Submodel, forms: Forms) -> FormGroup | None:
        """A form or path that meets a row only within the solver's tolerance."""
        made = (aggregate.forms[0] for aggregate in model.aggregates if aggregate.is_exact)
        return next(filter(None, (breaking_group(self._problem, forms, form) for form in made)), None)


def _work_to_start(model: Matrix) -> float:
    integer_variables = int(model.integer.sum())
    if is_wide_relaxation(model):
        return _WORK_OF_A_SOLVE + _WORK_OF_AN_ENTRY_IF_WIDE * len(model.data)
    if not integer_variables:
        entries = len(model.data)
        return _WORK_OF_A_SOLVE + max(_WORK_OF_AN_ENTRY * entries, _WORK_OF_TWO_ENTRIES * entries**2)
    work = _WORK_OF_A_SOLVE + _WORK_OF_AN_ENTRY_IN_INTEGERS * len(model.data)
    if model.objective.any():
        work += min(_MOST_WORK_OF_INTEGER_VARIABLES, _WORK_OF_AN_INTEGER_VARIABLE * integer_variables)
    return work
