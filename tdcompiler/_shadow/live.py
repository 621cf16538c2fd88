"""Solves one model again and again, with new costs and new fixed variables each time.

The relaxation is solved from its last basis in under a millisecond, and is often integer already. Where it is not, a
few branchings settle it sooner than a full solver could start. Only what is left goes to HiGHS's own search.
"""

import heapq
import math
import time
from typing import NamedTuple

import numpy as np

from tdcompiler._arrays import Floats
from tdcompiler._lower.matrix import Matrix
from tdcompiler._shadow.exchanges import ExchangeSearch
from tdcompiler._shadow.highs import LiveRelaxation, UndecidedError, search
from tdcompiler._shadow.limits import StepLimits
from tdcompiler._shadow.problem import StepAnswer, VariableBounds, rounded

# A value this close to an integer is one. More would let a large coefficient hide a miss.
_INTEGRALITY = 1e-9
# HiGHS takes tiny differences of cost for none, so it is given costs in a unit of about their usual size. That serves
# for a total of at least this many units, while no cost is more than so many.
_SMALLEST_TOTAL = 0.1
_LARGEST_COST = 1e9


class _TreeNode(NamedTuple):
    """A node of the search tree. The most promising one compares as the smallest, and of equals the newest."""

    negated_bound: float
    negated_number: int
    fixed: dict[int, float]  # the values of some columns


class _BestSolution:
    """The best integer solution so far."""

    def __init__(self, costs: Floats, gap: float) -> None:
        self.costs = costs
        self._gap = gap
        self.value = -math.inf
        self.solution: Floats | None = None
        self.to_beat = -math.inf  # a relaxation that is no better than this is not worth a search

    def offer(self, solution: Floats | None) -> None:
        if solution is None:
            return
        value = float(self.costs @ solution)
        if value > self.value:
            self.solution = solution
            self.value = value
            self.to_beat = value + self._gap * abs(value)


class LiveSolver:
    """Maximises over the model of one form, whose first `items` columns are its items."""

    def __init__(self, matrix: Matrix, items: int, limits: StepLimits) -> None:
        self._limits = limits
        self._matrix = matrix
        self._items = items
        self._relaxation = LiveRelaxation(matrix)
        self._exchanges = ExchangeSearch(matrix)
        self._last: Floats | None = None

    def maximize(self, costs: Floats, bounds: VariableBounds, deadline: float = math.inf) -> StepAnswer:
        """The best solution within these bounds, or the best found when `time.monotonic` passes the deadline.

        Raises UndecidedError if HiGHS fails.
        """
        if (bounds.lower > bounds.upper).any():
            return StepAnswer(None)
        costs = np.where(bounds.upper > 0, costs, 0)
        sizes = np.abs(costs[costs != 0])
        if len(sizes) == 0:
            return self._solve(costs, bounds, deadline)
        smallest_unit = max(sizes.min(), sizes.max() / _LARGEST_COST)
        unit = max(np.partition(sizes, len(sizes) // 2)[len(sizes) // 2], smallest_unit)
        while True:
            answer = self._solve(costs / unit, bounds, deadline)
            if answer.solution is None or answer.timed_out:
                return answer
            total = abs(costs @ answer.solution)
            if total >= _SMALLEST_TOTAL * unit or unit == smallest_unit:
                return answer
            # The form is made of unusually small values, as where most items have a huge penalty.
            unit = max(total / 10, smallest_unit)

    def _solve(self, costs: Floats, bounds: VariableBounds, deadline: float) -> StepAnswer:
        incumbent = _BestSolution(costs, self._limits.pruning_gap)
        if self._last is not None and bounds.allow(self._last):
            incumbent.offer(self._last)
        is_finished = self._improve(incumbent, bounds, deadline)
        if incumbent.solution is not None:
            self._last = incumbent.solution
        return StepAnswer(incumbent.solution, timed_out=not is_finished)

    def _improve(self, incumbent: _BestSolution, bounds: VariableBounds, deadline: float) -> bool:
        """Search until the incumbent is within the gap, or none can exist. Returns whether the time was enough."""
        self._relaxation.set_costs(incumbent.costs)
        try:
            if self._branch(incumbent, bounds, deadline):
                return True
            bounds = self._fixed_by_reduced_costs(incumbent, bounds, deadline)
        except UndecidedError:
            pass  # the full search has more ways to deal with awkward numbers
        if time.monotonic() >= deadline:
            return False
        answer = search(self._matrix, incumbent.costs, bounds, self._limits.pruning_gap / 2, deadline)
        if answer.solution is not None:
            incumbent.offer(rounded(self._matrix, answer.solution))
        return not answer.timed_out

    def _branch(self, incumbent: _BestSolution, bounds: VariableBounds, deadline: float) -> bool:
        """Branch and bound, the best bound first. Returns whether the search was finished."""
        halfway = (time.monotonic() + deadline) / 2
        waiting = [_TreeNode(-math.inf, 0, {})]
        for number in range(1, self._limits.nodes):
            if not waiting or -waiting[0].negated_bound <= incumbent.to_beat:
                return True
            if incumbent.solution is None and time.monotonic() > halfway:
                return False  # the full search has more ways to find a first solution
            fixed = heapq.heappop(waiting).fixed
            relaxed = self._relaxation.maximize(bounds.fixing(fixed), incumbent.to_beat, deadline)
            if relaxed is None:
                continue
            nearest = rounded(self._matrix, relaxed.solution)
            column = self._column_to_fix(np.abs(relaxed.solution - nearest) * self._matrix.integer)
            if column is None:
                incumbent.offer(nearest)
                continue
            if column < self._items and _is_power_of_two(number):
                self._try_exchanges(incumbent, bounds, relaxed.solution)
            heapq.heappush(waiting, _TreeNode(-relaxed.value, -2 * number, fixed | {column: 1 - nearest[column]}))
            heapq.heappush(waiting, _TreeNode(-relaxed.value, -2 * number - 1, fixed | {column: nearest[column]}))
        return False

    def _try_exchanges(self, incumbent: _BestSolution, bounds: VariableBounds, relaxed: Floats) -> None:
        reduced_costs = self._relaxation.reduced_costs()
        incumbent.offer(self._exchanges.best_near(relaxed, reduced_costs, incumbent.costs, bounds, incumbent.value))

    def _column_to_fix(self, distances: Floats) -> int | None:
        """The one that is furthest from an integer, if any is. A stimulus goes first: it settles many items."""
        for first in (self._items, 0):
            if distances[first:].max(initial=0) > _INTEGRALITY:
                return first + int(distances[first:].argmax())
        return None

    def _fixed_by_reduced_costs(
        self, incumbent: _BestSolution, bounds: VariableBounds, deadline: float
    ) -> VariableBounds:
        """Fix each variable whose reduced cost says that no better solution has it otherwise than the relaxation."""
        relaxed = self._relaxation.maximize(bounds, incumbent.to_beat, deadline)
        if relaxed is None:
            return bounds
        room = relaxed.value - incumbent.to_beat
        settled = np.flatnonzero(self._matrix.integer & (self._relaxation.reduced_costs() > room + 1e-7))
        return bounds.fixing(dict(zip(settled.tolist(), np.rint(relaxed.solution[settled]), strict=True)))


def _is_power_of_two(number: int) -> bool:
    return number.bit_count() == 1
