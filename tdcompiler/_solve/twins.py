"""Merges binary variables that the model cannot tell apart into one integer variable each.

Without an objective, a bank of thousands of items has only a few dozen kinds, which makes each of the many solves
of a conflict search quick.
"""

from collections.abc import Iterator

import numpy as np

from tdcompiler._lower.linear import LinearModel, Row
from tdcompiler._read.column import Floats, Indexes


class Twins:
    def __init__(self, model: LinearModel) -> None:
        self._model = model
        _, first, kinds, sizes = np.unique(_labels(model), return_index=True, return_inverse=True, return_counts=True)
        order = np.argsort(first)
        self._kind_of = np.argsort(order).astype(np.int32)[kinds]
        self.leaders, self.sizes = first[order], sizes[order]  # the first variable of each kind, and how many it has
        self._is_leader = np.zeros(model.size, bool)
        self._is_leader[self.leaders] = True

    def rows(self) -> Iterator[tuple[Row, Indexes, Floats]]:
        for row in self._model.rows:
            kept = self._is_leader[row.columns]
            yield row, self._kind_of[row.columns[kept]], row.values[kept]

    def gather(self, values: Floats) -> Floats:
        """The value of every kind, from that of every variable."""
        return np.bincount(self._kind_of, values).astype(np.float64)

    def spread(self, values: Floats, seed: int) -> Floats:
        """The value of every variable, from that of every kind. The seed picks among equals."""
        kinds, binaries = self._kind_of, self._model.binaries
        order = np.lexsort((np.random.default_rng(seed).random(len(kinds)), kinds))
        turn = np.empty(len(kinds), np.int64)
        turn[order] = np.arange(len(kinds)) - (np.cumsum(self.sizes) - self.sizes)[kinds[order]]
        spread: Floats = values[kinds]
        spread[:binaries] = turn[:binaries] < np.rint(spread[:binaries])
        return spread


def _labels(model: LinearModel) -> np.typing.NDArray[np.int64]:
    """Equal for two variables exactly when they have the same cost and the same coefficient in every row."""
    labels = np.unique(np.zeros(model.size) if model.costs is None else model.costs, return_inverse=True)[1]
    labels = labels.astype(np.int64)
    labels[model.binaries :] = np.arange(model.size, model.size + len(model.continuous))
    fresh = 2 * model.size
    for row in model.rows:
        if len(row.columns) < 50:
            pairs = list(zip(labels[row.columns].tolist(), row.values.tolist(), strict=True))
            new = {pair: fresh + n for n, pair in enumerate(pairs)}
            labels[row.columns] = [new[pair] for pair in pairs]
        else:
            labels[row.columns] = fresh + np.unique(labels[row.columns] + 1j * row.values, return_inverse=True)[1]
        fresh += len(row.columns)
    return labels
