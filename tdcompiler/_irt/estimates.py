"""The parameters of a table's records in one shape, and the checks that hold however they were read."""

from collections.abc import Iterator, Sequence

import attrs
import numpy as np
from numpy.typing import NDArray

from tdcompiler._arrays import Floats, Mask
from tdcompiler._diagnostics.rule import warning
from tdcompiler._diagnostics.wording import number
from tdcompiler._irt.cells import BAD_PARAMETER, DOUBTFUL_PARAMETER, ParameterFault, too_large
from tdcompiler._irt.formulas import formula_name
from tdcompiler._irt_models import CUMULATIVE, MODELS, POLYTOMOUS, IrtModel, ModelNames
from tdcompiler._read.key_columns import column_option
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
    """A row for each record: the slope, and then b and the asymptotes, or the steps. The rest of a row is NaN."""

    models: ModelNames
    values: Floats
    places: NDArray[np.int32]  # the table's column that each value comes from
    faults: dict[int, ParameterFault]  # by record, the first of each; also warnings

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

    def note(self, marked: Mask, fault: ParameterFault) -> None:
        """Give this fault to each marked record that has none yet. An error takes the place of a warning."""
        for record in np.flatnonzero(marked).tolist():
            earlier = self.faults.get(record)
            if earlier is None or (fault.finding.is_error and not earlier.finding.is_error):
                self.faults[record] = fault

    @property
    def difficulties(self) -> Floats:
        """Each record's b, or the mean of its steps. It is NaN for a record that has a fault or no parameters."""
        is_step = np.isin(self.models, POLYTOMOUS)[:, None] | (np.arange(self.values.shape[1] - 1) == 0)
        is_step &= ~np.isnan(self.values[:, 1:])
        is_step[list(self.faults)] = False
        totals = np.where(is_step, self.values[:, 1:], 0).sum(axis=1)
        means: Floats = totals / np.where(is_step.any(axis=1), is_step.sum(axis=1), np.nan)
        return means

    def check_values(self, table: Table) -> None:
        """Add the faults of values that their model does not allow."""
        slopes = self.values[:, :1]
        lower = self._asymptotes("c", 2, 0)
        upper = self._asymptotes("u", 3, 1)
        graded = np.isin(self.models, CUMULATIVE)[:, None]
        for record, at, value in self._first_cells(np.abs(self.values) > _LARGEST):
            self.faults[record] = ParameterFault(at, too_large(value))
        for record, at, _ in self._first_cells((lower < 0) | (lower >= 1), 2):
            as_logit = column_option("c", f"1 / (1 + exp(-{formula_name(table.name_of(at))}))")
            advice = f"if the column holds its logit, add {as_logit}" if np.nanmedian(lower[lower != 0]) < 0 else None
            self._refuse(record, at, "the guessing parameter c must be at least 0 and below 1", advice)
        for record, at, _ in self._first_cells((upper <= lower) | (upper > 1), 3):
            self._refuse(record, at, "the upper asymptote u must be above the guessing parameter c, and at most 1")
        for record, at, _ in self._first_cells(graded & (slopes < 0) & ~np.isnan(self.values[:, 2:3])):
            self._refuse(record, at, "the slope a of a GR item cannot be negative")
        for record, at, _ in self._first_cells(graded & (self.values[:, 2:] < self.values[:, 1:-1]), 2):
            self._refuse(record, at, "the thresholds of a GR item must be in ascending order")
        for record, at, value in self._first_cells(np.isin(np.abs(self.values), _CODES_FOR_MISSING)):
            problem = f"{value} was read as a parameter, but looks like a code for a missing one"
            self.faults[record] = ParameterFault(
                at, DOUBTFUL_PARAMETER(problem=problem, help="if it is, blank the cell")
            )
        for record, at, value in self._first_cells(slopes <= 0):
            how = "worse" if slopes[record, 0] else "no better"
            self.faults[record] = ParameterFault(at, NEGATIVE_SLOPE(value=value, how=how))

    def _asymptotes(self, name: str, place: int, neutral: float) -> Floats:
        """One asymptote of each record, as a column. It is `neutral` where the record's model has none."""
        having = [model.name for model in MODELS.values() if name in model.asymptotes]
        return np.where(np.isin(self.models, having)[:, None], self.values[:, place : place + 1], neutral)

    def _first_cells(self, marked: Mask, offset: int = 0) -> Iterator[tuple[int, int, str]]:
        """The record, column and text of the first marked value in each row that has no fault yet.

        `marked` covers the values from the place `offset` on.
        """
        for record in np.flatnonzero(marked.any(axis=1)).tolist():
            if record not in self.faults:
                place = offset + marked[record].argmax()
                yield record, int(self.places[record, place]), number(self.values[record, place])

    def _refuse(self, record: int, column: int, problem: str, advice: str | None = None) -> None:
        self.faults[record] = ParameterFault(column, BAD_PARAMETER(problem=problem, help=advice))
