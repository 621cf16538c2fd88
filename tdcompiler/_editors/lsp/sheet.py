"""The rows and cells of a blueprint's text, also while a quotation mark is still open and the reader refuses it."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from functools import cached_property

import attrs

from tdcompiler._diagnostics.rule import Edit
from tdcompiler._editors.lsp.positions import Positions
from tdcompiler._read.decode import Decoded
from tdcompiler._read.delimited import SEPARATORS, Delimited, Field, in_quotes
from tdcompiler._read.reader import Reader, Unsaved
from tdcompiler._read.roles import BLUEPRINT_COLUMNS, Role, find_header
from tdcompiler._read.table import Grid, Table

# A longer condition is still checked, but is not read again for colours and counts after every edit.
LONGEST_DECORATED = 20_000


@attrs.frozen(slots=False)
class Cell:
    """A cell of one of the blueprint's columns. Places in `value` count from its start, offsets from the file's."""

    column: str
    field: Field
    value: str

    @cached_property
    def _doubled(self) -> list[int]:
        return [found.start() for found in re.finditer('"', self.value)]

    def offset(self, at: int) -> int:
        """`Delimited.offset`, in a time that allows a call for every token of a long list."""
        if self.field.body is None:
            return self.field.start + at
        offset = self.field.body[0] + at + bisect_left(self._doubled, at)
        return offset if offset <= self.field.body[1] else self.field.end - (len(self.value) - at)

    def place(self, offset: int) -> int:
        return bisect_left(range(len(self.value)), offset, key=self.offset)


@attrs.frozen
class Row:
    """`index` counts from the top of the table, as in `Grid.rows`. A short row lacks some cells."""

    index: int
    fields: list[Field]
    cells: dict[str, Cell]

    def value(self, column: str) -> str:
        return self.cells[column].value if column in self.cells else ""

    def cell_at(self, offset: int) -> Cell | None:
        return next((cell for cell in self.cells.values() if cell.field.start <= offset <= cell.field.end), None)


class Sheet:
    def __init__(self, positions: Positions, delimited: Delimited, head: Table) -> None:
        self.positions = positions
        self.header_row = head.header_row
        self._head = head
        # Its `rows` is never called, so its `fields` takes every line for a row.
        self._delimited = delimited

    @classmethod
    def of(cls, positions: Positions) -> "Sheet | None":
        """None unless the text has a blueprint's header."""
        readings = []
        for separator in SEPARATORS:
            delimited = Delimited(Decoded(positions.text), separator)
            if (header := find_header(head := delimited.head(), Role.BLUEPRINT)) is not None:
                readings.append((delimited, Table(Grid("", head), header)))
        return cls(positions, *max(readings, key=lambda reading: len(reading[1].names))) if readings else None

    @property
    def header(self) -> tuple[int, int]:
        """Where the header stands. What concerns the whole blueprint is shown there."""
        line = next(line for row, line in enumerate(self._first_lines()) if row == self.header_row)
        return self.positions.line(line)

    def row_at(self, offset: int) -> Row | None:
        line = self.positions.line_of(offset)
        return next(self.rows(line, line), None)

    def rows(self, first_line: int, last_line: int) -> Iterator[Row]:
        """The rows below the header that have a part in these lines."""
        first = max(bisect_right(self._starts, first_line) - 1, self.header_row + 1)
        for index in range(first, bisect_right(self._starts, last_line)):
            fields = self._fields(self._starts[index])
            named = ((name, fields[at]) for name, at in self._columns if at < len(fields))
            yield Row(index, fields, {name: Cell(name, field, self._value(field)) for name, field in named})

    def rejoined(self, row: Row, offset: int) -> Cell | None:
        """A condition without quotes, if a separator in its open brackets has split it before `offset`."""
        if (cell := row.cells.get("CONDITION")) is None or cell.field.body or offset <= cell.field.end:
            return None
        text, start, depth, end = self.positions.text, cell.field.start, 0, None
        for field in row.fields[row.fields.index(cell.field) :]:
            depth += text.count("(", field.start, field.end) - text.count(")", field.start, field.end)
            if field.end >= offset and (end is None or depth <= 0):
                end = field.end if field.well_formed else offset
            if depth <= 0:
                break
        if end is None or self.positions.line_of(start) != self.positions.line_of(end):
            return None
        return Cell(cell.column, Field(start, end, None, True), text[start:end])

    def rewrite(self, cell: Cell, edit: Edit) -> tuple[int, int, str]:
        """The offsets to replace for `edit`, and their new text, quoted for the file."""
        if cell.field.body is None and self._delimited.separator in cell.value:
            changed = cell.value[: edit.start] + edit.text + cell.value[edit.end :]
            return cell.field.start, cell.field.end, in_quotes(changed)
        span, text = self._delimited.rewrite(cell.field, cell.value, edit)
        return *self.positions.lines.offsets(span), text

    @cached_property
    def _columns(self) -> list[tuple[str, int]]:
        # The whole table can show what its head cannot: that R's row numbers have moved the columns.
        table = Reader().table(Unsaved("", self.positions.text), Role.BLUEPRINT, []) or self._head
        return [(name, at) for name, at in table.index.items() if name in (*BLUEPRINT_COLUMNS, "ONOFF")]

    @cached_property
    def _top(self) -> int:
        """The line of the first row, which is below Excel's `sep=` line."""
        return self.positions.line_of(next(self._delimited.fields(0)).start)

    @cached_property
    def _starts(self) -> list[int]:
        return list(self._first_lines())

    def _first_lines(self) -> Iterator[int]:
        line = self._top
        while line < len(self.positions.lines.starts):
            yield line
            if self.positions.text.find('"', *self.positions.line(line)) >= 0:
                line = self.positions.line_of(self._fields(line)[-1].end)
            line += 1

    def _fields(self, line: int) -> list[Field]:
        """The cells of the row that starts in this line. One that is never closed ends with its line."""
        fields: list[Field] = []
        for field in self._delimited.fields(line - self._top):
            if not field.well_formed:
                _, end = self.positions.line(self.positions.line_of(field.start))
                return [*fields, Field(field.start, end, (field.start + 1, end), False)]
            fields.append(field)
        return fields

    def _value(self, field: Field) -> str:
        text = self.positions.text
        if field.body is None:
            return text[field.start : field.end]
        return text[slice(*field.body)].replace('""', '"') + text[field.body[1] + 1 : field.end]
