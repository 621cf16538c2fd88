"""Workbooks (.xlsx, .xls and .ods), read by calamine once a survey has found that safe."""

import io
import struct
import zipfile
import zlib
from collections.abc import Iterable
from typing import TYPE_CHECKING
from xml.parsers.expat import ExpatError

from tdcompiler._collector import collector_paused
from tdcompiler._diagnostics.rule import Refusal
from tdcompiler._read.decode import BINARY_FILE
from tdcompiler._read.survey.archive import Archive
from tdcompiler._read.survey.compound import Compound
from tdcompiler._read.survey.ods import survey_ods
from tdcompiler._read.survey.record import DAMAGED_WORKBOOK, LOCKED_WORKBOOK, Cell, SheetSurvey, Survey
from tdcompiler._read.survey.xls import survey_xls
from tdcompiler._read.survey.xlsx import survey_xlsx
from tdcompiler._read.table import Grid
from tdcompiler._read.text import stored_text

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

_MALFORMED = (
    EOFError,
    ExpatError,
    LookupError,
    NotImplementedError,
    OverflowError,
    ValueError,
    struct.error,
    zipfile.BadZipFile,
    zlib.error,
)


def workbook_grids(path: str, data: bytes) -> list[Grid]:
    """Every sheet of cells, in the workbook's order. Raises Refusal if the file cannot be read."""
    from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

    try:
        survey = _survey_archive(Archive(data)) if data.startswith(b"PK") else _survey_compound(Compound(data))
        with CalamineWorkbook.from_filelike(io.BytesIO(data)) as book, collector_paused():
            return [
                _grid(path, book.get_sheet_by_index(n), found, hidden=sheet.visible != SheetVisibleEnum.Visible)
                for n, (sheet, found) in enumerate(zip(book.sheets_metadata, survey.sheets, strict=True))
                if sheet.typ == SheetTypeEnum.WorkSheet
            ]
    except PasswordError:
        raise Refusal(LOCKED_WORKBOOK()) from None
    except BaseException as problem:
        # A panic in Rust arrives as a BaseException of a class that cannot be imported.
        if isinstance(problem, (CalamineError, OSError, *_MALFORMED)) or type(problem).__name__ == "PanicException":
            raise Refusal(DAMAGED_WORKBOOK()) from None
        raise


def _survey_archive(archive: Archive) -> Survey:
    is_ods = "META-INF/manifest.xml" in archive and ("content.xml" in archive or "encrypted-package" in archive)
    books = archive.ending_in("workbook.xml")
    if archive.ending_in("workbook.bin"):
        raise Refusal(BINARY_FILE(content="a workbook in the .xlsb format, which cannot be read"))
    if len(books) + is_ods > 1:
        raise Refusal(DAMAGED_WORKBOOK())
    if books:
        return survey_xlsx(archive, books[0])
    if is_ods and (survey := survey_ods(archive)).sheets:
        return survey
    raise Refusal(BINARY_FILE(content="a zip archive, or a document that is not a workbook"))


def _survey_compound(compound: Compound) -> Survey:
    if "EncryptedPackage" in compound:
        raise Refusal(LOCKED_WORKBOOK())
    for name in ("Workbook", "Book", "WORKBOOK", "BOOK"):
        if name in compound:
            return survey_xls(compound.read(name))
    raise Refusal(BINARY_FILE(content="a document that is not a workbook"))


def _grid(path: str, sheet: "CalamineSheet", found: SheetSurvey, hidden: bool) -> Grid:
    rows = _rows(sheet, found.width)
    rows += ([] for _ in range(found.height - len(rows)))
    for (row, column), text in (found.errors | dict.fromkeys(found.unsaved, "")).items():
        rows[row] = rows[row] or [""] * found.width
        rows[row][column] = text
    merges = sheet.merged_cell_ranges or found.merges
    _fill_merges(rows, merges, found)
    merged = sorted((*first, *last) for first, last in merges)
    return Grid(path, rows, sheet.name, hidden, unsaved=frozenset(found.unsaved), merged=merged)


def _rows(sheet: "CalamineSheet", width: int) -> list[list[str]]:
    """The rows from A1 on. Each is empty or `width` cells long."""
    if sheet.start is None or sheet.end is None:
        return []
    left, right = [""] * sheet.start[1], [""] * (width - sheet.end[1] - 1)
    numbers = _Spellings()
    return [
        []
        if row.count("") == len(row)
        else left + [v if type(v) is str else numbers[v] if type(v) is float else stored_text(v) for v in row] + right
        for row in sheet.iter_rows()
    ]


class _Spellings(dict[float, str]):
    """Numbers as a spreadsheet shows them. Cells that hold the same number share one string."""

    def __missing__(self, value: float) -> str:
        text = stored_text(value)
        # Sums leave noise in the last digits, as in 0.30000000000000004. A number that needs them all keeps them.
        if len(text) > 16 and not value.is_integer() and (short := float(f"{value:.11g}")) == float(f"{value:.15g}"):
            text = stored_text(short)
        self[value] = text
        return text


def _fill_merges(rows: list[list[str]], merges: Iterable[tuple[Cell, Cell]], found: SheetSurvey) -> None:
    """Give a merged cell's value to each row that it spans. A row with nothing of its own stays blank."""
    reached: dict[int, int] = {}  # by column; it keeps merges that overlap from multiplying the work
    for (top, column), (bottom, _) in sorted(merges):
        if top >= len(rows) or column >= len(rows[top]) or top <= reached.get(column, -1):
            continue
        reached[column] = bottom
        for row in range(top + 1, min(bottom + 1, len(rows))):
            if rows[row]:
                rows[row][column] = rows[top][column]
                if (top, column) in found.unsaved:
                    found.unsaved.add((row, column))
