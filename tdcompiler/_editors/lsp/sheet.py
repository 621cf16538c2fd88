"""The rows and cells of a blueprint's text, also while a quotation mark is still open and the linter refuses it."""

import re
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from tdcompiler._check import keywords
from tdcompiler._check.row_types import TypeDefinition
from tdcompiler._diagnostics.rule import Edit, Refusal, Where
from tdcompiler._editors.lsp.positions import Positions
from tdcompiler._read.decode import Decoded
from tdcompiler._read.delimited import SEPARATORS, Delimited, Field
from tdcompiler._read.reader import Reader, Unsaved
from tdcompiler._read.roles import BLUEPRINT_COLUMNS, Role, find_header
from tdcompiler._read.table import Grid, Table

# A longer condition is still checked, but is not read again for colours and counts after every edit.
LONGEST_DECORATED = 20_000
_COLUMNS = (*BLUEPRINT_COLUMNS, "ONOFF", "FORM")


class SheetCell(NamedTuple):
    """A cell in one of the blueprint's own columns, such as TYPE."""

    column: str
    field: Field

    def has_in_value(self, offset: int) -> bool:
        """False outside the cell's own quotation marks."""
        return self.field.offset(0) <= offset <= self.field.offset(len(self.field.value))


class SheetRow(NamedTuple):
    """`number` counts from 0 at the top of the table, as `Grid.rows` does. A short row lacks some cells."""

    number: int
    fields: list[Field]
    cells: dict[str, Field]  # by column, from left to right

    @property
    def type(self) -> TypeDefinition | None:
        """None while its TYPE cell holds none."""
        try:
            return keywords.read_type(self.value("TYPE"))
        except Refusal:
            return None

    def value(self, column: str) -> str:
        return self.cells[column].value if column in self.cells else ""

    def cell_at(self, offset: int) -> SheetCell | None:
        for column, field in self.cells.items():
            if field.start <= offset <= field.end:
                return SheetCell(column, field)
        return None


class Sheet:
    """One text of a blueprint. Rows are split into cells only when they are asked for."""

    def __init__(self, positions: Positions, delimited: Delimited, head: Table) -> None:
        self.positions = positions
        self._delimited = delimited
        self._head = head

    @classmethod
    def of(cls, positions: Positions) -> "Sheet | None":
        """None unless the text has a blueprint's header. The separator is the one that gives it the most columns."""
        sheets = []
        for separator in SEPARATORS:
            delimited = Delimited(Decoded(positions.text), separator)
            head = delimited.head()
            header_row = find_header(head, Role.BLUEPRINT)
            if header_row is not None:
                sheets.append(cls(positions, delimited, Table(Grid("", head), header_row)))
        return max(sheets, key=lambda sheet: len(sheet._head.names), default=None)

    @property
    def header(self) -> Where:
        """Where the header's first line stands. What concerns the whole blueprint is shown there."""
        starts = self._delimited.row_starts
        start = starts[min(self._head.header_row, len(starts) - 1)]
        return self.positions.line(self.positions.line_of(start))

    def row_at(self, offset: int) -> SheetRow | None:
        return next(self._rows_between(offset, offset), None)

    def rows(self, first_line: int = 0, last_line: int | None = None) -> Iterator[SheetRow]:
        """The rows below the header that have a part in these lines."""
        start, _ = self.positions.line(first_line)
        end = len(self.positions.text) if last_line is None else self.positions.line(last_line)[1]
        return self._rows_between(start, end)

    def rows_with(self, pattern: re.Pattern[str]) -> Iterator[SheetRow]:
        """The rows below the header whose text has a match. The others are not split into cells."""
        numbers = {self._delimited.row_at(found.start()) for found in pattern.finditer(self.positions.text)}
        return (self._row(number) for number in sorted(numbers) if number > self._head.header_row)

    def rejoined(self, row: SheetRow, offset: int) -> SheetCell | None:
        """A cell without quotes that a separator of its own has split before `offset`, if that is plain to see."""
        for column, find_end in (("CONDITION", _end_of_condition), ("FORM", self._end_of_kinds)):
            first = row.cells.get(column)
            if first is None or first.body or offset <= first.end:
                continue
            end = find_end(row.fields[row.fields.index(first) :], offset)
            if end is not None and self.positions.line_of(first.start) == self.positions.line_of(end):
                return SheetCell(column, self._delimited.unquoted(first.start, end))
        return None

    def _end_of_kinds(self, fields: list[Field], offset: int) -> int | None:
        """Where FORM is the last column, all that follows it belongs to it."""
        is_last = self._head.index.get("FORM") == len(self._head.names) - 1
        if is_last and fields[0].value and self._delimited.separator == ",":
            return fields[-1].end
        return None

    def replacement(self, field: Field, edit: Edit) -> tuple[Where, str]:
        """The offsets to replace for an edit of a cell's value, and their new text, quoted for the file."""
        if field.body is None and len(field.value) > LONGEST_DECORATED:
            # To add quotes, each completion would carry the whole cell. The linter's fix adds them afterwards.
            return (field.offset(edit.start), field.offset(edit.end)), edit.text
        span, text = self._delimited.replacement(field, edit)
        return self.positions.lines.offsets(span), text

    def _rows_between(self, start: int, end: int) -> Iterator[SheetRow]:
        first = max(self._delimited.row_at(start), self._head.header_row + 1)
        for number in range(first, self._delimited.row_at(end) + 1):
            yield self._row(number)

    def _row(self, number: int) -> SheetRow:
        fields = list(self._delimited.fields(number))
        return SheetRow(number, fields, {name: fields[at] for at, name in self._columns if at < len(fields)})

    @cached_property
    def _columns(self) -> list[tuple[int, str]]:
        # The whole table can show what its head cannot: that R's row numbers have moved the columns.
        table = Reader().table(Unsaved("", self.positions.text), Role.BLUEPRINT, []) or self._head
        return sorted((at, name) for name, at in table.index.items() if name in _COLUMNS)


def _end_of_condition(fields: list[Field], offset: int) -> int | None:
    """It ends where its brackets close. If they never do, it ends with the cell that is being typed."""
    depth = 0
    end = None
    for field in fields:
        depth += field.value.count("(") - field.value.count(")")
        is_closed = depth <= 0
        if field.end >= offset and (end is None or is_closed):
            end = field.end if field.well_formed else offset
        if is_closed:
            break
    return end
