"""The rows as tables, on which one expression prices exchanges in all drafts.

Each row is scaled so that one exchange usually changes it by about 1, and its total is kept as the distance from the
middle of its range. So a total misses by max(|total|, radius) - radius.
"""

from typing import NamedTuple, Protocol

import numpy as np

from tdcompiler._arrays import Floats, Mask, Places
from tdcompiler._lower.sparse import Entries, Sparse
from tdcompiler._solve.search.batches.panels import BoundedRows
from tdcompiler._solve.search.swaps.form_rows import Float32s

# A row is dense if it has this share of the columns.
_DENSE_SHARE = 0.1
_MOST_DENSE_CELLS = 8_000_000
# What single precision may be off by. The finished drafts are checked in double precision.
_ROUNDING = 1e-4


class RowTotals(Protocol):
    """The totals of some rows in many drafts.

    `totals` have a line for each draft. Exchanges have a column for each draft, and a line for each one tried.
    """

    radius: Float32s

    @property
    def cells(self) -> int:
        """How many numbers the price of one exchange takes."""

    def totals(self, columns: Places) -> Float32s:
        """The totals of drafts that hold these columns."""

    def rises(self, totals: Float32s, leaving: Places, entering: Places) -> Float32s:
        """How much more each draft would miss the rows by, after each exchange."""

    def exchange(self, totals: Float32s, drafts: Places, leaving: Places, entering: Places) -> None:
        """Update the totals for one exchange in each of these drafts."""


class _ScaledRows(NamedTuple):
    entries: Entries
    middle: Floats
    radius: Floats

    def where(self, is_kept: Mask) -> "_ScaledRows":
        entries = self.entries.where(is_kept[self.entries.lines])
        numbers = is_kept.cumsum() - 1
        return _ScaledRows(entries._replace(lines=numbers[entries.lines]), self.middle[is_kept], self.radius[is_kept])


def tables_of(rows: BoundedRows, is_drawn: Mask, most_held: int) -> list[RowTotals]:
    """The tables for drafts of at most `most_held` columns, which exchange those that are drawn."""
    scaled = _scaled(rows, is_drawn, most_held)
    sizes = rows.by_row.sizes
    is_dense = sizes >= _DENSE_SHARE * is_drawn.sum()
    is_dense[np.argsort(-sizes, kind="stable")[_MOST_DENSE_CELLS // len(is_drawn) :]] = False
    tables: list[RowTotals] = []
    if is_dense.any():
        tables.append(_DenseTable(scaled.where(is_dense), len(is_drawn)))
    if not is_dense.all():
        tables.append(_SparseTable(scaled.where(~is_dense), len(is_drawn)))
    return tables


def misses(table: RowTotals, totals: Float32s) -> Float32s:
    """How much each draft misses a table's rows by."""
    excess: Float32s = np.maximum(np.abs(totals) - table.radius, 0).sum(axis=1)
    return excess


def _scaled(rows: BoundedRows, is_drawn: Mask, most_held: int) -> _ScaledRows:
    by_row = rows.by_row
    lines, places, values = by_row.entries
    scale = np.ones(len(rows.lower))
    is_amount = by_row.largest(np.where(is_drawn[places], np.abs(np.abs(values) - 1), 0)) > 0
    for row in np.flatnonzero(is_amount).tolist():
        _, columns, amounts = by_row.take(np.array([row]))
        scale[row] = 1 / _usual_change(amounts[is_drawn[columns]], int(is_drawn.sum()))
    # An open side gets a bound that no draft reaches.
    lower = np.maximum(rows.lower, -most_held * by_row.largest(-values))
    upper = np.minimum(rows.upper, most_held * by_row.largest(values))
    radius = scale * (upper - lower) / 2 + _ROUNDING
    return _ScaledRows(Entries(lines, places, values * scale[lines]), scale * (upper + lower) / 2, radius)


def _usual_change(amounts: Floats, columns: int) -> float:
    """About what an exchange changes a total by, where some of the columns have these amounts and the others 0."""
    centre = np.median(amounts) if len(amounts) > columns / 2 else 0
    deviations = np.abs(amounts - centre)
    deviations = deviations[deviations > 0] if deviations.any() else np.abs(amounts)
    # The mean alone would follow one huge value.
    return float(np.minimum(deviations, np.quantile(deviations, 0.9)).mean())


class _DenseTable:
    """A few rows that many columns have a part in."""

    def __init__(self, rows: _ScaledRows, columns: int) -> None:
        self.radius = rows.radius.astype(np.float32)
        self.cells = len(rows.radius)
        self._middle = rows.middle
        self._values = np.zeros((columns, self.cells), np.float32)
        self._values[rows.entries.places, rows.entries.lines] = rows.entries.values

    def totals(self, columns: Places) -> Float32s:
        totals: Float32s = (self._values.take(columns.T, axis=0).sum(axis=0, dtype=np.float64) - self._middle).astype(
            np.float32
        )
        return totals

    def rises(self, totals: Float32s, leaving: Places, entering: Places) -> Float32s:
        # What is missed stays small, so it is taken out before the sum: a radius may be large.
        radius = np.tile(self.radius, (len(totals), 1))
        after = self._values.take(entering, axis=0)
        after -= self._values.take(leaving, axis=0)
        after += totals
        np.abs(after, out=after)
        np.maximum(after, radius, out=after)
        after -= np.maximum(np.abs(totals), radius)
        # Unlike a matrix product, this adds up in the same order on any number of cores.
        rises: Float32s = np.einsum("edr->ed", after)
        return rises

    def exchange(self, totals: Float32s, drafts: Places, leaving: Places, entering: Places) -> None:
        totals[drafts] += self._values.take(entering, axis=0) - self._values.take(leaving, axis=0)


class _SparseTable:
    """Many rows of few columns, such as enemies. Each column lists its entries, padded with those of an idle row."""

    def __init__(self, rows: _ScaledRows, columns: int) -> None:
        idle_row = len(rows.radius)
        self.radius = np.append(rows.radius, 0).astype(np.float32)
        self._middle = np.append(rows.middle, 0)
        places, lines, values = Sparse.of(rows.entries, idle_row, columns).transposed(columns).entries
        turns = np.arange(len(places)) - places.searchsorted(places)
        depth = int(turns.max(initial=0)) + 1
        self.cells = 4 * depth
        self._rows = np.full((depth, columns), idle_row)
        self._rows[turns, places] = lines
        self._values = np.zeros((depth, columns), np.float32)
        self._values[turns, places] = values

    def totals(self, columns: Places) -> Float32s:
        drafts = len(columns)
        cells = self._rows.take(columns, axis=1) + len(self.radius) * np.arange(drafts)[:, None]
        sums = np.bincount(cells.ravel(), self._values.take(columns, axis=1).ravel(), drafts * len(self.radius))
        totals: Float32s = (sums.reshape(drafts, -1) - self._middle).astype(np.float32)
        return totals

    def rises(self, totals: Float32s, leaving: Places, entering: Places) -> Float32s:
        """The two columns are priced apart. Where both are in one row, that can only overstate the rise."""
        return self._rises(totals, leaving, np.subtract) + self._rises(totals, entering, np.add)

    def _rises(self, totals: Float32s, columns: Places, change: np.ufunc) -> Float32s:
        rows = self._rows.take(columns, axis=1)
        radius = self.radius.take(rows)
        rows += len(self.radius) * np.arange(len(totals))
        before = totals.take(rows)
        after = change(before, self._values.take(columns, axis=1))
        rises: Float32s = (np.maximum(np.abs(after), radius) - np.maximum(np.abs(before), radius)).sum(axis=0)
        return rises

    def exchange(self, totals: Float32s, drafts: Places, leaving: Places, entering: Places) -> None:
        totals[drafts, self._rows.take(leaving, axis=1)] -= self._values.take(leaving, axis=1)
        totals[drafts, self._rows.take(entering, axis=1)] += self._values.take(entering, axis=1)
