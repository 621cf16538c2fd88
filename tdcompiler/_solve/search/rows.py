"""The rows that hold for single forms and for paths, as one sparse matrix."""

import math
from collections.abc import Sequence

import numpy as np

from tdcompiler._arrays import Floats, Places
from tdcompiler._lower.linear import Row, significant
from tdcompiler._lower.programme import Programme, RowBlock, Total
from tdcompiler._lower.row_matrix import RowMatrix
from tdcompiler._solve.search.columns import Columns


class Rows(RowMatrix):
    """Each row is hard, soft, or a term of the objective.

    A term's cost is how far its total lies outside its bounds, which is negative inside them. So a total to be
    maximised has a lower bound of 0, one to be minimised an upper bound of 0, and a target is both bounds.
    """

    def __init__(self, programme: Programme, blocks: Sequence[RowBlock], columns: Columns) -> None:
        term_blocks = [RowBlock([_term_row(total, programme.maximize)], total.groups) for total in programme.totals]
        super().__init__([*blocks, *term_blocks], columns.column_of, columns.width + 1)
        count = len(self.written)
        self.price = np.array([row.price or 0 for row in self.written], np.float64)
        self.is_soft = np.array([row.price is not None for row in self.written], bool)
        self.is_term = np.arange(count) >= count - len(term_blocks)
        self.is_hard = ~self.is_soft & ~self.is_term

        # No total of such a row is negative, so it need not be watched on that side.
        has_no_negative = self.by_row.largest(-self.by_row.values) == 0
        self.lower[has_no_negative & (self.lower <= 0) & ~self.is_term] = -math.inf

    def distance(self, rows: Places, totals: Floats) -> Floats:
        """How far these totals lie outside the bounds of their rows. It is negative inside them."""
        return np.maximum(self.lower[rows] - totals, totals - self.upper[rows])

    def miss(self, rows: Places, totals: Floats) -> Floats:
        """How far each total lies outside its bounds, or 0. Where the bounds have crossed, both sides count."""
        miss = np.maximum(self.lower[rows] - totals, 0) + np.maximum(totals - self.upper[rows], 0)
        return np.where(miss > self.rounding[rows], miss, 0.0)


def _term_row(total: Total, maximize: bool) -> Row:
    if total.target is not None:
        lower, upper = total.target, total.target
    elif maximize:
        lower, upper = 0.0, math.inf
    else:
        lower, upper = -math.inf, 0.0
    used = np.flatnonzero(total.values).astype(np.int32) if total.target is None else significant(total.values)
    return Row("", used, total.values[used], lower, upper, ())
