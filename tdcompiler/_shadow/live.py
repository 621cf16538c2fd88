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
from tdcompiler._shadow.highs import LiveRelaxation, UndecidedError, search
from tdcompiler._shadow.problem import VariableBounds

# No solution is better than an answer by more than this share of it. The promise to users is 0.0001.
_GAP = 5e-5
# A value this close to an integer is one. More would let a large coefficient hide a miss.
_INTEGRALITY = 1e-9
# HiGHS takes tiny differences of cost for none, so it is given costs in a unit of about their usual size. That serves
# for a total of at least this many units, while no cost is more than so many.
_SMALLEST_TOTAL = 0.1
_LARGEST_COST = 1e9


class _Node(NamedTuple):
    """A node of the search tree. The most promising one compares as the smallest, and of equals the newest."""

    negated_bound: float
    negated_number: int
    fixed: dict[int, float]  # the values of some columns


class _BestSolution:
    """The best integer solution so far."""

    def __init__(self, costs: Floats) -> None:
        self._costs = costs
        self.solution: Floats | None = None
        self.to_beat = -math.inf  # a relaxation that is no better than this is not worth a search

    def offer(self, solution: Floats) -> None:
        value = float(self._costs @ solution)
        if value > self.to_beat:
            self.solution = solution
            self.to_beat = value + _GAP * abs(value)


class LiveSolver:
    """Maximises over the model of one form, whose first `items` columns are its items."""

    def __init__(self, matrix: Matrix, items: int, most_nodes: int = 3000) -> None:
        """After `most_nodes` of our own branch and bound, HiGHS takes over."""
        self._most_nodes = most_nodes
        self._matrix = matrix
        self._items = items
        self._relaxation = LiveRelaxation(matrix)
        self._last: Floats | None = None

    def maximize(self, costs: Floats, bounds: VariableBounds, deadline: float = math.inf) -> Floats | None:
        """The best solution within these bounds, or None if there is none.

        Raises UndecidedError if HiGHS fails, or `time.monotonic` passes the deadline.
        """
        if (bounds.lower > bounds.upper).any():
            return None
        costs = np.where(bounds.upper > 0, costs, 0)
        sizes = np.abs(costs[costs != 0])
        if len(sizes) == 0:
            return self._solve(costs, bounds, deadline)
        smallest_unit = max(sizes.min(), sizes.max() / _LARGEST_COST)
        unit = max(np.partition(sizes, len(sizes) // 2)[len(sizes) // 2], smallest_unit)
        while True:
            solution = self._solve(costs / unit, bounds, deadline)
            if solution is None:
                return None
            total = abs(costs @ solution)
            if total >= _SMALLEST_TOTAL * unit or unit == smallest_unit:
                return solution
            # The form is made of unusually small values, as where most items have a huge penalty.
            unit = max(total / 10, smallest_unit)

    def _solve(self, costs: Floats, bounds: VariableBounds, deadline: float) -> Floats | None:
        best = _BestSolution(costs)
        if self._last is not None and bounds.allow(self._last):
            best.offer(self._last)
        self._relaxation.set_costs(costs)
        try:
            if self._branch(bounds, best, deadline):
                return self._remember(best)
            bounds = self._fixed_by_reduced_costs(bounds, best)
        except UndecidedError:
            pass  # the full search has more ways to deal with awkward numbers
        solution = search(self._matrix, costs, bounds, _GAP / 2, seconds=max(0.0, deadline - time.monotonic()))
        if solution is not None:
            best.offer(self._rounded(solution))
        return self._remember(best)

    def _remember(self, best: _BestSolution) -> Floats | None:
        if best.solution is not None:
            self._last = best.solution
        return best.solution

    def _branch(self, bounds: VariableBounds, best: _BestSolution, deadline: float) -> bool:
        """Branch and bound, the best bound first. Returns whether the search was finished."""
        waiting = [_Node(-math.inf, 0, {})]
        for number in range(1, self._most_nodes):
            if not waiting or -waiting[0].negated_bound <= best.to_beat:
                return True
            if time.monotonic() > deadline:
                return False
            fixed = heapq.heappop(waiting).fixed
            relaxed = self._relaxation.maximize(bounds.fixing(fixed))
            if relaxed is None or relaxed.value <= best.to_beat:
                continue
            rounded = self._rounded(relaxed.solution)
            column = self._column_to_fix(np.abs(relaxed.solution - rounded) * self._matrix.integer)
            if column is None:
                best.offer(rounded)
                continue
            nearest = rounded[column]
            heapq.heappush(waiting, _Node(-relaxed.value, -2 * number, fixed | {column: 1 - nearest}))
            heapq.heappush(waiting, _Node(-relaxed.value, -2 * number - 1, fixed | {column: nearest}))
        return False

    def _column_to_fix(self, distances: Floats) -> int | None:
        """The one that is furthest from an integer, if any is. A stimulus goes first: it settles many items."""
        for first in (self._items, 0):
            if distances[first:].max(initial=0) > _INTEGRALITY:
                return first + int(distances[first:].argmax())
        return None

    def _rounded(self, solution: Floats) -> Floats:
        """With integers for the items and stimuli, and no slack a hair below 0."""
        return np.where(self._matrix.integer, np.rint(solution), np.maximum(solution, 0))

    def _fixed_by_reduced_costs(self, bounds: VariableBounds, best: _BestSolution) -> VariableBounds:
        """Fix each variable whose reduced cost says that no better solution has it otherwise than the relaxation."""
        relaxed = self._relaxation.maximize(bounds)
        if relaxed is None:
            return bounds
        room = max(0.0, relaxed.value - best.to_beat)
        settled = np.flatnonzero(self._matrix.integer & (self._relaxation.reduced_costs() > room + 1e-7))
        return bounds.fixing(dict(zip(settled.tolist(), np.rint(relaxed.solution[settled]), strict=True)))
