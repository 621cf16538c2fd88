"""Blocks of rows as one sparse matrix over the columns of a form."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tdcompiler._arrays import Places
from tdcompiler._blueprint.plan import FormGroup
from tdcompiler._lower.linear import Row, compressed_rows
from tdcompiler._lower.programme import RowBlock
from tdcompiler._lower.sparse import Entries, Sparse

# The rounding error of a row's total, as a share of its range of coefficients, and at most.
_ROUNDING = 1e-12
_MOST_ROUNDING = 1e-7


class RowSet(NamedTuple):
    """The indexes of one block's rows. For each group, they hold of the sum of its forms."""

    rows: Places
    groups: list[FormGroup]


class RowMatrix:
    """The coefficients by row and by column, and the bounds of each row."""

    def __init__(self, blocks: Sequence[RowBlock], column_of: Places, width: int) -> None:
        """`column_of` maps the programme's columns to the `width` columns of the matrix. It may merge some."""
        self.sets: list[RowSet] = []
        self.written: list[Row] = []
        for block in blocks:
            self.sets.append(RowSet(len(self.written) + np.arange(len(block.rows)), block.groups))
            self.written += block.rows
        count = len(self.written)

        values, columns, starts = compressed_rows(self.written)
        lines = np.repeat(np.arange(count), np.diff(starts))
        self.by_row = Sparse.of(Entries(lines, column_of[columns], values), count, width)
        self.by_column = self.by_row.transposed(width)
        self.lower = np.array([row.lower for row in self.written], np.float64)
        self.upper = np.array([row.upper for row in self.written], np.float64)

        # The most that exchanging two columns can change each row's total.
        self.reach = self.by_row.largest(self.by_row.values) + self.by_row.largest(-self.by_row.values)
        self.rounding = np.minimum(_ROUNDING * self.reach, _MOST_ROUNDING)
