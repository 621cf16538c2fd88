"""Writes .xlsx workbooks in which text stays text: nothing becomes a formula, a link or a date."""

import functools
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import attrs

from tdcompiler._diagnostics.record import UsageError
from tdcompiler._files import StrPath, replacing

CellValue = str | float
_LONGEST_CELL = 32_767
_NARROWEST = 6
_WIDEST = 60


@attrs.frozen
class CellNote:
    """A background colour for a cell, and a comment on it."""

    colour: str
    comment: str


@contextmanager
def writing_workbook(path: StrPath) -> Iterator[Any]:
    """Open a workbook that replaces `path` when the block ends. Raises OSError if it cannot.

    Each row goes to a temporary file once the next is begun, so a sheet must be written from top to bottom.
    """
    import xlsxwriter

    with replacing(path) as file, tempfile.TemporaryDirectory(prefix="tdcompiler-") as scratch:
        workbook = xlsxwriter.Workbook(file, {"constant_memory": True, "tmpdir": scratch, "use_zip64": True})
        try:
            yield workbook
            workbook.close()
        except xlsxwriter.exceptions.FileCreateError as failure:
            raise failure.args[0] from None  # the OSError that it wraps
        finally:
            # Windows cannot delete a file that is open.
            for sheet in workbook.worksheets():
                sheet.row_data_fh.close()


def write_sheet(
    workbook: Any,
    name: str,
    rows: Iterable[Sequence[CellValue]],
    header_row: int = 0,
    notes: Mapping[tuple[int, int], CellNote] | None = None,
) -> Any:
    """Add a sheet. `notes` are for some of its cells, by row and column."""

    @functools.cache
    def cell_format(is_text: bool, is_header: bool, colour: str | None) -> Any:
        properties = {"num_format": "@" if is_text else "General", "bold": is_header}
        if colour:
            properties["bg_color"] = colour
        return workbook.add_format(properties)

    sheet = workbook.add_worksheet(name)
    notes = notes or {}
    lengths: dict[int, int] = {}
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            note = notes.get((row, column))
            look = cell_format(isinstance(cell, str), row == header_row, note.colour if note else None)
            _write_cell(sheet, row, column, cell, look)
            if note:
                sheet.write_comment(row, column, note.comment, _comment_look(note.comment))
            length = len(str(cell))
            if row >= header_row and length >= lengths.get(column, 0):
                lengths[column] = length
    for column, length in lengths.items():
        sheet.set_column(column, column, min(max(length + 2, _NARROWEST), _WIDEST))
    sheet.freeze_panes(header_row + 1, 0)
    return sheet


def _write_cell(sheet: Any, row: int, column: int, cell: CellValue, look: Any) -> None:
    if not isinstance(cell, str):
        failed = sheet.write_number(row, column, cell, look)
    elif not cell:
        failed = sheet.write_blank(row, column, "", look)
    elif cell.startswith("<r>") and cell.endswith("</r>") and len(cell) <= _LONGEST_CELL:
        # XlsxWriter would copy such a text into the file as markup.
        failed = sheet.write_rich_string(row, column, cell[0], cell[1], cell[2:], look)
    else:
        failed = sheet.write_string(row, column, cell, look)
    if failed:
        raise UsageError(f"row {row + 1} does not fit in a workbook, whose cells hold {_LONGEST_CELL:,} characters")


def _comment_look(text: str) -> dict[str, object]:
    """A box, in pixels, that is large enough for the text."""
    lines = len(text) // 50 + text.count("\n")
    return {"width": 380, "height": min(40 + 17 * lines, 600), "author": "tdcompiler", "font_size": 10}
