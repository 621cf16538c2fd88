"""Workbooks (.xlsx, .xls and .ods), read by calamine once a survey has found that safe."""

import io
import struct
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING
from xml.parsers.expat import ExpatError

from tdcompiler._collector import collector_paused
from tdcompiler._diagnostics.rule import Refusal
from tdcompiler._read.decode import BINARY_FILE
from tdcompiler._read.percentages import spell_percent_bounds
from tdcompiler._read.survey.archive import Archive
from tdcompiler._read.survey.ods import survey_ods
from tdcompiler._read.survey.record import DAMAGED_WORKBOOK, LOCKED_WORKBOOK, Address, SheetSurvey, Survey
from tdcompiler._read.survey.xls import survey_xls
from tdcompiler._read.survey.xlsx import survey_xlsx
from tdcompiler._read.survey.xlsx_parts import main_part, with_usual_names
from tdcompiler._read.table import Grid
from tdcompiler._read.text import stored_text

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

_MALFORMED = (
    EOFError,
    ExpatError,
    LookupError,
    NotImplementedError,
    OSError,
    OverflowError,
    RecursionError,
    ValueError,
    struct.error,
    zipfile.BadZipFile,
    zlib.error,
)


def workbook_grids(path: str, data: bytes) -> list[Grid]:
    """Every sheet of cells, in the workbook's order. Raises Refusal if the file cannot be read."""
    from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

    try:
        if data.startswith(b"PK"):
            data, survey = _survey_archive(Archive(data))
        else:
            from tdcompiler._read.survey.compound import workbook_stream

            survey = survey_xls(workbook_stream(data))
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
        if isinstance(problem, (CalamineError, *_MALFORMED)) or type(problem).__name__ == "PanicException":
            raise Refusal(DAMAGED_WORKBOOK()) from None
        raise


def _survey_archive(archive: Archive) -> tuple[bytes, Survey]:
    """The file for calamine to open, and its survey."""
    main = main_part(archive)
    is_ods = "META-INF/manifest.xml" in archive and ("content.xml" in archive or "encrypted-package" in archive)
    if archive.ending_in("workbook.bin") or (main and main.endswith(".bin")):
        raise Refusal(BINARY_FILE(content="a workbook in the .xlsb format, which cannot be read"))
    if main and is_ods:
        raise Refusal(DAMAGED_WORKBOOK())
    survey = None
    if main:
        archive = with_usual_names(archive, main)
        survey = survey_xlsx(archive, main)
    elif is_ods:
        survey = survey_ods(archive)
    elif archive.ending_in("workbook.xml"):
        raise Refusal(DAMAGED_WORKBOOK())
    if survey is None or not survey.sheets:
        raise Refusal(BINARY_FILE(content="a zip archive, or a document that is not a workbook"))
    return archive.data, survey


def _grid(path: str, sheet: "CalamineSheet", found: SheetSurvey, hidden: bool) -> Grid:
    rows = _rows(sheet, found.width)
    rows += ([] for _ in range(found.height - len(rows)))
    for (row, column), text in (found.texts | dict.fromkeys(found.unsaved, "")).items():
        rows[row] = rows[row] or [""] * found.width
        rows[row][column] = text
    spell_percent_bounds(rows, _numbers_shown_as_percentages(sheet, found))
    merges = sheet.merged_cell_ranges or found.merges
    _fill_merges(rows, merges, found)
    merged = sorted((*first, *last) for first, last in merges)
    return Grid(path, rows, sheet.name, hidden, unsaved=frozenset(found.unsaved), merged=merged)


def _numbers_shown_as_percentages(sheet: "CalamineSheet", found: SheetSurvey) -> Iterator[Address]:
    """A blank or a text may have the format of a percentage too."""
    formatted = set(found.percent_cells) - found.unsaved - found.texts.keys()
    if not formatted:
        return
    for row, values in enumerate(sheet.to_python(skip_empty_area=False)):
        for column, value in enumerate(values):
            if (row, column) in formatted and type(value) in (int, float):
                yield row, column


def _rows(sheet: "CalamineSheet", width: int) -> list[list[str]]:
    """The rows from A1 on. Each is empty or `width` cells long."""
    if sheet.start is None or sheet.end is None:
        return []
    left = [""] * sheet.start[1]
    right = [""] * (width - sheet.end[1] - 1)
    numbers = _Spellings()
    rows: list[list[str]] = []
    for values in sheet.iter_rows():
        if values.count("") == len(values):
            rows.append([])
            continue
        # Nearly all cells are texts or numbers, and a call for each would be slow.
        texts = [numbers[value] if type(value) is float else value for value in values]
        rows.append(left + [text if type(text) is str else stored_text(text) for text in texts] + right)
    return rows


class _Spellings(dict[float, str]):
    """Numbers as a spreadsheet shows them. Cells that hold the same number share one string."""

    def __missing__(self, value: float) -> str:
        text = repr(value)
        if text.endswith(".0") or "." not in text or "e" in text:  # all but plain fractions, which most are
            text = stored_text(value)
        # Sums leave noise in the last digits, as in 0.30000000000000004. A number that needs them all keeps them.
        if len(text) > 16 and not value.is_integer():
            short = float(f"{value:.11g}")
            if short == float(f"{value:.15g}"):
                text = stored_text(short)
        self[value] = text
        return text


def _fill_merges(rows: list[list[str]], merges: Iterable[tuple[Address, Address]], found: SheetSurvey) -> None:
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
