"""Improves valid forms by swaps, by asking all of them to reach a better threshold.

The stride towards that threshold grows with success, and shrinks without.
"""

import math
from collections.abc import Generator, Iterator

import numpy as np

from tdcompiler._arrays import Floats
from tdcompiler._solve.search.incumbent import PRECISION, CostComparator, Incumbent
from tdcompiler._solve.search.score import Score, score_forms
from tdcompiler._solve.search.swaps.form_rows import RepairGoal
from tdcompiler._solve.search.swaps.linking_block import exchange_in_a_block
from tdcompiler._solve.search.swaps.repair import Repairer
from tdcompiler._solve.search.swaps.trades import Trader

# Steps without progress, after which a threshold is given up. Each failure adds to them.
_PATIENCE = 100
_PATIENCE_FOR_EACH_FORM = 10
_MOST_FORMS_COUNTED = 100
_PATIENCE_GROWTH = 1.1

# Strides are in typical columns.
_FIRST_STRIDE = 4
_SMALLEST_STRIDE = 0.01
_LONGEST_FRESH_STRIDE = 0.25
_STRIDE_GROWTH = 1.3
_STRIDE_CUT = 3

_LEAST_GAIN_OF_A_TRADE = 1e-3

_MOST_RELINKS = 12
# The relaxation's objection to a column weighs this much beside a row that is missed, and at most.
_WEIGHT_OF_REDUCED_COSTS = 0.5
_MOST_REDUCED_COST = 1.0


class Improvement:
    def __init__(
        self, comparator: CostComparator, incumbent: Incumbent, repairer: Repairer, random: np.random.Generator
    ) -> None:
        problem = comparator.problem
        self._comparator = comparator
        self._problem = problem
        self._incumbent = incumbent
        self._repairer = repairer
        self._working = repairer.working
        self._random = random
        self._trader = Trader(problem, repairer, _LEAST_GAIN_OF_A_TRADE * comparator.typical_cost, random)
        self._polished: Score | None = None
        self._steps_for_polish = 0.0  # failed attempts earn them: while strides succeed, those gain more
        self._patience: float = _PATIENCE + _PATIENCE_FOR_EACH_FORM * min(problem.forms, _MOST_FORMS_COUNTED)
        self._stride = math.inf if problem.has_targets else _FIRST_STRIDE * comparator.typical_cost

    @property
    def _best(self) -> Score:
        assert self._incumbent.score
        return self._incumbent.score

    @property
    def _may_polish(self) -> bool:
        return self._trader.is_of_use and self._polished is not self._best and self._steps_for_polish > 0

    def steps(self) -> Iterator[int]:
        """Improve the incumbent without end, and yield the number of steps after each visit."""
        problem = self._problem
        while True:
            yield from self._polish()
            if problem.has_soft_rows and (not problem.has_terms or self._toss()):
                yield from self._lower_penalty()
            elif self._working.commons and self._toss():
                yield from self._relink()
            else:
                yield from self._tighten_threshold()

    def _polish(self) -> Iterator[int]:
        """Make upgrades and trades while the worst form gains. Gains of the others are kept too."""
        while self._may_polish:
            best = self._best
            self._repairer.load(self._incumbent.forms)
            for steps in self._trader.polish():
                self._steps_for_polish -= steps
                yield steps
            self._incumbent.offer(self._working.forms, leeway=1e-12 * abs(best.cost))
            if self._best.cost >= best.cost:
                self._polished = self._best

    def _tighten_threshold(self) -> Iterator[int]:
        """Ask all forms for a lower cost. After a failure they keep what they gained, and are asked for less."""
        typical = self._comparator.typical_cost
        self._repairer.load(self._incumbent.forms)
        while True:
            self._stride = min(self._stride, self._longest_stride())
            has_improved = yield from self._attempt(self._best.worst - self._stride, self._patience)
            if has_improved:
                self._stride *= _STRIDE_GROWTH
                return
            self._steps_for_polish += self._patience
            self._patience *= _PATIENCE_GROWTH
            if self._stride <= _SMALLEST_STRIDE * typical:
                self._stride = _LONGEST_FRESH_STRIDE * typical * self._random.random()
                return
            self._stride /= _STRIDE_CUT
            if self._repairer.is_done or self._working.commons or self._problem.has_soft_rows or self._may_polish:
                return

    def _longest_stride(self) -> float:
        """The most by which the threshold may fall: all the way to a target, or half the way to the bound."""
        bound = self._incumbent.bound
        good_enough = self._comparator.good_enough
        if self._problem.has_targets and bound <= good_enough:
            return max(0.0, self._best.worst - good_enough)
        return (self._best.cost - bound) / 2

    def _lower_penalty(self) -> Iterator[int]:
        """Visit the forms that miss soft rows, at no cost to the objective."""
        best = self._best
        self._repairer.load(self._incumbent.forms)
        self._repairer.enqueue(self._random.permutation(best.penalty_of.nonzero()[0]).tolist())
        yield from self._attempt(best.worst, self._patience)

    def _relink(self) -> Iterator[int]:
        """Try other linking blocks, while the forms are no worse with them. They may then be able to improve."""
        for _ in range(_MOST_RELINKS):
            best = self._best
            self._repairer.load(self._incumbent.forms)
            self._repairer.enqueue(exchange_in_a_block(self._problem, self._working, self._random))
            is_kept = yield from self._attempt(best.worst, self._patience / 3, leeway=PRECISION * abs(best.cost))
            if not is_kept:
                return

    def _attempt(self, threshold: float, patience: float, leeway: float = 0.0) -> Generator[int, None, bool]:
        """Whether the working forms reached this threshold, and became the incumbent."""
        yield 1 + self._problem.forms // 10  # scoring them is work too
        short_of_it = (score_forms(self._problem, self._working.forms).worst_of > threshold).nonzero()[0]
        self._repairer.enqueue(self._random.permutation(short_of_it).tolist())
        for steps in self._repairer.repair(
            RepairGoal(threshold, minds_soft_rows=True, reduced_costs=self._reduced_costs()), patience
        ):
            yield steps
            if self._is_overtaken(threshold):
                return False
        return self._repairer.is_done and self._incumbent.offer(self._working.forms, leeway=leeway)

    def _is_overtaken(self, threshold: float) -> bool:
        """Whether the other strategy has proved a threshold out of reach, or passed it. A penalty would blur both."""
        return not self._problem.has_soft_rows and not self._incumbent.bound <= threshold <= self._best.worst

    def _reduced_costs(self) -> dict[int, Floats] | None:
        relaxation = self._incumbent.relaxation
        if relaxation is None:
            return None
        # A reduced_cost is about the worst form, to which one column of a pool of forms adds only its share.
        weight = _WEIGHT_OF_REDUCED_COSTS * self._problem.forms / self._comparator.typical_cost
        return {
            kind: np.minimum(reduced_cost * weight, _MOST_REDUCED_COST)
            for kind, reduced_cost in relaxation.reduced_costs.items()
        }

    def _toss(self) -> bool:
        return self._random.random() < 0.5
