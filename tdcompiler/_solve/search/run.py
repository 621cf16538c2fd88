"""Runs the strategies side by side: the heuristics in this thread, and models in the solver's process.

They meet after each round, and share what they found. A round is a fixed amount of work, not of time, so the same
seed gives the same forms however fast each strategy happens to run.
"""

import math
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import closing
from typing import NamedTuple

from tdcompiler._lower.programme import Programme
from tdcompiler._solve.search.heuristics import Heuristics
from tdcompiler._solve.search.incumbent import CostComparator, Incumbent, StoppingCriteria
from tdcompiler._solve.search.limits import JointRow
from tdcompiler._solve.search.models.strategy import ModelStrategy
from tdcompiler._solve.search.patience import NARROWEST_GAP, Patience
from tdcompiler._solve.search.problem import ItemLists, Problem
from tdcompiler._solve.search.swaps.form_rows import Cause
from tdcompiler._solve.solvers.solver import Solver

# Work is counted in estimated seconds.
_WORK_OF_A_ROUND = 0.3
# It ends as soon as the relaxation is solved, which the heuristics have use for.
_WORK_OF_THE_FIRST_ROUND = 0.005
# The heuristics start alone, while the solver loads. Many jobs end there.
_WORK_OF_THE_HEAD_START = 0.1
_PAUSE = 0.005


class SearchResult(NamedTuple):
    """The end of a search. Costs are the objective with the penalty, turned so that less is better."""

    forms: list[list[int] | None]  # the items of each, in order if it has position rows; None for one not found
    cost: float  # infinite unless all forms were found
    bound: float  # no forms cost less
    is_best: bool  # the cost equals the bound, within the precision
    is_infeasible: bool  # it was proved that the forms do not exist
    is_settled: bool  # False where the clock ended the search
    hardest: Cause | None  # what most often kept one more form from being found
    changes_are_fewest: bool = False  # for a search near earlier forms: whether that was proved

    @property
    def is_complete(self) -> bool:
        return math.isfinite(self.cost)


# Told, as a search goes on, how many forms it has, their cost and the bound.
ProgressCallback = Callable[[int, float, float], None]


def search(
    programme: Programme,
    solver: Solver,
    criteria: StoppingCriteria | None = None,
    watcher: ProgressCallback | None = None,
    *,
    start: ItemLists | None = None,
    joint_row: JointRow | None = None,
) -> SearchResult:
    """The best forms that can be found before the solver's clock runs out. Raises SolverError.

    `start` has forms to begin from, which need not be valid.
    """
    problem = Problem(programme, joint_row, solver.seed, start or ())
    criteria = criteria or StoppingCriteria()
    first = _PortfolioSearch(CostComparator(problem, criteria), solver, watcher, start)
    incumbent = first.run()
    if not (criteria.persists and incumbent.is_settled and incumbent.score):
        return first.result_of(incumbent)
    # A search that ends cuts its solver short at no fixed point. So going on takes a new one, to stay repeatable.
    narrower = criteria._replace(gap=min(criteria.gap, NARROWEST_GAP))
    second = _PortfolioSearch(CostComparator(problem, narrower), solver, watcher, start)
    second.go_on_from(incumbent, first.work)
    return second.result_of(second.run())


class _PortfolioSearch:
    def __init__(
        self, comparator: CostComparator, solver: Solver, watcher: ProgressCallback | None, start: ItemLists | None
    ) -> None:
        problem = comparator.problem
        self._comparator = comparator
        self._solver = solver
        self._clock = solver.clock
        self._watcher = watcher
        self._heuristics = Heuristics(comparator, solver.seed, start)
        self.work = -_WORK_OF_THE_HEAD_START  # that of the heuristics
        self._models = ModelStrategy(comparator, solver, has_start=start is not None)
        self._wants_one_best_form = problem.forms == 1 and problem.has_terms and not problem.has_targets
        self._models_lead = False
        self._patience: Patience | None = None
        self._has_stalled = False

    def go_on_from(self, incumbent: Incumbent, work: float) -> None:
        """Start from forms that are good enough, and end once they cease to improve."""
        self._heuristics.incumbent.resume_from(incumbent)
        self.work = work
        self._patience = Patience(self._comparator, incumbent.cost, work)

    def run(self) -> Incumbent:
        incumbent = self._heuristics.incumbent
        with closing(self._heuristics), ThreadPoolExecutor(1) as thread:
            while self.work < 0 and self._clock.left > 0 and not incumbent.is_settled:
                self._advance()
            work = _WORK_OF_THE_FIRST_ROUND
            while self._clock.left > 0 and not incumbent.is_settled and not self._has_stalled:
                incumbent = self._round(thread, work)
                work = _WORK_OF_A_ROUND
                if self._models.submodels.has_given_up and incumbent.score is None:
                    self._solver.require(self._models.submodels.failures[-1])
                if self._patience and self._clock.left > 0:
                    self._patience.note(incumbent.cost, self.work)
                    self._has_stalled |= self._patience.is_spent(self.work)
        return incumbent

    def _round(self, thread: ThreadPoolExecutor, work: float) -> Incumbent:
        """Both sides do a round's work. Gives what is known after it."""
        own = self._heuristics.incumbent
        models = self._models.incumbent
        models.learn(own)
        # From a valid form to the best one is the solver's job. It has one long round, and the heuristics stand by.
        self._models_lead = (
            self._wants_one_best_form and own.score is not None and not self._models.submodels.has_given_up
        )
        goal = math.inf if self._models_lead else self.work + work
        self._models.submodels.work = self.work
        models_at_work = thread.submit(self._models.work_until, goal)
        try:
            self._keep_pace(models_at_work, goal)
        finally:
            if self._clock.left > 0 or self._clock.is_stopped:
                self._solver.cancelled.set()
            wait([models_at_work])
            self._solver.cancelled.clear()
        models_at_work.result()
        if self._models_lead and models.is_settled:
            return models
        if not own.is_settled and not self._has_stalled:
            own.learn(models)
        return own

    def _keep_pace(self, models_at_work: Future[None], goal: float) -> None:
        """Run the heuristics until they have done as much work as the models, which may go beyond the round's goal."""
        own = self._heuristics.incumbent
        models = self._models.incumbent
        while self._clock.left > 0:
            have_models_ended = models_at_work.done()
            if have_models_ended and (models.is_infeasible or self._models_lead):
                return
            if (own.is_settled or self._has_stalled) and not self._models_lead:
                return
            if self.work < max(goal, self._models.submodels.work) and not own.is_settled:
                self._advance()
            elif have_models_ended:
                return
            else:
                wait([models_at_work], _PAUSE)
                self._show_progress()

    def _advance(self) -> None:
        self.work += self._heuristics.advance()
        if self._patience:
            self._patience.note(self._heuristics.incumbent.cost, self.work)
            self._has_stalled = self._patience.is_long_spent(self.work)
        self._show_progress()

    def _show_progress(self) -> None:
        if self._watcher:
            strategies = (self._heuristics.incumbent, self._models.incumbent)
            cost = min(strategy.cost for strategy in strategies)
            bound = min(cost, max(strategy.bound for strategy in strategies))
            self._watcher(max(strategy.found for strategy in strategies), cost, bound)
        self._clock.show_progress()

    def result_of(self, incumbent: Incumbent) -> SearchResult:
        problem = self._comparator.problem
        is_complete = incumbent.score is not None
        return SearchResult(
            forms=[None if held is None else problem.items_of(form, held) for form, held in enumerate(incumbent.forms)],
            cost=incumbent.cost,
            bound=incumbent.bound,
            is_best=is_complete and self._comparator.are_equal(incumbent.cost, incumbent.bound),
            is_infeasible=incumbent.is_infeasible and not is_complete,
            is_settled=incumbent.is_settled or self._has_stalled,
            hardest=None if is_complete else self._heuristics.hardest,
        )
