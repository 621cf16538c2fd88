"""The rows and cells of a blueprint's text, also while a quotation mark is still open and the linter refuses it."""

import re
from collections.abc import Iterator
from functools import cached_property

import attrs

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


@attrs.frozen
class CsvCell:
    """A cell in one of the blueprint's own columns, such as TYPE."""

    column: str
    field: Field

    def has_in_value(self, offset: int) -> bool:
        """Whether an offset is in the cell's value, and not outside its quotation marks."""
        return self.field.offset(0) <= offset <= self.field.offset(len(self.field.value))


@attrs.frozen
class CsvRow:
    """One row of the text. `number` counts from 0, as `Grid.rows` does. A short row lacks some cells."""

    number: int
    fields: list[Field]
    cells: dict[str, Field]  # by column, from left to right

    @property
    def type(self) -> TypeDefinition | None:
        """The row's TYPE, or None while the cell holds none."""
        try:
            return keywords.read_type(self.value("TYPE"))
        except Refusal:
            return None

    def value(self, column: str) -> str:
        return self.cells[column].value if column in self.cells else ""

    def cell_at(self, offset: int) -> CsvCell | None:
        for column, field in self.cells.items():
            if field.start <= offset <= field.end:
                return CsvCell(column, field)
        return None


class CsvBlueprint:
    """One text of a blueprint. Rows are split into cells only when they are asked for."""

    def __init__(self, positions: Positions, delimited: Delimited, head: Table) -> None:
        self.positions = positions
        self._delimited = delimited
        self._head = head

    @classmethod
    def of(cls, positions: Positions) -> "CsvBlueprint | None":
        """Split a text by the separator that gives its header the most columns. None if it has no such header."""
        candidates = []
        for separator in SEPARATORS:
            delimited = Delimited(Decoded(positions.text), separator)
            head = delimited.head()
            header_row = find_header(head, Role.BLUEPRINT)
            if header_row is not None:
                candidates.append(cls(positions, delimited, Table(Grid("", head), header_row)))
        return max(candidates, key=lambda csv: len(csv._head.names), default=None)

    @property
    def header(self) -> Where:
        """Where the header's first line stands. What concerns the whole blueprint is shown there."""
        starts = self._delimited.row_starts
        start = starts[min(self._head.header_row, len(starts) - 1)]
        return self.positions.line(self.positions.line_of(start))

    def row_at(self, offset: int) -> CsvRow | None:
        return next(self._rows_between(offset, offset), None)

    def rows(self, first_line: int = 0, last_line: int | None = None) -> Iterator[CsvRow]:
        """The rows below the header that have a part in these lines."""
        start, _ = self.positions.line(first_line)
        end = len(self.positions.text) if last_line is None else self.positions.line(last_line)[1]
        return self._rows_between(start, end)

    def rows_with(self, pattern: re.Pattern[str]) -> Iterator[CsvRow]:
        """The rows below the header whose text has a match. The others are not split into cells."""
        numbers = {self._delimited.row_at(found.start()) for found in pattern.finditer(self.positions.text)}
        return (self.row(number) for number in sorted(numbers) if number > self._head.header_row)

    def rejoined(self, row: CsvRow, offset: int) -> CsvCell | None:
        """A cell without quotes that a separator of its own has split before `offset`, if that is plain to see."""
        for column, find_end in (("CONDITION", _end_of_condition), ("FORM", self._end_of_kinds)):
            first = row.cells.get(column)
            if first is None or first.body or offset <= first.end:
                continue
            end = find_end(row.fields[row.fields.index(first) :], offset)
            if end is not None and self.positions.line_of(first.start) == self.positions.line_of(end):
                return CsvCell(column, self._delimited.unquoted(first.start, end))
        return None

    def _end_of_kinds(self, fields: list[Field], offset: int) -> int | None:
        """Where a split FORM cell ends. If FORM is the last column, all that follows belongs to it."""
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

    def _rows_between(self, start: int, end: int) -> Iterator[CsvRow]:
        first = max(self._delimited.row_at(start), self._head.header_row + 1)
        for number in range(first, self._delimited.row_at(end) + 1):
            yield self.row(number)

    def row(self, number: int) -> CsvRow:
        fields = list(self._delimited.fields(number))
        return CsvRow(number, fields, {name: fields[at] for at, name in self._columns if at < len(fields)})

    @cached_property
    def _columns(self) -> list[tuple[int, str]]:
        # The whole table can show what its head cannot: that R's row numbers have moved the columns.
        table = Reader().table(Unsaved("", self.positions.text), Role.BLUEPRINT, []) or self._head
        return sorted((at, name) for name, at in table.index.items() if name in _COLUMNS)


def _end_of_condition(fields: list[Field], offset: int) -> int | None:
    """Where a split condition ends: where its brackets close, or else with the cell that is being typed."""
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
