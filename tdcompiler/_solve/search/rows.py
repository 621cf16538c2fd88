"""The rows that hold for single forms and for paths, as one sparse matrix."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tdcompiler._blueprint.plan import FormGroup
from tdcompiler._lower.linear import Row, significant
from tdcompiler._lower.matrix import compressed_rows
from tdcompiler._lower.programme import Block, Programme, Total
from tdcompiler._read.column import Floats
from tdcompiler._solve.search.columns import Columns
from tdcompiler._solve.search.sparse import Entries, Places, Sparse

# What adding up a row may be off by, as a share of its largest coefficient, and at most.
_ROUNDING = 1e-12
_MOST_ROUNDING = 1e-7


class RowSet(NamedTuple):
    """Consecutive rows. For each group, they hold of the sum of its forms."""

    rows: Places
    groups: list[FormGroup]


class Rows:
    """Each row is hard, soft, or a term of the objective.

    A term's cost is how far its total lies outside its bounds, which is negative inside them. So a total to be
    maximised has a lower bound of 0, one to be minimised an upper bound of 0, and a target is both bounds.
    """

    def __init__(self, programme: Programme, blocks: Sequence[Block], columns: Columns) -> None:
        term_blocks = [Block([_term_row(total, programme.maximize)], total.groups) for total in programme.totals]
        self.sets: list[RowSet] = []
        self.written: list[Row] = []
        for rows, groups in [*blocks, *term_blocks]:
            self.sets.append(RowSet(len(self.written) + np.arange(len(rows)), groups))
            self.written += rows
        count = len(self.written)

        values, places, starts = compressed_rows(self.written)
        lines = np.repeat(np.arange(count), np.diff(starts))
        self.by_row = Sparse.of(Entries(lines, columns.column_of[places], values), count, columns.width + 1)
        self.by_column = self.by_row.transposed(columns.width + 1)

        self.lower = np.array([row.lower for row in self.written], np.float64)
        self.upper = np.array([row.upper for row in self.written], np.float64)
        self.price = np.array([row.price or 0 for row in self.written], np.float64)
        self.is_soft = np.array([row.price is not None for row in self.written], bool)
        self.is_term = np.arange(count) >= count - len(term_blocks)
        self.is_hard = ~self.is_soft & ~self.is_term

        rise = self.by_row.largest(self.by_row.values)
        fall = self.by_row.largest(-self.by_row.values)
        self.reach = rise + fall  # the most that exchanging two columns can change a row's total
        self.rounding = np.minimum(_ROUNDING * self.reach, _MOST_ROUNDING)
        # No total of such a row is negative, so it need not be watched on that side.
        self.lower[(fall == 0) & (self.lower <= 0) & ~self.is_term] = -math.inf

    def distance(self, rows: Places, totals: Floats) -> Floats:
        """How far these totals lie outside the bounds of their rows. It is negative inside them."""
        return np.maximum(self.lower[rows] - totals, totals - self.upper[rows])

    def miss(self, rows: Places, totals: Floats) -> Floats:
        """The same, but 0 inside the bounds. Where the bounds have crossed, both sides count."""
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
