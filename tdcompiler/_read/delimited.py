"""CSV and TSV text: its cells, where each one stands, and how to change one.

The `csv` module splits the file. Places are worked out only for the cells that a diagnostic points at.
"""

import csv
import io
import itertools
import re
from bisect import bisect_right
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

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
_HEAD_CHARACTERS = 2**20


class Field(NamedTuple):
    """A cell as written: `start` and `end` take in its quotation marks, `body` is what lies between them."""

    start: int
    end: int
    body: Where | None
    well_formed: bool


class Lines:
    """Converts between offsets in a text and lines and columns. Only CR, LF and CRLF end a line."""

    def __init__(self, text: str) -> None:
        self.starts = [0, *(found.end() for found in _LINE_END.finditer(text))]

    def span(self, start: int, end: int) -> Span:
        first, last = bisect_right(self.starts, start), bisect_right(self.starts, end)
        return Span(first, start - self.starts[first - 1] + 1, last, end - self.starts[last - 1] + 1)

    def offsets(self, span: Span) -> Where:
        return self.starts[span.line - 1] + span.column - 1, self.starts[span.end_line - 1] + span.end_column - 1


class Delimited:
    """A text file read with one separator. Excel's `sep=` line overrides it and is not a row."""

    def __init__(self, decoded: Decoded, separator: str) -> None:
        self.decoded = decoded
        self.text = decoded.text
        declared = _DECLARED.match(self.text)
        self.separator = declared[1] if declared else separator
        self._start = declared.end() if declared else 0
        rest = f"[^{re.escape(self.separator)}\\r\\n]*+"
        self._field = re.compile(f' *+(?:"((?:[^"]++|"")*+)("?))?({rest})')
        self._first_lines: list[int] | None = None

    def head(self) -> list[list[str]]:
        """Enough rows to find the header in."""
        text = self.text[self._start : self._start + _HEAD_CHARACTERS]
        return list(itertools.islice(self._reader(text), _limits.ROWS_ABOVE_HEADER + 2))

    def rows(self) -> list[list[str]]:
        text = self.text[self._start :].removesuffix("\x1a")
        if max(text.count("\n"), text.count("\r")) > _limits.ROWS + 1:
            raise Refusal(TOO_LARGE(what="this file", limit=f"{_limits.ROWS:,} rows"))
        if text.count(self.separator) > _limits.CELLS:
            raise Refusal(TOO_LARGE(what="this file", limit=f"{_limits.CELLS:,} cells"))
        reader = self._reader(text)
        with collector_paused():
            rows = list(reader)
        if max(map(len, rows[: _limits.ROWS_ABOVE_HEADER + 1]), default=0) > MOST_COLUMNS:
            raise Refusal(TOO_LARGE(what="this file", limit=f"{MOST_COLUMNS:,} columns"))
        doubtful = [len(rows) - 1] if rows and '"' in text else []
        if reader.line_num != len(rows):
            again = self._reader(text)
            self._first_lines = starts = [0, *(again.line_num for _ in again)]
            doubtful = [n for n in range(len(rows)) if starts[n + 1] - starts[n] > 1] + doubtful
        for row in doubtful:
            self._refuse_runaway(row)
        return rows

    def rows_of_several_lines(self) -> Iterator[tuple[int, list[str]]]:
        """Each such row, with its lines as they stand in the file."""
        lines = _LINE_END.split(self.text[self._start :]) if self._first_lines else []
        for row, (first, last) in enumerate(itertools.pairwise(self._first_lines or ())):
            if last - first > 1:
                yield row, lines[first:last]

    def _reader(self, text: str) -> "Reader":
        csv.field_size_limit(max(csv.field_size_limit(), _limits.FILE_BYTES))
        return csv.reader(io.StringIO(text, newline=""), delimiter=self.separator, skipinitialspace=True)

    def _refuse_runaway(self, row: int) -> None:
        for column, field in enumerate(self.fields(row)):
            if not field.well_formed:
                span = self.lines.span(field.start, field.start + 1)
                raise Refusal(UNCLOSED_CELL(), row=row + 1, cell=cell_name(row, column), column=column, span=span)

    @cached_property
    def lines(self) -> Lines:
        return Lines(self.text)

    def fields(self, row: int) -> Iterator[Field]:
        line = (self._first_lines[row] if self._first_lines else row) + (self._start > 0)
        at = self.lines.starts[line]
        while found := self._field.match(self.text, at):
            if found[1] is None:
                yield Field(found.start(3), found.end(), None, True)
            else:
                runs_on = bool(found[3].strip() and _LINE_END.search(found[1]))
                yield Field(found.start(1) - 1, found.end(), found.span(1), bool(found[2]) and not runs_on)
            if not self.text.startswith(self.separator, found.end()):
                return
            at = found.end() + 1

    def field(self, row: int, column: int) -> Field:
        """The cell, or the empty place at the end of a row that is too short to have it."""
        fields = list(itertools.islice(self.fields(row), column + 1))
        return fields[column] if column < len(fields) else Field(fields[-1].end, fields[-1].end, None, False)

    def offset(self, field: Field, value: str, at: int) -> int:
        """Where character `at` of the cell's value stands in the file."""
        if field.body is None:
            return min(field.start + at, field.end)
        start, end = field.body
        inside = end - start - self.text.count('"', start, end) // 2
        return start + at + value.count('"', 0, at) if at <= inside else end + 1 + at - inside

    def span(self, field: Field, value: str, where: Where) -> Span:
        return self.lines.span(self.offset(field, value, where[0]), self.offset(field, value, where[1]))

    def rewrite(self, field: Field, value: str, edit: Edit) -> tuple[Span, str]:
        """The range of the file to replace for `edit`, and its new text. The cell gains quotes only if it must."""
        changed = value[: edit.start] + edit.text + value[edit.end :]
        if field.body is None:
            whole = any(c in edit.text for c in f'{self.separator}"\r\n') or changed.lstrip().startswith('"')
        else:
            whole = self.offset(field, value, edit.end) > field.body[1]
        if whole:
            return self.lines.span(field.start, field.end), in_quotes(changed)
        return self.span(field, value, (edit.start, edit.end)), edit.text.replace('"', '""')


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
