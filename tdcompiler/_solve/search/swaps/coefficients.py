"""The problem's rows, held for the three questions that local search asks at every step."""

import numpy as np
from numpy.typing import NDArray

from tdcompiler._arrays import Floats, Places
from tdcompiler._solve.search.rows import Rows

# Up to this size, a dense copy is kept. It makes a step about a tenth faster.
_MOST_DENSE_ROWS = 200
_MOST_DENSE_CELLS = 5_000_000


class RowCoefficients:
    """Gives the totals of a form, a block of coefficients, and a weighted sum of rows."""

    def __init__(self, rows: Rows, most_dense_rows: int = _MOST_DENSE_ROWS) -> None:
        self._rows = rows
        count = len(rows.lower)
        self.weights = 1 / _usual_changes(rows)
        self._dense: Floats | None = None
        if count <= most_dense_rows and count * rows.by_row.length <= _MOST_DENSE_CELLS:
            lines, places, values = rows.by_column.entries
            self._dense = np.zeros((rows.by_row.length, count))
            self._dense[lines, places] = values

    def totals(self, columns: Places) -> Floats:
        """Each row's total over these columns."""
        if self._dense is None:
            return self._rows.by_column.total(columns)
        totals: Floats = self._dense[columns].sum(axis=0)
        return totals

    def block(self, columns: Places, rows: Places) -> NDArray[np.float32]:
        """The coefficients, with a line for each of these rows."""
        if self._dense is not None:
            return self._dense[columns].T[rows].astype(np.float32)
        distinct, line_of = np.unique(rows, return_inverse=True)
        # The entries of all other rows go to one more line, which is then left out.
        lines = np.full(len(self.weights), len(distinct))
        lines[distinct] = np.arange(len(distinct))
        numbers, places, values = self._rows.by_column.take(columns)
        block = np.zeros((len(distinct) + 1, len(columns)), np.float32)
        block[lines[places], numbers] = values
        return block[line_of]

    def weighted_sum(self, rows: Places, weights: Floats) -> Floats:
        """For each column, the sum of its coefficients in these rows, each times the row's weight."""
        by_row = self._rows.by_row
        total = np.zeros(by_row.length)
        spans = zip(by_row.starts[rows].tolist(), by_row.sizes[rows].tolist(), weights.tolist(), strict=True)
        for start, size, weight in spans:
            total[by_row.places[start : start + size]] += weight * by_row.values[start : start + size]
        return total


def _usual_changes(rows: Rows) -> Floats:
    """For each row, about what one column changes its total by. It puts counts and amounts on one scale."""
    changes = np.ones(len(rows.lower))
    by_row = rows.by_row
    is_amount = (rows.reach != 1) | rows.is_term
    for row in np.flatnonzero(is_amount & (by_row.sizes > 0)).tolist():
        start = by_row.starts[row]
        sizes = np.abs(by_row.values[start : start + by_row.sizes[row]])
        # The mean would follow one huge value, and the median the many items that give no information.
        changes[row] = np.minimum(sizes, np.quantile(sizes, 0.9)).mean()
    return changes
