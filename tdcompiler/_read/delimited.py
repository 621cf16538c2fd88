"""CSV and TSV text: its cells, where each one stands, and how to change one.

This is the only module that knows the structure of such text. `Delimited.rows` reads all values at once, through the
`csv` module. `Delimited.fields` also gives the places of one row's cells, and accepts text that is still being typed.
"""

import csv
import io
import itertools
import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

import attrs

from tdcompiler import _limits
from tdcompiler._collector import collector_paused
from tdcompiler._diagnostics.record import Span
from tdcompiler._diagnostics.rule import Edit, Refusal, Where, error
from tdcompiler._read.decode import Decoded
from tdcompiler._read.size import TOO_LARGE

if TYPE_CHECKING:
    from _csv import Reader

UNCLOSED_CELL = error(
    "unclosed-cell",
    "a quotation mark opens this cell and none closes it, so it runs on into the next rows",
    'end the cell with ", and double each " inside it',
    doc="In a CSV file, a cell that starts with a quotation mark must end with one. Later rows would be lost in it.",
)

SEPARATORS = ",;\t"
MOST_COLUMNS = 100_000
_LINE_END = re.compile(r"\r\n|\r|\n")
_DECLARED = re.compile(r'"?sep=([^\r\n"\w ])"?[,;\t ]*(?:\r\n|\r|\n)', re.IGNORECASE)
_QUOTED = re.compile(r'"((?:[^"]++|"")*+)"')
_DOS_END_OF_FILE = "\x1a"
_HEAD_CHARACTERS = 2**20


@attrs.frozen(slots=False)
class Field:
    """A cell as it is written in the text.

    `start` and `end` take in its quotation marks, and `body` is what lies between them, if it has any.
    A cell is not `well_formed` if its quotation mark is never closed, or if its row is too short to have it.
    """

    start: int
    end: int
    body: Where | None
    well_formed: bool
    value: str = ""

    def offset(self, place: int) -> int:
        """Where character `place` of the value stands in the text."""
        if self.body is None:
            return min(self.start + place, self.end)
        body_start, body_end = self.body
        offset = body_start + place + bisect_left(self._quotation_marks, place)
        if offset <= body_end:
            return offset
        return self.end - (len(self.value) - place)  # in what follows the closing mark

    def place(self, offset: int) -> int:
        """Which character of the value stands at `offset` in the text."""
        return bisect_left(range(len(self.value)), offset, key=self.offset)

    @cached_property
    def _quotation_marks(self) -> list[int]:
        """Their places in the value. Each is written twice in the text."""
        return [mark.start() for mark in re.finditer('"', self.value)]


class Lines:
    """Converts between offsets in a text and lines and columns. Only CR, LF and CRLF end a line."""

    def __init__(self, text: str) -> None:
        self.starts = [0, *(found.end() for found in _LINE_END.finditer(text))]

    def span(self, start: int, end: int) -> Span:
        return Span(*self._line_and_column(start), *self._line_and_column(end))

    def offsets(self, span: Span) -> Where:
        return self.starts[span.line - 1] + span.column - 1, self.starts[span.end_line - 1] + span.end_column - 1

    def _line_and_column(self, offset: int) -> tuple[int, int]:
        line = bisect_right(self.starts, offset)
        return line, offset - self.starts[line - 1] + 1


class Delimited:
    """A text read with one separator. Excel's `sep=` line overrides it and is not a row. Rows count from 0."""

    def __init__(self, decoded: Decoded, separator: str) -> None:
        self.decoded = decoded
        self.text = decoded.text
        self.separator = separator
        self._start = 0
        if declared := _DECLARED.match(self.text):
            self.separator = declared[1]
            self._start = declared.end()
        self._rows_are_lines = '"' not in self.text  # `rows` may find that this holds in spite of them

    def head(self) -> list[list[str]]:
        """Enough rows to find the header in."""
        text = self.text[self._start : self._start + _HEAD_CHARACTERS]
        return list(itertools.islice(self._reader(text), _limits.ROWS_ABOVE_HEADER + 2))

    def rows(self) -> list[list[str]]:
        """The values of all cells. Raises Refusal if there are too many, or if a cell is never closed."""
        text = self.text[self._start :].removesuffix(_DOS_END_OF_FILE)
        if max(text.count("\n"), text.count("\r")) > _limits.ROWS + 1:
            raise Refusal(TOO_LARGE(what="this file", limit=f"{_limits.ROWS:,} rows"))
        if text.count(self.separator) > _limits.CELLS:
            raise Refusal(TOO_LARGE(what="this file", limit=f"{_limits.CELLS:,} cells"))
        reader = self._reader(text)
        with collector_paused():
            rows = list(reader)
        if max(map(len, rows[: _limits.ROWS_ABOVE_HEADER + 1]), default=0) > MOST_COLUMNS:
            raise Refusal(TOO_LARGE(what="this file", limit=f"{MOST_COLUMNS:,} columns"))
        self._rows_are_lines = reader.line_num == len(rows)
        if '"' in text:
            self._refuse_unclosed_cell(rows)
        return rows

    def rows_of_several_lines(self) -> Iterator[tuple[int, list[str]]]:
        """Each such row, with its lines as they stand in the text."""
        if self._rows_are_lines:
            return
        for row, found in enumerate(self._scan_rows()):
            lines = _LINE_END.split(found["cells"])
            if len(lines) > 1:
                yield row, lines

    @cached_property
    def lines(self) -> Lines:
        return Lines(self.text)

    @cached_property
    def row_starts(self) -> list[int]:
        """The offset of each row. After a final line end comes one more, empty row."""
        if self._rows_are_lines:
            return self.lines.starts[1:] if self._start else self.lines.starts
        return [found.start() for found in self._scan_rows()]

    def row_at(self, offset: int) -> int:
        """The row that has a part at `offset`, or -1 in the `sep=` line."""
        return bisect_right(self.row_starts, offset) - 1

    def fields(self, row: int) -> Iterator[Field]:
        """The cells of a row. One that is never closed ends with its line, and so does its row."""
        at = self.row_starts[row]
        while True:
            field = self._field_at(at)
            yield field
            if not self.text.startswith(self.separator, field.end):
                return
            at = field.end + 1

    def field(self, row: int, column: int) -> Field:
        """The cell, or the empty place at the end of a row that is too short to have it."""
        fields = list(itertools.islice(self.fields(row), column + 1))
        if column < len(fields):
            return fields[column]
        return Field(fields[-1].end, fields[-1].end, None, well_formed=False)

    def unquoted(self, start: int, end: int) -> Field:
        """A stretch of the text as one cell, such as a condition that its own commas have split."""
        return Field(start, end, None, well_formed=True, value=self.text[start:end])

    def span_of(self, field: Field, where: Where) -> Span:
        """The lines and columns of the characters `where` of a cell's value."""
        return self.lines.span(field.offset(where[0]), field.offset(where[1]))

    def replacement(self, field: Field, edit: Edit) -> tuple[Span, str]:
        """The range of the text to replace for `edit`, and what to put there. The cell gains quotes only if it must."""
        changed = field.value[: edit.start] + edit.text + field.value[edit.end :]
        if field.body is None:
            breaks_the_cell = any(character in edit.text for character in '"\r\n') or self.separator in changed
            needs_quotes = breaks_the_cell or changed.lstrip().startswith('"')
        else:
            needs_quotes = field.offset(edit.end) > field.body[1]
        if needs_quotes:
            return self.lines.span(field.start, field.end), in_quotes(changed)
        return self.span_of(field, (edit.start, edit.end)), edit.text.replace('"', '""')

    def _reader(self, text: str) -> "Reader":
        csv.field_size_limit(max(csv.field_size_limit(), _limits.FILE_BYTES))
        return csv.reader(io.StringIO(text, newline=""), delimiter=self.separator, skipinitialspace=True)

    @cached_property
    def _syntax(self) -> "_Syntax":
        return _Syntax(self.separator)

    def _scan_rows(self) -> Iterator[re.Match[str]]:
        for found in self._syntax.row.finditer(self.text, self._start):
            yield found
            if not found["line_end"]:
                return

    def _field_at(self, offset: int) -> Field:
        found = self._syntax.field.match(self.text, offset)
        assert found is not None, "a cell may be empty, so the pattern matches anywhere"
        start, end = found.span("cell")
        if found["unclosed"]:
            value = self.text[start + 1 : end].replace('""', '"')
            return Field(start, end, (start + 1, end), well_formed=False, value=value)
        if quoted := _QUOTED.match(self.text, start, end):
            value = quoted[1].replace('""', '"') + self.text[quoted.end() : end]
            return Field(start, end, quoted.span(1), well_formed=True, value=value)
        return self.unquoted(start, end)

    def _refuse_unclosed_cell(self, rows: list[list[str]]) -> None:
        if self._rows_are_lines:
            # Above the last line, an unclosed cell would have run on into the next.
            trimmed = self.text.rstrip(f"\r\n{_DOS_END_OF_FILE}")
            start = max(trimmed.rfind("\n"), trimmed.rfind("\r"), self._start - 1) + 1
            last_row = self._syntax.row.match(self.text, start)
            row = len(rows) - 1 if last_row and last_row["unclosed"] else None
        else:
            row = next((row for row, found in enumerate(self._scan_rows()) if found["unclosed"]), None)
        if row is None:
            return
        *before, unclosed = self.fields(row)
        span = self.lines.span(unclosed.start, unclosed.start + 1)
        raise Refusal(UNCLOSED_CELL(), row=row + 1, cell=cell_name(row, len(before)), column=len(before), span=span)


class _Syntax:
    """The patterns of a cell and of a row, for one separator."""

    def __init__(self, separator: str) -> None:
        separator = re.escape(separator)
        rest = rf"[^{separator}\r\n]*+"
        plain = rf'(?!"){rest}'
        quoted_in_one_line = rf'"(?:[^"\r\n]++|"")*+"{rest}'
        # If text follows the closing mark in a later line, that mark more likely opens a cell of another row.
        quoted_over_lines = rf'"(?:[^"]++|"")*+"[^\S{separator}\r\n]*+(?![^{separator}\r\n])'
        closed = f"(?>{plain}|{quoted_in_one_line}|{quoted_over_lines})"
        any_cell = rf' *+(?P<cell>{closed}|(?P<unclosed>"[^\r\n]*+))'
        self.field = re.compile(any_cell)
        self.row = re.compile(rf"(?P<cells>(?: *+{closed}{separator})*{any_cell})(?P<line_end>\r\n|\r|\n|)")


def in_quotes(value: str) -> str:
    return '"' + value.replace('"', '""') + '"'


def cell_name(row: int, column: int) -> str:
    """A spreadsheet's name for a cell, from indexes that count from 0."""
    letters = ""
    column += 1
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{row + 1}"
