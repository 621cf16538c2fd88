"""What a survey finds, and the limits that it holds a workbook to."""

import re
from collections.abc import Iterable

import attrs

from tdcompiler import _limits
from tdcompiler._diagnostics.rule import Refusal, error
from tdcompiler._read.delimited import cell_name
from tdcompiler._read.size import TOO_LARGE

LOCKED_WORKBOOK = error(
    "locked-workbook",
    "this workbook is protected by a password",
    "open it, remove the password and save a copy",
    doc="A workbook that needs a password to open is encrypted. Sheets that are only protected from editing are read.",
)
DAMAGED_WORKBOOK = error(
    "damaged-workbook",
    "this workbook is damaged or incomplete",
    "open it in Excel or LibreOffice and save it again as .xlsx",
    doc="The file starts like a workbook but cannot be read as one. A download or a copy may have been cut short.",
)

Address = tuple[int, int]  # a row and a column, from 0
# For .xls and .ods, calamine keeps several copies of each rectangle.
COSTLY_CELLS = _limits.CELLS // 4
_BUILT_IN_PERCENT_FORMATS = (9, 10)
_LITERAL_IN_FORMAT = re.compile(r'"[^"]*"|[\\_*].|\[[^\[\]]*\]')
_STRAY_CELL = "if the table is smaller, delete the rows below it and the columns to its right, or copy it to a new file"


@attrs.define
class SheetSurvey:
    """What calamine does not tell about a sheet, or tells wrongly."""

    name: str
    height: int = 0
    width: int = 0
    texts: dict[Address, str] = attrs.Factory(dict)  # the right text of cells that it misreads, such as errors
    unsaved: set[Address] = attrs.Factory(set)  # formulas with no stored result
    merges: list[tuple[Address, Address]] = attrs.Factory(list)  # only where calamine does not list them
    percent_cells: Iterable[Address] = ()  # numbers shown as percentages; an iterator, as few sheets need them


@attrs.define
class Survey:
    """The sheets in the workbook's order. The limits on cells and text hold for all of them together."""

    most_cells: int
    sheets: list[SheetSurvey] = attrs.Factory(list)
    _cells: int = 0
    _characters: int = 0

    def add_sheet(self, name: str) -> SheetSurvey:
        self.sheets.append(SheetSurvey(name))
        return self.sheets[-1]

    def reach(self, row: int, column: int) -> None:
        """Note that the latest sheet has content as far down as `row` and as far right as `column`."""
        sheet = self.sheets[-1]
        if row < sheet.height and column < sheet.width:
            return
        self._cells -= sheet.height * sheet.width
        sheet.height = max(sheet.height, row + 1)
        sheet.width = max(sheet.width, column + 1)
        self._cells += sheet.height * sheet.width
        if sheet.height > _limits.ROWS or self._cells > self.most_cells:
            what = f"this workbook, with a sheet that reaches cell {cell_name(sheet.height - 1, sheet.width - 1)},"
            limit = f"{_limits.ROWS:,} rows" if sheet.height > _limits.ROWS else f"{self.most_cells:,} cells"
            raise Refusal(TOO_LARGE(what=what, limit=limit, help=_STRAY_CELL), sheet=sheet.name)

    def add_text(self, characters: int) -> None:
        """Count text that the file stores once and many cells show."""
        self._characters += characters
        if self._characters > _limits.FILE_BYTES:
            raise Refusal(TOO_LARGE(what="the text in this workbook", limit=f"{_limits.FILE_BYTES // 2**20} MiB"))


def is_percent_format(number: int, custom_formats: dict[int, str]) -> bool:
    """Whether Excel's number format `number` multiplies by 100. A % in quotation marks is only a label."""
    if number not in custom_formats:
        return number in _BUILT_IN_PERCENT_FORMATS
    return "%" in _LITERAL_IN_FORMAT.sub("", custom_formats[number])
