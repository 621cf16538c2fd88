"""The survey of an .ods workbook, in which a row or a cell may stand for any number of copies of itself."""

import datetime
import itertools
import re
from collections.abc import Iterable

from tdcompiler import _limits
from tdcompiler._diagnostics.rule import Refusal
from tdcompiler._read.size import TOO_LARGE
from tdcompiler._read.survey.archive import Archive, Attributes, xml_parser
from tdcompiler._read.survey.record import COSTLY_CELLS, DAMAGED_WORKBOOK, LOCKED_WORKBOOK, Address, Survey
from tdcompiler._read.text import stored_text

_MANIFEST = "META-INF/manifest.xml"
_CELLS = ("table:table-cell", "table:covered-table-cell")
_PARAGRAPHS = ("text:p", "text:h")
_SPACES = {"text:s": " ", "text:tab": "\t", "text:line-break": "\n"}
_TYPE = "office:value-type"
_VALUES = frozenset(f"office:{kind}value" for kind in ("", "string-", "date-", "time-", "boolean-"))
_CONTENT = _VALUES | {_TYPE, "table:formula"}
_TIME_OF_DAY = re.compile(r"PT(?:[01][0-9]|2[0-3])H[0-5][0-9]M[0-5][0-9](?:\.[0-9]+)?S")
_DURATION = re.compile(
    r"-?P(?:(?P<days>[0-9]{1,6})D)?T?(?:(?P<hours>[0-9]{1,9})H)?(?:(?P<minutes>[0-9]{1,9})M)?"
    r"(?:(?P<seconds>[0-9]{1,9}(?:\.[0-9]+)?)S)?"
)
# Calamine drops what lies beyond these in silence.
_MOST_ROWS = 2**20
_MOST_COLUMNS = 2**14


def survey_ods(archive: Archive) -> Survey:
    if archive.elements(_MANIFEST, "encryption-data"):
        raise Refusal(LOCKED_WORKBOOK())
    scan = _Scan()
    parser = xml_parser()
    parser.StartElementHandler = scan.start
    parser.EndElementHandler = scan.end
    parser.CharacterDataHandler = scan.text
    for chunk in archive.chunks("content.xml"):
        parser.Parse(chunk)
    parser.Parse(b"", True)
    return scan.survey


def _count(attributes: Attributes, name: str) -> int:
    count = int(attributes.get(name, 1))
    if count < 0:
        raise Refusal(DAMAGED_WORKBOOK())
    return count


class _CellScan:
    """Follows the elements in one cell, and keeps its own text apart from that of its shapes and comments."""

    def __init__(self, attributes: Attributes) -> None:
        self.attributes = attributes
        self.depth = 0  # of the current element, below the cell
        self.characters = 0  # of all text, its own or not
        self.paragraphs = 0
        self._pieces: list[tuple[str, int]] = []  # its own text: each piece, and how often it is repeated
        self._foreign_depth = 0  # that of the shape or comment that is open, if one is
        self._has_foreign_content = False

    def start(self, tag: str, attributes: Attributes) -> None:
        self.depth += 1
        if tag in _SPACES:
            self.add_text(_SPACES[tag], _count(attributes, "text:c"))
        elif self._foreign_depth:
            pass
        elif not tag.startswith("text:"):
            self._foreign_depth = self.depth
            self._has_foreign_content = True
        elif tag in _PARAGRAPHS:
            if self.paragraphs:
                self._pieces.append(("\n", 1))
            self.paragraphs += 1

    def end(self) -> None:
        if self.depth == self._foreign_depth:
            self._foreign_depth = 0
        self.depth -= 1

    def add_text(self, text: str, times: int = 1) -> None:
        self.characters += len(text) * times
        if self.depth and not self._foreign_depth:
            self._pieces.append((text, times))

    @property
    def is_empty(self) -> bool:
        return not self._pieces and _CONTENT.isdisjoint(self.attributes)

    @property
    def is_unsaved(self) -> bool:
        """A formula that gives "" has no value either, but it has an empty paragraph."""
        return "table:formula" in self.attributes and not self.paragraphs and _VALUES.isdisjoint(self.attributes)

    def corrected_text(self) -> str | None:
        """The cell's text, if calamine would give another."""
        attributes = self.attributes
        if attributes.get("calcext:value-type") == "error":
            return self._own_text() or "#VALUE!"
        if "office:time-value" in attributes:
            return _unusual_duration(attributes["office:time-value"])
        if not _VALUES.isdisjoint(attributes):
            return None
        # It joins a shape's text to the cell's, and takes a cell without a type for blank.
        if self._has_foreign_content or (self._pieces and attributes.get(_TYPE) != "string"):
            return self._own_text()
        return None

    def _own_text(self) -> str:
        return "".join(text * times for text, times in self._pieces)


def _unusual_duration(value: str) -> str | None:
    """Calamine reads a time of day, and leaves any other duration as the file has it, such as PT25H30M00S."""
    found = _DURATION.fullmatch(value)
    if found is None or _TIME_OF_DAY.fullmatch(value):
        return None
    length = datetime.timedelta(**{unit: float(amount) for unit, amount in found.groupdict("0").items()})
    return stored_text(-length if value.startswith("-") else length)


class _Scan:
    """Follows the sheets, rows and cells of a workbook, and notes in its survey what it finds."""

    def __init__(self) -> None:
        self.survey = Survey(COSTLY_CELLS)
        self._rows = range(0)  # those that the current row stands for
        self._column = 0
        self._cell: _CellScan | None = None
        self._percent_blocks: list[Iterable[Address]] = []  # of the current sheet

    def start(self, tag: str, attributes: Attributes) -> None:
        if self._cell:
            self._cell.start(tag, attributes)
        elif tag in _CELLS:
            self._cell = _CellScan(attributes)
        elif tag == "table:table-row":
            repeats = max(1, _count(attributes, "table:number-rows-repeated"))
            self._rows = range(self._rows.stop, self._rows.stop + repeats)
            self._column = 0
        elif tag == "table:table" and "table:name" in attributes:
            self._rows = range(0)
            self._percent_blocks = []
            sheet = self.survey.add_sheet(attributes["table:name"])
            sheet.percent_cells = itertools.chain.from_iterable(self._percent_blocks)

    def text(self, text: str) -> None:
        if self._cell:
            self._cell.add_text(text)

    def end(self, _tag: str) -> None:
        cell = self._cell
        if cell and cell.depth:
            cell.end()
        elif cell:
            self._cell = None
            columns = range(self._column, self._column + _count(cell.attributes, "table:number-columns-repeated"))
            self._column = columns.stop
            if not cell.is_empty:
                self._note(cell, self._rows, columns)

    def _note(self, cell: _CellScan, rows: range, columns: range) -> None:
        """Add a cell with content, which stands for all of these rows and columns."""
        attributes = cell.attributes
        self.survey.reach(rows.stop - 1, columns.stop - 1)
        if rows.stop > _MOST_ROWS or columns.stop > _MOST_COLUMNS:
            raise Refusal(DAMAGED_WORKBOOK())
        copies = len(rows) * len(columns)
        self.survey.add_text((cell.characters + sum(map(len, attributes.values()))) * max(1, copies))
        sheet = self.survey.sheets[-1]

        bottom = rows.start + _count(attributes, "table:number-rows-spanned") - 1
        right = columns.start + _count(attributes, "table:number-columns-spanned") - 1
        if bottom > rows.start or right > columns.start:
            sheet.merges.append(((rows.start, columns.start), (bottom, right)))
        if attributes.get(_TYPE) == "percentage":
            self._percent_blocks.append(itertools.product(rows, columns))

        text = cell.corrected_text()
        if text is None and not cell.is_unsaved:
            return
        if len(sheet.texts) + len(sheet.unsaved) + copies > _limits.ROWS:
            limit = f"{_limits.ROWS:,} cells with errors, or without a type or a result"
            raise Refusal(TOO_LARGE(what="this sheet", limit=limit), sheet=sheet.name)
        if text or not cell.is_unsaved:
            sheet.texts.update(dict.fromkeys(itertools.product(rows, columns), text or ""))
        else:
            sheet.unsaved.update(itertools.product(rows, columns))
