"""Gives slot models to the solver, checks what comes back, and counts the work."""

from collections.abc import Callable
from typing import NamedTuple

from tdcompiler._blueprint.plan import FormGroup
from tdcompiler._read.column import Floats
from tdcompiler._solve.search.models.slots import SlotModel
from tdcompiler._solve.search.problem import Forms, Problem
from tdcompiler._solve.search.score import breaking_group
from tdcompiler._solve.solvers.messages import Answer, Arrays, Effort, Ending
from tdcompiler._solve.solvers.solver import Solver

# Work is counted in seconds, as estimated from a model and from the solver's steps, and never from the clock.
# The estimates are generous: where they are too low, the swaps stand idle until the solver has answered.
_WORK_OF_A_SOLVE = 0.01
_WORK_OF_AN_ENTRY = 6e-6
_WORK_OF_TWO_ENTRIES = 1.5e-10  # large models take time by the square of their size
_WORK_OF_AN_ENTRY_IN_WHOLE_NUMBERS = 2e-5
_WORK_OF_A_WHOLE_VARIABLE = 4e-3  # only where there is a cost
_MOST_WORK_OF_WHOLE_VARIABLES = 1.5
_WORK_OF_A_STEP = 3e-3
_MOST_SLIPS = 20
_MOST_FAILURES = 3


class Result(NamedTuple):
    ending: Ending
    forms: Forms | None  # the fixed ones and the new ones, which meet their rows exactly
    bound: float  # in the model's units


class Asker:
    def __init__(self, problem: Problem, solver: Solver) -> None:
        self._problem = problem
        self._solver = solver
        self.work = 0.0  # it rises during a solve, so another thread can keep pace with it
        self.failures: list[Answer] = []

    @property
    def has_given_up(self) -> bool:
        """One odd model may defeat a solver. Several mean that it is of no use here."""
        return len(self.failures) >= _MOST_FAILURES

    def solve(
        self,
        model: SlotModel,
        effort: Effort,
        *,
        start: Forms | None = None,
        share: float = 1.0,
        on_forms: Callable[[Forms], object] | None = None,
    ) -> Result:
        """Solve within this share of the whole time limit. `on_forms` is given each better solution on the way."""

        def report(answer: Answer) -> None:
            if on_forms and answer.values is not None:
                forms = model.forms_from(answer.values)
                if self._slip(model, forms) is None:
                    on_forms(forms)

        values = None if start is None else model.start_from(start)
        for _ in range(_MOST_SLIPS):
            answer = self.solve_arrays(model.builder.finish(), effort, values, share, report)
            if answer.values is None:
                return Result(answer.ending, None, answer.bound)
            forms = model.forms_from(answer.values)
            slip = self._slip(model, forms)
            if slip is None:
                return Result(answer.ending, forms, answer.bound)
            model.forbid(forms, slip)
        return Result(Ending.CUT_SHORT, None, answer.bound)

    def solve_arrays(
        self,
        arrays: Arrays,
        effort: Effort,
        start: Floats | None = None,
        share: float = 1.0,
        report: Callable[[Answer], None] | None = None,
    ) -> Answer:
        self.work += _work_to_start(arrays)
        work_at_start = self.work

        def count_work(answer: Answer) -> None:
            self.work = max(self.work, work_at_start + answer.steps * _WORK_OF_A_STEP)

        def on_the_way(answer: Answer) -> None:
            count_work(answer)
            if report:
                report(answer)

        seconds = self._solver.clock.limit * share
        answer = self._solver.solve(arrays, effort, start=start, seconds=seconds, report=on_the_way)
        count_work(answer)
        if answer.ending is Ending.FAILED:
            self.failures.append(answer)
        return answer

    def _slip(self, model: SlotModel, forms: Forms) -> FormGroup | None:
        """A form or path that meets a row only within the solver's tolerance."""
        made = (slot.forms[0] for slot in model.slots if slot.is_one_form)
        return next(filter(None, (breaking_group(self._problem, forms, form) for form in made)), None)


def _work_to_start(model: Arrays) -> float:
    whole_variables = int(model.integer.sum())
    if not whole_variables:
        entries = len(model.data)
        return _WORK_OF_A_SOLVE + max(_WORK_OF_AN_ENTRY * entries, _WORK_OF_TWO_ENTRIES * entries**2)
    work = _WORK_OF_A_SOLVE + _WORK_OF_AN_ENTRY_IN_WHOLE_NUMBERS * len(model.data)
    if model.costs.any():
        work += min(_MOST_WORK_OF_WHOLE_VARIABLES, _WORK_OF_A_WHOLE_VARIABLE * whole_variables)
    return work
