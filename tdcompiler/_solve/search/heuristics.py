"""The course of the two strategies that need no solver: valid forms first, and then better and better ones."""

from collections.abc import Iterator

import numpy as np

from tdcompiler._solve.search.batches.strategy import BatchStrategy
from tdcompiler._solve.search.incumbent import CostComparator, Incumbent
from tdcompiler._solve.search.problem import ItemLists
from tdcompiler._solve.search.swaps.construction import Construction
from tdcompiler._solve.search.swaps.form_rows import Cause
from tdcompiler._solve.search.swaps.improvement import Improvement
from tdcompiler._solve.search.swaps.repair import Repairer

# Work is counted in estimated seconds.
_WORK_OF_A_STEP = 4e-4
_WORK_OF_A_STEP_WITH_STIMULI = 2 * _WORK_OF_A_STEP
_WORK_OF_A_COLUMN = 1.2e-8  # in each step
# For so many forms the batches come first. For fewer, they get a turn once the swaps have made so many steps.
_MANY_FORMS = 50
_STEPS_BEFORE_BATCHES = 500


class Heuristics:
    """The batches and the swaps, which share one incumbent. Close it, to end the batches' processes."""

    def __init__(self, comparator: CostComparator, seed: int, start: ItemLists | None = None) -> None:
        problem = comparator.problem
        random = np.random.default_rng(seed)
        repairer = Repairer(problem, random)
        self.incumbent = Incumbent(comparator)
        self._problem = problem
        self._start = start
        self._batches = BatchStrategy(comparator, self.incumbent, seed)
        self._construction = Construction(problem, self.incumbent, repairer, random)
        self._improvement = Improvement(comparator, self.incumbent, repairer, random)
        self._work_of_a_step = _WORK_OF_A_STEP_WITH_STIMULI if problem.columns.stimuli else _WORK_OF_A_STEP
        self._work_of_a_step += _WORK_OF_A_COLUMN * problem.columns.width
        self._steps = self._course()

    @property
    def hardest(self) -> Cause | None:
        """What most often kept one more form from being found."""
        return self._construction.hardest

    def advance(self) -> float:
        """Search a little further, and give the work that it took. Between calls, others may change `incumbent`."""
        return next(self._steps)

    def close(self) -> None:
        self._batches.end()

    def _course(self) -> Iterator[float]:
        swaps = self._construction.steps(self._start)
        if self._start is None:
            if self._problem.forms < _MANY_FORMS:
                yield from self._as_work(_first(swaps, _STEPS_BEFORE_BATCHES))
            if self.incumbent.score is None and (yield from self._batches.construct()):
                swaps = self._construction.steps()
        yield from self._as_work(swaps)
        if self._start is None and self._problem.forms >= _MANY_FORMS:
            yield from self._batches.improve()
        yield from self._as_work(self._improvement.steps())

    def _as_work(self, visits: Iterator[int]) -> Iterator[float]:
        return (steps * self._work_of_a_step for steps in visits)


def _first(visits: Iterator[int], most_steps: int) -> Iterator[int]:
    """The steps of each visit, until they add up to so many."""
    for steps in visits:
        yield steps
        most_steps -= steps
        if most_steps <= 0:
            return
