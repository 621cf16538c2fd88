"""The cells of a table of parameters, as numbers."""

import re

import attrs
import numpy as np

from tdcompiler._arrays import Floats
from tdcompiler._diagnostics.rule import Finding, error, warning
from tdcompiler._diagnostics.wording import clip, quoted
from tdcompiler._read.ambiguous_numbers import ambiguous_number
from tdcompiler._read.column import Column, Kind
from tdcompiler._read.table import UNSAVED_FORMULA, Table
from tdcompiler._read.text import is_missing, may_be_thousands, to_number

BAD_PARAMETER = error(
    "bad-parameter",
    "{problem}",
    doc="""An item has an unknown IRT model, or none where it needs one; or it lacks a parameter of its model, or has a
    value that the model does not allow.""",
)
DOUBTFUL_PARAMETER = warning(
    "doubtful-parameter",
    "{problem}",
    doc="""Programs use this heading or value in different ways, or it is not a usual one. The message says how it was
    read. `--column ROLE=NAME` or `--column ROLE=FORMULA` confirms that or changes it, and `--column ROLE=` says that
    no column has the role.""",
)

NOMINAL_ITEM = BAD_PARAMETER(
    problem="this item follows the nominal model, which cannot be read: its categories have slopes of their own",
    help="Exclude such items, or give their parameters under the model GPC or GR",
)

_BEGINS_AS_FRACTION = re.compile(r"\s*[-+\u2212]?\d*[.,]\d")
_ABSURD = 1e100  # from here on, products overflow
_BLANKS = frozenset(["-", "--", "\u2013", "\u2014", "NULL", "null", "None"])


@attrs.frozen
class ParameterFault:
    """What is wrong with one item's parameters, and the column in which it shows."""

    column: int
    finding: Finding


@attrs.frozen(eq=False)
class Numbers:
    """One column of a table, as numbers. A cell that is blank, or that has a fault, is NaN."""

    at: int
    values: Floats
    faults: dict[int, ParameterFault]  # by record
    words: int = 0  # how many of the faulty cells do not even begin with a fraction, as `0.53 (0.04)` does

    @property
    def given(self) -> Floats:
        return self.values[~np.isnan(self.values)]

    @property
    def is_text(self) -> bool:
        """Whether most of its filled cells are words."""
        return 2 * self.words > len(self.faults) + len(self.given)

    @property
    def is_whole(self) -> bool:
        return bool((self.given == np.round(self.given)).all())

    @property
    def is_scaling_constant(self) -> bool:
        return bool(((self.given == 1) | (np.abs(self.given - 1.7) < 0.01)).all())

    def lies_within(self, low: float, high: float) -> bool:
        return bool(((self.given >= low) & (self.given <= high)).all())


def too_large(cell: str) -> Finding:
    return BAD_PARAMETER(problem=f"{clip(cell)} is too large for an IRT parameter")


def read_numbers(table: Table, at: int) -> Numbers:
    column = Column("", table.stream(at), (table, at))
    faults = {}
    if column.kind in (Kind.NUMBER, Kind.ANY):
        values = column.values[column.codes]
    else:
        readings = [_read_cell(text, column, table) for text in column.levels]
        values = np.array([np.nan if isinstance(reading, Finding) else reading for reading in readings])[column.codes]
        for record, level in enumerate(column.codes.tolist()):
            reading = readings[level]
            if isinstance(reading, Finding):
                faults[record] = ParameterFault(at, reading)
    words = [cell for record in faults if not _BEGINS_AS_FRACTION.match(cell := table.cell(record, at))]
    if len(set(words)) == 1 and (values > np.floor(values)).any():
        words = []  # one word among fractions, however often, stands for a parameter that is not known yet
    for record in np.flatnonzero(np.abs(values) > _ABSURD).tolist():
        values[record] = np.nan
        faults[record] = ParameterFault(at, too_large(table.cell(record, at)))
    if table.first_unsaved(at) is not None:
        unsaved = ParameterFault(at, UNSAVED_FORMULA(place="this cell"))
        faults |= {record: unsaved for record in range(len(table)) if table.is_unsaved(record, at)}
    return Numbers(at, values, faults, len(words))


def _read_cell(text: str, column: Column, table: Table) -> float | Finding:
    """A cell of a column that does not hold only numbers."""
    if is_missing(text) or text in _BLANKS:
        return np.nan
    in_doubt = column.stray is not None and column.stray.ambiguous
    if in_doubt and (may_be_thousands(text, ",") or may_be_thousands(text, ".")):
        return ambiguous_number(text, "this cell")
    value = to_number(text.removesuffix("%").strip(), decimal_comma=table.uses_decimal_commas)
    if value is None:
        return BAD_PARAMETER(problem=f"a parameter must be a number, but this is {quoted(text)}")
    return value / 100 if text.endswith("%") else value
