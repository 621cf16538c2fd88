"""Collects variables and rows, many at a time, into the arrays that a solver takes."""

import numpy as np

from tdcompiler._read.column import Floats, Mask
from tdcompiler._solve.search.sparse import Entries, Places, Sparse
from tdcompiler._solve.solvers.messages import Arrays

Numbers = Floats | Places | float


class Builder:
    def __init__(self) -> None:
        self.variable_count = 0
        self._row_count = 0
        self._variables: list[Floats] = [np.empty((4, 0))]
        self._row_bounds: list[Floats] = [np.empty((2, 0))]
        self._entries = [Entries(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))]

    def add_variables(
        self, count: int, upper: Numbers, *, lower: float = 0.0, cost: Numbers = 0.0, whole: bool | Mask = False
    ) -> Places:
        self._variables.append(_table(count, lower, upper, cost, whole))
        self.variable_count += count
        return np.arange(self.variable_count - count, self.variable_count)

    def add_rows(self, count: int, lower: Numbers, upper: Numbers) -> Places:
        self._row_bounds.append(_table(count, lower, upper))
        self._row_count += count
        return np.arange(self._row_count - count, self._row_count)

    def add_entries(self, rows: Places, variables: Places, values: Numbers = 1.0) -> None:
        """A single row, variable or value stands for as many as the others have."""
        self._entries.append(Entries(*np.broadcast_arrays(rows, variables, values)))

    def finish(self) -> Arrays:
        """The model, without the rows that no values of its variables could break."""
        lower, upper, costs, whole = np.concatenate(self._variables, axis=1)
        row_lower, row_upper = np.concatenate(self._row_bounds, axis=1)
        entries = Entries(*map(np.concatenate, zip(*self._entries, strict=True)))
        matrix = Sparse.of(entries, self._row_count, self.variable_count)

        rows, variables, values = matrix.entries
        at_lower = values * lower[variables]
        at_upper = values * upper[variables]
        least = np.bincount(rows, np.minimum(at_lower, at_upper), self._row_count)
        most = np.bincount(rows, np.maximum(at_lower, at_upper), self._row_count)
        matters = (least < row_lower) | (most > row_upper)
        return Arrays(
            data=values[matters[rows]],
            indices=variables[matters[rows]].astype(np.int32),
            indptr=np.append(0, matrix.sizes[matters].cumsum()).astype(np.int32),
            row_lower=row_lower[matters],
            row_upper=row_upper[matters],
            lower=lower,
            upper=upper,
            costs=costs,
            integer=whole > 0,
        )


def _table(count: int, *lines: Numbers | Mask) -> Floats:
    table = np.empty((len(lines), count))
    for place, line in enumerate(lines):
        table[place] = line
    return table
