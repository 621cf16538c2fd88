"""The free MPS format.

GLPK and CBC reject OBJSENSE, so a maximum is written as the minimum of the negated objective.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from tdcompiler._emit.text import OneSidedRow, comments, rows_of, sides
from tdcompiler._emit.words import distinct, exact, join, words
from tdcompiler._lower.linear import LinearModel, Row

_LETTER_OF = {"=": "E", ">=": "G", "<=": "L"}
_LINES_AT_ONCE = 50_000


def mps_text(model: LinearModel) -> Iterator[bytes]:
    names = model.variable_names()
    sections = _RowSections(rows_of(model))
    yield comments(model, "*")
    if model.maximize:
        yield b"* The objective is negated: the maximum that is sought is minus the minimum of this model.\n"
    yield b"NAME assembly FREE\nROWS\n N objective\n"
    yield "".join(sections.senses).encode()

    columns = _ColumnSection(names, [_objective_row(model), *sections.rows])
    yield b"COLUMNS\n"
    integer = model.integer()
    changes = np.flatnonzero(np.diff(integer)) + 1
    for first, end in itertools.pairwise([0, *changes.tolist(), model.size]):
        if integer[first]:
            yield b" MARKER 'MARKER' 'INTORG'\n"
        yield from columns.lines(first, end)
        if integer[first]:
            yield b" MARKER 'MARKER' 'INTEND'\n"

    yield b"RHS\n"
    yield "".join(sections.bounds).encode()
    if sections.ranges:
        yield b"RANGES\n"
        yield "".join(sections.ranges).encode()
    yield b"BOUNDS\n"
    yield "".join(_variable_bounds(model, names)).encode()
    yield b"ENDATA\n"


def _objective_row(model: LinearModel) -> Row:
    costs = np.zeros(model.size) if model.costs is None else model.costs
    if model.maximize:
        costs = -costs
    return Row("objective", np.arange(model.size, dtype=np.int32), costs, 0, 0, ())


def _variable_bounds(model: LinearModel, names: list[str]) -> list[str]:
    """Unless a line says otherwise, a variable runs from 0 to infinity."""
    lines = [f" UP BOUND {name} 1\n" for name in names[: model.binaries]]
    for name, lower, upper, _ in model.auxiliary:
        if lower == -math.inf:
            lines.append(f" FR BOUND {name}\n")
        elif upper < math.inf:
            lines.append(f" UP BOUND {name} {exact(upper)}\n")
    return lines


class _RowSections:
    """The rows as the file has them, and the lines of its sections ROWS, RHS and RANGES."""

    def __init__(self, rows: list[Row]) -> None:
        self.rows: list[Row] = []
        self.senses: list[str] = []
        self.bounds: list[str] = []
        self.ranges: list[str] = []
        for row in rows:
            both = sides(row)
            if len(both) == 2 and _fits_a_range(row):
                self._add(row, OneSidedRow("", ">=", row.lower))
                self.ranges.append(f" RANGE {row.name} {exact(row.upper - row.lower)}\n")
            else:
                for side in both:
                    self._add(row, side)

    def _add(self, row: Row, side: OneSidedRow) -> None:
        if side.suffix:
            row = row._replace(name=row.name + side.suffix)
        self.rows.append(row)
        self.senses.append(f" {_LETTER_OF[side.sense]} {row.name}\n")
        if side.bound != 0:
            self.bounds.append(f" RHS {row.name} {exact(side.bound)}\n")


def _fits_a_range(row: Row) -> bool:
    """A range is stored as a width, whose sign readers ignore. So it must be positive, and adding it back exact.

    Only counts have one, because GLPK 5.0's presolver can lose one end of a range when it rounds the other.
    """
    width = row.upper - row.lower
    return row.coefficients is None and width > 0 and row.lower + width == row.upper


class _ColumnSection:
    """The nonzeros by column, in far less memory than a line for each would take.

    An *entry* is a row with a coefficient. A row of ones needs only one entry, for all its columns.
    """

    def __init__(self, names: list[str], rows: list[Row]) -> None:
        coefficients = [np.ones(1) if row.coefficients is None else row.coefficients for row in rows]
        levels, self._value_of_entry = distinct(np.concatenate(coefficients))
        self._row_of_entry = np.arange(len(rows), dtype=np.int32).repeat(list(map(len, coefficients)))
        self._names = words(f" {name} " for name in names)
        self._row_names = words(row.name for row in rows)
        self._values = words(f" {exact(level)}\n" for level in levels)

        columns_for_each_entry = np.array([len(row.columns) if row.coefficients is None else 1 for row in rows])
        entries = np.arange(len(self._row_of_entry), dtype=np.int32)
        # A nonzero's key has its column in the high half and its entry in the low, so that one sort orders them.
        self._keys = np.concatenate([row.columns for row in rows], dtype=np.int64)
        self._keys <<= 32
        self._keys |= entries.repeat(columns_for_each_entry[self._row_of_entry])
        self._keys.sort()

    def lines(self, first_column: int, end_column: int) -> Iterator[bytes]:
        first, end = self._keys.searchsorted([first_column << 32, end_column << 32]).tolist()
        for start in range(first, end, _LINES_AT_ONCE):
            keys = self._keys[start : min(start + _LINES_AT_ONCE, end)]
            entries = keys & 0xFFFFFFFF
            names = self._names.take(keys >> 32)
            row_names = self._row_names.take(self._row_of_entry.take(entries))
            values = self._values.take(self._value_of_entry.take(entries))
            yield join(names, row_names, values)
