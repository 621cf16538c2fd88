"""A table: named columns of text cells, and the way from a finding to its place."""

import copy
from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from operator import itemgetter
from typing import Any, NamedTuple

from tdcompiler._diagnostics.record import Diagnostic, Excerpt, Fix, Span
from tdcompiler._diagnostics.rule import Edit, Finding, Where, error, warning
from tdcompiler._diagnostics.wording import clip
from tdcompiler._read.delimited import Delimited, cell_name
from tdcompiler._read.text import clean, clean_all, column_key, has_decimal_comma, has_decimal_point

UNSAVED_FORMULA = error(
    "unsaved-formula",
    "{place} holds a formula whose result is not stored in the workbook",
    "open the workbook in Excel and save it again; in LibreOffice, press Ctrl+Shift+F9 before saving",
    doc="Formulas are read by their stored results. A workbook that a program wrote may have none.",
)

SWALLOWED_ROWS = warning(
    "swallowed-rows",
    "this cell runs over {lines} lines, and the later ones look like rows of their own, which are then not read",
    'if they are, a stray " opens this cell: remove it',
    doc="In a CSV file, all that stands between two quotation marks is one cell, even across lines.",
)

HEADER = -1
_SAMPLE_ROWS = 200


class Grid(NamedTuple):
    """The cells of one file, sheet or data frame, from the first row and column. Rows may differ in length."""

    path: str
    rows: list[list[str]]
    sheet: str | None = None
    hidden: bool = False
    delimited: Delimited | None = None
    unsaved: frozenset[tuple[int, int]] = frozenset()  # the row and column of each formula with no stored value
    merged: Sequence[tuple[int, int, int, int]] = ()  # first row, first column, last row, last column; all inclusive
    program: str | None = None  # the calibration program whose file, which has no header, these cells come from


class Table:
    """The records below a grid's header, without the blank ones. Records and columns count from 0."""

    def __init__(self, grid: Grid, header_row: int, names: Sequence[str] | None = None, shift: int = 0) -> None:
        """`names` take the place of the header's cells, which stand `shift` columns to the left of their records."""
        self.grid = grid
        self.header_row = header_row
        self.names = [clean(name) for name in (grid.rows[header_row] if names is None else names)]
        self._header_shift = shift
        self._is_as_in_file = True
        self.keys = [column_key(name) for name in self.names]
        # The first column with each key. A column may have further keys here: its role, or both of its headings.
        self.index = {key: n for n, key in reversed(list(enumerate(self.keys))) if key}
        self.roles: dict[str, int] = {}  # the columns that serve under a name other than their own, such as ID
        self.records = grid.rows[header_row + 1 :]
        self._rows: Sequence[int] = range(header_row + 1, len(grid.rows))
        self.widths = set(map(len, self.records))
        if not all(map(str.isalnum, self.stream(0))) and not all(clean_all(self.cells(0))):
            with_formulas = {row for row, _ in grid.unsaved}
            self._rows = [n for n in self._rows if n in with_formulas or not _is_blank(grid.rows[n])]
            self.records = [grid.rows[n] for n in self._rows]
            self.widths = set(map(len, self.records))

    def __len__(self) -> int:
        return len(self.records)

    def give_role(self, role: str, column: int) -> None:
        """Let a column also go by the name of a role, such as ID."""
        if self.index.get(role) != column:
            self.index[role] = column
            self.roles[role] = column

    def name_of(self, column: int) -> str:
        """A column's heading, or where it has none, its letter."""
        name = self.names[column] if column < len(self.names) else ""
        return name or f"column {cell_name(0, column).removesuffix('1')}"

    def column_called(self, name: str) -> int | None:
        """The column that a user means by a heading, or by what `name_of` gives. Letter case decides a tie."""
        names = [self.name_of(at) for at in range(len(self.names))]
        return names.index(name) if name in names else self.index.get(column_key(name))

    def columns_under(self, column: int) -> range:
        """The columns that this column's heading is merged over. Mostly that is just itself."""
        for top, left, _, right in self.grid.merged:
            if (top, left) == (self.header_row, column):
                return range(left, min(right + 1, len(self.names)))
        return range(column, column + 1)

    def cells(self, column: int) -> list[str]:
        return list(self.stream(column))

    def stream(self, column: int) -> Iterator[str]:
        """The cells of a column one by one. They lie far apart in memory, so each further pass over them is costly."""
        if column < min(self.widths, default=0):
            return map(itemgetter(column), self.records)
        return (record[column] if column < len(record) else "" for record in self.records)

    def cell(self, record: int, column: int) -> str:
        row = self.grid.rows[self.grid_row(record)]
        column = self._grid_column(record, column)
        return row[column] if column < len(row) else ""

    def grid_row(self, record: int) -> int:
        return max(0, self.header_row) if record == HEADER else self._rows[record]

    def record_at(self, row: int) -> int:
        """The record in a row, as a spreadsheet numbers it."""
        return bisect_left(self._rows, row - 1)

    def with_cells(self, cells: Mapping[tuple[int, int], str]) -> "Table":
        """A copy with other text at some records and columns. No file has that text, so its findings have no span."""
        changed = copy.copy(self)
        changed.records = list(self.records)
        changed.grid = self.grid._replace(rows=list(self.grid.rows))
        changed._is_as_in_file = False
        for (record, column), text in cells.items():
            row = changed.records[record]
            row = [*row[:column], *[""] * (column - len(row)), text, *row[column + 1 :]]
            changed.records[record] = changed.grid.rows[self.grid_row(record)] = row
        return changed

    def _grid_column(self, record: int, column: int) -> int:
        """R's `write.table` gives its row numbers no cell in the header, which so stands one cell to the left."""
        return max(0, column - self._header_shift) if record == HEADER else column

    def is_unsaved(self, record: int, column: int) -> bool:
        return (self._rows[record], column) in self.grid.unsaved

    def first_unsaved(self, column: int) -> int | None:
        if not self.grid.unsaved:
            return None
        return next((record for record in range(len(self)) if self.is_unsaved(record, column)), None)

    @property
    def separator(self) -> str | None:
        return self.grid.delimited.separator if self.grid.delimited else None

    @cached_property
    def uses_decimal_commas(self) -> bool:
        """Whether some cell near the top shows that the comma is this table's decimal mark."""
        return self.separator != "," and any(map(has_decimal_comma, self._sample()))

    @cached_property
    def uses_decimal_points(self) -> bool:
        """Whether the point is this table's decimal mark. Semicolons are a sign that it may not be."""
        return not self.uses_decimal_commas and (self.separator != ";" or any(map(has_decimal_point, self._sample())))

    def _sample(self) -> Iterator[str]:
        return (cell.strip() for record in self.records[:_SAMPLE_ROWS] for cell in record)

    def swallowed_rows(self) -> Iterator[Diagnostic]:
        """Cells of a text file whose later lines have as many separators as a row has."""
        delimited = self.grid.delimited
        if not delimited:
            return
        # A blueprint's rows may stop before ONOFF and remarks.
        fewest = self.index["UB"] if "WHAT" in self.index and "UB" in self.index else len(self.names) - 1
        for row, lines in delimited.rows_of_several_lines():
            marks = [line.count(delimited.separator) for line in lines[1:] if line.strip()]
            if row <= self.header_row or not fewest or not all(fewest <= n < len(self.names) for n in marks):
                continue
            for column, cell in enumerate(self.grid.rows[row]):
                _, _, later_lines = cell.replace("\r", "\n").partition("\n")
                if delimited.separator in later_lines:
                    yield self.report(SWALLOWED_ROWS((0, 1), lines=len(lines)), bisect_left(self._rows, row), column)
                    break

    def place(self, record: int, column: int) -> str:
        """A cell's address, for a message that is located somewhere else."""
        sheet = f", sheet {self.grid.sheet}" if self.grid.sheet else ""
        return f"cell {cell_name(self.grid_row(record), column)} of {self.grid.path}{sheet}"

    def span(self, record: int, column: int) -> Span | None:
        """Where a cell stands in a text file."""
        delimited = self.grid.delimited
        if not delimited:
            return None
        field = delimited.field(self.grid_row(record), self._grid_column(record, column))
        return delimited.span_of(field, (0, len(field.value)))

    def report(self, finding: Finding, record: int = HEADER, column: int | None = None, **more: Any) -> Diagnostic:
        """Place a finding at a cell, or without `column` at a whole row. `more` are fields of the Diagnostic."""
        grid = self.grid
        row = self.grid_row(record)
        if column is None:
            span = self.span(record, 0) if grid.rows else None
            return finding.at(grid.path, sheet=grid.sheet, row=row + 1, span=span, **more)
        value = self.cell(record, column)
        where = finding.where or _trimmed_range(value)
        if grid.delimited and self._is_as_in_file:
            field = grid.delimited.field(row, self._grid_column(record, column))
            more["span"] = grid.delimited.span_of(field, where)
            if finding.edit and field.well_formed:
                span, text = grid.delimited.replacement(field, finding.edit)
                more["fix"] = Fix(_fix_title(value, finding.edit), finding.edit.safe, span, text)
        if column < len(self.keys) and self.keys[column]:
            more.setdefault("field", self.keys[column])
        more["cell"] = cell_name(row, self._grid_column(record, column))
        more["excerpt"] = Excerpt(value, *where)
        return finding.at(grid.path, sheet=grid.sheet, row=row + 1, column=column, **more)


def _trimmed_range(value: str) -> Where:
    if not value.strip():
        return 0, 0
    return len(value) - len(value.lstrip()), len(value.rstrip())


def _fix_title(value: str, edit: Edit) -> str:
    old = clip(value[edit.start : edit.end].strip())
    if not edit.text:
        return f"Remove {old}"
    return f"Change {old} to {clip(edit.text)}" if old else f"Insert {clip(edit.text)}"


def _is_blank(row: list[str]) -> bool:
    return not (row and row[0].isalnum()) and not clean("".join(row))
