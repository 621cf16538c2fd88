"""A rounding heuristic: finds an integer solution near a relaxed one, by exchanging a few items.

Under narrow Sum and Mean rows, branching proves a bound long before it comes upon a form. But good forms differ from
the rounded relaxation only in items whose reduced costs are small, and there are few enough of those to try at once.
"""

import functools

import numpy as np

from tdcompiler._arrays import Floats, Indexes, Mask
from tdcompiler._lower.matrix import Matrix, row_of_nonzeros
from tdcompiler._shadow.problem import VariableBounds, rounded

# How many variables may enter and leave. Up to two of each do so at once.
_ENTERING = 20
_LEAVING = 8
_FEASIBILITY_TOLERANCE = 1e-9


class ExchangeSearch:
    """Tries small exchanges of the 0-1 variables of one model. Other variables keep their values."""

    def __init__(self, matrix: Matrix) -> None:
        self._matrix = matrix
        self._row_of_nonzero = row_of_nonzeros(matrix)

    def best_near(
        self, relaxed: Floats, reduced_costs: Floats, costs: Floats, bounds: VariableBounds, to_beat: float
    ) -> Floats | None:
        """The best solution that an exchange makes of the rounded relaxation, if any is worth more than `to_beat`."""
        matrix = self._matrix
        start = rounded(matrix, relaxed)
        is_free = matrix.integer & (bounds.lower < bounds.upper)
        # Fractional variables have no reduced cost. The distance from an integer ranks those.
        reluctance = reduced_costs - np.abs(relaxed - start)
        entering = _least(reluctance, is_free & (start == 0), _ENTERING)
        leaving = _least(reluctance, is_free & (start == 1), _LEAVING)
        additions = _subsets(len(entering))
        removals = _subsets(len(leaving))

        values = costs @ start + np.subtract.outer(additions @ costs[entering], removals @ costs[leaving])
        addition, removal = np.nonzero(values > to_beat)
        totals = np.bincount(self._row_of_nonzero, matrix.data * start[matrix.indices], matrix.shape[0])
        least_change = matrix.row_lower - totals - _FEASIBILITY_TOLERANCE
        most_change = matrix.row_upper - totals + _FEASIBILITY_TOLERANCE
        added = self._columns(entering) @ additions.T
        removed = self._columns(leaving) @ removals.T

        # Rows that the rounding broke go first, as they rule out the most.
        is_broken = (least_change > 0) | (most_change < 0)
        can_break = (added.max(1) - removed.min(1) > most_change) | (added.min(1) - removed.max(1) < least_change)
        for row in [*np.flatnonzero(is_broken), *np.flatnonzero(can_break & ~is_broken)]:
            change = added[row, addition] - removed[row, removal]
            holds = (least_change[row] <= change) & (change <= most_change[row])
            addition = addition[holds]
            removal = removal[holds]
            if len(addition) == 0:
                break
        if len(addition) == 0:
            return None

        best = values[addition, removal].argmax()
        start[entering] += additions[addition[best]]
        start[leaving] -= removals[removal[best]]
        return start

    def _columns(self, columns: Indexes) -> Floats:
        """These columns of the matrix, dense."""
        matrix = self._matrix
        place_of = np.full(matrix.shape[1], -1)
        place_of[columns] = np.arange(len(columns))
        places = place_of[matrix.indices]
        wanted = np.flatnonzero(places >= 0)
        dense = np.zeros((matrix.shape[0], len(columns)))
        dense[self._row_of_nonzero[wanted], places[wanted]] = matrix.data[wanted]
        return dense


def _least(keys: Floats, is_candidate: Mask, count: int) -> Indexes:
    """Up to so many of the candidates, with the smallest keys."""
    candidates = np.flatnonzero(is_candidate).astype(np.int32)
    if len(candidates) <= count:
        return candidates
    return candidates[np.argpartition(keys[candidates], count)[:count]]


@functools.cache
def _subsets(size: int) -> Floats:
    """A row of zeros and ones for each subset of at most two out of `size` things."""
    singles = np.eye(size)
    first, second = np.triu_indices(size, 1)
    return np.vstack([np.zeros((1, size)), singles, singles[first] + singles[second]])
