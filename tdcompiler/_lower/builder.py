"""Collects variables and rows, many at a time, into a `Matrix`."""

from collections.abc import Iterable, Sequence

import numpy as np

from tdcompiler._arrays import Floats, Mask, Places
from tdcompiler._blueprint.blueprint import Constraint
from tdcompiler._lower.matrix import Matrix
from tdcompiler._lower.sparse import Entries, Sparse

# One number for each row or variable, or one for them all.
ArrayOrNumber = Floats | Places | float


class MatrixBuilder:
    """A model to be minimised. Each `add` method returns the indexes of what it added. Names are never read."""

    def __init__(self) -> None:
        self.variable_count = 0
        self._row_count = 0
        self._variables: list[Floats] = [np.empty((4, 0))]
        self._row_bounds: list[Floats] = [np.empty((2, 0))]
        self._entries = [Entries(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))]

    def add_variables(
        self,
        count: int,
        upper: ArrayOrNumber,
        *,
        lower: ArrayOrNumber = 0.0,
        cost: ArrayOrNumber = 0.0,
        integer: bool | Mask = False,
        names: Iterable[str] = (),
    ) -> Places:
        self._variables.append(_stacked(count, lower, upper, cost, integer))
        self.variable_count += count
        return np.arange(self.variable_count - count, self.variable_count)

    def add_rows(self, count: int, lower: ArrayOrNumber, upper: ArrayOrNumber) -> Places:
        """Add empty rows, for `add_entries` to fill."""
        self._row_bounds.append(_stacked(count, lower, upper))
        self._row_count += count
        return np.arange(self._row_count - count, self._row_count)

    def add_entries(self, rows: Places, variables: Places, values: ArrayOrNumber = 1.0) -> None:
        """Add to the coefficients of some variables in some rows. The three arguments are broadcast together."""
        self._entries.append(Entries(*np.broadcast_arrays(rows, variables, values)))

    def add_table(
        self,
        variables: Places,
        coefficients: Floats | None,
        lower: ArrayOrNumber,
        upper: ArrayOrNumber,
        names: Iterable[str] = (),
        sources: Sequence[Constraint] = (),
    ) -> Places:
        """Add a row for each line of a table of variables, in which -1 is no variable."""
        rows = self.add_rows(len(variables), lower, upper)
        values = np.broadcast_to(1.0 if coefficients is None else coefficients, variables.shape)
        lines, places = np.nonzero((variables >= 0) & (values != 0))
        self.add_entries(rows[lines], variables[lines, places], values[lines, places])
        return rows

    def finish(self) -> Matrix:
        """The model, without the rows that no values of its variables could break."""
        lower, upper, costs, integer = np.concatenate(self._variables, axis=1)
        row_lower, row_upper = np.concatenate(self._row_bounds, axis=1)
        entries = Entries.joined(self._entries)
        matrix = Sparse.of(entries, self._row_count, self.variable_count)

        rows, variables, values = matrix.entries
        at_lower = values * lower[variables]
        at_upper = values * upper[variables]
        least = np.bincount(rows, np.minimum(at_lower, at_upper), self._row_count)
        most = np.bincount(rows, np.maximum(at_lower, at_upper), self._row_count)
        can_bind = (least < row_lower) | (most > row_upper)
        return Matrix(
            data=values[can_bind[rows]],
            indices=variables[can_bind[rows]].astype(np.int32),
            indptr=np.append(0, matrix.sizes[can_bind].cumsum()).astype(np.int32),
            shape=(int(can_bind.sum()), self.variable_count),
            row_lower=row_lower[can_bind],
            row_upper=row_upper[can_bind],
            lower=lower,
            upper=upper,
            integer=integer > 0,
            objective=costs,
            maximize=False,
        )


def _stacked(count: int, *lines: ArrayOrNumber | Mask) -> Floats:
    table = np.empty((len(lines), count))
    for place, line in enumerate(lines):
        table[place] = line
    return table
