"""A sparse matrix, with the few operations that we need. Importing scipy would take longer than most jobs."""

from collections.abc import Sequence
from typing import NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray

from tdcompiler._arrays import Floats, Places


class Entries(NamedTuple):
    """Some nonzero cells of a matrix."""

    lines: Places
    places: Places
    values: Floats

    @classmethod
    def joined(cls, parts: Sequence["Entries"]) -> "Entries":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def where(self, keep: NDArray[np.bool_]) -> "Entries":
        return Entries(self.lines[keep], self.places[keep], self.values[keep])


@attrs.frozen(eq=False)
class Sparse:
    """A list of lines of equal `length`. They are the rows of a matrix, or its columns."""

    starts: Places
    sizes: Places
    places: Places
    values: Floats
    length: int

    @classmethod
    def of(cls, entries: Entries, count: int, length: int) -> "Sparse":
        """A matrix of `count` lines. Entries for the same cell are added up."""
        cells, cell_of = np.unique(entries.lines.astype(np.int64) * length + entries.places, return_inverse=True)
        values = np.bincount(cell_of, entries.values, len(cells)).astype(np.float64)
        lines, places = np.divmod(cells[values != 0], max(1, length))
        sizes = np.bincount(lines, minlength=count)
        return cls(np.cumsum(sizes) - sizes, sizes, places, values[values != 0], length)

    @property
    def entries(self) -> Entries:
        return Entries(np.repeat(np.arange(len(self.sizes)), self.sizes), self.places, self.values)

    def transposed(self, count: int) -> "Sparse":
        """The matrix by its other side, with empty lines at the end to make up `count`."""
        lines, places, values = self.entries
        return Sparse.of(Entries(places, lines, values), count, len(self.sizes))

    def take(self, lines: Places) -> Entries:
        """The entries of these lines, which are numbered from 0 in the order given."""
        sizes = self.sizes[lines]
        ends = sizes.cumsum()
        numbers = np.arange(len(lines)).repeat(sizes)
        found = np.arange(len(numbers)) + (self.starts[lines] + sizes - ends).repeat(sizes)
        return Entries(numbers, self.places[found], self.values[found])

    def total(self, lines: Places, weights: Floats | None = None) -> Floats:
        """The sum of these lines, each times its weight."""
        numbers, places, values = self.take(lines)
        if weights is not None:
            values = values * weights[numbers]
        return np.bincount(places, values, self.length).astype(np.float64, copy=False)

    def largest(self, values: Floats) -> Floats:
        """For each line, the largest of 0 and of these values, of which there is one for each entry."""
        largest = np.zeros(len(self.sizes))
        filled = self.sizes > 0
        largest[filled] = np.maximum.reduceat(values, self.starts[filled])
        return np.maximum(largest, 0)
