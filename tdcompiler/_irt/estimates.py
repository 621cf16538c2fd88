"""The parameters of a table's records in one shape, and the checks that hold however they were read."""

from collections.abc import Iterator, Sequence

import attrs
import numpy as np
from numpy.typing import NDArray

from tdcompiler._diagnostics.rule import warning
from tdcompiler._diagnostics.wording import clip
from tdcompiler._irt.cells import BAD_PARAMETER, DOUBTFUL_PARAMETER, Fault, too_large
from tdcompiler._irt_models import CUMULATIVE, MODELS, IrtModel, ModelNames
from tdcompiler._read.column import Floats, Mask
from tdcompiler._read.table import Table

NEGATIVE_SLOPE = warning(
    "negative-slope",
    "the slope a is {value}, so abler students do {how} on this item",
    "check that the columns are in the order a, b, c, and that the item is keyed correctly",
    doc="A slope of 0 or less can be computed with, but is seldom meant. A negative one still counts as information.",
)

_LARGEST = 1000
_CODES_FOR_MISSING = (99, 99.9, 99.99, 999, 999.9, 999.99)


@attrs.frozen(eq=False)
class Estimates:
    """A row for each record: the slope, and then b and c, or the steps. The rest of a row is NaN."""

    models: ModelNames
    values: Floats
    places: NDArray[np.int32]  # the table's column that each value comes from
    faults: dict[int, Fault]  # by record, the first of each; also warnings

    @property
    def has_values(self) -> Mask:
        filled: Mask = np.any(~np.isnan(self.values), axis=1)
        return filled

    def put(self, record: int, model: IrtModel, values: Sequence[float], places: Sequence[int]) -> None:
        """Replace one record's parameters."""
        self.clear(record)
        self.models[record] = model.name
        self.values[record, : len(values)] = values
        self.places[record, : len(places)] = places

    def clear(self, record: int) -> None:
        self.values[record] = np.nan
        self.faults.pop(record, None)

    def note(self, marked: Mask, fault: Fault) -> None:
        """Give this fault to each marked record that has none yet. An error takes the place of a warning."""
        for record in np.flatnonzero(marked).tolist():
            earlier = self.faults.get(record)
            if earlier is None or (fault.finding.is_error and not earlier.finding.is_error):
                self.faults[record] = fault

    def check_values(self, table: Table) -> None:
        """Add the faults of values that their model does not allow."""
        slopes = self.values[:, :1]
        with_guessing = [model.name for model in MODELS.values() if "c" in model.asymptotes]
        guesses = np.where(np.isin(self.models, with_guessing)[:, None], self.values[:, 2:3], 0)
        graded = np.isin(self.models, CUMULATIVE)[:, None]
        for record, at in self._first_cells(np.abs(self.values) > _LARGEST):
            self.faults[record] = Fault(at, too_large(table.cell(record, at)))
        for record, at in self._first_cells((guesses < 0) | (guesses >= 1), 2):
            self._refuse(record, at, "the guessing parameter c must be at least 0 and below 1")
        for record, at in self._first_cells(graded & (slopes < 0) & ~np.isnan(self.values[:, 2:3])):
            self._refuse(record, at, "the slope a of a GR item cannot be negative")
        for record, at in self._first_cells(graded & (self.values[:, 2:] < self.values[:, 1:-1]), 2):
            self._refuse(record, at, "the thresholds of a GR item must be in ascending order")
        for record, at in self._first_cells(np.isin(np.abs(self.values), _CODES_FOR_MISSING)):
            problem = f"{clip(table.cell(record, at))} was read as a parameter, but looks like a code for a missing one"
            self.faults[record] = Fault(at, DOUBTFUL_PARAMETER(problem=problem, help="if it is, blank the cell"))
        for record, at in self._first_cells(slopes <= 0):
            how = "worse" if slopes[record, 0] else "no better"
            self.faults[record] = Fault(at, NEGATIVE_SLOPE(value=clip(table.cell(record, at)), how=how))

    def _first_cells(self, marked: Mask, offset: int = 0) -> Iterator[tuple[int, int]]:
        """The record and column of the first marked value in each row that has no fault yet.

        `marked` covers the values from the place `offset` on.
        """
        for record in np.flatnonzero(marked.any(axis=1)).tolist():
            if record not in self.faults:
                yield record, int(self.places[record, offset + marked[record].argmax()])

    def _refuse(self, record: int, column: int, problem: str) -> None:
        self.faults[record] = Fault(column, BAD_PARAMETER(problem=problem))
