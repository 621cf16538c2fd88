"""The survey of an .ods workbook, in which a row or a cell may stand for any number of copies of itself."""

import itertools

from tdcompiler import _limits
from tdcompiler._diagnostics.rule import Refusal
from tdcompiler._read.size import TOO_LARGE
from tdcompiler._read.survey.archive import Archive, Attributes, xml_parser
from tdcompiler._read.survey.record import COSTLY_CELLS, DAMAGED_WORKBOOK, LOCKED_WORKBOOK, Survey

_MANIFEST = "META-INF/manifest.xml"
_CELLS = ("table:table-cell", "table:covered-table-cell")
_VALUES = frozenset(f"office:{kind}value" for kind in ("", "string-", "date-", "time-", "boolean-"))
_CONTENT = _VALUES | {"office:value-type", "table:formula"}
# Calamine drops what lies beyond these in silence.
_MOST_ROWS, _MOST_COLUMNS = 2**20, 2**14


def survey_ods(archive: Archive) -> Survey:
    if archive.elements(_MANIFEST, "encryption-data"):
        raise Refusal(LOCKED_WORKBOOK())
    scan, parser = _Scan(), xml_parser()
    parser.StartElementHandler, parser.EndElementHandler = scan.start, scan.end
    parser.CharacterDataHandler = scan.text
    for chunk in archive.chunks("content.xml"):
        parser.Parse(chunk)
    parser.Parse(b"", True)
    return scan.survey


def _count(attributes: Attributes, name: str) -> int:
    if (count := int(attributes.get(name, 1))) < 0:
        raise Refusal(DAMAGED_WORKBOOK())
    return count


class _Scan:
    def __init__(self) -> None:
        self.survey = Survey(COSTLY_CELLS)
        self._row = self._column = self._rows = 0  # `_rows` is how many rows the current one stands for
        self._cell: Attributes = {}
        self._depth = 0  # of the current element in its cell, which is at 1
        self._characters = 0
        self._shown: str | None = None  # the start of the cell's own paragraph, which a comment's is not
        self._in_paragraph = False

    def start(self, tag: str, attributes: Attributes) -> None:
        if self._depth:
            self._depth += 1
            if tag == "text:s":
                self._characters += _count(attributes, "text:c")
            elif tag == "text:p" and self._depth == 2:
                self._shown, self._in_paragraph = "", True
        elif tag in _CELLS:
            self._cell, self._depth, self._shown, self._characters = attributes, 1, None, 0
        elif tag == "table:table-row":
            self._column, self._rows = 0, _count(attributes, "table:number-rows-repeated")
        elif tag == "table:table" and "table:name" in attributes:
            self.survey.add_sheet(attributes["table:name"])
            self._row = 0

    def text(self, text: str) -> None:
        self._characters += len(text)
        if self._in_paragraph and not self._shown:
            self._shown = text

    def end(self, tag: str) -> None:
        if self._depth:
            self._depth -= 1
            self._in_paragraph &= self._depth > 1
            if not self._depth:
                self._end_cell()
        elif tag == "table:table-row":
            self._row += self._rows

    def _end_cell(self) -> None:
        cell, row, column = self._cell, self._row, self._column
        columns = _count(cell, "table:number-columns-repeated")
        self._column += columns
        if _CONTENT.isdisjoint(cell):
            return
        rows = max(1, self._rows)
        self.survey.reach(row + rows - 1, self._column - 1)
        if row + rows > _MOST_ROWS or self._column > _MOST_COLUMNS:
            raise Refusal(DAMAGED_WORKBOOK())
        self.survey.add_text((self._characters + sum(map(len, cell.values()))) * rows * columns)
        sheet = self.survey.sheets[-1]
        bottom = row + _count(cell, "table:number-rows-spanned") - 1
        right = column + _count(cell, "table:number-columns-spanned") - 1
        if bottom > row or right > column:
            sheet.merges.append(((row, column), (bottom, right)))
        is_error = cell.get("calcext:value-type") == "error"
        # A formula that gives "" has no value either, but it has an empty paragraph.
        if is_error or ("table:formula" in cell and self._shown is None and _VALUES.isdisjoint(cell)):
            if len(sheet.errors) + len(sheet.unsaved) + rows * columns > _limits.ROWS:
                limit = f"{_limits.ROWS:,} cells with errors or without results"
                raise Refusal(TOO_LARGE(what="this sheet", limit=limit), sheet=sheet.name)
            copies = itertools.product(range(row, row + rows), range(column, self._column))
            if is_error:
                sheet.errors.update(dict.fromkeys(copies, self._shown or "#VALUE!"))
            else:
                sheet.unsaved.update(copies)
