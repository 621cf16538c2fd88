"""Decides when forms that are good enough have ceased to improve. It goes by work, and never by the clock."""

from tdcompiler._solve.search.incumbent import CostComparator

# Within this gap, nothing is worth waiting for.
NARROWEST_GAP = 0.001
# The share of the cost that counts as an improvement, in one step or in several.
_LEAST_GAIN = 2e-4
# The wait for the next one is as long as the work before the last, within these limits. Work is in estimated seconds.
_SHORTEST_WAIT = 2.5
_LONGEST_WAIT = 4.0
_WAIT_FOR_THE_SOLVER = 1.0


class Patience:
    def __init__(self, comparator: CostComparator, cost: float, work: float) -> None:
        self._comparator = comparator
        self._cost = cost  # after the last improvement
        self._work = work

    def note(self, cost: float, work: float) -> None:
        """Take note of the best cost after so much work."""
        if cost < self._cost - _LEAST_GAIN * self._comparator.size_of(cost):
            self._cost = cost
            self._work = work

    def is_spent(self, work: float) -> bool:
        return work - self._work > min(max(self._work, _SHORTEST_WAIT), _LONGEST_WAIT)

    def is_long_spent(self, work: float) -> bool:
        """Whether even a solver that has not answered yet is no longer worth the wait."""
        return work - self._work > _LONGEST_WAIT + _WAIT_FOR_THE_SOLVER
