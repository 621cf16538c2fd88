"""Solvers and clocks that fail in chosen ways, for the seam that the API and the editors use."""

from tdcompiler._api.assemble import assemble_with
from tdcompiler._pipeline import Sources, analyse
from tdcompiler._solve.clock import Clock
from tdcompiler._solve.solvers.messages import Answer, Ending
from tdcompiler._solve.solvers.solver import Solver


class UndecidedSolver(Solver):
    """It gives no answer to the models for which `gives_up(activity, model)` is true, as if its time had run out."""

    def __init__(self, gives_up, seconds=60):
        super().__init__("HiGHS", Clock(seconds))
        self._gives_up = gives_up

    def solve(self, model, *arguments, **options):
        if self._gives_up(self.clock.activity, model):
            return Answer(Ending.CUT_SHORT)
        return super().solve(model, *arguments, **options)


class EndingClock(Clock):
    """It calls `end` with itself, once, when the work comes to an activity with these words."""

    def __init__(self, words, end):
        self._words = words
        self._end = end
        super().__init__(600)

    @property
    def activity(self):
        return self._activity

    @activity.setter
    def activity(self, activity):
        self._activity = activity
        if self._words and self._words in activity:
            self._words = None
            self._end(self)


def run_out(clock):
    clock.limit = clock.elapsed


def solver_ending_at(words, end=run_out):
    return Solver("HiGHS", EndingClock(words, end))


def assemble_by(solver, constraints, items, stimuli=None, **options):
    sources = Sources.of(constraints, items=items, stimuli=stimuli, **options)
    with solver:
        return assemble_with(solver, analyse(sources, needs_bank=True))
